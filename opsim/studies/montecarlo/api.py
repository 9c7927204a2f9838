"""Run a timetable many times under random disturbances."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, overload

from opsim.analysis.parallel import check_workers, run_all
from opsim.arguments import Dispatch, Driving, StrPath, check_choices, out_of_range
from opsim.errors import NOWHERE, Fault, Faults, InputError
from opsim.files.inputs import DayFiles
from opsim.files.objects import DocumentLike, TableLike, optional_source, sources
from opsim.interface.driving import Weights, read_orders, read_rule, weight_words
from opsim.interface.railway import NetworkLike
from opsim.results.page import Page
from opsim.results.result import Charts, Origin, StudyResult, StudyTable
from opsim.studies.montecarlo import words
from opsim.studies.montecarlo.journal import Journal, fingerprint
from opsim.studies.montecarlo.replications import Record, Replicator
from opsim.studies.montecarlo.study import Robustness
from opsim.studies.montecarlo.variants import read_variants
from opsim.studies.run.api import RunResult
from opsim.timetable.disturbances import LONGEST
from opsim.version import __version__

MOST_RUNS = 1_000_000
_SHOWN = (
    "train station punctuality_percent punctuality_low_percent punctuality_high_percent"
    " mean_delay_s p50_s p90_s p95_s"
)


@overload
def montecarlo(
    network: NetworkLike, timetable: TableLike, *, replication: int, **options: Any
) -> RunResult: ...


@overload
def montecarlo(
    network: NetworkLike, timetable: TableLike, *, replication: None = None, **options: Any
) -> MonteCarloResult: ...


def montecarlo(  # type: ignore[misc]  # the overloads do not repeat the options
    network: NetworkLike,
    timetable: TableLike,
    *,
    stock: DocumentLike | None = None,
    disturbances: DocumentLike | None = None,
    scenarios: DocumentLike | Iterable[DocumentLike] = (),
    timetables: TableLike | Iterable[TableLike] = (),
    runs: int = 100,
    seed: int = 0,
    threshold_s: float = 360.0,
    dispatch: Dispatch = "first-come",
    priority_weights: Weights | None = None,
    driving: Driving = "timetable",
    margin_percent: float = 0.0,
    margin_min_per_100km: float = 0.0,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: StrPath | None = None,
    progress: Callable[[int, int], object] | None = None,
    replication: int | None = None,
    variant: str | None = None,
) -> MonteCarloResult | RunResult:
    """Run a timetable `runs` times, each under its own random draws, and add up the delays.

    `disturbances` is a file of what to draw; without one, each train has its category's usual entry
    delay. Each of `scenarios`, and of the other `timetables`, is a variant that is run on the same
    draws and compared with the baseline. A train is punctual if it ends less than `threshold_s`
    late. `dispatch`, `priority_weights`, `driving` and the margins are as for `run`.

    The work is shared among `workers` local processes, by default one for each core, or among the
    workers of the Dask scheduler at the address `scheduler`. Replications are saved in the folder
    `resume` as they finish, and those found there for the same inputs are not run again.
    `progress` is called with the number finished and the number in all.

    With `replication`, only that one is run, in full detail, and the result is that of `run`.
    `variant` says of which variant, if there are several.

    Raises `InputError` with every fault found in the files.
    """
    faults = Faults()
    rule = read_rule(dispatch, faults, priority_weights)
    faults += _whole("runs", runs, 1, MOST_RUNS)
    faults += _whole("seed", seed, 0, 2**64 - 1)
    if replication is not None:
        faults += _whole("replication", replication, 1, MOST_RUNS)
    faults += out_of_range("threshold_s", threshold_s, 1, LONGEST)
    if callable(dispatch):
        faults.add("montecarlo takes a dispatching rule by name, not a function")
    if variant is not None and replication is None:
        faults.add("--variant goes with --replication")
    faults.attempt(check_workers, workers, scheduler)
    orders = read_orders(driving, None, None, margin_percent, margin_min_per_100km, faults)
    draws = optional_source(disturbances, "disturbances")
    description, variants, drawn, files = read_variants(
        DayFiles.of(network, timetable, stock),
        draws,
        sources(scenarios, "scenario"),
        sources(timetables, "timetable"),
    )
    replicator = Replicator(description, variants, drawn, int(seed), driving, orders, rule)
    shared = [] if draws is None else [draws.absolute()]
    settings = {
        "seed": seed,
        "driving": driving,
        "dispatch": dispatch,
        "priority_weights": weight_words(rule),
        "margin_percent": margin_percent,
        "margin_min_per_100km": margin_min_per_100km,
    }
    if replication is not None:
        index = _chosen(replicator, variant)
        outcome = replicator.run(index, int(replication), detail=True)
        drawn_by = {"replication": replication, "variant": replicator.variants[index].name}
        return RunResult(
            Origin([*files[index], *shared], settings | drawn_by, description.credit), outcome
        )
    replicator.check()
    worked = driving, orders, dispatch, weight_words(rule)
    keys = [fingerprint(each, (drawn, replicator.seed, *worked)) for each in files]
    journal = Journal(None if resume is None else Path(resume))
    try:
        _replicate(replicator, keys, int(runs), journal, workers, scheduler, progress)
        inputs = list(dict.fromkeys([*(file for each in files for file in each), *shared]))
        origin = Origin(
            inputs, {"runs": runs, "threshold_s": threshold_s, **settings}, description.credit
        )
        records = [partial(journal.records, key, int(runs)) for key in keys]
        robustness = Robustness(replicator, records, float(threshold_s))
        weakref.finalize(robustness, journal.close)
        return MonteCarloResult(origin, robustness)
    except BaseException:
        journal.close()
        raise


def _replicate(
    replicator: Replicator,
    keys: list[str],
    runs: int,
    journal: Journal,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], object] | None,
) -> None:
    """Run whatever the journal lacks. Variants with the same inputs are run once."""
    distinct = {key: index for index, key in enumerate(keys)}
    done, total = sum(journal.count(key, runs) for key in distinct), runs * len(distinct)
    missing = (
        (index, number)
        for number in range(1, runs + 1)
        for key, index in distinct.items()
        if not journal.has(key, number)
    )
    if progress:
        progress(done, total)
    if done == total:
        return
    work = partial(_work, __version__, replicator)
    with closing(run_all(work, missing, workers, scheduler)) as results:
        try:
            for (index, number), record in results:
                journal.add(keys[index], number, record)
                done += 1
                if progress:
                    progress(done, total)
        finally:
            journal.save()


def _work(version: str, replicator: Replicator, task: tuple[int, int]) -> Record:
    """On a worker, whose results would be its own version's."""
    if version != __version__:
        raise InputError(f"a worker has opsim {__version__}; install {version} on it")
    return replicator(task)


