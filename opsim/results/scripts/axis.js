// Ticks, grid lines and labels that do not collide.

import { clock, MUTED, RULE } from "./format.js";

const CLOCK_STEPS = [
  5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400,
];

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((each) => each * power).find((step) => step >= least);
}

function multiples(range, step) {
  const [low, high] = [Math.min(...range), Math.max(...range)];
  const first = Math.ceil(low / step);
  const count = Math.max(0, Math.floor(high / step) - first + 1);
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

const figure = (value) => String(Number(value.toPrecision(8)));

function across(chart, step, label, title) {
  const bottom = chart.margin.top + chart.height;
  for (const x of multiples(chart.x, step)) {
    chart.stroke(
      [
        [x, chart.y[0]],
        [x, chart.y[1]],
      ],
      RULE,
    );
    if (title) chart.text(label(x), chart.px(x), bottom + 11, "center", MUTED);
  }
  if (title) chart.text(title, chart.margin.left + chart.width / 2, bottom + 27, "center", MUTED);
}

export function timeAxis(chart) {
  const least = ((chart.x[1] - chart.x[0]) * 70) / chart.width;
  const step = CLOCK_STEPS.find((each) => each >= least) ?? 86400 * Math.ceil(least / 86400);
  across(chart, step, (time) => clock(time, step < 60), "Time of day");
}

export function kmAxis(chart, title) {
  const step = roundStep(((chart.x[1] - chart.x[0]) * 70) / chart.width);
  across(chart, step, (x) => figure(x / 1000), title);
}

// Figures up one side, in units of `scale`.
export function valueAxis(chart, title, { scale = 1, right = false } = {}) {
  const { context, margin } = chart;
  const step = roundStep((Math.abs(chart.y[1] - chart.y[0]) * 26) / chart.height);
  const x = right ? margin.left + chart.width + 6 : margin.left - 6;
  for (const y of multiples(chart.y, step)) {
    if (!right)
      chart.stroke(
        [
          [chart.x[0], y],
          [chart.x[1], y],
        ],
        RULE,
      );
    chart.text(figure(y / scale), x, chart.py(y), right ? "left" : "right", MUTED);
  }
  context.save();
  context.translate(right ? x + margin.right - 14 : 10, margin.top + chart.height / 2);
  context.rotate(-Math.PI / 2);
  chart.text(title, 0, 0, "center", MUTED);
  context.restore();
}

// Of labels at these pixels, those that keep `gap` apart, the weightiest first.
export function spaced(labels, gap) {
  const kept = [];
  for (const label of [...labels].sort((a, b) => b.weight - a.weight)) {
    const apart = (other) => Math.abs(other.pixel - label.pixel) >= gap(label, other);
    if (kept.every(apart)) kept.push(label);
  }
  return kept;
}

// Station names along the top of a chart whose x is distance.
export function stationsAbove(chart, stations) {
  const labels = stations
    .filter(({ at }) => at >= chart.x[0] - 5 && at <= chart.x[1] + 5)
    .map((station) => {
      const name = chart.fitted(station.name, 150);
      const half = chart.context.measureText(name).width / 2;
      const pixel = Math.max(half, Math.min(chart.canvas.clientWidth - half, chart.px(station.at)));
      return { ...station, name, half, pixel };
    });
  for (const { at } of labels)
    chart.stroke(
      [
        [at, chart.y[0]],
        [at, chart.y[1]],
      ],
      MUTED,
      0.5,
      [2, 3],
    );
  for (const { name, pixel } of spaced(labels, (a, b) => a.half + b.half + 8)) {
    chart.text(name, pixel, chart.margin.top - 9);
  }
}
