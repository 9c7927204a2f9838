// The map: the track coloured by its traffic, the stations, and the trains at one instant.

import { Atlas, boundsOf, MapChart } from "./atlas.js";
import { headingOf, stateAt, vehiclesAt } from "./data.js";
import { AMBER, BLUE, byId, DELAYS, duration, INK, legend, MUTED, VERMILION } from "./format.js";
import { Labels } from "./labels.js";
import { busiest, Player } from "./player.js";

const UNUSED = "#c3cbd3";
// How far a train is drawn beyond the last known place of its line, in metres.
const OVERHANG = 800;
const MOST_NAMED_TRAINS = 40;

const SHARES = [
  [20, "under 20 %", "#8fb8d4"],
  [40, "20 to 40 %", AMBER],
  [60, "40 to 60 %", VERMILION],
  [80, "60 to 80 %", "#8c1d40"],
  [Infinity, "80 % or more", "#000000"],
];
const AT_THE_NEXT = "with which trains reach the next station of their timetable.";
const MEASURES = {
  mean: ["mean delay", DELAYS, `The colour is the mean delay ${AT_THE_NEXT}`],
  worst: ["worst delay", DELAYS, `The colour is the worst delay ${AT_THE_NEXT}`],
  occupancy: [
    "occupancy",
    SHARES,
    "The colour is the share of the busiest hour for which a section is locked for a train.",
  ],
};

function distanceToPath([x, y], points) {
  let least = Infinity;
  for (let i = 1; i < points.length; i++) {
    const [[ax, ay], [bx, by]] = [points[i - 1], points[i]];
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
    const share = Math.max(0, Math.min(1, along || 0));
    least = Math.min(least, Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y));
  }
  return least;
}

export class RailMap {
  constructor(data, select, [from, to]) {
    const atlas = new Atlas(data.map);
    Object.assign(this, { data, atlas, present: [], ground: document.createElement("canvas") });
    this.reaches = data.map.reaches.map(
      ([line, low, high, origin, destination, trains, mean, worst, occupancy]) => {
        const points = atlas.between(line, low, high);
        const km = (x) => `km ${(x / 1000).toFixed(1)}`;
        const ends = `${origin || km(low)} – ${destination || km(high)}`;
        const name = origin || destination ? ends : `${data.lines[line][0]}, ${ends}`;
        return {
          name,
          line,
          low,
          high,
          points,
          box: boundsOf(points),
          trains,
          mean,
          worst,
          occupancy,
        };
      },
    );
    this.tails = this.tailsOfLines();
    this.stations = this.rankedStations();
    const all = [
      ...this.reaches.flatMap(({ points }) => points),
      ...this.stations.map((s) => s.at),
    ];
    this.chart = new MapChart(byId("map"), boundsOf(all), {
      draw: () => this.draw(),
      describe: (x, y) => this.describe(x, y),
      choose: (x, y) => {
        const found = this.nearest(this.present, x, y);
        if (found && !this.chart.wasPinched()) select(found.train);
      },
    });
    this.addControls();
    this.player = new Player("map-", () => this.chart.refresh());
    this.player.setPeriod(from, to, () => busiest(data.trains, from, to));
  }

  // The track that runs on a little beyond a line's last station, and has no figures of its own.
  tailsOfLines() {
    const ends = new Map();
    for (const { line, low, high } of this.reaches)
      ends.set(line, [ends.get(line)?.[0] ?? low, high]);
    return [...ends].flatMap(([line, [low, high]]) => {
      const { positions } = this.atlas.shapes.get(line);
      const tails = [
        [positions[0], low],
        [high, positions.at(-1)],
      ];
      return tails
        .filter(([from, to]) => to - from > 1 && to - from <= this.data.map.area)
        .map(([from, to]) => this.atlas.between(line, from, to));
    });
  }

  // In the order in which they are named: those where many trains call, and above all end, first.
  rankedStations() {
    const weights = new Map();
    for (const { stops } of this.data.trains) {
      for (const [i, { station, stop }] of stops.entries()) {
        const weight = i === 0 || i === stops.length - 1 ? 10 : Number(stop);
        weights.set(station, (weights.get(station) ?? 0) + weight);
      }
    }
    return this.data.map.stations
      .map(([word, lat, lon]) => ({
        name: this.data.words[word],
        at: this.atlas.project(lat, lon),
      }))
      .sort((a, b) => (weights.get(b.name) ?? 0) - (weights.get(a.name) ?? 0));
  }

