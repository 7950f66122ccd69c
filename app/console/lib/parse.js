// What users type and paste, as values. Text that is not clearly a number stays text, for the service to
// refuse at its field: guessing whether "1,200" is one number or two could misprice a deal.

import { language, say } from "./language.js";

const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d+))? *(%|万|亿)?$/i;
const POWERS = { "%": -2, 万: 4, 亿: 8 };
const MAY_BE_ONE_NUMBER = /^[-+]?(\d+,\d+|\d{1,3}(,\d{3})+(\.\d*)?|\d{1,3}(\.\d{3})+,\d+)$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)? *[万亿]?$/;
const SEPARATOR = / *[;\t\n] *|,\s+| +(?![ %万亿])/;
const RANGE = /^(\S+?) *(?: to |到|至|~) *(\S+?)[ ,;]*(?: step |步长) *(\S+)$/i;
const LONGEST_RANGE = 100_000;

/** Full-width digits and marks as their plain twins. A Chinese comma parts the items of a list. */
export const plain = (text) =>
  text
    .replace(/[，、]/g, ";")
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[\u3000\u00a0]/g, " ")
    .replaceAll("。", ".")
    .replaceAll("−", "-");

/** A percentage is a number only where the field is a ratio: 95% is no price. */
function parseBare(text, isRatio) {
  const [, digits, exponent = 0, suffix] = NUMBER.exec(plain(text).trim()) ?? [];
  // By the exponent, since 7 × 0.01 is not 0.07.
  const number = Number(`${digits}e${Number(exponent) + (POWERS[suffix] ?? 0)}`);
  return Number.isFinite(number) && (isRatio || suffix !== "%") ? number : text.trim();
}

/** One number, which may have thousands marks. A lone one could be a decimal comma, except in Chinese. */
export function parseNumber(text, isRatio = true) {
  const typed = plain(text.replaceAll("，", ",")).trim();
  const isGrouped = GROUPED.test(typed) && (language === "zh" || /,.*[,.]/.test(typed));
  return parseBare(isGrouped ? typed.replaceAll(",", "") : text, isRatio);
}

/** A row or a column of numbers. An empty cell becomes null rather than shifting those after it. */
export function parseNumbers(text, isRatio = true) {
  const cells = plain(text)
    .replace(/^[ \n]*\[?|\]?[,;]?[ \n]*$/g, "")
    .split(SEPARATOR);
  const isCommaList = cells.length === 1 && !MAY_BE_ONE_NUMBER.test(cells[0]);
  // Only between a spreadsheet's tabs is a comma sure not to part two numbers.
  const parse = text.includes("\t") ? parseNumber : parseBare;
  return (isCommaList ? cells[0].split(",") : cells).map((cell) => (cell ? parse(cell, isRatio) : null));
}

export const linesOf = (text) => text.replace(/^[\r\n]+|[\r\n]+$/g, "").split(/\r\n?|\n/);

/** Days such as 2025-01-31, 2025/1/31 or 2025年1月31日. */
export function parseDays(text) {
  const iso = (_, year, month, day) => `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const cells = plain(text).split(/[\s,;]+/);
  return cells.filter(Boolean).map((cell) => cell.replace(/^(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?$/, iso));
}

/** Times of day such as "8-11, 17:30-23:00", as [from, to] in minutes. One may run past midnight. */
export function parseHours(text) {
  const time = String.raw`(\d\d?)(?:[:点时](\d\d)?分?)?`;
  const range = new RegExp(`^${time}-${time}$`);
  const cells = plain(text)
    .replace(/ *(?:[-–—~至到]+|to) */g, "-")
    .split(/[\s,;]+/);
  return cells.filter(Boolean).map((cell) => {
    const [hour, minute, lastHour, lastMinute] = (range.exec(cell) ?? []).slice(1).map((n) => Number(n ?? 0));
    const [from, to] = [hour * 60 + minute, lastHour * 60 + lastMinute];
    if (from < 1440 && to <= 1440 && from !== to && minute < 60 && lastMinute < 60) return [from, to];
    throw new Error(say("“{text}” is not a range of times such as 8:00-11:00.", { text: cell }));
  });
}

/** The values of a sweep: "0 to 1 step 0.25", numbers or words with separators, or JSON values. */
export function parseValues(text) {
  const range = RANGE.exec(plain(text).trim())?.slice(1);
  if (range) return steps(...range.map((end) => parseNumber(end)));
  if (!/["[{]|\b(true|false|null)\b/.test(text)) return text.trim() ? parseNumbers(text) : [];
  try {
    return JSON.parse(`[${text}]`);
  } catch {
    throw new Error(say("These are not JSON values with commas between them."));
  }
}

function steps(from, to, step) {
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (!(count >= 1 && count <= LONGEST_RANGE))
    throw new Error(say("This step does not lead to the range's end."));
  // Rounded at the scale of the ends, so that 0.1 + 0.2 is 0.3 and −0.3 + 3 × 0.1 is 0.
  const decimals = 14 - Math.ceil(Math.log10(Math.max(Math.abs(from), Math.abs(to), Math.abs(step))));
  const rounded = (value) => Number(value.toFixed(Math.min(Math.max(decimals, 0), 100))) + 0;
  return Array.from({ length: count }, (_, index) => rounded(from + index * step));
}
