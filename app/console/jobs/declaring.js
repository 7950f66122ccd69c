// Declaring tomorrow, and testing that way of declaring on past days. Both rest on the same terms.

import { addDays, daysBetween, today } from "../lib/days.js";
import { span } from "../lib/format.js";
import { phrase, say } from "../lib/language.js";
import { daysUsed, history, HISTORY_PLACES, MARKET, only, table } from "./common.js";
import { daysInAll } from "./data/proposing.js";
import { sourceOf } from "./data/referring.js";
import { fileOf } from "./data/series.js";
import { backtestVerdict, declarationVerdict } from "./verdicts.js";

const WINDOW = 28;
// A day is declared from what was known two days before it.
const LAG = 2;
// Files that end longer ago than this are taken for a study of the past.
const MOST_DAYS_BEHIND = 14;

/** A forecast is of use to a declaration only if it reaches the day. */
const hasForecast = ({ uses, settings }) =>
  Boolean(uses.forecast.series && uses.forecast.usable.includes(settings.date));

function signalsOf({ signals, slots }) {
  const used = signals.filter(({ isUsed }) => isUsed).map(({ series }) => series);
  const values = {};
  for (const series of used) {
    const [column] = series.columns;
    const isUnique =
      used.filter((other) => other.columns[0].normalize("NFKC") === column.normalize("NFKC")).length === 1;
    let name = isUnique ? column : `${fileOf(series).replace(/\.\w+$/, "")} · ${column}`;
    while (Object.hasOwn(values, name)) name += "′";
    values[name] = { ...sourceOf(series), slots, missing: "drop_day", suspect: "missing" };
  }
  return used.length > 0 ? { values } : undefined;
}

function terms(session, withForecast) {
  const forecast = withForecast ? table(session, "forecast") : undefined;
  return {
    ...only(session.settings, ["rules", "limit", "calendar"]),
    window: session.settings.window ?? WINDOW,
    history: { ...history(session), forecast },
    signals: signalsOf(session),
  };
}

function backtestOrder(session, withForecast) {
  const { risk } = session.settings;
  const [days, declared] = [daysUsed(session), table(session, "declared")];
  const strategies = [
    { name: say("With the outlook"), type: "optimised", risk, outlook: {} },
    { name: say("Plain method"), type: "optimised", risk },
    ...(declared ? [{ name: say("What you declared"), type: "given", declared }] : []),
  ];
  return {
    model: "backtest",
    title: phrase("Backtest"),
    label: say("Backtest on {span}", { span: span(days[0], days.at(-1)) }),
    spec: {
      ...terms(session, withForecast),
      forecaster: withForecast ? undefined : "load_forecast",
      strategies,
    },
    verdict: backtestVerdict,
  };
}

/** A short history is halved, so that some days are left to test on. */
const windowFor = ({ length }) =>
  length >= WINDOW + 2 * LAG + 7 ? WINDOW : Math.max(Math.floor(length / 2) - LAG, 7);

const lastKnownDay = (uses) => daysInAll(MARKET.map((name) => uses[name])).at(-1);

/** Tomorrow; or for old files, the day that was to be declared when they ended. */
function dayToDeclare({ uses, signals }) {
  const [metered, tomorrow] = [uses.load.usable.at(-1), addDays(today(), 1)];
  if (metered < tomorrow && daysBetween(metered, tomorrow) <= MOST_DAYS_BEHIND) return tomorrow;
  const foreseen = uses.forecast.usable?.at(-1) ?? signals.find(({ isUsed }) => isUsed)?.series.last;
  const known = lastKnownDay(uses);
  return foreseen > known && daysBetween(known, foreseen) <= LAG ? foreseen : addDays(known, LAG);
}

function declarationNotes(session) {
  const { uses, settings } = session;
  const facts = { date: settings.date, last: lastKnownDay(uses) };
  return [
    facts.date !== addDays(today(), 1) &&
      say(
        "The day declared is {date}, which is not tomorrow. The last day with meters and both prices is {last}.",
        facts,
      ),
    uses.forecast.series &&
      !hasForecast(session) &&
      say(
        "The forecast column does not cover {date}, so the load is forecast from the meters, in the backtest too.",
        facts,
      ),
  ];
}

const SHARED = {
  roles: MARKET,
  places: { ...HISTORY_PLACES, forecast: "/history/forecast" },
  takesRules: true,
  takesSignals: true,
  moreFields: ["window", "slots", "from", "to", "calendar", "risk"],
};

export const DECLARE = {
  ...SHARED,
  name: "declare",
  model: "day-ahead-declaration",
  title: phrase("Declare tomorrow"),
  summary: phrase("How much to declare for each slot, and whether that way of declaring has paid."),
  needs: phrase(
    "Your meters, and day-ahead and real-time prices, for five weeks or more. The exchange's forecasts help.",
  ),
  button: phrase("Declare and backtest"),
  optional: ["forecast"],
  tables: (session) =>
    [...MARKET, ...(hasForecast(session) ? ["forecast"] : [])].map((name) => session.uses[name]),
  fields: () => ["date", "limit", "share"],
  required: () => ["date"],
  wording: {
    date: { description: phrase("The day of delivery.") },
    window: { default: WINDOW },
  },
  proposals: (session) => ({ date: dayToDeclare(session), window: windowFor(session.sharedDays) }),
  recalled: (spec) => only(spec, ["limit", "risk", "calendar", "window"]),
  notes: declarationNotes,
  orders(session) {
    const { date, risk } = session.settings;
    const withForecast = hasForecast(session);
    const forecast = withForecast ? table(session, "forecast", { from: date, to: date }) : undefined;
    const declaration = {
      model: this.model,
      title: phrase("Declaration"),
      label: say("Declaration for {date}", { date }),
      spec: { ...terms(session, withForecast), date, forecast, risk, outlook: {} },
      verdict: declarationVerdict,
    };
    return [declaration, backtestOrder(session, withForecast)];
  },
};

export const BACKTEST = {
  ...SHARED,
  name: "backtest",
  model: "backtest",
  // A strategy's `risk` is a field of the declaration.
  fieldsOf: DECLARE.model,
  title: phrase("Backtest"),
  summary: phrase("What optimised declarations would have earned on days that they had not seen."),
  needs: phrase(
    "Your meters and both prices, for two months or more. Add your past declarations to compare.",
  ),
  button: phrase("Run the backtest"),
  optional: ["forecast", "declared"],
  places: { ...SHARED.places, declared: "/strategies/2/declared" },
  fields: () => ["limit", "share"],
  required: () => [],
  wording: { window: { default: WINDOW } },
  proposals: (session) => ({ window: windowFor(session.sharedDays) }),
  recalled: (spec) => ({ ...only(spec, ["limit", "calendar", "window"]), risk: spec.strategies?.[0].risk }),
  orders: (session) => [backtestOrder(session, Boolean(session.uses.forecast.series))],
};
