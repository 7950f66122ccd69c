// What differs between two specs or two results.

import { isNumbers, isObject } from "./format.js";
import { label } from "./labels.js";
import { itemName } from "./pointers.js";
import { childSchema, opened } from "./schema.js";

/**
 * Yields {names, unit, before, after} for each value that differs by more than `tolerance` times its size.
 * A series counts as one value.
 */
export function* differences(schema, before, after, tolerance = 0, names = []) {
  const isClose = (left, right) => Math.abs(left - right) <= tolerance * Math.abs(left);
  // A field that is left out means its default.
  const { default: usual, "x-unit": unit } = opened(schema);
  const [one, other] = [before ?? usual ?? null, after ?? usual ?? null];
  if (one === other || (isNumbers([one, other]) && isClose(one, other))) return;
  if (isObject(one) && isObject(other)) {
    for (const key of new Set([...Object.keys(one), ...Object.keys(other)])) {
      const member = childSchema(schema, key in other ? other : one, key);
      yield* differences(member, one[key], other[key], tolerance, [...names, label(key)]);
    }
  } else if (isNumbers(one) && isNumbers(other)) {
    const isSame = one.length === other.length && one.every((value, at) => isClose(value, other[at]));
    if (!isSame) yield { names, unit, before: one, after: other };
  } else if (Array.isArray(one) && Array.isArray(other)) {
    const item = childSchema(schema, other, 0);
    for (const [name, left, right] of pairs(one, other))
      yield* differences(item, left, right, tolerance, [...names, name]);
  } else {
    yield { names, unit, before: one, after: other };
  }
}

/** Items are matched by name where all have their own, so that one more does not shift the rest. */
function pairs(before, after) {
  const byName = (items) =>
    new Map(items.filter((item) => typeof item?.name === "string").map((item) => [item.name, item]));
  const [left, right] = [byName(before), byName(after)];
  if (left.size === before.length && right.size === after.length) {
    return [...new Set([...left.keys(), ...right.keys()])].map((name) => [
      name,
      left.get(name),
      right.get(name),
    ]);
  }
  const length = Math.max(before.length, after.length);
  return Array.from({ length }, (_, at) => [itemName(after[at] ?? before[at], at), before[at], after[at]]);
}
