// Each unit's day: a row for each unit, with its trains against time, a page of rows at once.

import { timeAxis } from "./axis.js";
import { Chart, contains } from "./chart.js";
import { byId, clock, INK, legend, MUTED } from "./format.js";

const UNITS_ON_A_PAGE = 30;

export class Units {
  constructor(data, select, period) {
    Object.assign(this, { data, period, boxes: [] });
    this.units = data.units.map(([name, turns]) => ({
      name,
      turns: turns.map(([train, first, last, suggested]) => {
        const { stops, t } = data.trains[train];
        const from = stops[first].departure ?? stops[first].arrival ?? t[0] ?? period[1];
        return {
          ...{ train: data.trains[train], suggested, from, to: stops[last].arrival ?? period[1] },
          ...{ origin: stops[first].station, end: stops[last] },
        };
      }),
    }));
    const at = (x, y) => this.boxes.findLast(([box]) => contains(box, x, y));
    this.chart = new Chart(byId("units"), {
      margin: { left: 150, right: 56, top: 4, bottom: 36 },
      draw: () => this.draw(),
      describe: (x, y) => at(x, y) && this.describe(...at(x, y).slice(1)),
      choose: (x, y) => at(x, y) && select(at(x, y)[2].train),
    });
    for (let i = 0; i < this.units.length; i += UNITS_ON_A_PAGE) {
      const page = this.units.slice(i, i + UNITS_ON_A_PAGE);
      byId("unit-page").append(new Option(`${page[0].name} to ${page.at(-1).name}`));
    }
    byId("unit-page").parentElement.hidden = this.units.length <= UNITS_ON_A_PAGE;
    byId("unit-page").addEventListener("change", () =>
      this.turnTo(byId("unit-page").selectedIndex),
    );
    legend("units-legend", [
      ...[...data.colours].slice(0, 12).map((each) => [...each, "solid 8px"]),
      ["link in the timetable", INK, "solid 2px"],
      ["suggested link", MUTED, "dotted 2px"],
    ]);
    this.turnTo(0);
  }

  turnTo(page) {
    byId("unit-page").selectedIndex = page;
    this.shown = this.units.slice(page * UNITS_ON_A_PAGE, (page + 1) * UNITS_ON_A_PAGE);
    this.chart.canvas.style.height = `${40 + 22 * this.shown.length}px`;
    this.chart.fit(this.period, [0, this.shown.length]);
  }

  // Mark a train, on a page that has one of its units.
  setTrain(train) {
    const works = ({ turns }) => turns.some((turn) => turn.train === train);
    const index = this.shown.some(works) ? -1 : this.units.findIndex(works);
    this.selected = train;
    if (index >= 0) this.turnTo(Math.floor(index / UNITS_ON_A_PAGE));
    this.chart.refresh();
  }

  describe(unit, { train, origin, end, from, suggested }) {
    return [
      `${unit.name} in ${train.name}`,
      `${origin} ${clock(from)} to ${end.station} ${end.arrival === null ? "(not reached)" : clock(end.arrival)}`,
      ...(suggested ? ["The link from its train before is only suggested"] : []),
    ].join("\n");
  }

  draw() {
    const { chart } = this;
    timeAxis(chart);
    this.boxes = [];
    this.shown.forEach((unit, i) => {
      // A long kind is cut short, but never the number after it.
      const [, kind, number] = unit.name.match(/^(.*)( #\d+)$/s);
      chart.text(
        chart.fitted(kind, 105) + number,
        chart.margin.left - 6,
        chart.py(i + 0.5),
        "right",
      );
      chart.inside(() => this.drawDay(unit, i));
    });
  }

  drawDay(unit, lane) {
    const { chart } = this;
    const fits = (words, width) => chart.context.measureText(words).width + 6 < width;
    unit.turns.forEach((turn, i) => {
      const before = unit.turns[i - 1];
      if (before) {
        const link = [before.to, turn.from].map((time) => [time, lane + 0.8]);
        chart.stroke(link, turn.suggested ? MUTED : INK, 1.5, turn.suggested ? [2, 3] : []);
        const [left, right] = [chart.px(before.to), chart.px(turn.from)];
        if (fits(turn.origin, right - left))
          chart.text(turn.origin, (left + right) / 2, chart.py(lane + 0.42), "center", MUTED);
      }
      const colour = this.data.colours.get(turn.train.kind);
      const box = chart.box([turn.from, lane + 0.14], [turn.to, lane + 0.86], colour, 1.5);
      if (fits(turn.train.name, box[2]))
        chart.text(turn.train.name, box[0] + box[2] / 2, box[1] + box[3] / 2, "center", "#fff");
      if (turn.train === this.selected) {
        Object.assign(chart.context, { strokeStyle: INK, lineWidth: 1.5 }).setLineDash([]);
        chart.context.strokeRect(box[0] - 2, box[1] - 2, box[2] + 4, box[3] + 4);
      }
      this.boxes.push([box, unit, turn]);
    });
    const [first, last] = [unit.turns[0], unit.turns.at(-1)];
    const [left, right] = [chart.px(first.from), chart.px(last.to)];
    if (fits(first.origin, left - chart.margin.left))
      chart.text(first.origin, left - 4, chart.py(lane + 0.5), "right", MUTED);
    if (fits(last.end.station, chart.margin.left + chart.width - right))
      chart.text(last.end.station, right + 4, chart.py(lane + 0.5), "left", MUTED);
  }
}
