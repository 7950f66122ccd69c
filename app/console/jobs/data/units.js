// The unit of a series: told by its name where it can be, and otherwise asked for.

import { unitName } from "../../lib/format.js";
import { language, phrase, say } from "../../lib/language.js";
import { quantityIn, unitIn } from "./meaning.js";
import { fileOf } from "./series.js";

const ENERGIES = [
  { as: "energy", scale: 1 },
  { as: "energy", scale: 0.001 },
];
const POWERS = [
  { as: "power", scale: 1 },
  { as: "power", scale: 0.001 },
];
const PRICES = [
  { as: "price", scale: 1 },
  { as: "price", scale: 1000 },
];
const PREFIXES = { 1: "M", 0.001: "k", 10: "万k", 1000: "G", 10000: "万M" };

export const isSameUnit = (one, other) => one?.as === other?.as && one?.scale === other?.scale;

export function symbolOf({ as, scale }, currency) {
  if (as === "money") return scale === 1 ? unitName(currency) : "万元";
  if (as !== "price") return `${PREFIXES[scale] ?? `${scale} M`}W${as === "energy" ? "h" : ""}`;
  return scale === 1
    ? unitName(`${currency}/MWh`)
    : `${scale === 1000 ? "" : `${scale / 1000} `}${unitName(`${currency}/kWh`)}`;
}

export function unitInWords(unit, currency) {
  const symbol = symbolOf(unit, currency);
  if (unit.as === "power") return say("{unit}, power", { unit: symbol });
  return unit.as === "energy" ? say("{unit} in each slot", { unit: symbol }) : symbol;
}

/** The units to choose from. Over an hour a power is its energy, so only the size is open. */
export function unitChoices(kind, series) {
  if (kind === "price") return PRICES;
  if (kind === "money")
    return [
      { as: "money", scale: 1 },
      { as: "money", scale: 10_000 },
    ];
  const quantity = series.minutes === 60 ? "energy" : quantityIn(series.columns[0]);
  const myriads = language === "zh" ? [{ as: quantity ?? "energy", scale: 10 }] : [];
  return [...(quantity === "energy" ? [] : POWERS), ...(quantity === "power" ? [] : ENERGIES), ...myriads];
}

/** {unit, why}, where the names tell it or a price's size leaves no doubt. */
export function toldUnit(kind, series, currency) {
  const fits = (unit) => unit && (unit.as === "price") === (kind === "price");
  const [named, ofFile] = [series.columns[0], fileOf(series)].map(unitIn);
  if (kind === "money")
    return {
      unit: { as: "money", scale: /万元/.test(series.columns[0]) ? 10_000 : 1 },
      why: phrase("from its name"),
    };
  if (fits(named)) return { unit: named, why: phrase("from its name") };
  if (fits(ofFile) && !named) return { unit: ofFile, why: phrase("from the file's name") };
  if (kind !== "price" || currency !== "CNY") return undefined;
  // Between these, a price could be in fen for a kWh.
  const unit = PRICES.find(({ scale }) => series.mean * scale >= 100 && series.mean * scale <= 2000);
  return unit && { unit, why: phrase("from the size of its values") };
}

/** A series' mean energy in a day, in MWh. */
export const dailyEnergy = (series, { as, scale }) =>
  series.mean * scale * (as === "power" ? 24 : 1440 / series.minutes);
