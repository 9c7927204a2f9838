// One train: its speed against distance, its stops, and what there is to say of it.

import { kmAxis, stationsAbove, valueAxis } from "./axis.js";
import { Chart } from "./chart.js";
import { indexAt, stateAt } from "./data.js";
import {
  AMBER,
  BLUE,
  byId,
  clock,
  duration,
  element,
  GREEN,
  INK,
  legend,
  MUTED,
  PURPLE,
  row,
  VERMILION,
} from "./format.js";

const KMH = 3.6;
const REACTION = 5;

const aspectColour = (aspect) =>
  aspect.endsWith("red") ? VERMILION : aspect === "green" ? GREEN : AMBER;

export class TrainPanel {
  constructor(data) {
    this.data = data;
    const margin = { left: 56, right: 20, top: 20, bottom: 4 };
    this.speed = new Chart(byId("speed"), {
      margin,
      draw: () => this.drawSpeed(),
      describe: (x) => this.describe(x),
    });
    this.gradient = new Chart(byId("gradient"), {
      margin: { ...margin, top: 6, bottom: 36 },
      draw: () => this.drawGradient(),
    });
  }

  show(train) {
    this.train = train;
    byId("train").hidden = !train;
    if (!train) return;
    const [first, last] = [train.stops[0], train.stops.at(-1)];
    byId("train-title").textContent =
      `Train ${train.name} (${train.stock}): ${first.station} to ${last.station}`;
    byId("notes").replaceChildren(
      ...train.notes.flatMap(([heading, lines]) => {
        const list = element("ul");
        list.append(...lines.map((line) => element("li", line)));
        return [element("h3", heading), list];
      }),
    );
    byId("stops").replaceChildren(
      ...train.stops.map((stop) => {
        const times = [stop.dueIn ?? stop.dueOut, stop.arrival, stop.departure].map((time) =>
          clock(time),
        );
        return row(
          [
            stop.station + (stop.stop ? "" : " (passes)"),
            stop.track,
            ...times,
            duration(stop.delay),
          ],
          2,
        );
      }),
    );
    this.lay(train);
  }

  // Put the run and the legs' tables on one axis, the distance from the train's start.
  lay(train) {
    this.run = new Float64Array(train.t.length);
    for (let i = 1; i < train.t.length; i++) {
      this.run[i] =
        this.run[i - 1] + ((train.t[i] - train.t[i - 1]) * (train.v[i] + train.v[i - 1])) / 2;
    }
    Object.assign(this, { limits: [], slopes: [], supervised: [], targets: [] });
    let start = 0;
    for (const leg of train.legs.map((index) => this.data.legs[index])) {
      const laid = (steps) =>
        steps.map(([x, value], i) => [start + x, start + (steps[i + 1]?.[0] ?? leg.end), value]);
      this.limits.push(...laid(leg.limits));
      this.slopes.push(...laid(leg.gradient));
      this.supervised.push(...laid(leg.kvb).filter(([, , on]) => on));
      this.targets.push(...leg.targets.map((target) => [start, ...target]));
      start += leg.end;
    }
    this.targets.push(
      ...(train.closed ?? []).map(([time, ...target]) => [this.distanceAt(time), ...target]),
    );
    const top = Math.max(...this.limits.map(([, , limit]) => limit), ...train.v) * KMH;
    const steepest = Math.max(0.005, ...this.slopes.map(([, , slope]) => Math.abs(slope))) * 1150;
    start = Math.max(start, this.run.at(-1) ?? 0);
    this.speed.fit([0, start], [top + 25, 0]);
    this.gradient.fit([0, start], [steepest, -steepest]);
    const kvb = [
      ["KVB alert", AMBER, "dashed 2px"],
      ["KVB emergency", PURPLE, "dashed 2px"],
    ];
    const aspects = [
      ["green", GREEN],
      ["▲ yellow or slow", AMBER],
      ["■ red", VERMILION],
    ];
    legend("speed-legend", [
      ["speed", BLUE],
      ["limit", INK, "solid 1px"],
      ...(this.supervised.length ? kvb : []),
      ...(train.aspects?.length
        ? aspects.map(([name, colour]) => [`sees ${name}`, colour, "solid 8px"])
        : []),
    ]);
  }

