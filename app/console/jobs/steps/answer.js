// The last step of a job: its runs, with their verdicts side by side and their reports below.

import { action, fill, h, switcher } from "../../lib/dom.js";
import { say } from "../../lib/language.js";
import { told, withWording } from "../../lib/wording.js";
import { download, workView } from "../../views/work.js";
import { editSpecOf } from "../../views/workbench.js";
import { folded } from "./parts.js";

// The verdict has already said what the intervals show.
const KINDS = {
  days_dropped: "dropped",
  days_not_shared: "dropped",
  no_gain_shown: "said",
  loss_shown: "said",
};

export function answerStep(orders) {
  const cards = orders.map(({ verdict }) => verdict && h("div", { class: "card stack verdict-card" }));
  const panes = orders.map((order, at) => order.run && pane(order, cards[at]));
  orders.forEach((order, at) => cards[at] && fill(cards[at], awaited(order)));
  const shown = panes.filter(Boolean);
  // Not hidden, since a report that is not laid out never learns its height.
  const show = (chosen) => shown.forEach((one, at) => one.classList.toggle("behind", at !== chosen));
  const titles = orders.filter(({ run }) => run).map(({ title }) => title && say(title));
  show(0);
  return [
    cards.some(Boolean) && h("div", { class: "verdicts" }, cards),
    shown.length > 1 && switcher(say("Report"), titles, show).element,
    shown,
  ];
}

function awaited({ title, problem }) {
  const faults =
    problem?.faults?.length > 0 ? problem.faults.map(({ detail }) => detail) : [problem?.message];
  return [
    h("h3", {}, say(title)),
    problem
      ? [
          h(
            "p",
            { class: "note warning" },
            say("There is no backtest, so nothing shows that this way of declaring pays."),
          ),
          faults.map((text) => h("p", {}, text)),
        ]
      : h("progress", { "aria-label": say(title) }),
  ];
}

/** The days that were left out have been shown at their columns, and must not bury the other warnings. */
function cautions(warnings) {
  const { dropped, others = [] } = Object.groupBy(warnings, ({ code }) => KINDS[code] ?? "others");
  const line = (kind) => (warning) => h("p", { class: kind }, warning.detail);
  return [
    others.map(line("note warning")),
    dropped && folded("dropped", say("Days that were left out"), dropped.map(line("hint"))),
  ];
}

function pane(order, card) {
  const outlet = h("div");
  async function onEnd(run) {
    order.run = run;
    if (!card) return;
    if (!run.result)
      return fill(
        card,
        h("h3", {}, say(order.title)),
        h("p", { class: "note bad" }, told(run.error?.detail ?? run.progress.message)),
      );
    const warnings = await withWording(run.result.warnings);
    const failures = h("div");
    const save = h(
      "button",
      { class: "download", onclick: action(failures, () => download("runs", run, "xlsx")) },
      say("Workbook of “{title}”", { title: say(order.title) }),
    );
    const buttons = h("div", { class: "buttons" }, save);
    return fill(card, order.verdict(run.result), cautions(warnings), buttons, failures);
  }
  const edit = h(
    "button",
    { class: "quiet", onclick: action(outlet, () => editSpecOf(order.run)) },
    say("Edit this spec, or try other values"),
  );
  return h("div", { class: "stack" }, workView("runs", order.run, { onEnd }), h("div", {}, edit), outlet);
}
