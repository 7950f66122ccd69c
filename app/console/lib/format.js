// Values as people read them.

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

export const isNumbers = (value) =>
  Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "number");

/** "min_price", "min-price" and "MinPrice" as "Min price". */
export function words(name) {
  const text = name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[_-]/g, " ")
    .toLowerCase();
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function figure(number, digits = 6) {
  if (number !== 0 && Math.abs(number) < 1e-6) return number.toExponential(2);
  const whole = Math.abs(number) >= 10 ** digits;
  return number.toLocaleString(
    "en",
    whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits },
  );
}

/** Any JSON value, in a few words. */
export function brief(value, digits) {
  if (value == null) return "–";
  if (typeof value === "number") return figure(value, digits);
  if (typeof value !== "object") return String(value);
  if (isNumbers(value) && value.length <= 4) return value.map((item) => figure(item, digits)).join("; ");
  if (Array.isArray(value)) return counted(value.length, isNumbers(value) ? "value" : "item");
  const members = Object.entries(value).slice(0, 6);
  return members.map(([key, member]) => `${words(key)}: ${brief(member, digits)}`).join(", ");
}

export const moment = (stamp) =>
  new Date(stamp).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });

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
