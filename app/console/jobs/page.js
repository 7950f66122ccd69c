// A job's page: its steps from the files to the answer, drawn anew from the session after each answer.

import { get, route } from "../lib/api.js";
import { action, failure, fill, h } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { language, say } from "../lib/language.js";
import { stepsOf } from "../lib/pointers.js";
import { JOBS } from "./jobs.js";
import { Session } from "./session.js";
import { answerStep } from "./steps/answer.js";
import { columnsStep } from "./steps/columns.js";
import { filesStep } from "./steps/files.js";
import { needsIn, needsOf } from "./steps/missing.js";
import { redraw } from "./steps/parts.js";
import { termsStep } from "./steps/terms.js";

// Kept while other pages are visited.
const pages = new Map();

/** With `runId`, the job starts from that run's files and answers. */
export async function jobPage(name, runId) {
  const job = JOBS.find((one) => one.name === name);
  if (!job) throw new Error(say("The console has no such page."));
  const kept = runId ? undefined : pages.get(name);
  // An empty page is drawn anew, since there may be more to offer it by now.
  if (kept?.language === language && kept.session.files.datasets.length > 0) return kept.element;
  const session = kept?.session ?? new Session(job);
  if (runId) {
    await session.recall(runId);
    history.replaceState(null, "", `#/jobs/${name}`);
  }
  await session.refresh();
  const { items } = await get(route("runs"), { model: job.model, status: "succeeded", limit: 1 });
  const isFromFiles =
    items[0] && !items[0].sweep_id && (await get(route("runs", items[0].id, "sources"))).spec;
  pages.set(name, new JobPage(session, isFromFiles && items[0]));
  return pages.get(name).element;
}

function step(number, title, ...content) {
  const heading = h(
    "h2",
    { tabindex: -1 },
    h("span", { class: "number", "aria-hidden": "true" }, number),
    title,
  );
  return h("section", { class: "card stack step", "aria-label": title }, heading, content);
}

