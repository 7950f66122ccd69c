// Past runs and sweeps.

import { modelTitle } from "../jobs/jobs.js";
import { get, route } from "../lib/api.js";
import { catalogue } from "../lib/catalogue.js";
import { action, failure, fill, h, labelled, option, row, table, unseen } from "../lib/dom.js";
import { amount, moment } from "../lib/format.js";
import { say } from "../lib/language.js";
import { namesAlong, trail } from "../lib/pointers.js";
import { told } from "../lib/wording.js";
import { badge, STATUSES } from "./work.js";

const PAGE = 50;
const PAUSE_MS = 250;

/** At least a page of the items that `keep` accepts, unless there are no more or very many are passed over. */
async function fetchKept(kind, filters, first, keep) {
  const items = [];
  let cursor = first;
  for (let requests = 0; requests < 10; requests += 1) {
    const page = await get(route(kind), { ...filters, cursor, limit: requests === 0 ? PAGE : 500 });
    items.push(...page.items.filter(keep));
    cursor = page.next_cursor;
    if (!cursor || items.length >= PAGE) break;
  }
  return { items, cursor };
}

/** A table that grows a page at a time. `load(filters, keep)` starts it again. */
function listing(kind, title, headings, line) {
  const [body, foot] = [h("tbody"), h("div")];
  let latest;
  async function load(filters = {}, keep = () => true, from = undefined) {
    const request = (latest = Symbol());
    try {
      const { items, cursor } = await fetchKept(kind, filters, from, keep);
      if (request !== latest) return;
      const rows = items.map(line);
      fill(body, from && [...body.rows], rows);
      if (from) rows[0]?.querySelector("a").focus();
      const more = cursor && h("button", { onclick: () => load(filters, keep, cursor) }, say("Show more"));
      fill(
        foot,
        more || (body.rows.length === 0 && h("p", { class: "empty" }, say("There is nothing to show."))),
      );
    } catch (error) {
      fill(foot, failure(error));
    }
  }
  return {
    element: h("div", { class: "card stack listing" }, table(title, headings, body), foot),
    load,
  };
}

const link = (kind, work) => h("a", { href: `#/${kind}/${work.id}` }, moment(work.created_at));

/** A run's one figure with its name, or why it has none. */
export function headline({ headline: figure, error }) {
  if (!figure) return error && h("span", { class: "hint cause" }, told(error.detail));
  const name = trail(namesAlong(undefined, figure.pointer).filter((step) => !step.startsWith("#")));
  return [h("strong", {}, amount(figure.value, figure.unit)), " ", h("span", { class: "hint" }, name)];
}

export async function runsPage() {
  const chosen = new Map();
  const outlet = h("div");
  const compare = action(outlet, () => {
    const [older, newer] = [...chosen.values()].sort(
      (one, other) => Date.parse(one.created_at) - Date.parse(other.created_at),
    );
    if (chosen.size !== 2 || older.model !== newer.model)
      throw new Error(say("Tick two runs of one model to compare them."));
    location.hash = `#/runs/${older.id}/${newer.id}`;
  });
  function line(run) {
    const onchange = ({ target }) => (target.checked ? chosen.set(run.id, run) : chosen.delete(run.id));
    const box = h("input", {
      type: "checkbox",
      "aria-label": say("Compare {run}, {time}", {
        run: run.label ?? run.model,
        time: moment(run.created_at),
      }),
      onchange,
    });
    const sweep =
      run.sweep_id && h("a", { class: "hint", href: `#/sweeps/${run.sweep_id}` }, say("in a sweep"));
    return row(
      box,
      link("runs", run),
      modelTitle(run.model),
      [run.label, " ", sweep],
      headline(run),
      badge(run.status),
    );
  }
  const runs = listing(
    "runs",
    say("Runs"),
    [unseen(say("Compare")), say("Started"), say("Model"), say("Label"), say("Answer"), say("Status")],
    line,
  );
  const choice = (name, values, text) =>
    h(
      "select",
      { name },
      option("", say("All")),
      values.map((value) => option(value, text(value))),
    );
  const withPoints = h("input", { type: "checkbox" });
  let shown;
  function filter(event) {
    event?.preventDefault();
    const query = Object.fromEntries(new FormData(filters));
    // Leaving the box reports what was typed a second time, and must not clear the ticks.
    const asked = JSON.stringify([query, withPoints.checked]);
    if (asked === shown) return undefined;
    shown = asked;
    chosen.clear();
    return runs.load(query, (run) => withPoints.checked || !run.sweep_id);
  }
  let timer;
  function oninput() {
    clearTimeout(timer);
    timer = setTimeout(filter, PAUSE_MS);
  }
  const filters = h(
    "form",
    { class: "toolbar", onchange: filter, onsubmit: filter },
    labelled(
      say("Model"),
      choice(
        "model",
        (await catalogue()).map(({ name }) => name),
        modelTitle,
      ),
    ),
    labelled(
      say("Status"),
      choice(
        "status",
        Object.keys(STATUSES).filter((one) => one !== "deleted"),
        (one) => say(STATUSES[one]),
      ),
    ),
    labelled(
      say("Label"),
      h("input", { type: "search", name: "label_contains", placeholder: say("any part of it"), oninput }),
    ),
    h("label", { class: "tick" }, withPoints, " ", say("Points of sweeps")),
    h("button", { class: "primary", onclick: compare }, say("Compare two")),
  );
  await filter();
  return h("div", { class: "page" }, h("h1", {}, say("Runs")), filters, outlet, runs.element);
}

export async function sweepsPage() {
  const line = (sweep) =>
    row(link("sweeps", sweep), modelTitle(sweep.model), sweep.label, [
      badge(sweep.status),
      " ",
      told(sweep.progress.message),
    ]);
  const sweeps = listing(
    "sweeps",
    say("Sweeps"),
    [say("Started"), say("Model"), say("Label"), say("Status")],
    line,
  );
  await sweeps.load();
  const lead = h("p", { class: "lead" }, say("To start one, open a model and choose “What if”."));
  return h("div", { class: "page" }, h("h1", {}, say("Sweeps")), lead, sweeps.element);
}
