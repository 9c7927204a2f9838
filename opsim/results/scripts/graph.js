// The train graph: time across, distance down.

import { spaced, timeAxis, valueAxis } from "./axis.js";
import { Chart, contains } from "./chart.js";
import { stateAt } from "./data.js";
import {
  byId,
  clock,
  DELAYS,
  delayColour,
  duration,
  INK,
  legend,
  MUTED,
  PURPLE,
  RULE,
} from "./format.js";

const INCIDENT = "#f0e44299";
const BASELINE = "#aab4be";
const LAYERS = ["planned", "before", "stairs", "conflicts", "incidents"];

export class Graph {
  constructor(data, select) {
    Object.assign(this, { data, selected: null, patches: [] });
    this.chart = new Chart(byId("graph"), {
      margin: { left: 150, right: 56, top: 8, bottom: 36 },
      zoomY: true,
      draw: () => this.draw(),
      describe: (x, y) => this.describe(x, y),
      choose: (x, y) => {
        select(this.trainAt(x, y)?.train ?? null);
        if (this.selected) byId("speed").scrollIntoView({ block: "nearest", behavior: "smooth" });
      },
    });
    const any = (key) => data.trains.some((train) => train[key]?.length);
    const offered = {
      planned: true,
      before: data.before.length > 0,
      stairs: any("stairs"),
      conflicts: data.conflicts.length > 0 || any("held"),
      incidents: data.incidents.length > 0,
    };
    byId("show-stairs").checked = data.stairs;
    for (const layer of LAYERS) {
      const box = byId(`show-${layer}`);
      box.parentElement.hidden = !offered[layer];
      box.checked &&= offered[layer];
      box.addEventListener("change", () => this.chart.refresh());
    }
    byId("colour").addEventListener("change", () => this.chart.refresh());
    byId("whole").addEventListener("click", () => this.chart.reset());
  }

  setRoute(route, period) {
    this.route = route;
    this.before = this.data.before.filter((run) => route.carries(run));
    const pad = Math.max(300, (route.end - route.start) * 0.02);
    this.chart.fit(period, [route.start - pad, route.end + pad]);
  }

  // Mark a train, and bring it into view if it is not.
  setTrain(train) {
    const { chart } = this;
    this.selected = train;
    if (train?.t.length && (train.t.at(-1) < chart.x[0] || train.t[0] > chart.x[1])) {
      const half = (chart.x[1] - chart.x[0]) / 2;
      chart.show([train.t[0] - half, train.t[0] + half]);
    }
    chart.refresh();
  }

  colour(train) {
    const byDelay = byId("colour").value === "delay";
    return byDelay ? delayColour(train.delay) : this.data.colours.get(train.kind);
  }

  visible(runs) {
    const [from, to] = this.chart.x;
    return runs.filter((run) => run.t[0] <= to && (run.reason || run.t.at(-1) >= from - 3600));
  }

  // A run on the route's axis. A piece that is long on the screen is bent as the train ran it.
  path(run) {
    const { chart, route } = this;
    const [points, perPixel] = [[], (chart.x[1] - chart.x[0]) / chart.width];
    const add = (time, line, x) => {
      const y = route.place(line, x, Infinity);
      points.push(y === null ? null : [time, y]);
    };
    for (let i = 0; i < run.t.length; i++) {
      const span = i ? run.t[i] - run.t[i - 1] : 0;
      const parts = run.v[i] === run.v[i - 1] ? 1 : Math.min(12, Math.ceil(span / perPixel / 5));
      for (let part = 1; part < parts; part++) {
        const time = run.t[i - 1] + (span * part) / parts;
        add(time, run.line[i], stateAt(run, time).x);
      }
      if (run.line[i] !== run.line[i - 1] && route.place(run.line[i], run.x[i]) === null)
        points.push(null);
      add(run.t[i], run.line[i], run.x[i]);
    }
    if (run.reason && run.t.length) add(chart.whole.x[1], run.line.at(-1), run.x.at(-1));
    return route.parts.size > 1 ? this.trimmed(run, points) : points;
  }

  // On a route over several lines, a line's track beyond its part belongs to no place of the axis.
  trimmed(run, points) {
    return points.map((point) => {
      const state = point && stateAt(run, point[0]);
      return state && this.route.place(state.line, state.x) === null ? null : point;
    });
  }