def _whole(name: str, value: object, least: int, most: int) -> list[Fault]:
    if isinstance(value, Integral) and least <= int(value) <= most:
        return []
    cause = f"--{name} must be a whole number from {least} to {most:,}, not {value!r}"
    return [Fault(NOWHERE, cause)]


def _chosen(replicator: Replicator, variant: str | None) -> int:
    names = [each.name for each in replicator.variants]
    if variant is None and len(names) > 2:
        raise InputError(f"say which to run with --variant, one of: {', '.join(names)}")
    check_choices("variant", [] if variant is None else [variant], names)
    return names.index(names[-1] if variant is None else variant)


class MonteCarloResult(StudyResult[Robustness]):
    """What the replications add up to. `opsim.montecarlo` makes it."""

    trains = StudyTable("By variant and train, punctuality and delay at its last station.")
    stations = StudyTable("The same for each station, over all the trains that have a row there.")
    stops = StudyTable("The same for each train at each of its stations.")
    spread = StudyTable("Time lost to other trains: by train in the way, place and first cause.")
    replications = StudyTable("A row for each variant and replication.")

    _words = staticmethod(words.brief)

    def _charts(self) -> Charts:
        from opsim.studies.montecarlo.charts import days_chart, montecarlo_chart

        return {
            "montecarlo": partial(montecarlo_chart, self.summary, self._study.tallies),
            "replications": lambda: days_chart(self.replications),
        }

    def _page(self) -> Page:
        brief = self._brief()
        shown = ["variant"] * bool(self.summary["variants"]) + _SHOWN.split()
        return Page(
            f"Robustness: {self._study.place}",
            brief.headline,
            brief.figures,
            charts=self._drawn(
                montecarlo="How late trains end, and what spreads delay",
                replications="Good days and bad days",
            ),
            findings=brief.findings,
            tables={
                "Variants against the baseline": brief.table,
                "Trains, at their last station": self.trains.filter(shown),
                "Stations": self.stations.filter(shown),
            },
        )
