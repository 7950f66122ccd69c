// Customers: a list of them, or a meter file that gives one for each column.

import { h } from "../lib/dom.js";
import { isObject } from "../lib/format.js";
import { say } from "../lib/language.js";
import { formsOf, opened } from "../lib/schema.js";
import { listField } from "./lists.js";
import { clearTool, pickColumn, referenceButton } from "./numbers.js";
import { childSlot, group } from "./slots.js";

export function customersField(slot) {
  const { items } = formsOf(slot.schema).find((form) => form.type === "array");
  if (!isObject(slot.value)) {
    const fromFile = h("button", { onclick: pickColumn(slot) }, say("From a meter file…"));
    return listField({ ...slot, value: Array.isArray(slot.value) ? slot.value : undefined }, items, fromFile);
  }
  const { properties, required } = opened(items);
  const metered = ["name", opened(slot.schema)["x-metered"]];
  const shared = Object.entries(properties).filter(([key]) => !metered.includes(key));
  const schema = { type: "object", properties: Object.fromEntries(shared), required, default: {} };
  const each = childSlot(slot, slot.value, "each", schema, say("What all of them have"), false);
  return group(slot, { startsOpen: true, tools: clearTool(slot) }, () => [
    referenceButton(slot),
    slot.form.fieldFor(each, { startsOpen: true, note: "" }),
  ]);
}