  distanceAt(time) {
    const state = stateAt(
      this.train,
      Math.min(Math.max(time, this.train.t[0]), this.train.t.at(-1)),
    );
    return state ? this.run[state.i] + state.along : 0;
  }

  speedAt(x) {
    const { run, train } = this;
    const i = indexAt(run, x);
    if (i < 0 || i === run.length - 1) return null;
    const share = (x - run[i]) / (run[i + 1] - run[i]);
    return Math.sqrt(train.v[i] ** 2 + share * (train.v[i + 1] ** 2 - train.v[i] ** 2));
  }

  // The lower of the steady limit and each target's curve, as the on-board unit has them.
  kvbAt(x, reaction, margin) {
    if (!this.supervised.some(([from, to]) => x >= from && x <= to)) return null;
    let speed = (this.limits.find(([from, to]) => x >= from && x <= to)?.[2] ?? 0) + margin;
    for (const [origin, start, until, at, target, floor, delay, rate] of this.targets) {
      if (x < origin + start || x > origin + Math.min(until, at)) continue;
      const lag = (delay + reaction) * rate;
      const curve = Math.sqrt(lag ** 2 + target ** 2 + 2 * rate * (origin + at - x)) - lag;
      speed = Math.min(speed, Math.max(curve, floor + margin * (!target && floor < 8 ? 0.5 : 1)));
    }
    return speed;
  }

  drawSpeed() {
    const { speed: chart, train } = this;
    if (!train) return;
    this.gradient.show(chart.x);
    kmAxis(chart, "");
    valueAxis(chart, "Speed (km/h)");
    const reached = train.stops.filter((stop) => (stop.arrival ?? stop.departure) !== null);
    const place = (stop) => this.distanceAt(stop.arrival ?? stop.departure);
    stationsAbove(
      chart,
      reached.map((stop) => ({ name: stop.station, at: place(stop), weight: Number(stop.stop) })),
    );
    const pixels = Array.from({ length: chart.width + 1 }, (_, i) =>
      chart.xAt(chart.margin.left + i),
    );
    const line = (xs, value) => xs.map((x) => (value(x) === null ? null : [x, value(x) * KMH]));
    chart.inside(() => {
      chart.stroke(
        line(pixels, (x) => this.kvbAt(x, 0, 10 / KMH)),
        PURPLE,
        1,
        [4, 2],
      );
      chart.stroke(
        line(pixels, (x) => this.kvbAt(x, REACTION, 5 / KMH)),
        AMBER,
        1,
        [4, 2],
      );
      chart.stroke(
        this.limits.flatMap(([from, to, limit]) => [
          [from, limit * KMH],
          [to, limit * KMH],
        ]),
        INK,
      );
      const places = [...pixels, ...this.run].sort((a, b) => a - b);
      chart.stroke(
        line(places, (x) => this.speedAt(Math.min(x, this.run.at(-1) - 1e-6))).filter(
          (_, i) => places[i] <= this.run.at(-1),
        ),
        BLUE,
        2,
      );
      for (const [time, word] of train.aspects ?? [])
        this.drawAspect(this.distanceAt(time), this.data.words[word]);
    });
  }

  drawAspect(x, aspect) {
    const { speed: chart } = this;
    const colour = aspectColour(aspect);
    const shape = colour === GREEN ? "•" : colour === AMBER ? "▲" : "■";
    chart.text(
      shape,
      chart.px(x),
      chart.margin.top + chart.height - (colour === GREEN ? 6 : 17),
      "center",
      colour,
    );
  }

  drawGradient() {
    const { gradient: chart } = this;
    if (!this.train) return;
    kmAxis(chart, "Distance from the start (km)");
    valueAxis(chart, "Gradient (‰)");
    chart.inside(() => {
      for (const [from, to, slope] of this.slopes)
        chart.box([from, 0], [to, slope * 1000], `${MUTED}88`, 0.5);
    });
  }

  describe(pixel) {
    const x = this.speed.xAt(pixel);
    const speed = this.speedAt(x);
    if (speed === null) return "";
    const near = ([time]) => Math.abs(this.speed.px(this.distanceAt(time)) - pixel) < 4;
    const seen = (this.train.aspects ?? [])
      .filter(near)
      .map(([, word]) => `sees ${this.data.words[word]}`);
    return [`${(x / 1000).toFixed(2)} km: ${Math.round(speed * KMH)} km/h`, ...new Set(seen)].join(
      "\n",
    );
  }
}
