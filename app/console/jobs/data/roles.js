// The parts that a column can play in a job, and how well a series fits each.
//
// A fit of 0 is none. At 1 a series is offered when the user is asked. From 2 it is proposed, if it is the
// only one that fits best and `isSure` does not object.

import { phrase } from "../../lib/language.js";
import { placeOf, quantityIn } from "./meaning.js";
import { fileOf } from "./series.js";
import { dailyEnergy, toldUnit } from "./units.js";

const has = (series, ...tags) => tags.some((tag) => series.tags.has(tag));
const isEnergy = (series) => !has(series, "price", "money", "other");
const isAhead = (series) => has(series, "forecast", "dayAhead");
const hasSlots = (series) => series.minutes < 1440 && !series.isConstant;

function loadFit(series) {
  if (!isEnergy(series) || !hasSlots(series)) return 0;
  if (series.meters) return series.isSure && has(series, "meter") ? 4 : 2;
  if (isAhead(series) || has(series, "renewable", "declared", "contract")) return 0;
  if (has(series, "part")) return has(series, "load") ? 2 : 1;
  if (has(series, "load", "meter", "actual")) return has(series, "system") ? 2 : 3;
  return series.isAlone && !has(series, "realTime") ? 2 : 1;
}

/** As a column "DA" does, or the one column of "实时.xlsx". That is how people name prices. */
function namesOnlyAMarket(series) {
  const [[column], file] = [series.columns, fileOf(series).replace(/\.\w+$/, "")];
  const isBare = (name) => !/\p{L}/u.test(placeOf(name));
  return !quantityIn(`${column} ${file}`) && (isBare(column) || (series.isAlone && isBare(file)));
}

function priceFit(market, otherMarket) {
  return (series) => {
    if (
      !hasSlots(series) ||
      series.meters ||
      has(series, otherMarket, "contract", "declared", "money", "other")
    )
      return 0;
    if (!has(series, "price")) {
      if (has(series, "load", "renewable") || toldUnit("energy", series)) return 0;
      return has(series, market) && namesOnlyAMarket(series) ? 2 : Number(!has(series, "part"));
    }
    if (!has(series, market) || has(series, "forecast")) return 1.5;
    // Retailers settle at the unified price, where a market has one.
    return has(series, "unified") ? 3 : 2;
  };
}

/** Whether two prices are for one zone or node. */
function isSamePlace(series, other) {
  const [short, long] = [series, other]
    .map(({ columns }) => placeOf(columns[0]))
    .sort((one, two) => one.length - two.length);
  return long.startsWith(short);
}

/** Whether a series is about as large as the load, as its forecast would be and the province's would not. */
export function isLoadSized(series, load) {
  if (!load?.series) return false;
  const own = toldUnit("energy", series)?.unit;
  const ratio =
    own && load.unit
      ? dailyEnergy(series, own) / dailyEnergy(load.series, load.unit)
      : series.mean / load.series.mean;
  return ratio > 0.7 && ratio < 1.4;
}

function forecastFit(series, { load }) {
  const isOfLoad = isEnergy(series) && !has(series, "renewable", "declared", "contract", "cleared", "actual");
  const isNamed = has(series, "forecast") || (has(series, "dayAhead") && has(series, "load"));
  return isOfLoad && isNamed && isLoadSized(series, load) ? (has(series, "load") ? 3 : 2) : 0;
}

export const ROLES = {
  load: {
    title: phrase("Metered load"),
    question: phrase("Which column is your customers' metered load?"),
    kind: "energy",
    shape: "load",
    fit: loadFit,
    isSure: (series) => (series.meters ? series.isSure : has(series, "load", "meter", "actual")),
  },
  dayAhead: {
    title: phrase("Day-ahead price"),
    question: phrase("Which column is the day-ahead price at which you settle?"),
    kind: "price",
    shape: "price",
    fit: priceFit("dayAhead", "realTime"),
    twin: "realTime",
    goesWith: isSamePlace,
  },
  realTime: {
    title: phrase("Real-time price"),
    question: phrase("Which column is the real-time price at which you settle?"),
    kind: "price",
    shape: "price",
    fit: priceFit("realTime", "dayAhead"),
    twin: "dayAhead",
    goesWith: isSamePlace,
  },
  forecast: {
    title: phrase("Load forecast"),
    question: phrase("Which column is the forecast of that load?"),
    without: phrase("Without one, the load is forecast from the meters."),
    kind: "energy",
    fit: forecastFit,
  },
  declared: {
    title: phrase("What you declared"),
    question: phrase("Which column is what you declared day-ahead?"),
    without: phrase("The files show no declarations."),
    kind: "energy",
    fit: (series) => (isEnergy(series) && has(series, "declared") ? 2 : 0),
  },
  contractVolume: {
    title: phrase("Contract volume"),
    question: phrase("Which column is the volume of your contracts?"),
    without: phrase("Contracts that are in no file can be entered below."),
    kind: "energy",
    fit: (series) => (isEnergy(series) && has(series, "contract") ? 2 : 0),
  },
  contractPrice: {
    title: phrase("Contract price"),
    question: phrase("Which column is the price of those contracts?"),
    without: phrase("Contracts that are in no file can be entered below."),
    kind: "price",
    fit: (series) => (has(series, "price") && has(series, "contract") ? 2 : 0),
  },
  statement: {
    title: phrase("The exchange's amounts"),
    question: phrase("Which column is the amount that the exchange billed?"),
    without: phrase("With them, each day's difference from the statement is shown."),
    kind: "money",
    // A day-ahead or a contract amount is only one line of the bill.
    fit: (series) =>
      !has(series, "money") || has(series, "dayAhead", "realTime", "contract")
        ? 0
        : has(series, "total")
          ? 3
          : 2,
  },
};

/** Whether a series may have been published before its day's declaration was due. */
export const maySignal = (series) =>
  hasSlots(series) &&
  !series.meters &&
  !has(series, "actual", "realTime", "cleared", "price", "money", "part", "declared", "contract");

/** Whether it is plainly the exchange's forecast of load, wind or sun. */
export const isSignal = (series) =>
  maySignal(series) &&
  isAhead(series) &&
  (has(series, "renewable") || (has(series, "load") && !has(series, "meter")));
