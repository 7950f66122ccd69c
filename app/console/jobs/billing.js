// Checking a bill, and comparing retail packages. Both price days that have been metered.

import { addDays, daysBetween, monthStart } from "../lib/days.js";
import { span, sum } from "../lib/format.js";
import { phrase, say, sayCount } from "../lib/language.js";
import { benchmarkField, daysUsed, MARKET, only, prices, table } from "./common.js";

const PRICE_PLACES = { dayAhead: "/day_ahead_price", realTime: "/real_time_price" };

/** The last calendar month that the days span, or else all of them. */
function lastMonth(days) {
  const to = addDays(monthStart(addDays(days.at(-1), 1)), -1);
  return monthStart(to) >= days[0] ? { from: monthStart(to), to } : { from: days[0], to: days.at(-1) };
}

function periodOf(session) {
  const days = daysUsed(session);
  return span(days[0], days.at(-1));
}

/** A total over fewer days than the period has must not pass for the period's. */
function absentDaysNote(session) {
  const [days, { from = days[0], to = days.at(-1) }] = [daysUsed(session), session.settings];
  const absent = daysBetween(from, to) + 1 - days.length;
  return (
    absent > 0 &&
    sayCount(
      "{count} day of the period lacks data and is left out, so the totals are not those of the whole period.",
      "{count} days of the period lack data and are left out, so the totals are not those of the whole period.",
      absent,
    )
  );
}

const lacksContracts = (session) =>
  contractsOf(session).length === 0 && session.rules.charges?.some((charge) => charge?.position === "contracted");

/** The exchange's amount for each day that is settled, or null where it has none. */
function statementOf(session) {
  const { series, days, unit } = session.uses.statement;
  if (!series) return session.settings.statement;
  const byDay = new Map(
    days
      .filter(({ values }) => !values.includes(null))
      .map(({ day, values }) => [day, sum(values) * unit.scale]),
  );
  return daysUsed(session).map((day) => byDay.get(day) ?? null);
}

function contractsOf(session) {
  const [volume, price] = [table(session, "contractVolume"), table(session, "contractPrice")];
  // After those that were typed, whose places in the form and in the spec then agree.
  return [
    ...(session.settings.contracts ?? []),
    ...(volume ? [{ name: say("Contracts in the files"), volume, price }] : []),
  ];
}

export const BILL = {
  name: "bill",
  model: "settlement",
  title: phrase("Check a bill"),
  summary: phrase("What is owed, line by line, and where the exchange's statement differs."),
  needs: phrase(
    "Your meters and both prices. Add your declarations, contracts and statement if you have them.",
  ),
  button: phrase("Work out the bill"),
  roles: MARKET,
  optional: ["declared", "contractVolume", "contractPrice", "statement"],
  places: { load: "/load", ...PRICE_PLACES, declared: "/declared" },
  takesRules: true,
  tables: ({ uses }) => Object.values(uses).filter(({ name }) => name !== "statement"),
  fields: (session) => ["from", "to", ...benchmarkField(session), "retail_price", "share", "contracts"],
  moreFields: ["slots", "statement", "month_prices"],
  required: benchmarkField,
  itemsNeed: { contracts: ["volume", "price"] },
  wording: { contracts: { "x-starts": [[phrase("Contract"), {}]] } },
  proposals: ({ sharedDays }) => lastMonth(sharedDays),
  recalled(spec) {
    const typed = spec.contracts?.filter(({ volume, price }) => !(volume?.dataset && price?.dataset));
    return {
      ...only(spec, ["benchmark_price", "retail_price"]),
      contracts: typed?.length > 0 ? typed : undefined,
    };
  },
  notes: (session) => [
    absentDaysNote(session),
    lacksContracts(session) &&
      say("No contracts are given, so these rules will charge for the whole load as uncovered."),
    !session.uses.declared.series &&
      say("With no declarations, the bill takes the load itself as declared, and has no real-time part."),
  ],
  orders(session) {
    const spec = {
      ...only(session.settings, ["rules", "benchmark_price", "retail_price", "month_prices"]),
      ...prices(session),
      load: table(session, "load"),
      declared: table(session, "declared"),
      contracts: contractsOf(session),
      statement: statementOf(session),
    };
    return [{ model: this.model, label: say("Bill for {span}", { span: periodOf(session) }), spec }];
  },
};

export const PACKAGES = {
  name: "packages",
  model: "package-comparison",
  title: phrase("Compare packages"),
  summary: phrase("What each customer would pay under each package, and what you would keep."),
  needs: phrase("A meter file with a column for each customer, and both prices."),
  button: phrase("Compare the packages"),
  roles: MARKET,
  places: { load: "/customers", ...PRICE_PLACES },
  fields: () => ["from", "to", "share", "packages"],
  moreFields: ["slots", "benchmark_price", "cost", "month_prices"],
  required: () => ["packages"],
  // A price that is left out would count as 0.
  itemsNeed: { packages: ["name", "price"] },
  wording: {
    packages: {
      description: phrase(
        "Add each package on offer, and give its price. For a package that follows the market, that is the part on top.",
      ),
      "x-starts": [
        [phrase("Fixed or time-of-use price"), {}],
        [phrase("Real-time price plus a fee"), { linked: { real_time: 1 } }],
        [phrase("Monthly day-ahead mean plus a fee"), { linked: { day_ahead_month: 1 } }],
      ],
    },
  },
  proposals: () => ({}),
  notes: (session) => [absentDaysNote(session)],
  recalled: (spec) => only(spec, ["packages", "benchmark_price", "cost"]),
  orders(session) {
    const { column, ...meters } = table(session, "load");
    const spec = {
      ...only(session.settings, ["packages", "benchmark_price", "cost", "month_prices"]),
      ...prices(session),
      customers: { ...meters, columns: [column].flat() },
    };
    return [{ model: this.model, label: say("Packages on {span}", { span: periodOf(session) }), spec }];
  },
};
