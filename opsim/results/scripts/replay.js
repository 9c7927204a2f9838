// The track diagram at one instant, with its trains, occupied sections and signals.

import { kmAxis, stationsAbove } from "./axis.js";
import { Chart, contains } from "./chart.js";
import { headingOf, stateAt, vehiclesAt } from "./data.js";
import { AMBER, byId, GREEN, INK, legend, MUTED, row, VERMILION } from "./format.js";
import { busiest, Player } from "./player.js";

const FREE = "#c3cbd3";
const OCCUPIED = "#8c1d40";

const during = (time, from, to) => from <= time && (to === null || time < to);

export class Replay {
  constructor(data, select) {
    Object.assign(this, {
      data,
      player: new Player("", (time) => this.seek(time)),
      boxes: [],
      lanes: new Map(data.diagram.lanes),
    });
    const at = (x, y) => this.boxes.findLast(([box]) => contains(box, x, y));
    this.chart = new Chart(byId("replay"), {
      margin: { left: 12, right: 12, top: 20, bottom: 36 },
      draw: () => this.draw(),
      describe: (x, y) => at(x, y)?.[1],
      choose: (x, y) => at(x, y)?.[2] && select(at(x, y)[2]),
    });
    legend("replay-legend", [
      ["free track", FREE],
      ["occupied", OCCUPIED],
      ["● green", GREEN, "solid 8px"],
      ["▲ yellow", AMBER, "solid 8px"],
      ["■ red", VERMILION, "solid 8px"],
    ]);
  }

  setRoute(route, [from, to]) {
    const { strokes, signals } = this.data.diagram;
    this.route = route;
    this.strokes = strokes.flatMap(([section, line, low, high, lane, endLane]) => {
      const [a, b] = [low, high].map((x) => route.place(line, x, Infinity));
      const span = route.span(line, low, high);
      if (!span) return [];
      const level = [
        [span[0], this.lane(line, lane)],
        [span[1], this.lane(line, lane)],
      ];
      return [
        [
          section,
          lane === endLane
            ? level
            : [
                [a, this.lane(line, lane)],
                [b, this.lane(line, endLane)],
              ],
        ],
      ];
    });
    this.signals = signals.filter(([, line, x]) => route.place(line, x) !== null);
    const lanes = this.strokes.flatMap(([, ends]) => ends.map(([, lane]) => lane));
    const [top, bottom] = lanes.reduce(
      ([low, high], lane) => [Math.min(low, lane), Math.max(high, lane)],
      [0, 0],
    );
    const pad = Math.max(600, (route.end - route.start) * 0.01);
    this.chart.fit([route.start - pad, route.end + pad], [top - 0.9, bottom + 0.9]);
    this.player.setPeriod(from, to, () => busiest(route.trains, from, to));
  }

  // A line that the route takes backwards is seen from the other side.
  lane(line, lane) {
    return this.route.parts.get(line).sign > 0 || this.data.lines[line][2] === 1
      ? lane
      : this.data.lines[line][2] - 1 - lane;
  }

  seek(time) {
    this.time = time;
    this.present = this.route.trains
      .map((train) => ({ train, state: stateAt(train, time) }))
      .filter(({ state }) => state && this.route.place(state.line, state.x, Infinity) !== null)
      .flatMap(({ train, state }) => {
        const heading = headingOf(train, state);
        return vehiclesAt(train, time).map((stretch) => {
          const [x, tail] = stretch.map((behind) => state.x - heading * behind);
          return { train, state: { ...state, x, tail, heading } };
        });
      });
    const km = (x) => (x / 1000).toFixed(3);
    byId("positions").replaceChildren(
      ...this.present.map(({ train, state: { line, x, tail, v } }) =>
        row([train.name, this.data.lines[line][0], km(x), km(tail), (v * 3.6).toFixed(1)], 2),
      ),
    );
    this.chart.refresh();
  }

  // The sections that hold a train, the directions of single line that are taken, and the routes
  // that are set and not yet entered.
  interlocking() {
    const [occupied, set] = [new Set(), new Set()];
    for (const train of this.data.trains) {
      if (!stateAt(train, this.time) && !stateAt(train, this.time + 30)) continue;
      for (const [section, from, to] of train.sections)
        if (during(this.time, from, to)) occupied.add(section);
      for (const [block, claimed, entered, free] of train.stairs) {
        if (during(this.time, claimed, entered)) set.add(block);
        if (during(this.time, claimed, free))
          for (const lock of this.data.blocks[block][2]) occupied.add(lock);
      }
    }
    return { occupied, set };
  }

