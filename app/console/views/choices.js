// Lets a trader pick a number of a spec or a result by its name, without knowing JSON pointers.

import { fill, h, option } from "../lib/dom.js";
import { brief, isObject } from "../lib/format.js";
import { say } from "../lib/language.js";
import { below, namesAlong, stepsOf, trail } from "../lib/pointers.js";
import { childSchema, fittingForm, formsOf, isScalar, kindOf, opened } from "../lib/schema.js";

const MOST_CHOICES = 1500;
const MOST_ITEMS = 24;
const MOST_KEY_ITEMS = 6;
const DEEPEST = 8;
const NOT_FIGURES = ["/units", "/certificate", "/warnings"];
const OTHER = "other";
const ALL = "all";

/** The single values under a schema. Without a value to go by, each list is taken to have one item. */
function* leaves(schema, given, pointer, isGuess) {
  const value = given ?? opened(schema).default ?? undefined;
  const forms = formsOf(schema);
  const shape = value === undefined ? forms[0] : forms[fittingForm(forms, value)];
  if (!shape || NOT_FIGURES.includes(pointer) || pointer.split("/").length > DEEPEST) return;
  if (isScalar(shape)) {
    if (!pointer.endsWith("/name") && !("const" in shape && forms.length === 1)) yield { pointer, value };
  } else if (value !== undefined || isGuess) {
    if (kindOf(schema) === "series" && Array.isArray(value)) yield { pointer, value };
    const items = (Array.isArray(value) ? value : [undefined]).slice(0, MOST_ITEMS);
    const steps = shape.type === "array" ? items.keys() : Object.keys(shape.properties ?? {});
    for (const step of steps)
      yield* leaves(childSchema(schema, value, step), value?.[step], below(pointer, step), isGuess);
  }
}

/** The values that a pattern stands for. An asterisk in it is each item of a list. */
function* matches(schema, value, steps, pointer, isGuess) {
  if (steps.length === 0) return yield { pointer, value: value ?? opened(schema).default ?? undefined };
  const [step, ...rest] = steps;
  const here = value ?? opened(schema).default ?? undefined;
  if (here === undefined && !isGuess) return;
  const items = Array.isArray(here) ? here.slice(0, MOST_KEY_ITEMS) : here === undefined ? [undefined] : [];
  for (const key of step === "*" ? items.keys() : [step]) {
    const child = childSchema(schema, here, key);
    if (Object.keys(child).length > 0) yield* matches(child, here?.[key], rest, below(pointer, key), isGuess);
  }
}

/** Whether a spec has this field, given or by default. */
export const hasField = (schema, root, pointer) =>
  !matches(schema, root, stepsOf(pointer), "", false).next().done;

/** {pointer, text, isKey} for the values of a spec or a result: those of `patterns`, then the least nested. */
export function choicesIn(schema, root, patterns) {
  const key = patterns.flatMap((pattern) => [
    ...matches(schema, root, stepsOf(pattern), "", !isObject(root)),
  ]);
  const isKey = ({ pointer }) => key.some((one) => one.pointer === pointer);
  const found = [];
  for (const leaf of leaves(schema, root, "", !isObject(root))) {
    if (found.push(leaf) >= MOST_CHOICES) break;
  }
  const depth = ({ pointer }) => pointer.split("/").length;
  const text = ({ pointer, value }) =>
    trail(namesAlong(root, pointer)) + (value === undefined ? "" : ` (${brief(value)})`);
  const others = found.filter((leaf) => !isKey(leaf)).sort((one, other) => depth(one) - depth(other));
  return [...key, ...others].map((leaf, at) => ({
    pointer: leaf.pointer,
    text: text(leaf),
    isKey: at < key.length,
  }));
}

/** A list of choices for `entry.pointer`. It shows the key ones until all are asked for. */
export function pointerPicker(name, entry, choices, root) {
  const holder = h("div", { class: "picker" });
  const oninput = ({ target }) => (entry.pointer = target.value.trim());
  function onchange({ target }) {
    if (target.value !== ALL && target.value !== OTHER) return oninput({ target });
    if (target.value === ALL) list(true);
    else
      fill(
        holder,
        h("input", {
          type: "text",
          "aria-label": name,
          placeholder: "/list/0/field",
          value: entry.pointer,
          oninput,
        }),
      );
    holder.firstChild.focus();
  }
  function list(showsAll) {
    const { pointer: chosen } = entry;
    const shown = choices.filter(({ pointer, isKey }) => showsAll || isKey || pointer === chosen);
    const isListed = !chosen || shown.some(({ pointer }) => pointer === chosen);
    const options = [
      option("", say("Choose…")),
      !isListed && option(chosen, trail(namesAlong(root, chosen))),
      shown.map(({ pointer, text }) => option(pointer, text)),
      shown.length < choices.length
        ? option(ALL, say("Show all the others…"))
        : option(OTHER, say("Type a JSON pointer…")),
    ];
    fill(holder, h("select", { "aria-label": name, value: chosen, onchange }, options));
  }
  list(!choices.some(({ isKey }) => isKey));
  return holder;
}
