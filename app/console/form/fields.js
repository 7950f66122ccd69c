// Chooses the field for a slot, and draws objects and unions.

import { h, option } from "../lib/dom.js";
import { isObject } from "../lib/format.js";
import { label } from "../lib/labels.js";
import { say } from "../lib/language.js";
import {
  blank,
  fittingForm,
  formName,
  formsOf,
  isNumeric,
  isScalar,
  labelOf,
  kindOf,
  opened,
  tagOf,
} from "../lib/schema.js";
import { choicesOf, daysControl, jsonControl, nullCounts, scalarControl, ticksControl } from "./controls.js";
import { customersField } from "./customers.js";
import { listField } from "./lists.js";
import { namedField } from "./named.js";
import { numbersField } from "./numbers.js";
import { childSlot, field, group, restructure, tool } from "./slots.js";

const MOST_UNKNOWN = 20;

export function rootFields(slot) {
  const forms = formsOf(slot.schema);
  const shape = forms[fittingForm(forms, slot.value)];
  return shape ? members(slot, forms, shape, slot.value) : anyField({ ...slot, label: say("Spec") });
}

/** `options` are those of a group, should the slot become one. */
export function anyField(slot, options = {}) {
  if (kindOf(slot.schema) === "customers") return customersField(slot);
  if (kindOf(slot.schema)) return numbersField(slot, kindOf(slot.schema));
  if (isScalar(slot.schema)) return field(slot, scalarControl(slot), { corner: nullTool(slot) });
  const forms = formsOf(slot.schema);
  // A default is shown as it stands, and becomes part of the value with the first edit inside it.
  const value = slot.value ?? structuredClone(opened(slot.schema).default) ?? undefined;
  const shape = value === undefined ? forms[0] : forms[fittingForm(forms, value)];
  if (shape?.type === "array") return arrayField({ ...slot, value }, shape);
  if (shape?.properties) return value ? objectField(slot, forms, shape, value, options) : absentField(slot);
  if (kindOf(shape?.additionalProperties)) return namedField(slot, shape.additionalProperties);
  if (!shape?.type || shape.type === "object") return field(slot, jsonControl(slot), { wide: true });
  const others = forms.filter((form) => form.properties);
  const change = (form) =>
    tool(say("Give it in full"), say("Give {field} in full", { field: slot.label }), () =>
      reshape(slot, form),
    );
  return field(slot, scalarControl(slot), { extra: h("div", { class: "under" }, others.map(change)) });
}

/** An empty box means the default, so null needs a way in of its own. */
function nullTool(slot) {
  if (!nullCounts(slot.schema) || choicesOf(slot.schema)) return undefined;
  const name = say("Set {field} to none", { field: slot.label });
  return tool(say("None"), name, () => restructure(slot, () => null));
}

function arrayField(slot, shape) {
  const items = formsOf(shape.items);
  if (items.every(isNumeric)) return numbersField(slot, "list");
  if (choicesOf(shape.items) && isScalar(shape.items))
    return field(slot, ticksControl(slot, choicesOf(shape.items)), { wide: true });
  if (items.every((form) => form.format === "date"))
    return field(slot, daysControl(slot), { wide: Boolean(slot.value) });
  const isRow = (form) => form.type === "array" && formsOf(form.items).every(isNumeric);
  return items.every(isRow) ? numbersField(slot, "table") : listField(slot, shape.items ?? {});
}

function absentField(slot) {
  function add() {
    slot.form.isOpen.set(slot.pointer, true);
    restructure(slot, () => blank(slot.schema));
  }
  const button = h(
    "button",
    { "aria-label": say("Add {field}", { field: slot.label }), onclick: add },
    say("Add"),
  );
  return field(slot, button);
}

function objectField(slot, forms, shape, value, options) {
  const mayRemove = !slot.isRequired && slot.value !== undefined;
  const tools =
    mayRemove &&
    tool(say("Remove"), say("Remove {field}", { field: slot.label }), () =>
      restructure(slot, () => undefined),
    );
  const note = slot.value === undefined && say("defaults");
  const startsOpen = slot.value !== undefined;
  return group(slot, { note, tools, startsOpen, ...options }, () => members(slot, forms, shape, value));
}

/** The fields of an object. At the root, those that the spec does not use follow under a heading. */
function members(slot, forms, shape, value) {
  const tag = tagOf(shape);
  const isRequired = (key) => shape.required?.includes(key) ?? false;
  const child = (key, schema) => childSlot(slot, value, key, schema, labelOf(key, schema), isRequired(key));
  const slots = Object.entries(shape.properties)
    .filter(([key]) => key !== tag?.key)
    .map((entry) => child(...entry))
    .sort((one, other) => (shape["x-in-order"] ? 0 : rank(one) - rank(other)));
  const isMain = (one) =>
    slot.pointer || shape["x-in-order"] || one.isRequired || slot.form.wasGiven(one.pointer, one.value);
  const [main, more] = [slots.filter(isMain), slots.filter((one) => !isMain(one))];
  const hasChoice = forms.length > 1 || (tag && isRequired(tag.key) && value[tag.key] !== tag.value);
  const unknown =
    shape.additionalProperties === true
      ? []
      : Object.keys(value).filter((key) => !Object.hasOwn(shape.properties, key));
  return h(
    "div",
    { class: "members" },
    hasChoice && formChoice(slot, forms, shape, value),
    unknown.slice(0, MOST_UNKNOWN).map((key) => unknownField({ ...child(key, {}), label: key })),
    main.map((one) => anyField(one)),
    main.length > 0 && more.length > 0 && h("h2", { class: "wide more" }, say("More settings")),
    more.map((one) => anyField(one)),
  );
}

/** Single values come first, then groups, and last the groups that have defaults, such as the units. */
function rank({ schema }) {
  if (kindOf(schema) === "customers") return 1;
  if (isScalar(schema) || kindOf(schema) || choicesOf(schema)) return 0;
  return isObject(opened(schema).default) ? 2 : 1;
}

function formChoice(slot, forms, shape, value) {
  const tag = tagOf(shape);
  const place = tag
    ? childSlot(slot, value, tag.key, shape.properties[tag.key], label(tag.key))
    : { pointer: `${slot.pointer}/`, schema: {}, label: say("Given as") };
  const isKnown = !tag || (value[tag.key] ?? shape.properties[tag.key].default) === tag.value;
  const onchange = ({ target }) => reshape({ ...slot, value }, forms[target.value], place.pointer);
  const options = forms.map((form, index) => option(index, formName(form)));
  const select = h("select", { value: isKnown ? forms.indexOf(shape) : -1, onchange }, options);
  return field({ ...place, schema: { description: shape.description } }, select);
}

/** Changes to another form of a union, keeping the members that both forms have. */
function reshape(slot, form, focus) {
  const isShared = ([key]) => key in (form.properties ?? {}) && key !== tagOf(form)?.key;
  const kept = Object.entries(isObject(slot.value) ? slot.value : {}).filter(isShared);
  const other = () =>
    form.properties ? { ...blank(form), ...Object.fromEntries(kept) } : (blank(form) ?? 0);
  slot.form.isOpen.set(slot.pointer, true);
  restructure(slot, other, focus);
}

function unknownField(slot) {
  const onclick = () => restructure(slot, () => undefined);
  return field(
    slot,
    h("button", { "aria-label": say("Remove {field}", { field: slot.label }), onclick }, say("Remove")),
  );
}
