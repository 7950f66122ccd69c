// A slot is one place in the edited value: {form, schema, pointer, label, value, isNull, isRequired, set}.

import { h, newId } from "../lib/dom.js";
import { below } from "../lib/pointers.js";
import { descriptionOf, kindOf, opened } from "../lib/schema.js";

/** The slot of a member or an item. Setting it to undefined removes a member, and blanks an item. */
export function childSlot(parent, container, step, schema, label, isRequired = true) {
  function set(value) {
    if (value === undefined && !Array.isArray(container)) delete container[step];
    else container[step] = value ?? null;
    parent.set(container);
  }
  const pointer = below(parent.pointer, step);
  const [value, isNull] = [container[step] ?? undefined, container[step] === null];
  return { form: parent.form, schema, pointer, label, isRequired, value, isNull, set };
}

/** Sets a value that changes which fields there are, so that it can be undone. */
export function restructure(slot, change, focus = slot.pointer) {
  slot.form.beforeLoss();
  slot.set(change());
  slot.form.draw(focus);
}

export const unitLabel = (schema) =>
  h("span", {
    class: "unit",
    "data-unit": opened(schema)["x-unit"],
    "data-by-slot": Boolean(kindOf(schema)),
  });

/** A control with its label, unit and description. `corner` is shown beside the label, `extra` below. */
export function field(slot, control, { wide = false, extra, corner } = {}) {
  const hint = h("p", { class: "hint", id: newId() }, descriptionOf(slot.schema));
  control.id = newId();
  control.dataset.hint = hint.id;
  control.setAttribute("aria-describedby", hint.id);
  const isOwnUnit = slot.pointer.endsWith(`/${opened(slot.schema)["x-unit"]}`);
  const label = h("label", { for: control.id }, slot.label, " ", !isOwnUnit && unitLabel(slot.schema));
  return h(
    "div",
    { class: wide ? "field wide" : "field", "data-pointer": slot.pointer },
    label,
    control,
    corner,
    extra,
    hint,
  );
}

/** A section that folds. Its content is built when it first opens; `gist` shows only while it is shut. */
export function group(slot, { note, gist, tools, startsOpen, onShut }, content) {
  const { form, pointer } = slot;
  const aside = h("span", { class: gist ? "unit gist" : "unit" }, gist || note);
  const summary = h("summary", {}, slot.label, " ", aside);
  const details = h("details", { open: form.isOpen.get(pointer) ?? startsOpen }, summary);
  function build() {
    const description = descriptionOf(slot.schema);
    details.append(
      h("div", { class: "stack" }, description && h("p", { class: "hint" }, description), content()),
    );
  }
  if (details.open) build();
  details.addEventListener("toggle", () => {
    form.isOpen.set(pointer, details.open);
    if (!details.open) return onShut?.();
    if (details.children.length > 1) return;
    build();
    form.decorate();
  });
  return h(
    "div",
    { class: "group wide", "data-pointer": pointer },
    details,
    h("div", { class: "tools" }, tools),
  );
}

export const tool = (text, name, onclick) =>
  h("button", { class: "quiet", "aria-label": name, onclick }, text);
