// What the jobs' definitions share.

import { phrase } from "../lib/language.js";
import { referenceTo } from "./data/referring.js";

export const MARKET = ["load", "dayAhead", "realTime"];
export const HISTORY_PLACES = {
  load: "/history/load",
  dayAhead: "/history/day_ahead_price",
  realTime: "/history/real_time_price",
};

/** Settings that are no field of a model. */
export const OWN_FIELDS = {
  from: {
    type: "string",
    format: "date",
    "x-label": phrase("First day of data"),
    description: phrase("Earlier days of the files are not used."),
  },
  to: {
    type: "string",
    format: "date",
    "x-label": phrase("Last day of data"),
    description: phrase("Later days of the files are not used."),
  },
  share: {
    type: "number",
    "x-unit": "ratio",
    default: 1,
    "x-label": phrase("Your share of this load"),
    description: phrase("Where the file holds a whole province's load, such as 2%."),
  },
  slots: {
    type: "integer",
    enum: [24, 48, 96],
    "x-label": phrase("Slots in a day"),
    description: phrase("By default the load's own, up to 96."),
  },
  currency: {
    type: "string",
    "x-label": phrase("Currency"),
    description: phrase("By default the one that the prices name, or else CNY."),
  },
  label: {
    type: "string",
    "x-label": phrase("Label"),
    description: phrase("A name by which to find this run again."),
  },
};

export const only = (values, keys) => Object.fromEntries(keys.map((key) => [key, values[key]]));

/** A role's reference over the job's days. The share is that of the load, and so of its forecast. */
export function table({ uses, settings, slots }, name, days = settings) {
  const share = name === "load" || name === "forecast" ? settings.share : 1;
  return referenceTo(uses[name], { share, slots, from: days.from, to: days.to });
}

export const prices = (session) => ({
  day_ahead_price: table(session, "dayAhead"),
  real_time_price: table(session, "realTime"),
});

export const history = (session) => ({ load: table(session, "load"), ...prices(session) });

/** The shared days within the period that is set. */
export const daysUsed = ({ sharedDays, settings: { from, to } }) =>
  sharedDays.filter((day) => !(day < from) && !(day > to));

/** The benchmark price is asked for only where the rules charge by it. */
export const benchmarkField = ({ rules }) =>
  rules?.charges?.some((charge) => charge?.price?.benchmark) ? ["benchmark_price"] : [];
