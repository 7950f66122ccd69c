// Planning the contracts of a coming period.

import { daysBetween, latest, nextMonthStart, today } from "../lib/days.js";
import { phrase, say } from "../lib/language.js";
import { benchmarkField, history, HISTORY_PLACES, MARKET, only } from "./common.js";

const TERMS = [
  "benchmark_price",
  "retail_price",
  "expected_price",
  "pass_through",
  "products",
  "held",
  "uncertainty",
  "risk",
];
// Files that end longer ago than this are taken for a study of the past.
const MOST_DAYS_BEHIND = 62;

export const PLAN = {
  name: "contracts",
  model: "contract-plan",
  title: phrase("Plan contracts"),
  summary: phrase("What to buy or sell for the coming weeks, under your province's rules on coverage."),
  needs: phrase("Your meters and both prices, for a month or more, and the prices on offer."),
  button: phrase("Plan the contracts"),
  roles: MARKET,
  places: HISTORY_PLACES,
  takesRules: true,
  fields: (session) => [
    "first_day",
    "days",
    ...benchmarkField(session),
    "retail_price",
    "expected_price",
    "share",
    "products",
    "held",
  ],
  moreFields: ["slots", "from", "to", "pass_through", "forecast", "uncertainty", "risk"],
  required: (session) => ["first_day", "days", ...benchmarkField(session), "products"],
  itemsNeed: { products: ["price"], held: ["volume", "price"] },
  wording: {
    products: {
      "x-starts": [
        [phrase("Flat block"), { blocks: 1 }],
        [phrase("Hour by hour"), { blocks: 24 }],
      ],
    },
    held: { "x-starts": [[phrase("Contract"), {}]] },
  },
  proposals({ sharedDays }) {
    const last = sharedDays.at(-1);
    const first = nextMonthStart(
      daysBetween(last, today()) > MOST_DAYS_BEHIND ? last : latest([last, today()]),
    );
    // Contracts are traded by the hour.
    return { first_day: first, days: daysBetween(first, nextMonthStart(first)), slots: 24 };
  },
  recalled: (spec) => only(spec, TERMS),
  orders(session) {
    const { settings } = session;
    const spec = {
      ...only(settings, ["rules", "first_day", "days", "forecast", ...TERMS]),
      history: history(session),
    };
    return [{ model: this.model, label: say("Contracts from {date}", { date: settings.first_day }), spec }];
  },
};
