// One job in progress: its files, the user's answers, and what is proposed from them.

import { get, post, route } from "../lib/api.js";
import { rulePresets } from "../lib/catalogue.js";
import { isObject } from "../lib/format.js";
import { datasetsIn, valueAt } from "../lib/pointers.js";
import { Files } from "./data/files.js";
import { daysInAll, propose } from "./data/proposing.js";
import { markIn, recalledPicks } from "./data/referring.js";
import { isSignal, maySignal } from "./data/roles.js";
import { findSeries, markOf, seriesIn } from "./data/series.js";

export class Session {
  files = new Files();
  /** The user's answers: by role, for each signal as {mark, isUsed}, and in the form. */
  picks = {};
  signalPicks = [];
  settings = {};
  /** What follows from those. */
  series = [];
  uses = {};
  currency = "CNY";
  presets = [];
  /** The latest {model, spec, label, title} that were posted, each with its `run` or its `problem`. */
  orders = [];
  isStale = false;
  #proposed = {};

  constructor(job) {
    this.job = job;
  }

  async refresh() {
    this.presets = await rulePresets();
    const series = seriesIn(this.files.families);
    const read =
      series.length > 0 ? await propose(this.job, series, this.picks, this.settings.currency) : { uses: {} };
    Object.assign(this, { series }, read);
    this.#proposeSettings();
  }

  /** A proposed setting follows the files until the user changes it. */
  #proposeSettings() {
    const proposed = this.isRead && this.sharedDays.length > 0 ? this.job.proposals(this) : {};
    for (const key of Object.keys({ ...this.#proposed, ...proposed })) {
      if (this.settings[key] !== undefined && this.settings[key] !== this.#proposed[key]) continue;
      if (proposed[key] === undefined) delete this.settings[key];
      else this.settings[key] = proposed[key];
    }
    this.#proposed = proposed;
  }

  /** Whether each role that the job cannot do without has its series. */
  get isRead() {
    return this.job.roles.every((name) => this.uses[name]?.series);
  }

  /** The days that every table of the job has. */
  get sharedDays() {
    return daysInAll(this.job.tables?.(this) ?? Object.values(this.uses));
  }

  /** The slots in a day: as set, or else the load's, up to quarter hours. */
  get slots() {
    const own = 1440 / (this.uses.load?.series?.minutes ?? 60);
    return this.settings.slots ?? (own > 96 ? 96 : own);
  }

  /** {series, isUsed, isPlain} for each series that could serve as a signal. */
  get signals() {
    const { load, forecast } = this.uses;
    if (!this.job.takesSignals || !load?.series) return [];
    const offered = this.series.filter((one) => maySignal(one) && one !== load.source);
    return offered.map((series) => {
      const isOwnForecast = series === forecast?.source && !series.tags.has("system");
      // A day that lacks one signal lacks all, so a short file would cost the others their use.
      const isPlain =
        isSignal(series) && !isOwnForecast && series.filledDays >= Math.min(load.series.filledDays / 2, 28);
      const pick = this.signalPicks.findLast(({ mark }) => findSeries(offered, mark) === series);
      return { series, isPlain, isUsed: pick?.isUsed ?? isPlain };
    });
  }

  /** The rules that are chosen, in full. */
  get rules() {
    const { rules } = this.settings;
    return isObject(rules) ? rules : this.presets.find(({ name }) => name === rules);
  }

  /** Takes over another job's files, and the answers that hold for any job. */
  adopt({ files, picks, signalPicks, settings }) {
    this.files = files.copy();
    [this.picks, this.signalPicks] = structuredClone([picks, signalPicks]);
    const asked = [this.job.takesRules && "rules", "currency", ...this.job.fields(this)];
    for (const key of ["rules", "currency", "share", "limit"]) {
      if (asked.includes(key) && key in settings) this.settings[key] = structuredClone(settings[key]);
    }
  }

  /** Takes over a past run's files, columns, units and terms. Its dates follow the files anew. */
  async recall(runId) {
    const { spec } = await get(route("runs", runId, "sources"));
    if (!spec) return;
    for (const id of new Set(datasetsIn(spec))) {
      // A file that was deleted is simply missing from the job.
      const dataset = await get(route("datasets", id)).catch(() => undefined);
      if (dataset) await this.files.add(dataset);
    }
    const all = seriesIn(this.files.families);
    const references = Object.entries(this.job.places).map(([name, pointer]) => [
      name,
      valueAt(spec, pointer),
    ]);
    const { picks, share } = recalledPicks(Object.fromEntries(references), all);
    const used = Object.values(spec.signals?.values ?? {}).map((reference) => markIn(reference, all));
    const isUsed = (series) => used.some((mark) => mark && findSeries(all, mark) === series);
    this.signalPicks = all
      .filter(maySignal)
      .map((series) => ({ mark: markOf(series), isUsed: isUsed(series) }));
    this.picks = picks;
    const kept = {
      rules: spec.rules,
      slots: references[0][1]?.slots,
      share: share === 1 ? undefined : share,
      currency: spec.units?.currency,
      ...this.job.recalled(spec),
    };
    this.settings = Object.fromEntries(Object.entries(kept).filter(([, value]) => value !== undefined));
  }

  /** Posts the job's specs. The first is the job itself, and its refusal is thrown. */
  async start() {
    const orders = [];
    for (const order of this.job.orders(this)) {
      const spec = JSON.stringify({ ...order.spec, units: { energy: "MWh", currency: this.currency } });
      const label = orders.length === 0 ? (this.settings.label ?? order.label) : order.label;
      try {
        orders.push({ ...order, run: await post(route("solve", order.model), spec, { wait: 0, label }) });
      } catch (problem) {
        if (orders.length === 0) throw problem;
        orders.push({ ...order, problem });
      }
    }
    [this.orders, this.isStale] = [orders, false];
  }
}
