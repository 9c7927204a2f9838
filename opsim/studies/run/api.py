"""Run a timetable on a network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.analysis.attribution import Charge, attribute
from opsim.analysis.causes import first_causes, losses
from opsim.analysis.day import Day, Outcome, run_timetable
from opsim.arguments import RUN_FILES, Dispatch, Driving, StrPath
from opsim.files.inputs import read_with_scenario
from opsim.interface.driving import read_orders, read_rule
from opsim.network.build import build_network
from opsim.results.result import Origin, Result
from opsim.results.words import driving_words, run_headline, scenario_words
from opsim.simulation.control.rules import Request

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


def run(
    network: StrPath,
    timetable: StrPath,
    *,
    stock: StrPath | None = None,
    scenario: StrPath | None = None,
    dispatch: Dispatch | Callable[[Request], str | None] = "first-come",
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
    rule, faults = read_rule(dispatch)
    orders = read_orders(
        driving, cap_kmh, coast_percent, margin_percent, margin_min_per_100km, faults
    )
    detail = detail or callable(dispatch)
    files = Path(network), Path(timetable)
    optional = [None if file is None else Path(file) for file in (stock, scenario)]
    description, plan, incidents = read_with_scenario(*files, *optional)
    if visa:
        description = replace(description, rules=replace(description.rules, visa=True))
    outcome = run_timetable(
        build_network(description),
        plan,
        driving,
        detail,
        orders=orders,
        scenario=incidents,
        rule=rule,
    )
    inputs = [file.absolute() for file in (*files, *optional) if file]
    settings = {
        "driving": driving_words(driving, orders, description.rules.visa),
        "dispatch": "a rule of your own" if callable(dispatch) else dispatch,
        "scenario": incidents and scenario_words(incidents),
    }
    return RunResult(Origin(inputs, settings), outcome)


class RunResult(Result):
    """What happened in a run. `opsim.run` makes it; each table is built when it is first read."""

    def __init__(self, origin: Origin, outcome: Outcome) -> None:
        super().__init__(origin)
        self._outcome = outcome

    @property
    def summary(self) -> dict[str, Any]:
        """The key figures: what `opsim run --json` prints."""
        return self._outcome.summary

    @property
    def trains(self) -> DataFrame:
        """A row for each train: where and when it ran, and how late it ended."""
        return self._detailed.trains

    @property
    def stops(self) -> DataFrame:
        """A row for each train and station of the timetable, with planned and actual times."""
        return self._detailed.stops

    @property
    def occupations(self) -> DataFrame:
        """A row for each train and track section, from head in to tail out."""
        return self._detailed.occupations

    @property
    def events(self) -> DataFrame:
        """A row for each thing that happened to a train."""
        return self._detailed.events

    @property
    def trajectories(self) -> DataFrame:
        """The head of each train against time, with constant acceleration between rows."""
        return self._detailed.trajectories

    @property
    def energy(self) -> DataFrame:
        """A row for each train: what it drew, where that went, and its share of the peak."""
        return self._detailed.energy

    @cached_property
    def losses(self) -> DataFrame:
        """A row for each time that a train lost time, or made it up, with what held it."""
        return losses(self._charges)

    @cached_property
    def causes(self) -> DataFrame:
        """A row for each train and first cause of its losses."""
        return first_causes(self._charges)

    @cached_property
    def _charges(self) -> list[Charge]:
        return attribute(self._detailed.delays.simulator, self._detailed.histories)

    @cached_property
    def _detailed(self) -> Outcome:
        brief = self._outcome
        if brief.detail:
            return brief
        day = Day(brief.network, brief.timetable, simulator=brief.delays.simulator)
        return day.run(scenario=brief.scenario)

    def _headline(self) -> str:
        return run_headline(self.summary)

    def _files(self, folder: Path) -> dict[str, Callable[[], str | DataFrame]]:
        tables = (name for name in RUN_FILES if name.endswith(".csv"))
        return {name: partial(getattr, self, name.removesuffix(".csv")) for name in tables}

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        from opsim.results.train_graph import train_graphs

        return train_graphs(self._detailed)

    def _page(self) -> Page:
        from opsim.results.day_page import run_page

        return run_page(self._detailed, self._charges)
