// JSON pointers, and their names in words.

import { label } from "./labels.js";

export const below = (pointer, step) =>
  `${pointer}/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`;

export const stepsOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

export const valueAt = (root, pointer) => stepsOf(pointer).reduce((value, step) => value?.[step], root);

export const parentOf = (pointer) => pointer.slice(0, Math.max(pointer.lastIndexOf("/"), 0));

/** Unnamed items count from 0, as they do in reports and in the service's messages. */
export const itemName = (item, index) => (typeof item?.name === "string" && item.name) || `#${index}`;

/** The steps of a pointer as a reader knows them: "/retailers/0/bid" is Retailers, R1, Bid. */
export function namesAlong(root, pointer) {
  let value = root;
  return stepsOf(pointer).map((step) => {
    value = value?.[step];
    return /^\d+$/.test(step) ? itemName(value, Number(step)) : label(step);
  });
}

export const trail = (names) => names.join(" › ");

/** The ids of the datasets to which a spec refers. */
export function datasetsIn(value) {
  if (typeof value !== "object" || value === null) return [];
  return [value.dataset ?? [], Object.values(value).flatMap(datasetsIn)].flat();
}
