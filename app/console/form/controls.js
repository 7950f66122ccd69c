// The controls for single values.

import { h, option } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { parseNumber } from "../lib/parse.js";
import { formsOf, isNumeric, opened } from "../lib/schema.js";

export const asText = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value ?? ""));

export function placeholder(slot) {
  const usual = opened(slot.schema).default;
  return usual != null ? asText(usual) : slot.isRequired ? "required" : "optional";
}

/** The values that a schema allows, if they can be listed. */
function choicesOf(schema) {
  const listed = (form) =>
    form.enum ?? ("const" in form ? [form.const] : form.type === "boolean" && [true, false]);
  const lists = formsOf(schema).map(listed);
  return lists.every(Boolean) ? lists.flat() : undefined;
}

/** What a text means in a field of this schema. */
export function parseScalar(schema, text) {
  if (!text.trim()) return undefined;
  const chosen = choicesOf(schema)?.find(
    (choice) => String(choice).toLowerCase() === text.trim().toLowerCase(),
  );
  return chosen ?? (formsOf(schema).some(isNumeric) ? parseNumber(text) : text);
}

export function scalarControl(slot) {
  const choices = choicesOf(slot.schema);
  if (choices) return choiceControl(slot, choices);
  const isDay = formsOf(slot.schema).every((form) => form.format === "date");
  return h("input", {
    type: isDay ? "date" : "text",
    value: asText(slot.value),
    placeholder: placeholder(slot),
    autocomplete: "off",
    spellcheck: "false",
    oninput: ({ target }) => slot.set(parseScalar(slot.schema, target.value)),
  });
}

function choiceControl(slot, allowed) {
  const shown = slot.value ?? opened(slot.schema).default ?? undefined;
  const mayBeEmpty = !slot.isRequired && opened(slot.schema).default == null;
  const choices = [...new Set([...(mayBeEmpty ? [undefined] : []), ...allowed, shown])];
  function name(choice) {
    if (typeof choice === "boolean") return choice ? "Yes" : "No";
    if (choice === undefined) return slot.isRequired ? "Choose…" : "Not set";
    return /^[a-z_]+$/.test(choice) ? words(choice) : asText(choice);
  }
  const onchange = ({ target }) => slot.set(choices[target.value]);
  const options = choices.map((choice, index) => option(index, name(choice)));
  return h("select", { value: choices.indexOf(shown), onchange }, options);
}

/** For a value that has no better control, or does not have the shape that its schema asks for. */
export function jsonControl(slot) {
  function oninput({ target }) {
    try {
      slot.set(JSON.parse(target.value));
    } catch {
      slot.set(target.value.trim() || undefined);
    }
  }
  const value = slot.value === undefined ? "" : JSON.stringify(slot.value);
  return h("textarea", { class: "code", rows: 2, spellcheck: "false", placeholder: "JSON", value, oninput });
}
