// The stations of a route: who stands on which track, and how late trains are there by the hour.

import { timeAxis } from "./axis.js";
import { Chart, contains } from "./chart.js";
import { byId, clock, DELAYS, delayColour, element, MUTED } from "./format.js";

export class Stations {
  constructor(data, select) {
    Object.assign(this, { data, boxes: [], calls: new Map() });
    for (const train of data.trains) {
      for (const stop of train.stops) {
        if (!this.calls.has(stop.station)) this.calls.set(stop.station, []);
        if (stop === train.stops[0] && train.stays) this.addStays(train);
        else if ((stop.arrival ?? stop.departure) !== null)
          this.calls.get(stop.station).push({ train, ...stop });
        else if (stop === train.stops[0] && train.sources.length)
          this.calls.get(stop.station).push({ train, ...stop, from: train.t[0], to: null });
      }
    }
    const at = (x, y) => this.boxes.findLast(([box]) => contains(box, x, y))?.[1];
    this.chart = new Chart(byId("platforms"), {
      margin: { left: 150, right: 56, top: 4, bottom: 36 },
      draw: () => this.draw(),
      describe: (x, y) =>
        at(x, y) &&
        `${at(x, y).train.name}: ${this.times(at(x, y))
          .map((t) => clock(t))
          .join(" to ")}`,
      choose: (x, y) => at(x, y) && select(at(x, y).train),
    });
    byId("station").addEventListener("change", () => this.setStation());
  }

  // Stock that is shunted before its train leaves stands on each of those tracks in turn.
  addStays(train) {
    const first = train.stops[0];
    train.stays.forEach(([word, from, to], i) => {
      const [track, last] = [this.data.words[word], i === train.stays.length - 1];
      const call = { train, ...first, track, from, to, delay: last ? first.delay : null };
      this.calls.get(first.station).push(call);
    });
  }

  at(station) {
    return this.calls.get(station) ?? [];
  }

  // A train holds its first track from entering, and its last until it leaves.
  times({ train, arrival, departure, from, to }) {
    if (from !== undefined) return [from, to ?? this.period[1]];
    return [
      arrival ?? Math.min(departure, train.t[0] ?? departure),
      departure ?? Math.max(arrival, train.t.at(-1)),
    ];
  }

  setRoute(route, period) {
    const served = route.stations.filter(({ name }) => this.at(name).length);
    const weight = ({ name }) =>
      new Set(this.at(name).map((call) => call.track)).size * 1e6 + this.at(name).length;
    byId("station").replaceChildren(...served.map(({ name }) => new Option(name, name)));
    byId("station").value = [...served].sort((a, b) => weight(b) - weight(a))[0]?.name ?? "";
    this.period = period;
    this.setStation();
    this.heatMap(served);
  }

  setStation() {
    this.shown = this.at(byId("station").value);
    const tracks = [...new Set(this.shown.map((call) => call.track))];
    this.tracks = tracks.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    const rows = Math.max(1, ...tracks.map((track) => this.share(track)));
    this.chart.canvas.style.height = `${40 + Math.max(28, 19 * Math.min(rows, 3)) * Math.max(1, tracks.length)}px`;
    this.chart.fit(this.period, [0, Math.max(1, tracks.length)]);
  }

  // Trains that are on a track at once, as portions are, each get a row of its bar. Returns the
  // most rows that the track needs.
  share(track) {
    const calls = this.shown.filter((call) => call.track === track && call.stop);
    let [group, ends, most] = [{}, [], 1];
    for (const call of calls.sort((a, b) => this.times(a)[0] - this.times(b)[0])) {
      const [from, to] = this.times(call);
      const free = (end) => end <= from + 0.1;
      if (to - from <= 0.1) continue;
      if (ends.every(free)) [group, ends] = [{}, []];
      call.row = ends.some(free) ? ends.findIndex(free) : ends.length;
      ends[call.row] = to;
      call.group = Object.assign(group, { rows: ends.length });
      most = Math.max(most, ends.length);
    }
    return most;
  }

  draw() {
    const { chart } = this;
    if (!this.tracks) return;
    timeAxis(chart);
    this.tracks.forEach((track, i) => {
      chart.text(
        chart.fitted(`Track ${track}`, 140),
        chart.margin.left - 6,
        chart.py(i + 0.5),
        "right",
      );
    });
    chart.inside(() => {
      this.boxes = this.shown.map((call) => {
        const [lane, [from, to]] = [this.tracks.indexOf(call.track), this.times(call)];
        const colour = call.stop ? this.data.colours.get(call.train.kind) : MUTED;
        const rows = call.group?.rows ?? 1;
        const [top, gap] = [lane + 0.15 + (0.7 * (call.row ?? 0)) / rows, rows > 1 ? 0.03 : 0];
        const box = chart.box([from, top], [to, top + 0.7 / rows - gap], colour, 1.5);
        if (box[3] >= 10 && chart.context.measureText(call.train.name).width + 4 < box[2]) {
          chart.text(call.train.name, box[0] + box[2] / 2, box[1] + box[3] / 2, "center", "#fff");
        }
        return [box, call];
      });
    });
  }

  heatMap(stations) {
    const [from, to] = this.period;
    const step = 3600 * Math.ceil((to - from) / 3600 / 30);
    const [first, count] = [Math.floor(Math.max(0, from) / step), Math.floor(to / step) + 1];
    const hours = Array.from({ length: count - first }, (_, i) => (first + i) * step);
    const [head, body, headings] = [element("thead"), element("tbody"), element("tr")];
    headings.append(
      element("th", "Station"),
      ...hours.map((hour) => element("th", clock(hour, false))),
    );
    head.append(headings);
    for (const { name } of stations) {
      const line = element("tr");
      line.append(element("th", name), ...hours.map((hour) => this.cell(name, hour, step)));
      body.append(line);
    }
    const late = stations.some(({ name }) => this.at(name).some(({ delay }) => delay > 0));
    byId("heat").replaceChildren(head, body);
    byId("heat").parentElement.hidden = !late;
    byId("heat-note").textContent = late
      ? "In minutes, by the hour in which trains got there. An empty cell had no train."
      : "No train was late at any station of this route.";
  }

  cell(station, hour, step) {
    const within = ({ arrival, departure, delay }) =>
      delay !== null && (arrival ?? departure) >= hour && (arrival ?? departure) < hour + step;
    const delays = this.at(station)
      .filter(within)
      .map((call) => call.delay);
    if (!delays.length) return element("td");
    const mean = delays.reduce((a, b) => a + b) / delays.length;
    const cell = element("td", (mean / 60).toFixed(mean < 3 ? 0 : 1));
    const colour = mean < DELAYS[0][0] ? "#eef4f8" : delayColour(mean);
    Object.assign(cell.style, { background: colour, color: mean < DELAYS[1][0] ? "" : "#fff" });
    return cell;
  }
}
