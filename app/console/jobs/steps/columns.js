// The second step of a job: which column is which.

import { h } from "../../lib/dom.js";
import { span } from "../../lib/format.js";
import { say, sayCount } from "../../lib/language.js";
import { fileOf, markOf, nameOf } from "../data/series.js";
import { folded } from "./parts.js";
import { roleCard } from "./role.js";

const MOST_SIGNALS_OFFERED = 60;

export function columnsStep(session, change) {
  const uses = Object.values(session.uses);
  if (uses.length === 0)
    return h(
      "p",
      { class: "hint" },
      say("The columns are proposed here, each with its plot, once the files are read."),
    );
  const card = (use) => roleCard(use, session, change);
  const isShown = (use) => use.series || use.isAsked;
  return [
    h("div", { class: "roles" }, uses.filter(isShown).map(card), signalsCard(session, change)),
    uses.some((use) => !isShown(use)) &&
      h("div", { class: "roles spare" }, uses.filter((use) => !isShown(use)).map(card)),
    session.isRead && sharedDays(session.sharedDays),
  ];
}

function sharedDays(days) {
  if (days.length === 0)
    return h(
      "p",
      { class: "note bad" },
      say("These columns have no whole day in common. Check their dates above."),
    );
  const text = sayCount(
    "{count} day is in all of these columns, {span}.",
    "{count} days are in all of these columns, {span}.",
    days.length,
    { span: span(days[0], days.at(-1)) },
  );
  return h("p", { class: "note" }, text);
}

function signalsCard(session, change) {
  const { signals } = session;
  if (!session.job.takesSignals || !session.uses.load.series) return undefined;
  function tick(signal) {
    const { series, isUsed } = signal;
    const onchange = () => change(() => session.signalPicks.push({ mark: markOf(series), isUsed: !isUsed }));
    const box = h("input", {
      type: "checkbox",
      checked: isUsed,
      "data-key": `signal ${signals.indexOf(signal)}`,
      onchange,
    });
    return h(
      "label",
      {},
      box,
      " ",
      nameOf(series),
      " ",
      h("span", { class: "hint" }, `${fileOf(series)} · ${span(series.first, series.last)}`),
    );
  }
  const [plain, others] = [
    signals.filter(({ isPlain }) => isPlain),
    signals.filter(({ isPlain }) => !isPlain),
  ];
  const used = signals.filter(({ isUsed }) => isUsed).length;
  return h(
    "div",
    { class: "role", role: "group", "aria-label": say("Signals") },
    h(
      "div",
      { class: "outcome" },
      h("h3", {}, say("Signals")),
      h(
        "span",
        { class: "badge" },
        used > 0 ? sayCount("{count} in use", "{count} in use", used) : say("Optional"),
      ),
    ),
    h(
      "p",
      { class: "hint" },
      say(
        "The exchange's forecasts of load, wind and sun say something about tomorrow's prices. Use only what is published before the declaration is due.",
      ),
    ),
    plain.length > 0
      ? h("div", { class: "ticklist long" }, plain.map(tick))
      : h("p", {}, say("The files hold none. Add them in the first step if you have them.")),
    others.length > 0 &&
      folded(
        "signals",
        say("Other columns"),
        h("div", { class: "ticklist long" }, others.slice(0, MOST_SIGNALS_OFFERED).map(tick)),
      ),
  );
}
