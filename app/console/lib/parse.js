// What users type and paste, as values. Text that is not clearly a number stays text, for the service to
// refuse at its field: guessing whether "1,200" is one number or two could misprice a deal.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const MAY_BE_ONE_NUMBER = /^[-+]?(\d+,\d+|\d{1,3}(,\d{3})+(\.\d*)?|\d{1,3}(\.\d{3})+,\d+)$/;
const SEPARATOR = / *[;\t\n] *|,\s+| +/;
const RANGE = /^(\S+) +to +(\S+) +step +(\S+)$/i;
const LONGEST_RANGE = 100_000;

export function parseNumber(text) {
  const plain = text.trim().replace("−", "-");
  return NUMBER.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : text.trim();
}

/** A row or a column of numbers. An empty cell becomes null rather than shifting those after it. */
export function parseNumbers(text) {
  const cells = text.replace(/^[ \n]*\[?|\]?,?[ \n]*$/g, "").split(SEPARATOR);
  const isCommaList = cells.length === 1 && !MAY_BE_ONE_NUMBER.test(cells[0]);
  return (isCommaList ? cells[0].split(",") : cells).map((cell) => (cell ? parseNumber(cell) : null));
}

export const linesOf = (text) => text.replace(/^[\r\n]+|[\r\n]+$/g, "").split(/\r\n?|\n/);

/** The values of a sweep: "0 to 1 step 0.25", numbers or words with separators, or JSON values. */
export function parseValues(text) {
  const range = RANGE.exec(text.trim())?.slice(1).map(parseNumber);
  if (range) return steps(...range);
  if (!/["[{]|\b(true|false|null)\b/.test(text)) return text.trim() ? parseNumbers(text) : [];
  try {
    return JSON.parse(`[${text}]`);
  } catch {
    throw new Error("These are not JSON values with commas between them.");
  }
}

function steps(from, to, step) {
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (!(count >= 1 && count <= LONGEST_RANGE)) throw new Error("This step does not lead to the range's end.");
  // Rounded at the scale of the ends, so that 0.1 + 0.2 is 0.3 and −0.3 + 3 × 0.1 is 0.
  const decimals = 14 - Math.ceil(Math.log10(Math.max(Math.abs(from), Math.abs(to), Math.abs(step))));
  const rounded = (value) => Number(value.toFixed(Math.min(Math.max(decimals, 0), 100))) + 0;
  return Array.from({ length: count }, (_, index) => rounded(from + index * step));
}