  addControls() {
    const { chart, data } = this;
    const choice = byId("map-colour");
    choice.append(...Object.entries(MEASURES).map(([key, [label]]) => new Option(label, key)));
    choice.value = this.reaches.some(({ mean }) => mean >= DELAYS[0][0]) ? "mean" : "occupancy";
    const named = new Set(data.lines.flatMap(([, stations]) => stations.map(([word]) => word)));
    const missing = named.size - this.stations.length;
    const notes = [
      data.map.shapes.some((shape) => !shape[4]) &&
        "A line with no geometry is drawn straight between its stations.",
      missing > 0 && `Stations with no coordinates are left out: ${missing} of ${named.size}.`,
    ];
    const recolour = () => {
      const [, scale, meaning] = MEASURES[choice.value];
      const none = this.reaches.some((reach) => this.grade(reach) < 0);
      legend("map-legend", [
        ...scale.map(([, label, colour]) => [label, colour, "solid 4px"]),
        ...(none ? [["no trains", UNUSED]] : []),
        ["▷ or ▪ train", INK, "none"],
        ["○ station", INK, "none"],
      ]);
      byId("map-note").textContent = [meaning, ...notes].filter(Boolean).join(" ");
      chart.refresh();
    };
    choice.addEventListener("change", recolour);
    byId("map-trains").addEventListener("change", () => chart.refresh());
    byId("map-in").addEventListener("click", () => this.zoomIn());
    byId("map-out").addEventListener("click", () => chart.zoom(2));
    byId("map-whole").addEventListener("click", () => chart.reset());
    recolour();
  }

  // Towards the chosen train, or else the track nearest to the middle, which may be empty ground.
  zoomIn() {
    const { chart } = this;
    const away = ([x, y]) => Math.hypot(x - chart.centre[0], y - chart.centre[1]);
    const nearest = this.reaches
      .flatMap(({ points }) => points)
      .reduce((best, point) => (away(point) < away(best) ? point : best));
    const chosen = this.present.find(({ train }) => train === this.selected);
    if (chosen || away(nearest) > (Math.min(chart.width, chart.height) * chart.perPixel) / 6) {
      chart.centre = chosen?.at ?? nearest;
    }
    chart.zoom(0.5);
  }

  // Mark a train, and go to a time at which it runs.
  setTrain(train) {
    this.selected = train;
    if (train?.t.length && !stateAt(train, this.player.time)) this.player.seek(train.t[0]);
    this.chart.refresh();
  }

  // The step of the chosen scale that a reach is on, or -1 if it has no such figure.
  grade(reach) {
    const key = byId("map-colour").value;
    if (reach[key] === null || (!reach.trains && !reach[key])) return -1;
    return MEASURES[key][1].findIndex(([most]) => reach[key] < most);
  }

  pixel([x, y]) {
    return [this.chart.px(x), this.chart.py(y)];
  }

  inView([left, top, right, bottom]) {
    const { x, y } = this.chart;
    return right >= x[0] && left <= x[1] && bottom >= y[0] && top <= y[1];
  }

  nearest(things, x, y) {
    const away = ({ pixel }) => Math.hypot(pixel[0] - x, pixel[1] - y);
    return things.filter((each) => away(each) <= 9).sort((a, b) => away(a) - away(b))[0];
  }

  describe(x, y) {
    const found = this.nearest(this.present, x, y);
    if (found) return `${found.train.name}: ${Math.round(found.state.v * 3.6)} km/h`;
    const station = this.nearest(this.dots ?? [], x, y);
    const { chart } = this;
    const point = [chart.xAt(x), chart.y[0] + y * chart.perPixel];
    const [reach, away] = (this.shown ?? [])
      .map((each) => [each, distanceToPath(point, each.points) / chart.perPixel])
      .reduce((best, each) => (each[1] <= best[1] ? each : best), [null, 8]);
    if (station && (!reach || Math.hypot(station.pixel[0] - x, station.pixel[1] - y) < away + 4)) {
      return station.name;
    }
    if (!reach) return "";
    return [
      `${reach.name}: ${reach.trains} ${reach.trains === 1 ? "train" : "trains"}`,
      `Delay: mean ${duration(reach.mean)}, worst ${duration(reach.worst)}`,
      `Occupancy: ${Math.round(reach.occupancy)} %`,
    ].join("\n");
  }

  // The track and the stations are drawn once for each view, and copied for each instant.
  draw() {
    const { chart, ground } = this;
    const { canvas, context } = chart;
    const view = [chart.x, chart.y, canvas.width, byId("map-colour").value].join();
    if (view === this.view) context.drawImage(ground, 0, 0, chart.width, chart.height);
    else {
      this.view = view;
      this.drawTrack();
      this.drawStations();
      Object.assign(ground, { width: canvas.width, height: canvas.height });
      ground.getContext("2d").drawImage(canvas, 0, 0);
    }
    this.present = byId("map-trains").checked ? this.trainsAt(this.player.time) : [];
    // Trains are drawn smaller where they would otherwise hide the track.
    const room = (chart.width * chart.height) / this.present.length;
    for (const each of this.present) {
      if (room > 1500 && this.present.length < 250) this.drawTrain(each, room < 5000 ? 3.5 : 6);
      else if (each.train === this.selected) this.drawTrain(each, 6);
      else chart.box(each.at, each.at, MUTED, room < 300 ? 1.5 : 2.5);
    }
    const labels = this.labels.copy(
      this.present.map(({ pixel: [x, y] }) => [x - 5, y - 5, 10, 10]),
    );
    context.font = "italic 11px system-ui, sans-serif";
    for (const { train, pixel } of this.present) {
      if (train === this.selected) labels.write(train.name, pixel, BLUE, { must: true });
    }
    for (const { train, pixel } of this.present.length > MOST_NAMED_TRAINS ? [] : this.present) {
      if (train !== this.selected) labels.write(train.name, pixel, MUTED);
    }
    labels.paint();
  }