  // The block that a signal is open for: a route only once it is set.
  open([, , , , , route, blocks], { occupied, set }) {
    const free = ([, , sections]) => sections.every((section) => !occupied.has(section));
    return blocks.find((block) => (route ? set.has(block[0]) : free(block)));
  }

  draw() {
    const { chart, route } = this;
    if (!route) return;
    const state = this.interlocking();
    this.boxes = [];
    kmAxis(chart, route.parts.size > 1 ? "Distance (km)" : "Kilometre point (km)");
    stationsAbove(chart, route.stations);
    chart.inside(() => {
      for (const [section, ends] of this.strokes) {
        chart.stroke(ends, state.occupied.has(section) ? OCCUPIED : FREE, section < 0 ? 1.2 : 3);
      }
      const inView = this.signals.filter(([, line, x]) => during(route.place(line, x), ...chart.x));
      for (const signal of inView) this.drawSignal(signal, state, inView.length < chart.width / 5);
      const labels = [];
      for (const { train, state: head } of this.present) this.drawTrain(train, head, labels);
    });
  }

  drawSignal(signal, state, showGreen) {
    const { chart, route } = this;
    const [name, line, x, direction, lane] = signal;
    const block = this.open(signal, state);
    const next = this.data.diagram.signals[block?.[1]];
    const [aspect, shape, colour] = !block
      ? ["red", "■", VERMILION]
      : next && !this.open(next, state)
        ? ["yellow", "▲", AMBER]
        : ["green", "●", GREEN];
    if (aspect === "green" && !showGreen) return;
    const side = direction * route.parts.get(line).sign;
    const [px, py] = [chart.px(route.place(line, x)), chart.py(this.lane(line, lane)) - 11 * side];
    chart.context.font = "8px system-ui, sans-serif";
    chart.text(shape, px, py, "center", colour);
    this.boxes.push([[px - 3, py - 3, 6, 6], `${name}: ${aspect}`]);
  }

  drawTrain(train, head, labels) {
    const { chart, route } = this;
    const inside = train.sections.filter(
      ([section, from]) => from <= this.time && this.lanes.has(section),
    );
    const lane = this.lane(head.line, this.lanes.get(inside.at(-1)?.[0]) ?? 0);
    const heading = head.heading * route.parts.get(head.line).sign;
    const at = route.place(head.line, head.x, Infinity);
    const [x, y] = [chart.px(at), chart.py(lane)];
    const tail = x - heading * Math.max(12, Math.abs(chart.px(at + head.tail - head.x) - x));
    const { context } = chart;
    context.beginPath();
    for (const corner of [
      [tail, y - 5],
      [x - heading * 5, y - 5],
      [x, y],
      [x - heading * 5, y + 5],
      [tail, y + 5],
    ]) {
      context.lineTo(...corner);
    }
    context.fillStyle = this.data.colours.get(train.kind);
    context.fill();
    context.closePath();
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 1 });
    context.stroke();
    context.font = "12px system-ui, sans-serif";
    const half = context.measureText(train.name).width / 2;
    const [left, right, centre] = [chart.px(chart.x[0]), chart.px(chart.x[1]), (x + tail) / 2];
    const inView = Math.max(x, tail) >= left && Math.min(x, tail) <= right;
    const middle = inView ? Math.max(left + half, Math.min(right - half, centre)) : centre;
    // Portions stand end to end, so their names go one above another.
    const rows = train.sources.length + train.heirs.length ? [25, 38, 51] : [25];
    const level = rows
      .map((away) => y - away * heading)
      .find((each) =>
        labels.every(([a, b, c]) => Math.abs(b - each) > 12 || Math.abs(a - middle) > c + half + 4),
      );
    if (level !== undefined) {
      labels.push([middle, level, half]);
      chart.text(train.name, middle, level, "center", head.v ? INK : MUTED);
    }
    const words = `${train.name}: ${Math.round(Math.abs(head.tail - head.x))} m, ${Math.round(head.v * 3.6)} km/h`;
    this.boxes.push([[Math.min(x, tail), y - 5, Math.abs(x - tail), 10], words, train]);
  }
}
