// Values as people read them.

import { capitalised, label } from "./labels.js";
import { language, listed, locale, say, sayCount } from "./language.js";

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

export const isNumbers = (value) =>
  Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "number");

/** The name of a shipped example or study, such as "risk-frontier", in words. */
export const words = (name) =>
  name === "grid" ? say("Grid search") : capitalised(say(name.replaceAll("-", " ")));

export function figure(number, digits = 6) {
  if (number !== 0 && Math.abs(number) < 1e-6) return number.toExponential(2);
  const whole = Math.abs(number) >= 10 ** digits;
  return number.toLocaleString(
    "en",
    whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits },
  );
}

/** A unit such as CNY/MWh, as the reader writes it. */
export const unitName = (unit) => (language === "zh" ? unit.replace(/^CNY\b|(?<=\/)CNY\b/, "元") : unit);

/** A figure and its unit, as [digits, unit]. Chinese counts large sums in ten thousands of yuan. */
export function measure(value, unit) {
  const rounded = (number, places) =>
    (Number(number.toFixed(places)) + 0).toLocaleString("en", { maximumFractionDigits: places });
  const size = Math.abs(value);
  if (unit === "ratio") return [`${rounded(100 * value, 1)}%`, ""];
  if (language === "zh" && unit === "CNY" && size >= 1e4) return [rounded(value / 1e4, 2), "万元"];
  return [rounded(value, size >= 1000 ? 0 : size >= 1 || unit.endsWith("/MWh") ? 2 : 4), unitName(unit)];
}

export const amount = (value, unit) => measure(value, unit).join(" ").trim();

export const span = (first, last) => (first === last ? first : say("{first} to {last}", { first, last }));

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const mean = (values) => sum(values) / values.length;

/** Any JSON value, in a few words. */
export function brief(value, digits) {
  if (value == null) return "–";
  if (typeof value === "number") return figure(value, digits);
  if (typeof value !== "object") return String(value);
  if (isNumbers(value) && value.length <= 4) return value.map((item) => figure(item, digits)).join("; ");
  if (Array.isArray(value))
    return isNumbers(value)
      ? sayCount("{count} value", "{count} values", value.length)
      : sayCount("{count} item", "{count} items", value.length);
  const members = Object.entries(value).slice(0, 6);
  return listed(members.map(([key, member]) => `${label(key)}: ${brief(member, digits)}`));
}

export const moment = (stamp) =>
  new Date(stamp).toLocaleString(locale(), { dateStyle: "medium", timeStyle: "medium" });

/** Indented JSON in which a list of numbers, or a small flat object, keeps to one line. */
export function tidyJson(value, indent = "") {
  if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null);
  const [isList, inner] = [Array.isArray(value), `${indent}  `];
  const [open, close] = isList ? "[]" : "{}";
  const parts = isList
    ? value.map((item) => tidyJson(item, inner))
    : Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}: ${tidyJson(member, inner)}`);
  const isFlat = Object.values(value).every((member) => typeof member !== "object" || member === null);
  if (isFlat && (isList || parts.join(", ").length < 90)) return open + parts.join(", ") + close;
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${close}`;
}
