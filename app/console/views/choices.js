// Lets a trader pick a number of a spec or a result by its name, without knowing JSON pointers.

import { fill, h, option } from "../lib/dom.js";
import { brief, isObject } from "../lib/format.js";
import { below, namesAlong, trail } from "../lib/pointers.js";
import { childSchema, fittingForm, formsOf, isScalar, kindOf, opened } from "../lib/schema.js";

const MOST_CHOICES = 1500;
const MOST_ITEMS = 24;
const DEEPEST = 8;
const NOT_FIGURES = ["/units", "/certificate", "/warnings"];
const OTHER = "other";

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

/** {pointer, text} for the values of a spec or a result, the least nested first. */
export function choicesIn(schema, root) {
  const found = [];
  for (const leaf of leaves(schema, root, "", !isObject(root))) {
    if (found.push(leaf) >= MOST_CHOICES) break;
  }
  const depth = ({ pointer }) => pointer.split("/").length;
  const text = ({ pointer, value }) =>
    trail(namesAlong(root, pointer)) + (value === undefined ? "" : ` (${brief(value)})`);
  return found
    .sort((one, other) => depth(one) - depth(other))
    .map((leaf) => ({ pointer: leaf.pointer, text: text(leaf) }));
}

/** A list of choices for `entry.pointer`. Its last choice opens a box for any other pointer. */
export function pointerPicker(name, entry, choices, root) {
  const isListed = !entry.pointer || choices.some(({ pointer }) => pointer === entry.pointer);
  const all = isListed
    ? choices
    : [{ pointer: entry.pointer, text: trail(namesAlong(root, entry.pointer)) }, ...choices];
  const holder = h("div", { class: "picker" });
  function onchange({ target }) {
    const oninput = (event) => (entry.pointer = event.target.value.trim());
    if (target.value !== OTHER) return oninput({ target });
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
  const options = [
    option("", "Choose…"),
    all.map(({ pointer, text }) => option(pointer, text)),
    option(OTHER, "Type a JSON pointer…"),
  ];
  fill(holder, h("select", { "aria-label": name, value: entry.pointer, onchange }, options));
  return holder;
}