class JobPage {
  language = language;
  #parts = Object.fromEntries(
    ["files", "columns", "terms", "notes", "needs", "answer"].map((name) => [
      name,
      h("div", { class: "stack" }),
    ]),
  );
  #busy = h("p", { class: "busy", role: "status" });
  #outlet = h("div");
  #stale = h(
    "p",
    { class: "note warning", hidden: true },
    say("Something has changed since this answer. Run it again."),
  );
  #forms = [];
  #repeat;
  #pending = Promise.resolve();

  constructor(session, lastRun) {
    this.session = session;
    const [{ job }, parts] = [session, this.#parts];
    const start = action(this.#outlet, () => this.#start());
    const onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && start(event);
    const name = lastRun && (lastRun.label ?? moment(lastRun.created_at));
    this.#repeat =
      lastRun &&
      h(
        "p",
        { class: "note" },
        h("a", { href: `#/jobs/${job.name}/${lastRun.id}` }, say("Start from “{run}”", { run: name })),
        " ",
        say("Its files, columns and terms come back, and you add the new days."),
      );
    const afresh = h("button", { onclick: () => this.#startAfresh() }, say("Start afresh"));
    this.answer = h(
      "section",
      { class: "stack job-answer", "aria-label": say("Answer") },
      h("h2", { tabindex: -1 }, say("Answer")),
      this.#stale,
      parts.answer,
    );
    this.element = h(
      "div",
      { class: "page job-page", onkeydown },
      h(
        "header",
        { class: "outcome" },
        h(
          "div",
          { class: "opening" },
          h("h1", {}, say(job.title)),
          h("p", { class: "lead" }, say(job.summary)),
        ),
        afresh,
      ),
      step(1, say("Files"), parts.files, this.#busy),
      step(2, say("Columns"), parts.columns),
      step(3, say("Terms"), parts.terms),
      h(
        "section",
        { class: "card stack launch" },
        parts.notes,
        parts.needs,
        this.#outlet,
        h("div", {}, h("button", { class: "primary", title: "Ctrl+Enter", onclick: start }, say(job.button))),
      ),
      this.answer,
    );
    this.#draw();
    this.#drawAnswer();
  }

  /** Runs a task that changes the session, after any that is under way. */
  #change = (task) => {
    const turn = (this.#pending = this.#pending.then(async () => {
      this.element.ariaBusy = true;
      fill(this.#outlet);
      try {
        await task();
        await this.session.refresh();
      } catch (error) {
        fill(this.#outlet, failure(error));
      }
      fill(this.#busy);
      this.session.isStale = true;
      try {
        this.#draw();
      } finally {
        if (turn === this.#pending) this.element.ariaBusy = null;
      }
    }));
  };

  #draw() {
    const [session, parts] = [this.session, this.#parts];
    const isEmpty = session.files.datasets.length === 0;
    redraw(
      parts.files,
      isEmpty && [this.#repeat, this.#offerOfFiles()],
      filesStep(session, this.#change, (text) => fill(this.#busy, text)),
    );
    redraw(parts.columns, columnsStep(session, this.#change));
    const { forms, content } = termsStep(session, this.#change, () => this.#edited());
    // What is being typed there is already in the settings, but would lose the focus.
    const typing =
      this.#forms.some((form) => form.element.contains(document.activeElement)) &&
      document.activeElement.closest("[data-pointer]");
    this.#forms = forms;
    redraw(parts.terms, content);
    if (typing) this.#formWith(typing.dataset.pointer)?.reveal(typing.dataset.pointer);
    this.#showNeeds(needsOf(session));
  }

  /** The files of the job that was last worked on, which most often serve this one too. */
  #offerOfFiles() {
    const other = [...pages.values()].findLast(({ session }) => session.isRead)?.session;
    if (!other) return undefined;
    const onclick = () => this.#change(() => this.session.adopt(other));
    const text = say("Use the files and answers of “{job}”", { job: say(other.job.title) });
    return h("p", { class: "note" }, h("button", { class: "link", onclick }, text));
  }

  #edited() {
    const { session } = this;
    session.isStale = true;
    session.currency = session.settings.currency ?? session.currency;
    this.#showNeeds(needsOf(session));
  }

  #formWith(pointer) {
    return this.#forms.find(({ schema }) => stepsOf(pointer)[0] in schema.properties);
  }

  #showNeeds(needs, isRefusal = false) {
    const { session } = this;
    for (const form of this.#forms)
      form.showFaults(needs.filter(({ pointer, detail }) => detail && this.#formWith(pointer) === form));
    const line = (need) =>
      h("li", {}, h("button", { class: "link", onclick: () => this.#goTo(need) }, need.text));
    const heading =
      needs.length === 0
        ? h("strong", { class: "good" }, say("Ready to run"))
        : h(
            "strong",
            { class: isRefusal && "bad" },
            isRefusal ? say("It was not started.") : say("Still to do"),
          );
    fill(
      this.#parts.needs,
      h("div", { class: "verdict", role: isRefusal && "alert" }, heading, h("ul", {}, needs.map(line))),
    );
    const notes = session.isRead && needs.length === 0 ? (session.job.notes?.(session) ?? []) : [];
    fill(
      this.#parts.notes,
      notes.map((text) => text && h("p", { class: "note warning" }, text)),
    );
    this.#stale.hidden = !session.isStale;
  }

  #goTo({ selector, pointer }) {
    const form = pointer && this.#formWith(pointer);
    form?.element.closest("details")?.setAttribute("open", "");
    if (form) form.reveal(pointer);
    else if (selector) this.element.querySelector(selector)?.focus();
  }

  async #start() {
    await this.#pending;
    const [need] = needsOf(this.session);
    if (need) return this.#goTo(need);
    try {
      await this.session.start();
    } catch (problem) {
      if (problem.status !== 422) throw problem;
      return this.#showNeeds(needsIn(problem, this.session), true);
    }
    this.#showNeeds([]);
    this.#drawAnswer();
    this.answer.firstChild.focus({ preventScroll: true });
    return this.answer.scrollIntoView();
  }

  #drawAnswer() {
    const { orders } = this.session;
    this.answer.hidden = orders.length === 0;
    fill(this.#parts.answer, orders.length > 0 && answerStep(orders));
  }

  #startAfresh() {
    pages.delete(this.session.job.name);
    dispatchEvent(new HashChangeEvent("hashchange"));
  }
}
