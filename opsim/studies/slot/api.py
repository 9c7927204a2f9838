"""The free paths for one more train."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import count, pairwise
from math import ceil, floor
from pathlib import Path
from typing import TYPE_CHECKING

from opsim.analysis import tables
from opsim.arguments import Dispatch, Driving, out_of_range
from opsim.errors import Faults, InputError, suggestion
from opsim.files.objects import DocumentLike, TableLike
from opsim.files.stock.fleet import Fleet
from opsim.files.timetable.writer import timetable_table
from opsim.files.values import parse_name, parse_time, quoted
from opsim.interface.choosing import read_flag
from opsim.interface.driving import rule_name
from opsim.interface.inputs import Inputs
from opsim.interface.planning import read_plan
from opsim.interface.railway import NetworkLike
from opsim.results.page import Page
from opsim.results.result import Charts, Files, Origin, StudyResult, StudyTable, settings_in
from opsim.simulation.control.rules import Rule
from opsim.studies.slot import words
from opsim.studies.slot.study import SlotStudy
from opsim.timetable.model import Call, Service
from opsim.units import HOUR, MINUTE

if TYPE_CHECKING:
    from pandas import DataFrame


LONGEST_WINDOW = 24 * HOUR


def slot(
    network: NetworkLike,
    timetable: TableLike,
    *,
    start: str,
    end: str,
    stock: DocumentLike | None = None,
    like: str | None = None,
    train_stock: str | None = None,
    origin: str | None = None,
    destination: str | None = None,
    stops: Sequence[str] = (),
    name: str | None = None,
    max_wait_min: float = 30.0,
    path: int | None = None,
    driving: Driving = "timetable",
    dispatch: Dispatch | Rule = "first-come",
    scenario: DocumentLike | None = None,
    buffer_s: float = 0.0,
) -> SlotResult:
    """Find when one more train can leave, from `start` to `end`, and disturb no other.

    It runs `like` a train of the timetable, or else is a `train_stock` that runs flat out from
    `origin` to `destination` and calls at `stops`. Waiting in loops may lengthen its journey by
    `max_wait_min`. `path` is the number of the path to add to the timetable, if not the quickest.
    `scenario` has planned works and restrictions, and the train keeps `buffer_s` from the blocking
    times of others. `driving` and `dispatch` are as in `opsim.run`.

    Raises `InputError` with every fault found.
    """
    settings = settings_in(locals())
    faults = Faults(out_of_range("max_wait_min", max_wait_min, 0, 720))
    first, last = (
        read_flag(faults, "--from", parse_time, start),
        read_flag(faults, "--to", parse_time, end),
    )
    if (
        first is not None
        and last is not None
        and not 0 <= floor(last) - ceil(first) <= LONGEST_WINDOW
    ):
        cause = f"--to {end} must be from 0 to 24 hours after --from {start}"
        faults.add(f"{cause}; after midnight, write hours from 24")
    if name is not None:
        name = read_flag(faults, "--name", parse_name, name)
    stops = [stops] if isinstance(stops, str) else list(stops)
    new = train_stock, origin, destination
    if any((*new, *stops)) if like is not None else not all(new):
        cause = "give either --like, or --train-stock, --origin and --destination with any --stop"
        faults.add(cause)
        like = train_stock = None
    plan = network, timetable, stock, driving, dispatch, scenario, buffer_s
    if (inputs := faults.attempt(read_plan, *plan)) is None:
        raise InputError(faults)
    services = inputs.day.timetable.by_name()
    if name in services:
        faults.add(f"--name: the timetable has a train '{name}' already")
    name = name or next(n for i in count(1) if (n := f"extra-{i}") not in services)
    model = services.get(like or "")
    if like is not None and model is None:
        faults.add(f"--like: unknown train '{like}'{suggestion(like, services)}")
    if train_stock and origin and destination:
        model = _new_train(faults, inputs, name, train_stock, [origin, *stops, destination])
    if faults or model is None or first is None or last is None:
        raise InputError(faults)
    window = ceil(first), floor(last)
    study = SlotStudy(inputs.day, model, name, window, max_wait_min * MINUTE, float(buffer_s))
    study.choose(int(path) if path is not None and path >= 1 else None)
    if path is not None and study.slots and path != study.chosen:
        raise InputError(f"--path must be from 1 to {len(study.slots)}, not {path!r}")
    settings |= {"stops": ", ".join(stops) or None, "name": name, "scenario": None}
    settings |= {"dispatch": rule_name(dispatch), "buffer_s": buffer_s or None}
    return SlotResult(inputs.origin(**settings), study, inputs.fleet)


def _new_train(
    faults: Faults, inputs: Inputs, name: str, kind: str, way: list[str]
) -> Service | None:
    known = inputs.day.network.berths
    for station in way:
        if station not in known:
            faults.add(f"unknown station {quoted(station)}{suggestion(station, known)}")
    for station, following in pairwise(way):
        if station == following:
            faults.add(f"the new train calls at {quoted(station)} twice in a row")
    fleet = inputs.fleet
    if (train := fleet.find(kind)) is None:
        faults.add(f"--train-stock: unknown stock {quoted(kind)}{suggestion(kind, fleet.names())}")
        return None
    stock, calls = train.run_as(), (Call(way[0], departure=HOUR), *map(Call, way[1:]))
    return Service(name, stock, calls, stock.category or "regional")


class SlotResult(StudyResult[SlotStudy]):
    """The free paths for one more train. `opsim.slot` makes it.

    Its summary has the ranges, and what is in the way.
    """

    ranges = StudyTable("Each range of departure times, with its best path.")
    paths = StudyTable("The calls of each best path, as it ran.")
    obstacles = StudyTable(
        "When and where each train or closure shuts out a train that does not wait."
    )

    def __init__(self, origin: Origin, study: SlotStudy, fleet: Fleet) -> None:
        super().__init__(origin, study)
        self._fleet = fleet

    @property
    def timetable(self) -> DataFrame | None:
        """The timetable with the chosen path added, or None if there is no path."""
        if self._study.chosen is None:
            return None
        return timetable_table(self._study.timetable(self._study.chosen), self._fleet)

    _words = staticmethod(words.brief)

    def _files(self, folder: Path) -> Files:
        return super()._files(folder) | (self._csv("timetable") if self._study.chosen else {})

    def _charts(self) -> Charts:
        from opsim.studies.slot.charts import slot_chart

        study, summary = self._study, self.summary
        runs = [tables.trajectories([study.history(each["path"])]) for each in summary["paths"]]
        others = tables.trajectories(study.others)
        return {
            "slot": partial(
                slot_chart, summary, study.lines, others, runs, study.day.simulator.works
            )
        }

    def _page(self) -> Page:
        brief = self._brief()
        return Page(
            f"One more train: {self._study.day.network.name}",
            brief.headline,
            brief.figures,
            charts={"Free paths among the other trains": self.figure()},
            findings=brief.findings,
            tables={
                "Ranges of departure": brief.table,
                "Calls of each path": self.paths,
                "Departures that each train shuts": self.obstacles.rename(
                    columns={"from_s": "start_s", "to_s": "end_s"}
                ),
            },
        )
