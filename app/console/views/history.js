// Past runs and sweeps.

import { get, route, send } from "../lib/api.js";
import { action, confirmDelete, failure, fill, h, labelled, option, row, table, unseen } from "../lib/dom.js";
import { moment, words } from "../lib/format.js";
import { catalogue } from "./models.js";
import { badge, workView } from "./work.js";
import { editSpecOf } from "./workbench.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];
const PAGE = 50;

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
function listing(kind, headings, line) {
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
      const more = cursor && h("button", { onclick: () => load(filters, keep, cursor) }, "Show more");
      fill(
        foot,
        more || (body.rows.length === 0 && h("p", { class: "empty" }, `There are no ${kind} to show.`)),
      );
    } catch (error) {
      fill(foot, failure(error));
    }
  }
  return {
    element: h("div", { class: "card stack listing" }, table(words(kind), headings, body), foot),
    load,
  };
}

const link = (kind, work) => h("a", { href: `#/${kind}/${work.id}` }, moment(work.created_at));

export async function runsPage() {
  const chosen = new Map();
  const outlet = h("div");
  const compare = action(outlet, () => {
    const [older, newer] = [...chosen.values()].sort(
      (one, other) => Date.parse(one.created_at) - Date.parse(other.created_at),
    );
    if (chosen.size !== 2 || older.model !== newer.model)
      throw new Error("Tick two runs of one model to compare them.");
    location.hash = `#/runs/${older.id}/${newer.id}`;
  });
  function line(run) {
    const onchange = ({ target }) => (target.checked ? chosen.set(run.id, run) : chosen.delete(run.id));
    const box = h("input", {
      type: "checkbox",
      "aria-label": `Compare ${run.label ?? run.model}, ${moment(run.created_at)}`,
      onchange,
    });
    const sweep = run.sweep_id && h("a", { class: "hint", href: `#/sweeps/${run.sweep_id}` }, "in a sweep");
    return row(
      box,
      link("runs", run),
      run.model,
      [run.label, " ", sweep],
      [badge(run.status), " ", run.error && words(run.error.code)],
    );
  }
  const runs = listing("runs", [unseen("Compare"), "Started", "Model", "Label", "Status"], line);
  const choice = (name, values, text) =>
    h(
      "select",
      { name },
      option("", "All"),
      values.map((value) => option(value, text(value))),
    );
  const withPoints = h("input", { type: "checkbox" });
  function filter(event) {
    event?.preventDefault();
    chosen.clear();
    return runs.load(Object.fromEntries(new FormData(filters)), (run) => withPoints.checked || !run.sweep_id);
  }
  const filters = h(
    "form",
    { class: "toolbar", onchange: filter, onsubmit: filter },
    labelled(
      "Model",
      choice(
        "model",
        (await catalogue()).map(({ name }) => name),
        String,
      ),
    ),
    labelled("Status", choice("status", STATUSES, words)),
    labelled("Label", h("input", { type: "search", name: "label", placeholder: "the whole label" })),
    h("label", { class: "tick" }, withPoints, " Points of sweeps"),
    h("button", { class: "primary", onclick: compare }, "Compare two"),
  );
  await filter();
  return h("div", { class: "page" }, h("h1", {}, "Runs"), filters, outlet, runs.element);
}

export async function sweepsPage() {
  const line = (sweep) =>
    row(link("sweeps", sweep), sweep.model, sweep.label, [badge(sweep.status), " ", sweep.progress.message]);
  const sweeps = listing("sweeps", ["Started", "Model", "Label", "Status"], line);
  await sweeps.load();
  const lead = h(
    "p",
    { class: "lead" },
    "To start one, open a ",
    h("a", { href: "#/models" }, "model"),
    " and choose “What if”.",
  );
  return h("div", { class: "page" }, h("h1", {}, "Sweeps"), lead, sweeps.element);
}

export async function workPage(kind, id) {
  const work = await get(route(kind, id));
  const [noun, outlet] = [kind === "runs" ? "run" : "sweep", h("div")];
  const remove = action(outlet, async () => {
    if (
      !(await confirmDelete(
        noun,
        `Its ${kind === "runs" ? "spec and answer" : "runs"} will be gone for good.`,
      ))
    )
      return;
    await send("DELETE", route(kind, id));
    location.hash = `#/${kind}`;
  });
  const edit =
    kind === "runs" &&
    h(
      "button",
      { onclick: action(outlet, async () => editSpecOf(await get(route(kind, id)))) },
      "Edit this spec",
    );
  const title = h(
    "div",
    {},
    h("p", { class: "eyebrow" }, `${work.model} · ${id}`),
    h("h1", {}, work.label ?? `${words(noun)} of ${moment(work.created_at)}`),
  );
  const buttons = h("div", { class: "buttons" }, edit, h("button", { onclick: remove }, "Delete"));
  return h(
    "div",
    { class: "page" },
    h("header", { class: "outcome" }, title, buttons),
    outlet,
    workView(kind, work),
  );
}
