// The files of a job: uploading them, and telling which of them continue one another.

import { post, route, send } from "../../lib/api.js";
import { earliest, latest } from "../../lib/days.js";
import { folded, tagsIn } from "./meaning.js";
import { daysOf } from "./values.js";

const MOST_COMPARED = 24;

const namesOf = (dataset) => dataset.columns.map(({ name }) => name);
const stemOf = (dataset) => folded(dataset.name ?? "").replace(/[^\p{L}]/gu, "");

/** What a file's name says that it holds. */
export const topicOf = (dataset) => [...tagsIn(dataset.name ?? "")].filter((tag) => tag !== "total").join();

/** Whether two datasets hold the "same" series, hold them "revised", or hold "other" ones. */
async function relation(one, other) {
  const theirs = new Set(namesOf(other));
  const shared = namesOf(one).filter((name) => theirs.has(name));
  const isAkin =
    2 * shared.length > Math.min(one.columns.length, theirs.size) && topicOf(one) === topicOf(other);
  if (!isAkin) return "other";
  const [from, to] = [latest([one.first_day, other.first_day]), earliest([one.last_day, other.last_day])];
  if (from > to) return "same";
  let [equal, unequal] = [0, 0];
  for (const name of shared.slice(0, MOST_COMPARED)) {
    const [left, right] = await Promise.all([one, other].map((dataset) => daysOf(dataset, [name], from, to)));
    left.days.forEach(({ values, doubtful }, at) =>
      values.forEach((value, slot) => {
        const twin = right.days[at]?.values[slot] ?? null;
        if (value === null || twin === null || doubtful.has(slot) || right.days[at].doubtful.has(slot))
          return;
        if (value !== twin) unequal += 1;
        // Two solar farms agree all night.
        else if (value !== 0) equal += 1;
      }),
    );
  }
  return unequal === 0 ? "same" : equal > unequal ? "revised" : "other";
}

export class Files {
  /** Lists of datasets. Those of one list hold the same series, on different days or with the same values. */
  families = [];
  /** {file, options, problem} for each file that could not be read. */
  refused = [];
  /** By a dataset's id: the {file, options} that it was read from, if that was in this tab. */
  origins = new Map();

  get datasets() {
    return this.families.flat();
  }

  copy() {
    const families = this.families.map((family) => [...family]);
    return Object.assign(new Files(), { families, origins: new Map(this.origins) });
  }

  async upload(file, options = {}) {
    this.refused = this.refused.filter((one) => one.file !== file);
    const read = (more) => post(route("datasets"), file, { name: file.name, ...options, ...more });
    try {
      let dataset = await read();
      const revised = await this.#revisedBy(dataset);
      if (revised) {
        // References refuse files that disagree, so the two become one, with the later one's values.
        const [alone, overlap] = [dataset, dataset.last_day >= revised.last_day ? "last" : "first"];
        dataset = await read({ extends: revised.id, overlap });
        this.remove(revised);
        await send("DELETE", route("datasets", alone.id));
      }
      this.origins.set(dataset.id, { file, options });
      await this.add(dataset);
    } catch (problem) {
      this.refused.push({ file, options, problem });
    }
  }

  async readAgain(dataset, options) {
    const origin = this.origins.get(dataset.id);
    this.remove(dataset);
    await this.upload(origin.file, { ...origin.options, ...options });
  }

  async add(dataset) {
    if (this.datasets.some(({ id }) => id === dataset.id)) return;
    const isNamesake = (family) => family.some((member) => stemOf(member) === stemOf(dataset));
    for (const family of this.families.toSorted((one, other) => isNamesake(other) - isNamesake(one))) {
      const relations = await Promise.all(family.map((member) => relation(member, dataset)));
      if (relations.every((found) => found === "same")) {
        family.push(dataset);
        family.sort((one, other) => one.first_day.localeCompare(other.first_day));
        return;
      }
    }
    this.families.push([dataset]);
  }

  remove(dataset) {
    this.families = this.families
      .map((family) => family.filter((one) => one !== dataset))
      .filter((family) => family.length > 0);
  }

  async #revisedBy(dataset) {
    for (const other of this.datasets) if ((await relation(other, dataset)) === "revised") return other;
    return undefined;
  }
}
