// A declaration and its backtest in a few lines each, to be read side by side.

import { clock } from "../lib/days.js";
import { h, row, table } from "../lib/dom.js";
import { amount, measure, span, sum } from "../lib/format.js";
import { say, sayCount } from "../lib/language.js";
import { CLOCK_TICKS, plot } from "../lib/plot.js";

const TO_THE_FEN = { minimumFractionDigits: 2, maximumFractionDigits: 2, signDisplay: "exceptZero" };

const signed = (text) => (/^-|^0($|[ %])/.test(text) ? text : `+${text}`);

function lead(caption, [digits, unit], tone = "") {
  return [h("h3", {}, caption), h("p", { class: `big ${tone}` }, digits, " ", h("span", {}, unit))];
}

export function declarationVerdict({ date, declared, forecast, units }) {
  const [total, expected] = [sum(declared), sum(forecast)];
  const lines = [
    { values: forecast, kind: "second", name: say("Forecast") },
    { values: declared, name: say("Declared") },
  ];
  const minutes = 1440 / declared.length;
  const slots = declared.map((value, at) =>
    row(
      `${clock(at * minutes)}–${clock((at + 1) * minutes)}`,
      ...[value, forecast[at]].map((one) => one.toFixed(3)),
    ),
  );
  return [
    lead(say("Declare for {date}", { date }), measure(total, units.energy)),
    expected > 0 &&
      h(
        "p",
        {},
        say("The forecast is {forecast}, and this is {change} against it.", {
          forecast: amount(expected, units.energy),
          change: signed(amount(total / expected - 1, "ratio")),
        }),
      ),
    plot({ title: say("{unit} in each slot", { unit: units.energy }), lines, ticks: CLOCK_TICKS }),
    h(
      "details",
      { class: "figures" },
      h("summary", {}, say("Each slot")),
      table(say("Each slot"), [say("Time"), say("Declared"), say("Forecast")], slots),
    ),
  ];
}

/** [tone, sentence] on what a strategy's interval shows. */
function findingOf({ interval }, warnings) {
  if (!interval || warnings.some(({ code }) => code === "few_tested_days"))
    return ["warning", say("Too few days were tested to tell whether this way of declaring pays.")];
  if (interval[0] > 0)
    return [
      "good",
      say("The history shows a gain over declaring the forecast: the whole 90% interval is above 0."),
    ];
  if (interval[1] < 0)
    return ["bad", say("This way of declaring lost money on past days. Declare the forecast instead.")];
  return [
    "warning",
    say(
      "The history does not show a gain: the 90% interval includes 0. Declaring the forecast is as easy to defend.",
    ),
  ];
}

export function backtestVerdict({ dates, strategies, foresight, units, warnings }) {
  const [own] = strategies;
  const unit = `${units.currency}/${units.energy}`;
  const perUnit = (gain) => (gain === null ? "–" : gain.toLocaleString("en", TO_THE_FEN));
  const range = (interval) => (interval ? span(...interval.map(perUnit)) : "–");
  const [tone, finding] = findingOf(own, warnings);
  const line = (name, { gain, gain_per_unit: each, interval }) =>
    row(name, perUnit(each), range(interval), signed(amount(gain, units.currency)));
  const caption = sayCount(
    "Gain on {count} unseen day, {span}",
    "Gain on {count} unseen days, {span}",
    dates.length,
    { span: span(dates[0], dates.at(-1)) },
  );
  const unitText = measure(0, unit)[1];
  return [
    lead(caption, [perUnit(own.gain_per_unit), unitText], tone === "warning" ? "" : tone),
    h("p", { class: `note ${tone}` }, finding),
    h(
      "div",
      { class: "figures" },
      table(
        say("Ways of declaring"),
        [say("Way of declaring"), unitText, say("90% interval"), say("In all")],
        [...strategies.map((one) => line(one.name, one)), line(say("Perfect foresight"), foresight)],
      ),
    ),
    h(
      "p",
      { class: "hint" },
      say(
        "The outlook gives recent days more weight and uses the signals. The plain method takes past days as equally likely.",
      ),
    ),
  ];
}
