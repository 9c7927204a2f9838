"""A timetable with and without some scenarios."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from opsim.analysis.frames import frame
from opsim.analysis.parallel import check_workers, run_all
from opsim.arguments import Dispatch, Driving, StrPath
from opsim.errors import Fault, InputError
from opsim.files.inputs import read_inputs
from opsim.files.scenario.reader import read_scenario
from opsim.files.scenario.sweep import TIMES, parse_sweep, read_swept
from opsim.interface.driving import read_orders, read_rule
from opsim.progress import Progress
from opsim.results.result import Origin, Result
from opsim.results.words import scenario_words
from opsim.simulation.control.rules import Request
from opsim.studies.whatif import study
from opsim.studies.whatif.words import whatif_headline

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page

T = TypeVar("T")


def whatif(
    network: StrPath,
    timetable: StrPath,
    scenarios: StrPath | Iterable[StrPath],
    *,
    stock: StrPath | None = None,
    dispatch: Dispatch | Callable[[Request], str | None] = "first-come",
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

    Raises `InputError` with every fault found.
    """
    faults: list[Fault] = []

    def attempt(action: Callable[..., T], *arguments: object) -> T | None:
        try:
            return action(*arguments)
        except InputError as error:
            faults.extend(error.faults)
            return None

    rule, wrong = read_rule(dispatch)
    attempt(read_orders, driving, None, None, 0.0, 0.0, wrong)
    attempt(check_workers, workers, scheduler)
    if sweep is None and (workers is not None or scheduler is not None):
        faults += InputError("--workers and --scheduler have no effect without --sweep").faults
    swept = None if sweep is None else attempt(parse_sweep, sweep)
    files = [Path(f) for f in ([scenarios] if isinstance(scenarios, str | PathLike) else scenarios)]
    if not files:
        faults += InputError("give at least one scenario file").faults
    given = attempt(read_inputs, Path(network), Path(timetable), stock and Path(stock))
    read = [each for f in files if (each := attempt(read_scenario, f, *(given or (None, None))))]
    if faults or given is None:
        raise InputError(faults)
    names = _distinct([each.name for each in read])
    variants = [attempt(read_swept, file, swept, *given) or [] for file in files if swept]
    trial = study.Trial(*given, driving, rule)
    _ = trial.day  # a timetable with no path is refused once, not for each scenario
    ran = [attempt(trial.impact, replace(s, name=n)) for s, n in zip(read, names, strict=True)]
    if faults:
        raise InputError(faults)
    impacts = [each for each in ran if each]
    summary = study.summarise(impacts) | {"sweep": None}
    if swept:
        cases = list(enumerate(scenario for each in variants for scenario in each))
        found: dict[int, dict[str, Any]] = {}
        with closing(run_all(trial, cases, workers, scheduler)) as results:
            for (index, _), figures in results:
                found[index] = figures
                if progress:
                    progress(len(found), len(cases))
        column = f"{swept.key}_s" if swept.key in TIMES else swept.key
        heads = [{"scenario": name, column: value} for name in names for value in swept.values]
        summary["sweep"] = {
            "figure": column,
            "runs": [head | found[i] for i, head in enumerate(heads)],
        }
    inputs = [Path(file).absolute() for file in (network, timetable, stock, *files) if file]
    settings = {
        "driving": driving,
        "dispatch": "a rule of your own" if callable(dispatch) else dispatch,
        "scenarios": ", ".join(scenario_words(each.scenario) for each in impacts),
        "sweep": sweep,
    }
    return WhatIfResult(Origin(inputs, settings), impacts, summary)


def _distinct(names: list[str]) -> list[str]:
    found: list[str] = []
    for number, name in enumerate(names, start=1):
        while name in found:
            name = f"{name} ({number})"
        found.append(name)
    return found


class WhatIfResult(Result):
    """A baseline against some scenarios. `opsim.whatif` makes it."""

    def __init__(
        self, origin: Origin, impacts: Sequence[study.Impact], summary: dict[str, Any]
    ) -> None:
        super().__init__(origin)
        self._impacts = impacts
        self._summary = summary

    @property
    def summary(self) -> dict[str, Any]:
        """The first scenario's figures, and every scenario's: what `opsim whatif --json` prints."""
        return self._summary

    @cached_property
    def scenarios(self) -> DataFrame:
        """A row of key figures for each scenario."""
        rows = ((each.scenario.name, *each.figures.values()) for each in self._impacts)
        return frame(f"scenario {study.FIGURES}", rows)

    @cached_property
    def trains(self) -> DataFrame:
        """A row for each scenario and train: its delay where it ends, on both days."""
        return study.train_table(self._impacts)

    @cached_property
    def stops(self) -> DataFrame:
        """A row for each scenario, train and planned stop."""
        return study.stop_table(self._impacts)

    @cached_property
    def stations(self) -> DataFrame:
        """A row for each scenario and station, summed over the stops made there."""
        return study.station_table(self._impacts)

    @cached_property
    def sweep(self) -> DataFrame | None:
        """A row of key figures for each scenario and swept value, if there was a sweep."""
        if (sweep := self.summary["sweep"]) is None:
            return None
        return frame(" ".join(sweep["runs"][0]), (list(run.values()) for run in sweep["runs"]))

    def _headline(self) -> str:
        return whatif_headline(self.summary)

    def _files(self, folder: Path) -> dict[str, Callable[[], str | DataFrame]]:
        files = {"scenarios.csv": "scenarios"}
        files |= {f"scenario_{name}.csv": name for name in ("trains", "stops", "stations")}
        if self.summary["sweep"]:
            files["sweep.csv"] = "sweep"
        return {file: partial(getattr, self, name) for file, name in files.items()}

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        from opsim.studies.whatif.charts import overlay, sweep_chart

        charts: dict[str, Callable[[], Figure]] = {
            f"whatif_{i}".removesuffix("_1"): partial(overlay, impact)
            for i, impact in enumerate(self._impacts, start=1)
        }
        if sweep := self.summary["sweep"]:
            charts["sweep"] = partial(sweep_chart, sweep)
        return charts

    def _page(self) -> Page:
        from opsim.studies.whatif.page import whatif_page

        trains = self.trains.sort_values("extra_delay_s", ascending=False, kind="stable")
        tables = {"Trains, the most delayed first": trains, "Stations": self.stations}
        return whatif_page(self.summary, self._impacts[0], tables)
