// One spec, edited as a form or as JSON, and checked by the service as it changes.

import { SpecForm } from "../form/reference.js";
import { post, route } from "../lib/api.js";
import { fill, h, switcher } from "../lib/dom.js";
import { tidyJson } from "../lib/format.js";
import { say, sayCount } from "../lib/language.js";
import { namesAlong, trail } from "../lib/pointers.js";
import { specSchema } from "../lib/schema.js";
import { withWording } from "../lib/wording.js";

const PAUSE_MS = 400;
// In characters. A longer spec is not put in a text box, and is checked only when it is solved.
const LONGEST_LIVE = 1_000_000;
const MOST_UNDONE = 20;

export class Editor {
  element = h("div");
  status = h("div", { class: "verdict", role: "status" });
  undoButton = h("button", { disabled: true, onclick: () => this.#undo() }, say("Undo"));
  views = switcher(say("View"), [say("Form"), "JSON"], (index) => this.#showView(index === 1));
  #box = h("textarea", {
    class: "code",
    "aria-label": say("Spec as JSON"),
    spellcheck: "false",
    wrap: "off",
  });
  #model;
  #form;
  #onChange;
  #isJson = false;
  /** JSON as the user wrote it, until the form changes it. It is sent as it is, repeated keys and all. */
  #written;
  #lastRead;
  #earlier = [];
  #edition = 0;
  #timer;

  constructor(model, spec, onChange) {
    this.#model = model;
    this.#onChange = onChange;
    this.#form = new SpecForm(specSchema(model), spec, {
      onChange: () => this.#changed(undefined),
      beforeLoss: () => this.#remember(),
    });
    this.#box.addEventListener("input", () => this.#changed(this.#box.value));
    this.#showView(false);
    this.#check();
  }

  get text() {
    return this.#written ?? JSON.stringify(this.#form.value ?? null);
  }

  /** The spec, or while its JSON is broken the last that could be read. */
  get spec() {
    this.#readWritten();
    return this.#form.value;
  }

  /** Replaces the spec by JSON text, so that it can be undone. */
  load(text) {
    this.#remember();
    this.#form.reset();
    this.#replace(text);
  }

  /** Shows a refusal: each fault at its field, and in a list that leads there. */
  refuse(problem, faults = problem.faults ?? []) {
    this.#settle();
    const { spec } = this;
    this.#form.showFaults(faults);
    const entry = ({ pointer, detail }) => {
      const place = h(
        "button",
        { class: "link", onclick: () => this.reveal(pointer) },
        trail(namesAlong(spec, pointer)),
      );
      return h("li", {}, pointer && [place, ": "], detail);
    };
    const heading =
      faults.length > 0
        ? sayCount("{count} thing to change", "{count} things to change", faults.length)
        : problem.message;
    fill(this.status, h("strong", { class: "bad" }, heading), h("ul", {}, faults.map(entry)));
  }

  reveal(pointer) {
    this.views.select(0);
    if (!this.#isJson) this.#form.reveal(pointer);
  }

  #replace(text) {
    this.#changed(text);
    this.#form.showFaults([]);
    if (this.#readWritten()) this.#showView(this.#isJson);
    else this.views.select(1);
  }

  #remember() {
    this.#earlier = [...this.#earlier.slice(1 - MOST_UNDONE), this.text];
    this.undoButton.disabled = false;
  }

  #undo() {
    this.#replace(this.#earlier.pop());
    this.undoButton.disabled = this.#earlier.length === 0;
  }

  /** Brings the form's value up to date with what was written, and tells whether that is JSON. */
  #readWritten() {
    try {
      if (this.#written !== undefined && this.#written !== this.#lastRead)
        this.#form.value = JSON.parse(this.#written);
      this.#lastRead = this.#written;
      return true;
    } catch {
      return false;
    }
  }

  #showView(isJson) {
    const isReadable = this.#readWritten();
    if (!isJson && !isReadable) {
      this.#check();
      this.#box.focus();
      return false;
    }
    this.#isJson = isJson;
    const { text } = this;
    if (!isJson) {
      this.#form.draw();
      fill(this.element, this.#form.element);
    } else if (text.length > LONGEST_LIVE) {
      fill(
        this.element,
        h(
          "p",
          { class: "note" },
          say(
            "This spec is too long to show as text. Use the form, or save it, edit the file and open it again.",
          ),
        ),
      );
    } else {
      this.#box.value = isReadable && !text.includes("\n") ? tidyJson(this.#form.value) : text;
      fill(this.element, this.#box);
    }
    return true;
  }

  #changed(written) {
    this.#written = written;
    this.#lastRead = undefined;
    this.#settle();
    this.#timer = setTimeout(() => this.#check(), PAUSE_MS);
    this.#onChange();
  }

  /** Drops any check that is planned or under way. */
  #settle() {
    clearTimeout(this.#timer);
    this.#edition += 1;
  }

  async #check() {
    const [edition, text] = [this.#edition, this.text];
    if (text.length > LONGEST_LIVE)
      return this.#accept(say("A spec this large is checked when you solve it."), []);
    try {
      const warnings = await withWording((await post(route("validate", this.#model), text || " ")).warnings);
      if (edition === this.#edition)
        this.#accept(h("strong", { class: "good" }, say("Ready to solve")), warnings);
    } catch (problem) {
      if (edition === this.#edition) this.refuse(problem);
    }
  }

  #accept(heading, warnings) {
    this.#form.showFaults([]);
    fill(
      this.status,
      heading,
      h(
        "ul",
        {},
        warnings.map(({ detail }) => h("li", {}, detail)),
      ),
    );
  }
}
