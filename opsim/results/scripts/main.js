// Ties the views together: one route and one chosen train for all of them.

import { loadData, Route } from "./data.js";
import { byId } from "./format.js";
import { Graph } from "./graph.js";
import { RailMap } from "./map.js";
import { Replay } from "./replay.js";
import { Stations } from "./stations.js";
import { TrainPanel } from "./train.js";
import { Units } from "./units.js";

function periodOf(trains) {
  const running = trains.filter((train) => train.t.length);
  if (!running.length) return [0, 3600];
  const from = running.reduce((time, train) => Math.min(time, train.t[0]), Infinity);
  const to = running.reduce((time, train) => Math.max(time, train.t.at(-1)), -Infinity);
  const pad = Math.max(30, (to - from) * 0.01);
  return [from - pad, to + pad];
}

class Explorer {
  constructor(data) {
    const select = (train) => this.select(train);
    this.data = data;
    this.byName = new Map(data.trains.map((train) => [train.name, train]));
    this.graph = new Graph(data, select);
    this.panel = new TrainPanel(data);
    this.views = [this.graph, new Stations(data, select)];
    const replay = data.diagram && new Replay(data, select);
    if (replay) this.views.push(replay);
    if (data.map) this.map = new RailMap(data, select, periodOf(data.trains));
    if (replay && data.map) this.map.player.link(replay.player);
    if (data.units.length) this.units = new Units(data, select, periodOf(data.trains));
    byId("units-section").hidden = !this.units;
    byId("replay-section").hidden = !data.diagram;
    byId("too-large").hidden = Boolean(data.diagram);

    byId("route").append(...data.routes.map(([name], i) => new Option(name, i)));
    byId("route-choice").hidden = data.routes.length < 2;
    byId("route").addEventListener("change", () => this.setRoute(byId("route").selectedIndex));
    byId("names").append(...data.trains.map(({ name }) => new Option(name)));
    byId("pick").addEventListener("change", () =>
      select(this.byName.get(byId("pick").value) ?? null),
    );
    byId("graph").addEventListener("keydown", (event) => this.onKey(event));
    document.addEventListener("click", ({ target }) => {
      if (!target.classList.contains("train-name") || !this.byName.has(target.textContent)) return;
      select(this.byName.get(target.textContent));
      byId("graph").focus();
      byId("graph").scrollIntoView();
    });
    this.setRoute(0);
  }

  setRoute(index) {
    const route = new Route(this.data, this.data.routes[index]);
    for (const station of route.stations) station.weight = this.views[1].at(station.name).length;
    // The ends of the route are always named.
    for (const end of [route.stations[0], route.stations.at(-1)]) end.weight = 1e9;
    this.route = route;
    byId("route").selectedIndex = index;
    for (const view of this.views) view.setRoute(route, periodOf(route.trains));
  }

  select(train) {
    if (train && !this.route.trains.includes(train)) {
      const shared = ([, parts]) =>
        parts.filter(([line]) => train.lines.has(line)).length - parts.length / 100;
      const scores = this.data.routes.map(shared);
      this.setRoute(scores.indexOf(Math.max(...scores)));
    }
    this.selected = train;
    byId("pick").value = train?.name ?? "";
    this.graph.setTrain(train);
    this.panel.show(train);
    this.units?.setTrain(train);
    this.map?.setTrain(train);
  }

  onKey({ key }) {
    const { trains } = this.route;
    const step = { n: 1, p: -1 }[key.toLowerCase()];
    if (key === "Escape") this.select(null);
    else if (step && trains.length) {
      const now = this.selected ? trains.indexOf(this.selected) : Math.min(0, -step);
      this.select(trains.at((now + step) % trains.length));
    }
  }
}

new Explorer(await loadData(byId("data").textContent));
document.body.dataset.ready = "true";
