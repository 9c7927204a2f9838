"""A timetable with and without some scenarios."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.analysis.frames import frame
from opsim.analysis.parallel import check_workers, run_all
from opsim.arguments import Dispatch, Driving
from opsim.errors import Faults, InputError
from opsim.files.inputs import DayFiles, read_inputs
from opsim.files.objects import DocumentLike, TableLike, sources
from opsim.files.scenario.reader import read_scenario
from opsim.files.scenario.sweep import TIMES, Sweep, parse_sweep, read_swept
from opsim.interface.driving import Weights, check_driving, read_rule, rule_name, weight_words
from opsim.interface.railway import NetworkLike
from opsim.progress import Progress
from opsim.results.page import Page
from opsim.results.result import Charts, Files, Origin, StudyResult, StudyTable, numbered
from opsim.results.words import Brief, scenario_words
from opsim.simulation.control.rules import Request
from opsim.studies.whatif import words
from opsim.studies.whatif.study import Trial, WhatIf
from opsim.timetable.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame


def whatif(
    network: NetworkLike,
    timetable: TableLike,
    scenarios: DocumentLike | Iterable[DocumentLike],
    *,
    stock: DocumentLike | None = None,
    dispatch: Dispatch | Callable[[Request], str | None] = "first-come",
    priority_weights: Weights | None = None,
    driving: Driving = "timetable",
    sweep: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> WhatIfResult:
    """Run a timetable with no incident, and then with each scenario file.

    `sweep`, as in `"duration_min=5,10,...,60"`, runs every scenario again for each value of one
    figure of an incident. Those runs use `workers` local processes, by default one for each core,
    or the Dask `scheduler` at an address. `progress` is told how many are done, and of how many.

    `dispatch`, `priority_weights` and `driving` are as for `run`.

    Raises `InputError` with every fault found.
    """
    faults = Faults()
    rule = read_rule(dispatch, faults, priority_weights)
    faults.attempt(check_driving, driving)
    faults.attempt(check_workers, workers, scheduler)
    if sweep is None and (workers is not None or scheduler is not None):
        faults.add("--workers and --scheduler have no effect without --sweep")
    swept = None if sweep is None else faults.attempt(parse_sweep, sweep)
    files = sources(scenarios, "scenario")
    if not files:
        faults.add("give at least one scenario file")
    day = DayFiles.of(network, timetable, stock)
    given = faults.attempt(read_inputs, day.network, day.timetable, day.stock)
    known = given or (None, None)
    read = [each for file in files if (each := faults.attempt(read_scenario, file, *known))]
    if faults or given is None:
        raise InputError(faults)
    names = _distinct([each.name for each in read])
    variants = [faults.attempt(read_swept, file, swept, *given) or [] for file in files if swept]
    trial = Trial(*given, driving, rule)
    _ = trial.day  # a timetable with no path is refused once, not for each scenario
    named = (replace(each, name=name) for each, name in zip(read, names, strict=True))
    impacts = [impact for each in named if (impact := faults.attempt(trial.impact, each))]
    faults.refuse()
    runs = None
    if swept:
        cases = [scenario for each in variants for scenario in each]
        figures = _run_cases(trial, cases, workers, scheduler, progress)
        runs = _sweep_runs(swept, names, figures)
    inputs = [*day.absolute(), *(file.absolute() for file in files)]
    settings = {
        "driving": driving,
        "dispatch": rule_name(dispatch),
        "priority_weights": weight_words(rule),
        "scenarios": ", ".join(scenario_words(each.scenario) for each in impacts),
        "sweep": sweep,
    }
    return WhatIfResult(Origin(inputs, settings, given[0].credit), WhatIf(impacts, runs))


def _run_cases(
    trial: Trial,
    cases: list[Scenario],
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> list[dict[str, Any]]:
    """The key figures of each case, in the order of the cases."""
    found: dict[int, dict[str, Any]] = {}
    with closing(run_all(trial, enumerate(cases), workers, scheduler)) as results:
        for (index, _), figures in results:
            found[index] = figures
            if progress:
                progress(len(found), len(cases))
    return [found[index] for index in range(len(cases))]


def _sweep_runs(sweep: Sweep, names: list[str], figures: list[dict[str, Any]]) -> dict[str, Any]:
    """The sweep as the summary holds it: each run with its scenario and its value."""
    column = f"{sweep.key}_s" if sweep.key in TIMES else sweep.key
    heads = [{"scenario": name, column: value} for name in names for value in sweep.values]
    return {"figure": column, "runs": [a | b for a, b in zip(heads, figures, strict=True)]}


def _distinct(names: list[str]) -> list[str]:
    found: list[str] = []
    for number, name in enumerate(names, start=1):
        while name in found:
            name = f"{name} ({number})"
        found.append(name)
    return found


class WhatIfResult(StudyResult[WhatIf]):
    """A baseline against some scenarios. `opsim.whatif` makes it.

    Its summary has the first scenario's figures, and every scenario's.
    """

    scenarios = StudyTable("A row of key figures for each scenario.")
    trains = StudyTable("A row for each scenario and train: its delay where it ends, on both days.")
    stops = StudyTable("A row for each scenario, train and planned stop.")
    stations = StudyTable("A row for each scenario and station, summed over the stops made there.")

    @cached_property
    def sweep(self) -> DataFrame | None:
        """A row of key figures for each scenario and swept value, if there was a sweep."""
        if (sweep := self.summary["sweep"]) is None:
            return None
        return frame(" ".join(sweep["runs"][0]), sweep["runs"])

    def _brief(self) -> Brief:
        return words.brief(self.summary)

    def _files(self, folder: Path) -> Files:
        files = self._csv("scenarios")
        files |= self._csv("trains", "stops", "stations", prefix="scenario_")
        return files | (self._csv("sweep") if self.summary["sweep"] else {})

    def _charts(self) -> Charts:
        from opsim.studies.whatif.charts import overlay, sweep_chart

        charts = numbered("whatif", (partial(overlay, each) for each in self._study.impacts))
        if sweep := self.summary["sweep"]:
            charts["sweep"] = partial(sweep_chart, sweep)
        return charts

    def _page(self) -> Page:
        """The key figures and the train graph are those of the first scenario."""
        from opsim.results.explorer import Explorer
        from opsim.results.train_notes import train_notes

        brief, first, sweep = self._brief(), self._study.impacts[0], self.summary["sweep"]
        several = len(self._study.impacts) > 1
        figures = {"Scenario shown": first.scenario.name} if several else {}
        trains = self.trains.sort_values("extra_delay_s", ascending=False, kind="stable")
        return Page(
            f"What if: {first.outcome.network.name}",
            brief.headline,
            figures | {row[0]: row[1] for row in brief.table[1:]},
            explorer=Explorer(first.outcome, train_notes(first.outcome), before=first.baseline),
            charts=self._drawn(sweep="Sweep"),
            findings=brief.findings,
            tables={
                "The scenarios side by side": brief.table if several else [],
                "Each run of the sweep": words.sweep_table(sweep) if sweep else [],
                "Trains, the most delayed first": trains,
                "Stations": self.stations,
            },
        )
