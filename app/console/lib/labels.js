// Fields and choices by the labels that the service's reports and messages give them.

import { say } from "./language.js";

// As in app/language/labels.py, whose labels are the catalogue's keys. A test compares the two.
const SPELT = {
  "day ahead": "day-ahead",
  "real time": "real-time",
  "time of use": "time-of-use",
  pv: "PV",
  cvar: "CVaR",
  iga: "IGA",
  min: "minimum",
  max: "maximum",
};
const RESPELT = new RegExp(`\\b(?:${Object.keys(SPELT).join("|")})\\b`, "g");

export const englishLabel = (name) => name.replaceAll("_", " ").replace(RESPELT, (found) => SPELT[found]);

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Such as "Day-ahead price" for `day_ahead_price`. */
export const label = (name) => capitalised(say(englishLabel(name)));
