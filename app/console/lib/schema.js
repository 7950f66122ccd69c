// Reads the OpenAPI document, from which the console learns all that it knows of a model.

import { get } from "./api.js";
import { isObject, unitName } from "./format.js";
import { label } from "./labels.js";
import { phrase, say } from "./language.js";

// Other units are made of a spec's currency and energy, are symbols, or are told by the field's description.
const UNITS_IN_WORDS = [phrase("days"), phrase("minutes"), phrase("standard deviations")];

let openapi;

export async function loadSchemas() {
  openapi ??= await get("openapi.json");
}

const jsonSchema = (part) => part.content["application/json"].schema;
const solving = (model) => openapi.paths[`/v1/solve/${model}`]?.post;

export const specSchema = (model) => (solving(model) ? jsonSchema(solving(model).requestBody) : {});

export const resultSchema = (model) =>
  solving(model) ? opened(jsonSchema(solving(model).responses[200])).properties.result : {};

/** The options of an upload, as the schema of one object. */
export function uploadSchema() {
  const options = openapi.paths["/v1/datasets"].post.parameters.filter((one) => one.in === "query");
  return {
    type: "object",
    properties: Object.fromEntries(options.map(({ name, schema }) => [name, schema])),
  };
}

/** A schema with its reference followed. */
export function opened({ $ref, ...own } = {}) {
  return $ref ? { ...opened(openapi.components.schemas[$ref.split("/").pop()]), ...own } : own;
}

const alternatives = (schema) => schema.anyOf ?? schema.oneOf;

/** The forms that a value may take, other than null. */
export function formsOf(node) {
  const schema = opened(node);
  return alternatives(schema)?.flatMap(formsOf) ?? (schema.type === "null" ? [] : [schema]);
}

export const mayBeNull = (node) =>
  alternatives(opened(node))?.some(mayBeNull) ?? opened(node).type === "null";

/** "series", "table" or "customers" for a field that may refer to a dataset. */
export function kindOf(node) {
  const schema = opened(node);
  return schema["x-kind"] ?? alternatives(schema)?.map(kindOf).find(Boolean);
}

export const isNumeric = (form) => form.type === "number" || form.type === "integer";

/** Whether a table needs its rows, so that neither one number nor one series will do. */
export const isTableOnly = (node) => kindOf(node) !== "series" && !formsOf(node).some(isNumeric);

export const takesPercent = (node) => (opened(node)["x-unit"] ?? "ratio") === "ratio";

export const isScalar = (node) =>
  formsOf(node).every((form) => isNumeric(form) || form.type === "string" || form.type === "boolean");

/** The name and the fixed value of the field that tells a union's forms apart. */
export function tagOf(form) {
  const [key, schema] = Object.entries(form.properties ?? {}).find(([, one]) => "const" in one) ?? [];
  return key && { key, value: schema.const };
}

export function formName(form) {
  if (tagOf(form)) return label(String(tagOf(form).value));
  if (form.format === "date") return say("One day");
  if (form.properties) return Object.keys(form.properties).slice(0, 2).map(label).join(" + ");
  return isNumeric(form) ? say("One number") : say("A name");
}

/** The place in `forms` of the one that fits the value best, or -1. */
export function fittingForm(forms, value) {
  function fit(form) {
    if (Array.isArray(value)) return Number(form.type === "array");
    if (!isObject(value)) return Number(form.type !== "array" && form.type !== "object");
    if (form.type !== "object") return 0;
    const tag = tagOf(form);
    if (tag && tag.key in value) return value[tag.key] === tag.value ? Infinity : 0.5;
    return 1 + Object.keys(value).filter((key) => key in (form.properties ?? {})).length;
  }
  const fits = forms.map(fit);
  return Math.max(0, ...fits) > 0 ? fits.indexOf(Math.max(...fits)) : -1;
}

/** The schema of one member or item of a value. It keeps the unit of a list. */
export function childSchema(node, value, step) {
  const forms = formsOf(node);
  const form = forms[fittingForm(forms, value)] ?? forms[0] ?? {};
  if (form.type === "array") return { "x-unit": opened(node)["x-unit"], ...form.items };
  return form.properties?.[step] ?? (isObject(form.additionalProperties) ? form.additionalProperties : {});
}

/** The least that a new value of this schema holds. Numbers are left for the user to give. */
export function blank(node) {
  const schema = opened(node);
  const [form = {}] = formsOf(node);
  if (schema.default != null) return structuredClone(schema.default);
  if (kindOf(node) && kindOf(node) !== "customers") return undefined;
  if (form.type === "array") return isScalar(form.items) ? [] : [blank(form.items) ?? null];
  if (form.type !== "object") return form.const ?? form.enum?.[0];
  const keys = [tagOf(form)?.key, ...(form.required ?? [])].filter(Boolean);
  const members = keys.map((key) => [key, blank(form.properties[key])]);
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}

export function descriptionOf(node) {
  const english = (opened(node).description ?? "").replace(/\s*Unit: .*$/s, "");
  return say(english).replace(/`([^`]*)`/g, (_, name) => `“${/^[a-z_]+$/.test(name) ? label(name) : name}”`);
}

export const labelOf = (key, { "x-label": own }) => (own ? say(own) : label(key));

/** A unit in a spec's own currency and energy. Pure numbers and units that are told in prose have none. */
export function unitText(unit = "", units, isBySlot = false) {
  if (UNITS_IN_WORDS.includes(unit)) return say(unit);
  if (unit.endsWith(", from 0")) return say("counted from 0");
  if (/^(ratio|count|none|rank)$| /.test(unit)) return "";
  const defaults = openapi.components.schemas.Units.properties;
  const name = unitName(unit.replace(/currency|energy/g, (part) => units?.[part] ?? defaults[part].default));
  return isBySlot && unit === "energy" ? say("{unit} in each slot", { unit: name }) : name;
}
