// Values under names of the user's own, such as a declaration's signals.

import { h } from "../lib/dom.js";
import { say } from "../lib/language.js";
import { below } from "../lib/pointers.js";
import { childSlot, group, restructure, tool } from "./slots.js";

export function namedField(slot, schema) {
  const values = slot.value ?? {};
  const name = h("input", {
    type: "text",
    "aria-label": say("A name to add to {field}", { field: slot.label }),
    placeholder: say("A name"),
  });
  function add() {
    const key = name.value.trim();
    if (!key || Object.hasOwn(values, key)) return name.focus();
    restructure(slot, () => ({ ...values, [key]: null }), below(slot.pointer, key));
  }
  function entry(key) {
    const rest = () => Object.fromEntries(Object.entries(values).filter(([other]) => other !== key));
    const element = slot.form.fieldFor(childSlot(slot, values, key, schema, key));
    element.append(tool(say("Remove"), say("Remove {field}", { field: key }), () => restructure(slot, rest)));
    return element;
  }
  const button = h(
    "button",
    { "aria-label": say("Add to {field}", { field: slot.label }), onclick: add },
    say("Add"),
  );
  return group(slot, { startsOpen: true }, () => [
    Object.keys(values).map(entry),
    h("div", { class: "buttons" }, name, button),
  ]);
}
