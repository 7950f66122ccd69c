// A form for any value that has a schema. Only open groups and one page of each list are drawn, so
// drawing it anew is cheap however large the value is.

import { fill, h, newId } from "../lib/dom.js";
import { isNumbers } from "../lib/format.js";
import { below, namesAlong, parentOf, stepsOf, trail, valueAt } from "../lib/pointers.js";
import { unitText } from "../lib/schema.js";
import { anyField, rootFields } from "./fields.js";

const controlOf = (field) => field.querySelector("input, select, textarea, summary, button");

/** Each `slots` that a value states, and the length of each of its series. */
function slotCounts(value) {
  if (isNumbers(value)) return [value.length];
  if (typeof value !== "object" || value === null) return [];
  return [value.slots, ...Object.values(value).slice(0, 30).flatMap(slotCounts)];
}

export class Form {
  element = h("div", { class: "form" });
  /** By pointer: whether a group is open, and which item a list's page holds. */
  isOpen = new Map();
  shownItem = new Map();
  #given = new Map();
  #faults = [];

  /** `beforeLoss` is called before a change that discards more than a keystroke's worth. `setting` may give
   * the `units` and `slots` of a value that is only part of a spec. */
  constructor(schema, value, { onChange = () => {}, beforeLoss = () => {}, setting = {} } = {}) {
    Object.assign(this, { schema, value, onChange, beforeLoss, setting });
    this.draw();
  }

  get units() {
    return this.value?.units ?? this.setting.units;
  }

  /** The field for a slot. Lists and groups reach their members' fields through here. */
  fieldFor(slot, options) {
    return anyField(slot, options);
  }

  valueAt(pointer) {
    return valueAt(this.value, pointer);
  }

  /** The slots in a day, as far as the value shows them. */
  slotsInDay() {
    return (
      [this.setting.slots, ...slotCounts(this.value)].find((count) => count >= 24 && 1440 % count === 0) ?? 24
    );
  }

  /** Forgets how the value before was laid out. */
  reset() {
    for (const memory of [this.isOpen, this.shownItem, this.#given]) memory.clear();
  }

  /** Whether a field had a value when it was first drawn, so that editing it does not move it. */
  wasGiven(pointer, value) {
    if (!this.#given.has(pointer)) this.#given.set(pointer, value !== undefined);
    return this.#given.get(pointer);
  }

  /** Draws the form, and moves the focus to the field at `pointer` if one is given. */
  draw(pointer) {
    const set = (value) => {
      this.value = value;
      this.#showUnits();
      this.onChange();
    };
    const root = { form: this, schema: this.schema, pointer: "", value: this.value, isRequired: true, set };
    fill(this.element, rootFields(root));
    this.decorate();
    if (pointer !== undefined) controlOf(this.#nearest(pointer))?.focus();
  }

  /** Opens the groups and turns the pages that hide a field, and focuses it. */
  reveal(pointer) {
    let at = "";
    for (const step of stepsOf(pointer)) {
      if (/^\d+$/.test(step)) this.shownItem.set(at, Number(step));
      this.isOpen.set((at = below(at, step)), true);
    }
    this.draw(pointer);
    this.#nearest(pointer).scrollIntoView({ block: "nearest" });
  }

  showFaults(faults) {
    this.#faults = faults;
    this.decorate();
  }

  /** Adds units and faults to whatever is drawn. */
  decorate() {
    this.#showUnits();
    for (const message of this.element.querySelectorAll(".fault")) message.remove();
    for (const control of this.element.querySelectorAll("[aria-invalid]")) {
      control.ariaInvalid = null;
      control.setAttribute("aria-describedby", control.dataset.hint ?? "");
    }
    for (const fault of this.#faults) this.#showFault(fault);
  }

  #showFault({ pointer, detail }) {
    // A grid's row has no room for a message, so its list shows it.
    const field = this.#nearest(pointer).closest("[data-pointer]:not(tr)");
    if (!field) return;
    const inside = namesAlong(this.value, pointer).slice(stepsOf(field.dataset.pointer).length);
    const message = h(
      "p",
      { class: "fault", id: newId() },
      inside.length > 0 && `${trail(inside)}: `,
      detail,
    );
    field.append(message);
    const control = field.matches(".group") ? null : controlOf(field);
    control?.setAttribute("aria-invalid", "true");
    control?.setAttribute("aria-describedby", `${message.id} ${control.dataset.hint ?? ""}`);
  }

  #showUnits() {
    for (const label of this.element.querySelectorAll("[data-unit]")) {
      label.textContent = unitText(label.dataset.unit, this.units, "bySlot" in label.dataset);
    }
  }

  /** The field at the pointer, or else the nearest drawn one that contains it. */
  #nearest(pointer) {
    if (!pointer) return this.element;
    return (
      this.element.querySelector(`[data-pointer="${CSS.escape(pointer)}"]`) ??
      this.#nearest(parentOf(pointer))
    );
  }
}