  planned(train) {
    return train.stops.flatMap(({ station, dueIn, dueOut }) => {
      const at = this.route.stations.find(({ name }) => name === station)?.at;
      if (at === undefined) return [null];
      return [dueIn, dueOut].filter((time) => time !== null).map((time) => [time, at]);
    });
  }

  // From the head of each train that it was formed of to its own, and from that train's planned
  // arrival to its own planned departure.
  drawSources(train, width, planned) {
    const { chart, route } = this;
    const at = route.place(train.line[0], train.x[0]);
    if (at === null) return;
    const [colour, time, first] = [this.colour(train), train.t[0], train.stops[0]];
    for (const { from } of train.sources) {
      const [head, last] = [route.place(from.line.at(-1), from.x.at(-1)), from.stops.at(-1)];
      if (head !== null)
        chart.stroke(
          [
            [time, head],
            [time, at],
          ],
          colour,
          width,
        );
      const [times, station] = [[last.dueIn, first.dueOut], route.place(first.line, first.x)];
      if (planned && station !== null && !times.includes(null))
        chart.stroke(
          times.map((due) => [due, station]),
          colour,
          width * 0.7,
          [4, 3],
        );
    }
    chart.text("◆", chart.px(time), chart.py(at), "center", colour);
  }

  draw() {
    const { chart, route } = this;
    if (!route) return;
    const shown = (layer) => byId(`show-${layer}`).checked;
    timeAxis(chart);
    valueAxis(chart, route.parts.size > 1 ? "Distance (km)" : "Kilometre point (km)", {
      scale: 1000,
      right: true,
    });
    this.drawStations();
    const trains = this.visible(route.trains);
    const width = trains.length > 250 ? 0.7 : 1.3;
    this.patches = [];
    chart.inside(() => {
      if (shown("incidents")) this.drawPatches(this.data.incidents, INCIDENT);
      if (shown("stairs")) for (const train of trains) this.drawStairs(train);
      for (const run of shown("before") ? this.visible(this.before) : []) {
        chart.stroke(this.path(run), BASELINE, 1);
      }
      chart.context.globalAlpha = this.selected ? 0.45 : 1;
      for (const train of trains) {
        if (shown("planned"))
          chart.stroke(this.planned(train), this.colour(train), width * 0.7, [4, 3]);
        chart.stroke(this.path(train), this.colour(train), width);
        if (train.sources.length) this.drawSources(train, width, shown("planned"));
      }
      chart.context.globalAlpha = 1;
      const { sources = [], heirs = [] } = this.selected ?? {};
      for (const train of [...sources.map(({ from }) => from), ...heirs.map(({ to }) => to)])
        chart.stroke(this.path(train), this.colour(train), 2);
      if (trains.includes(this.selected)) {
        chart.stroke(this.planned(this.selected), this.colour(this.selected), 1.5, [5, 3]);
        chart.stroke(this.path(this.selected), this.colour(this.selected), 3.2);
      }
      if (shown("conflicts")) this.drawConflicts(trains);
      if (trains.length <= 40) this.drawNames(trains);
    });
    const byDelay = byId("colour").value === "delay";
    const loops = this.route.stations.some(({ loop }) => loop);
    legend("legend", [
      ...(byDelay ? DELAYS.map((each) => each.slice(1)) : [...this.data.colours].slice(0, 12)),
      ...(shown("planned") ? [["planned", INK, "dashed 1px"]] : []),
      ...(loops ? [["station with a loop", RULE, "solid 4px"]] : []),
      ...(route.trains.some(({ sources }) => sources.length)
        ? [["◆ split or join", INK, "none"]]
        : []),
      ...(shown("before") ? [["baseline", BASELINE]] : []),
      ...(shown("conflicts") ? [["held by a signal, or in conflict", PURPLE, "solid 8px"]] : []),
      ...(shown("incidents") ? [["incident", INCIDENT, "solid 10px"]] : []),
    ]);
  }

