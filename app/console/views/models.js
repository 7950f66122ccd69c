// The first page, with the desk's jobs, and the catalogue of models.

import { JOBS, modelTitle } from "../jobs/jobs.js";
import { get, route } from "../lib/api.js";
import { catalogue } from "../lib/catalogue.js";
import { h, row, table } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { phrase, say } from "../lib/language.js";
import { headline } from "./history.js";
import { badge } from "./work.js";

const GROUPS = { desk: phrase("At the trading desk"), papers: phrase("From the papers") };
const MOST_RECENT = 4;

const section = (title, ...content) =>
  h("section", { class: "stack shelf", "aria-label": title }, h("h2", {}, title), content);

function modelGroup(models, group) {
  const card = ({ name, question }) =>
    h(
      "a",
      { class: "card model", href: `#/models/${name}` },
      h("span", { class: "eyebrow" }, name),
      h("strong", {}, say(question)),
    );
  return section(
    say(GROUPS[group]),
    h("div", { class: "models" }, models.filter((model) => model.group === group).map(card)),
  );
}

function jobCard({ name, title, summary, needs }) {
  return h(
    "a",
    { class: "card job", href: `#/jobs/${name}` },
    h("strong", {}, say(title)),
    h("span", {}, say(summary)),
    h("span", { class: "hint" }, say(needs)),
  );
}

function recentRuns(runs) {
  const line = (run) =>
    row(
      h("a", { href: `#/runs/${run.id}` }, run.label ?? modelTitle(run.model)),
      run.status === "succeeded" ? headline(run) : badge(run.status),
      h("span", { class: "hint" }, moment(run.created_at)),
    );
  const lines = runs
    .filter((run) => !run.sweep_id)
    .slice(0, MOST_RECENT)
    .map(line);
  const list = table(say("Latest runs"), [say("Label"), say("Answer"), say("Started")], lines);
  return lines.length > 0 && section(say("Latest runs"), h("div", { class: "card listing" }, list));
}

export async function homePage() {
  const [models, runs] = await Promise.all([catalogue(), get(route("runs"), { limit: 50 })]);
  return h(
    "div",
    { class: "page" },
    h(
      "header",
      { class: "opening" },
      h("h1", {}, say("What do you want to do?")),
      h(
        "p",
        { class: "lead" },
        say("Bring your files as you downloaded them. Every answer comes with a report and a certificate."),
      ),
    ),
    section(
      say(GROUPS.desk),
      h("div", { class: "jobs" }, JOBS.map(jobCard)),
      h("p", {}, h("a", { href: "#/models" }, say("The load forecast, and every desk model's full form"))),
    ),
    recentRuns(runs.items),
    modelGroup(models, "papers"),
  );
}

export async function modelsPage() {
  const models = await catalogue();
  return h(
    "div",
    { class: "page" },
    h(
      "header",
      { class: "opening" },
      h("h1", {}, say("What do you want to know?")),
      h(
        "p",
        { class: "lead" },
        say("Start from an example, put in your own numbers, and get an answer with a certificate."),
      ),
    ),
    Object.keys(GROUPS).map((group) => modelGroup(models, group)),
  );
}