  // The worst is drawn last, so that a line beside it cannot hide it.
  drawTrack() {
    const { chart } = this;
    const scale = MEASURES[byId("map-colour").value][1];
    const graded = Array.from({ length: scale.length + 1 }, () => []);
    for (const reach of this.reaches) {
      if (this.inView(reach.box)) graded[this.grade(reach) + 1].push(reach);
    }
    this.shown = graded.flat();
    const width = this.shown.length > 600 ? 2 : 4;
    Object.assign(chart.context, { lineCap: "round", lineJoin: "round" });
    for (const points of this.tails) chart.stroke(points, UNUSED, width / 2);
    for (const [i, reaches] of graded.entries()) {
      for (const { points } of reaches) {
        chart.stroke(points, i ? scale[i - 1][2] : UNUSED, i ? width : width / 2);
      }
    }
  }

  // A station is marked only where there is room, and named only where its name touches nothing.
  drawStations() {
    const { chart } = this;
    const { context } = chart;
    const inView = this.stations.filter(({ at }) => this.inView([...at, ...at]));
    const [gap, radius] = inView.length > 300 ? [45, 2] : [9, 3];
    this.dots = [];
    for (const { name, at } of inView) {
      const pixel = this.pixel(at);
      const clear = ({ pixel: [x, y] }) => Math.hypot(x - pixel[0], y - pixel[1]) >= gap;
      if (this.dots.every(clear)) this.dots.push({ name, pixel });
    }
    const taken = [chart.scaleBar(this.atlas.scaleAt(chart.centre[1]))];
    for (const { pixel } of this.dots) {
      context.beginPath();
      context.arc(...pixel, radius, 0, 2 * Math.PI);
      Object.assign(context, { fillStyle: "#fff", strokeStyle: INK, lineWidth: 1 });
      context.fill();
      context.stroke();
      taken.push([pixel[0] - radius, pixel[1] - radius, 2 * radius, 2 * radius]);
    }
    const tracks = this.shown.map(({ points }) => points.map((point) => this.pixel(point)));
    this.labels = new Labels(chart, tracks, taken);
    const rivals = this.dots.map(({ pixel }) => pixel);
    const most = (chart.width * chart.height) / 12000;
    let named = 0;
    for (const [rank, { name, pixel }] of this.dots.entries()) {
      const must = rank < most / 5;
      if (named < most && this.labels.write(name, pixel, INK, { rivals, must })) named++;
    }
  }

  trainsAt(time) {
    return this.data.trains.flatMap((train) => {
      const state = stateAt(train, time);
      if (!state) return [];
      const heading = headingOf(train, state);
      return vehiclesAt(train, time).flatMap((stretch) => {
        const [head, tail] = stretch.map((behind) => state.x - heading * behind);
        const at = this.atlas.at(state.line, head, OVERHANG);
        if (!at || !this.inView([...at, ...at])) return [];
        const behind = this.atlas.at(state.line, head - heading * 10, Infinity);
        const angle = Math.atan2(at[1] - behind[1], at[0] - behind[0]);
        return [{ train, state, head, tail, angle, at, pixel: this.pixel(at) }];
      });
    });
  }

  // An arrowhead at its head, and its body too once that is long enough to see. Trains are white,
  // since every colour on the map is a figure of the track.
  drawTrain({ train, state, head, tail, angle, pixel }, usual) {
    const { chart } = this;
    const { context } = chart;
    const colour = train === this.selected ? BLUE : "#fff";
    if (Math.abs(head - tail) > 12 * chart.perPixel) {
      const [low, high] = [Math.min(head, tail), Math.max(head, tail)];
      const body = this.atlas.between(state.line, low, high, OVERHANG);
      chart.stroke(body, INK, 8);
      chart.stroke(body, colour, 6);
    }
    const size = train === this.selected ? 10 : usual;
    context.beginPath();
    for (const [turn, reach] of [
      [0, 1.3],
      [2.3, 1],
      [-2.3, 1],
    ]) {
      const [way, far] = [angle + turn, reach * size];
      context.lineTo(pixel[0] + far * Math.cos(way), pixel[1] + far * Math.sin(way));
    }
    context.closePath();
    Object.assign(context, { fillStyle: colour, strokeStyle: INK, lineWidth: usual / 5 });
    context.fill();
    context.stroke();
  }
}
