"""Run a timetable on a network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from opsim.analysis.day import Day, Outcome
from opsim.arguments import RUN_FILES, Dispatch, Driving
from opsim.errors import Faults
from opsim.files.inputs import DayFiles, read_with_scenario
from opsim.files.objects import DocumentLike, TableLike
from opsim.interface.driving import Weights, read_orders, read_rule, rule_name, weight_words
from opsim.interface.railway import NetworkLike
from opsim.network.build import build_network
from opsim.network.geography import geography_of, has_coordinates
from opsim.results.page import Page
from opsim.results.result import Charts, Files, Origin, StudyResult, StudyTable
from opsim.results.words import scenario_words
from opsim.simulation.control.rules import Request
from opsim.simulation.plans.duty import Duties
from opsim.simulation.simulator import Simulator
from opsim.studies.run import words


def run(
    network: NetworkLike,
    timetable: TableLike,
    *,
    stock: DocumentLike | None = None,
    scenario: DocumentLike | None = None,
    dispatch: Dispatch | Callable[[Request], str | None] = "first-come",
    priority_weights: Weights | None = None,
    driving: Driving = "timetable",
    cap_kmh: float | None = None,
    coast_percent: float | None = None,
    margin_percent: float = 0.0,
    margin_min_per_100km: float = 0.0,
    visa: bool = False,
    detail: bool = True,
) -> RunResult:
    """Run every train of a timetable under the network's signals.

    `scenario` is a file of incidents, such as speed restrictions and drivers who err.

    `dispatch` says which train goes first where two want the same track: the first to ask, the one
    that is planned first, or the more important. A function of your own is given a `Request`, and
    returns the name of the rival to wait for, or None to go.

    With `dispatch="optimised"` the day is replanned whenever it goes off plan, for the least sum of
    final delays, and the summary lists the `decisions`. A delay counts for 2 divided by the train's
    priority, unless `priority_weights` gives that priority a weight, as in `{1: 4, 3: 0.5}`.

    With `driving="timetable"` a train spends its spare time at a capped speed; with `"eco"` it
    spends it so as to use the least energy; with `"flat-out"` it never holds back. No train goes
    faster than `cap_kmh`, and each coasts off `coast_percent` of its speed before it brakes.
    `margin_percent` and `margin_min_per_100km` add up, and give each stop with no planned arrival
    one: the flat-out time plus the margin. With `visa`, whatever the network says, drivers are down
    to 30 km/h 200 m before a closed signal.

    `detail=False` records only what the summary needs, which is quicker and takes less memory;
    asking for a table afterwards repeats the run. A function given as `dispatch` might answer
    otherwise the second time, so with one everything is recorded.

    Raises `InputError` with every fault found in the files.
    """
    faults = Faults()
    rule = read_rule(dispatch, faults, priority_weights)
    orders = read_orders(
        driving, cap_kmh, coast_percent, margin_percent, margin_min_per_100km, faults
    )
    detail = detail or callable(dispatch)
    files = DayFiles.of(network, timetable, stock, scenario)
    description, plan, incidents = read_with_scenario(*files)
    if visa:
        description = replace(description, rules=replace(description.rules, visa=True))
    railway = build_network(description)
    # With neither detail nor incidents, the summary needs no record of how each train moved.
    simulator = Simulator(Duties(railway), driving, rule, traced=incidents is not None)
    outcome = Day(railway, plan, orders=orders, simulator=simulator).run(detail, incidents)
    settings = {
        "driving": words.driving_words(driving, orders, description.rules.visa),
        "dispatch": rule_name(dispatch),
        "priority_weights": weight_words(rule),
        "scenario": incidents and scenario_words(incidents),
    }
    return RunResult(Origin(files.absolute(), settings, description.credit), outcome)


class RunResult(StudyResult[Outcome]):
    """What happened in a run. `opsim.run` makes it; each table is built when it is first read."""

    trains = StudyTable("A row for each train: where and when it ran, and how late it ended.")
    stops = StudyTable("A row for each train and timetabled station: planned and actual times.")
    occupations = StudyTable("A row for each train and track section, from head in to tail out.")
    events = StudyTable("A row for each thing that happened to a train.")
    trajectories = StudyTable("Each train's head against time. Between rows it accelerates evenly.")
    energy = StudyTable("What each train drew, where that went, and its share of the peak.")
    charge = StudyTable("The charge of each battery train against time.")
    losses = StudyTable("A row for each time that a train lost time, or made it up, and the cause.")
    causes = StudyTable("A row for each train and first cause of its losses.")
    units = StudyTable("A row for each unit and each train that it was in, as the day ran.")

    _words = staticmethod(words.brief)

    @property
    def summary(self) -> dict[str, Any]:
        """The key figures: what the command's `--json` prints."""
        return self._study.summary | self._of_the_network

    @cached_property
    def _of_the_network(self) -> dict[str, Any]:
        """What the exports of a saved run need to know, for a network that has it."""
        network = self._study.network
        found: dict[str, Any] = {"credit": network.credit} if network.credit else {}
        if has_coordinates(lines := network.lines.values()):
            found["located_stations"] = len(geography_of(lines).stations)
        return found

    def _files(self, folder: Path) -> Files:
        tables = (name.removesuffix(".csv") for name in RUN_FILES if ".csv" in name)
        files = self._csv(
            *(name for name in tables if name != "charge" or self._study.has_batteries)
        )
        if "located_stations" in self._of_the_network:
            from opsim.results.mapping import run_geojson

            files["map.geojson"] = lambda: run_geojson(self._study.detailed)
        return files

    def _charts(self) -> Charts:
        from opsim.studies.run.charts import train_graphs

        charts = train_graphs(self._study)
        if self._study.has_batteries:
            from opsim.studies.run.charge_chart import charge_chart

            charts["charge"] = lambda: charge_chart(self._study.detailed.histories)
        return charts

    def _page(self) -> Page:
        from opsim.studies.run.page import run_page

        return run_page(self._study.detailed)
