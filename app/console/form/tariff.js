// Prices by time of day: peak, flat and valley, each with its ranges of time.

import { clock } from "../lib/days.js";
import { action, ask, fill, h, labelled, option, row, table } from "../lib/dom.js";
import { isNumbers } from "../lib/format.js";
import { phrase, say } from "../lib/language.js";
import { parseHours, parseNumber } from "../lib/parse.js";
import { CLOCK_TICKS, plot } from "../lib/plot.js";

const PERIODS = [
  phrase("Sharp peak"),
  phrase("Peak"),
  phrase("Flat"),
  phrase("Valley"),
  phrase("Deep valley"),
];
const FLAT = 2;
// The periods that so many different prices are taken for, the dearest first.
const PLACES = [[], [2], [1, 2], [1, 2, 3], [0, 1, 2, 3], [0, 1, 2, 3, 4]];

/** A price for each slot from a {price, hours} for each period, as typed. Other hours are flat. */
export function tariffOf(periods, slots) {
  const [minutes, owners] = [1440 / slots, Array(slots).fill(undefined)];
  periods.forEach(({ hours }, period) => {
    for (const [from, to] of parseHours(hours)) {
      const odd = [from, to].find((edge) => edge % minutes);
      if (odd)
        throw new Error(
          say("{time} falls inside a slot of {minutes} minutes.", { time: clock(odd), minutes }),
        );
      for (let at = from; at < (to > from ? to : to + 1440); at += minutes) {
        const slot = (at / minutes) % slots;
        if (owners[slot] !== undefined)
          throw new Error(say("{time} is in two ranges.", { time: clock(at % 1440) }));
        owners[slot] = period;
      }
    }
  });
  const unused = periods.findIndex(
    ({ price }, period) => price.trim() && period !== FLAT && !owners.includes(period),
  );
  if (unused >= 0) throw new Error(say("Give the times of “{period}”.", { period: say(PERIODS[unused]) }));
  return owners.map((period = FLAT) => {
    const price = parseNumber(periods[period].price, false);
    if (typeof price === "number") return price;
    throw new Error(say("Give the price of “{period}” as a number.", { period: say(PERIODS[period]) }));
  });
}

/** What would have been typed for these prices, if they are few enough. */
function periodsOf(value) {
  const periods = PERIODS.map(() => ({ price: "", hours: "" }));
  const prices = [value].flat();
  const levels = isNumbers(prices) ? [...new Set(prices)].sort((one, other) => other - one) : [];
  (1440 % prices.length ? [] : (PLACES[levels.length] ?? [])).forEach((period, rank) => {
    const isIn = (slot) => prices[slot] === levels[rank];
    const edges = [...prices.keys(), prices.length].filter((slot) => isIn(slot) !== isIn(slot - 1));
    const times = edges.map((slot, at) => clock((slot * 1440) / prices.length) + (at % 2 ? ", " : "-"));
    periods[period] = {
      price: String(levels[rank]),
      hours: period === FLAT ? "" : times.join("").slice(0, -2),
    };
  });
  return periods;
}

/** A series of prices, or undefined if the user gives up. */
export function askForTariff(slot, unit) {
  const periods = periodsOf(slot.value);
  const usual = slot.form.slotsInDay();
  const counts = [...new Set([24, 48, 96, usual])].map((count) => option(count, count));
  const slots = h("select", { value: usual }, counts);
  const [preview, outlet] = [h("div"), h("div")];
  const prices = () => tariffOf(periods, Number(slots.value));
  function show() {
    try {
      fill(preview, plot({ title: unit, lines: [{ values: prices() }], ticks: CLOCK_TICKS }));
    } catch {
      fill(preview);
    }
  }
  const box = (period, part, name, placeholder) =>
    h("input", {
      type: "text",
      "aria-label": name,
      placeholder,
      value: periods[period][part],
      oninput: ({ target }) => (periods[period][part] = target.value),
    });
  const rows = PERIODS.map((name, at) => {
    const period = say(name);
    const hours = box(
      at,
      "hours",
      say("Times of “{period}”", { period }),
      at === FLAT && say("all other times"),
    );
    return row(period, box(at, "price", say("Price of “{period}”", { period })), hours);
  });
  show();
  return ask(say("{field}, by time of day", { field: slot.label }), (close) =>
    h(
      "form",
      { class: "stack roomy tariff", oninput: show, onsubmit: action(outlet, () => close(prices())) },
      h(
        "p",
        { class: "hint" },
        say("Give times as in 8:00-11:00, 17:00-23:00. Leave out the periods that you do not use."),
      ),
      table(slot.label, [say("Period"), unit, say("Times")], rows),
      labelled(say("Slots in a day"), slots),
      preview,
      outlet,
      h(
        "div",
        { class: "buttons" },
        h("button", { type: "submit", class: "primary" }, say("Use these prices")),
        h("button", { onclick: () => close() }, say("Cancel")),
      ),
    ),
  );
}
