// Small charts. Only their marks are SVG, so that they stretch to any width while their text does not.

import { h } from "./dom.js";
import { figure } from "./format.js";

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function extent(values) {
  const known = values.filter((value) => value !== null);
  if (known.length === 0) return [0, 0];
  return [Math.min, Math.max].map((pick) => known.reduce((one, other) => pick(one, other)));
}

/** The stretches of a series that have no null, each as points with x from 0 to 1. */
function stretches(values, height) {
  const found = [[]];
  values.forEach((value, at) => {
    // A step for each value, since each stands for a slot or a day and not for an instant.
    const edges = values.length > 200 ? [at + 0.5] : [at, at + 1];
    if (value === null) found.push([]);
    else found.at(-1).push(...edges.map((edge) => `${edge / values.length},${height(value)}`));
  });
  return found.filter((points) => points.length > 0);
}

function canvas({ lines, band, marks = [] }, [low, high], attributes) {
  const height = (value) => (high > low ? (high - value) / (high - low) : 0.5).toFixed(4);
  const [floors, ceilings] = (band ?? [[], []]).map((edge) => stretches(edge, height));
  return svg(
    "svg",
    { viewBox: "0 -0.05 1 1.1", preserveAspectRatio: "none", ...attributes },
    ...marks.map(({ kind, from, to }) =>
      svg("rect", { class: kind, x: from, y: -0.05, width: to - from, height: 1.1 }),
    ),
    ...floors.map((floor, at) => svg("polygon", { points: [...floor, ...ceilings[at].reverse()].join(" ") })),
    ...lines.flatMap(({ values, kind = "" }) =>
      stretches(values, height).map((points) => svg("polyline", { class: kind, points: points.join(" ") })),
    ),
  );
}

/** The shapes of some series on one scale. A long series is thinned. */
export function sparkline(...series) {
  const thinned = series.map((values) => values.filter((_, at) => at % Math.ceil(values.length / 400) === 0));
  const lines = thinned.map((values) => ({ values }));
  return canvas({ lines }, extent(thinned.flat()), { class: "sparkline", "aria-hidden": true });
}

/**
 * `lines` are {values, kind, name}, `band` is [lows, highs], and `marks` are {kind, from, to} as shares of the
 * width. `ticks` are texts to spread along the bottom.
 */
export function plot({ title, ticks, ...drawn }) {
  const range = extent([...drawn.lines.map(({ values }) => values), ...(drawn.band ?? [])].flat());
  const named = drawn.lines.filter(({ name }) => name);
  return h(
    "figure",
    { class: "plot" },
    h(
      "figcaption",
      {},
      title,
      named.map(({ kind, name }) => key(kind, name)),
    ),
    h(
      "div",
      { class: "scale" },
      range.toReversed().map((end) => h("span", {}, figure(end, 4))),
    ),
    canvas(drawn, range, { role: "img", "aria-label": title }),
    h(
      "div",
      { class: "ticks" },
      ticks.map((text) => h("span", {}, text)),
    ),
  );
}

/** An entry of a legend. */
export const key = (kind, text) => h("span", { class: `key ${kind ?? ""}` }, text);

export const CLOCK_TICKS = ["00:00", "12:00", "24:00"];