  drawStations() {
    const { chart } = this;
    const labels = this.route.stations
      .filter(({ at }) => at >= chart.y[0] && at <= chart.y[1])
      .map((station) => ({ ...station, pixel: chart.py(station.at) }));
    for (const { at, loop } of labels)
      chart.stroke(
        [
          [chart.x[0], at],
          [chart.x[1], at],
        ],
        RULE,
        loop ? 4 : 1,
      );
    for (const { name, pixel } of spaced(labels, () => 12)) {
      chart.text(chart.fitted(name, chart.margin.left - 10), chart.margin.left - 6, pixel, "right");
    }
  }

  drawStairs(train) {
    const { chart, route } = this;
    const colour = `${this.colour(train)}30`;
    for (const [block, claimed, , free] of train.stairs) {
      const end = free ?? chart.whole.x[1];
      if (end < chart.x[0] || claimed > chart.x[1]) continue;
      for (const [line, from, to] of this.data.blocks[block][1]) {
        const span = route.span(line, from, to);
        if (span) chart.box([claimed, span[0]], [end, span[1]], colour, 0.3);
      }
    }
  }

  drawPatches(patches, colour) {
    const { chart } = this;
    for (const [label, line, low, high, start, end] of patches) {
      const span = this.route.span(line, low, high);
      if (!span) continue;
      const box = chart.box(
        [start ?? chart.whole.x[0], span[0]],
        [end ?? chart.whole.x[1], span[1]],
        colour,
        7,
      );
      this.patches.push([box, label]);
    }
  }

  drawConflicts(trains) {
    this.drawPatches(this.data.conflicts, `${PURPLE}cc`);
    for (const train of trains) {
      for (const [time, line, x, word] of train.held) {
        const y = this.route.place(line, x);
        if (y === null) continue;
        const box = this.chart.box([time, y], [time, y], PURPLE, 4);
        this.patches.push([box, `${train.name} at ${clock(time)}: ${this.data.words[word]}`]);
      }
    }
  }

  // Each name where its train first comes into view, unless another is there.
  drawNames(trains) {
    const { chart } = this;
    const boxes = [];
    for (const train of trains) {
      // Portions stand in one place until they leave.
      const start = (train.sources.length && train.stops[0].departure) || train.t[0];
      const [from, to] = [Math.max(chart.x[0], start), Math.min(chart.x[1], train.t.at(-1))];
      for (const share of from < to ? [0.12, 0.3, 0.5, 0.7] : []) {
        const time = from + (to - from) * share;
        const state = stateAt(train, time);
        const at = this.route.place(state.line, state.x);
        const box = [
          chart.px(time) + 5,
          chart.py(at) - 6,
          chart.context.measureText(train.name).width,
          12,
        ];
        const clear = ([x, y, width]) =>
          Math.abs(y - box[1]) > 12 || x > box[0] + box[2] || x + width < box[0];
        if (at === null || at < chart.y[0] || at > chart.y[1] || !boxes.every(clear)) continue;
        boxes.push(box);
        chart.context.fillStyle = "#ffffffcc";
        chart.context.fillRect(...box);
        chart.text(train.name, box[0], box[1] + 6, "left", MUTED);
        break;
      }
    }
  }

  // The train whose line passes nearest to a pixel, if any is within a few.
  trainAt(x, y) {
    const { chart } = this;
    let best = null;
    for (const train of this.visible(this.route.trains)) {
      for (let offset = -6; offset <= 6; offset += 0.25) {
        const time = chart.xAt(x + offset);
        const state = stateAt(train, time);
        const at = state && this.route.place(state.line, state.x);
        const gap = at === null ? Infinity : Math.hypot(offset, chart.py(at) - y);
        if (gap < (best?.gap ?? 8)) best = { train, state, time, gap };
      }
    }
    return best;
  }

  describe(x, y) {
    const found = this.trainAt(x, y);
    const marks = this.patches.filter(([box]) => contains(box, x, y)).map(([, label]) => label);
    this.chart.canvas.style.cursor = found ? "pointer" : "";
    if (!found) return marks.slice(0, 3).join("\n");
    const { train, state, time } = found;
    return [
      `${train.name}: ${train.stops[0].station} to ${train.stops.at(-1).station}`,
      `${clock(time)}, km ${(state.x / 1000).toFixed(1)}, ${Math.round(state.v * 3.6)} km/h`,
      train.reason ? "Did not finish" : `Final delay ${duration(train.delay)}`,
      ...marks.slice(0, 2),
    ].join("\n");
  }
}
