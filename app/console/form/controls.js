// The controls for single values.

import { h, option } from "../lib/dom.js";
import { label } from "../lib/labels.js";
import { phrase, say } from "../lib/language.js";
import { parseDays, parseNumber } from "../lib/parse.js";
import { formsOf, isNumeric, mayBeNull, opened, takesPercent } from "../lib/schema.js";

export const asText = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value ?? ""));

export function placeholder(slot) {
  const usual = opened(slot.schema).default;
  return slot.isRequired ? say("required") : usual != null ? asText(usual) : say("optional");
}

/** Null says something only where leaving the field out means something else. */
export const nullCounts = (schema) => mayBeNull(schema) && opened(schema).default != null;

/** The values that a schema allows, if they can be listed. */
export function choicesOf(schema) {
  const listed = (form) =>
    form.enum ?? ("const" in form ? [form.const] : form.type === "boolean" && [true, false]);
  const lists = formsOf(schema)
    .filter((form) => !form.properties)
    .map(listed);
  return lists.length > 0 && lists.every(Boolean) ? lists.flat() : undefined;
}

const isDay = (schema) => formsOf(schema).every((form) => form.format === "date");

/** What a text means in a field of this schema. */
export function parseScalar(schema, text) {
  const typed = text.trim().toLowerCase();
  if (!typed) return undefined;
  if (nullCounts(schema) && ["null", "none", "无"].includes(typed)) return null;
  if (isDay(schema)) return parseDays(text).join(" ");
  const isTyped = (choice) =>
    [String(choice), choiceName(choice)].some((name) => name.toLowerCase() === typed);
  const chosen = choicesOf(schema)?.find(isTyped);
  return chosen ?? (formsOf(schema).some(isNumeric) ? parseNumber(text, takesPercent(schema)) : text);
}

export function scalarControl(slot) {
  const choices = choicesOf(slot.schema);
  if (choices) return choiceControl(slot, choices);
  return h("input", {
    type: isDay(slot.schema) ? "date" : "text",
    value: slot.isNull && nullCounts(slot.schema) ? say("None") : asText(slot.value),
    placeholder: placeholder(slot),
    autocomplete: "off",
    spellcheck: "false",
    oninput: ({ target }) => slot.set(parseScalar(slot.schema, target.value)),
  });
}

// As a field's name, each of these means something else, and so has another translation.
const CHOICES_IN_WORDS = new Map([
  ["grid", phrase("Grid search")],
  ["block", phrase("Block by block")],
]);

export function choiceName(choice) {
  if (CHOICES_IN_WORDS.has(choice)) return say(CHOICES_IN_WORDS.get(choice));
  if (typeof choice === "boolean") return choice ? say("Yes") : say("No");
  if (choice === null) return say("None");
  return /^[a-z_-]+$/.test(choice) ? label(choice) : asText(choice);
}

function choiceControl(slot, allowed) {
  const usual = opened(slot.schema).default ?? undefined;
  const none = nullCounts(slot.schema) ? [null] : [];
  const shown = slot.isNull && none.length > 0 ? null : (slot.value ?? usual);
  const mayBeEmpty = !slot.isRequired && usual === undefined;
  const choices = [...new Set([...(mayBeEmpty ? [undefined] : []), ...allowed, ...none, shown])];
  const name = (choice) =>
    choice !== undefined ? choiceName(choice) : slot.isRequired ? say("Choose…") : say("Not set");
  const onchange = ({ target }) => slot.set(choices[target.value]);
  const options = choices.map((choice, index) => option(index, name(choice)));
  return h("select", { value: choices.indexOf(shown), onchange }, options);
}

/** For a list that holds some of a few choices, such as days of the week. */
export function ticksControl(slot, choices) {
  const boxes = choices.map((choice) =>
    h("input", { type: "checkbox", checked: slot.value?.includes(choice) }),
  );
  const onchange = () => slot.set(choices.filter((_, at) => boxes[at].checked));
  const ticks = choices.map((choice, at) => h("label", {}, boxes[at], " ", choiceName(choice)));
  return h("div", { class: "ticklist", role: "group", "aria-label": slot.label, onchange }, ticks);
}

export function daysControl(slot) {
  return h("textarea", {
    rows: slot.value ? 3 : 1,
    spellcheck: "false",
    placeholder: placeholder(slot),
    value: slot.value?.map(asText).join("  ") ?? "",
    oninput: ({ target }) => slot.set(target.value.trim() ? parseDays(target.value) : undefined),
  });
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
