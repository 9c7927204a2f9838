"""The free paths for one more train."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count, pairwise
from math import ceil, floor
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from opsim.analysis import tables
from opsim.arguments import Driving, StrPath, out_of_range
from opsim.errors import NOWHERE, Fault, InputError, suggestion
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import built_in, read_stock
from opsim.files.timetable.writer import timetable_table
from opsim.files.values import parse_name, parse_time, quoted
from opsim.interface.inputs import Inputs, read_day
from opsim.results.result import Origin, Result
from opsim.studies.slot.study import SlotStudy
from opsim.studies.slot.words import slot_figures, slot_findings, slot_headline, slot_table
from opsim.timetable.model import Call, Service
from opsim.units import HOUR, MINUTE

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page

T = TypeVar("T")

LONGEST_WINDOW = 24 * HOUR


def slot(
    network: StrPath,
    timetable: StrPath,
    *,
    start: str,
    end: str,
    stock: StrPath | None = None,
    like: str | None = None,
    train_stock: str | None = None,
    origin: str | None = None,
    destination: str | None = None,
    stops: Sequence[str] = (),
    name: str | None = None,
    max_wait_min: float = 30.0,
    path: int | None = None,
    driving: Driving = "timetable",
) -> SlotResult:
    """Find when one more train can leave, from `start` to `end`, and disturb no other.

    It runs `like` a train of the timetable, or else is a `train_stock` that runs flat out from
    `origin` to `destination` and calls at `stops`. Waiting in loops may lengthen its journey by
    `max_wait_min`. `path` is the number of the path to add to the timetable, if not the quickest.

    Raises `InputError` with every fault found.
    """
    faults = out_of_range("max_wait_min", max_wait_min, 0, 720)
    first, last = _read(faults, "--from", parse_time, start), _read(faults, "--to", parse_time, end)
    if (
        first is not None
        and last is not None
        and not 0 <= floor(last) - ceil(first) <= LONGEST_WINDOW
    ):
        cause = f"--to {end} must be from 0 to 24 hours after --from {start}"
        faults.append(Fault(NOWHERE, f"{cause}; after midnight, write hours from 24"))
    if name is not None:
        name = _read(faults, "--name", parse_name, name)
    stops = [stops] if isinstance(stops, str) else list(stops)
    new = train_stock, origin, destination
    if any((*new, *stops)) if like is not None else not all(new):
        cause = "give either --like, or --train-stock, --origin and --destination with any --stop"
        faults.append(Fault(NOWHERE, cause))
        like = train_stock = None
    try:
        inputs = read_day(network, timetable, stock, driving)
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    services = {each.name: each for each in inputs.day.timetable.services}
    if name in services:
        faults.append(Fault(NOWHERE, f"--name: the timetable has a train '{name}' already"))
    name = name or next(n for i in count(1) if (n := f"extra-{i}") not in services)
    model = services.get(like or "")
    if like is not None and model is None:
        faults.append(Fault(NOWHERE, f"--like: unknown train '{like}'{suggestion(like, services)}"))
    if train_stock and origin and destination:
        model = _new_train(faults, inputs, stock, name, train_stock, [origin, *stops, destination])
    if faults or model is None or first is None or last is None:
        raise InputError(faults)
    study = SlotStudy(inputs.day, model, name, ceil(first), floor(last), max_wait_min * MINUTE)
    if path is not None and study.slots and path not in range(1, len(study.slots) + 1):
        raise InputError(f"--path must be from 1 to {len(study.slots)}, not {path!r}")
    chosen = int(path) if path and study.slots else study.quickest
    made_from = inputs.origin(
        start=start,
        end=end,
        like=like,
        train_stock=train_stock,
        origin=origin,
        destination=destination,
        stops=", ".join(stops) or None,
        name=name,
        max_wait_min=max_wait_min,
        path=path,
    )
    fleet = None if stock is None else Path(stock).absolute()
    return SlotResult(made_from, inputs.description.name, study, chosen, fleet)


def _read(faults: list[Fault], flag: str, parse: Callable[[str], T], text: str) -> T | None:
    try:
        return parse(str(text).strip())
    except ValueError as error:
        faults.append(Fault(NOWHERE, f"{flag} {error}"))
        return None


def _new_train(
    faults: list[Fault], inputs: Inputs, file: StrPath | None, name: str, kind: str, way: list[str]
) -> Service | None:
    known = inputs.day.network.berths
    causes = [f"unknown station {quoted(s)}{suggestion(s, known)}" for s in way if s not in known]
    causes += [
        f"the new train calls at {quoted(a)} twice in a row" for a, b in pairwise(way) if a == b
    ]
    fleet = Fleet({}, others=built_in) if file is None else read_stock(Path(file))
    if (train := fleet.find(kind)) is None:
        causes.append(
            f"--train-stock: unknown stock {quoted(kind)}{suggestion(kind, fleet.names())}"
        )
    faults += [Fault(NOWHERE, cause) for cause in causes]
    if train is None:
        return None
    stock, calls = train.run_as(), (Call(way[0], departure=HOUR), *map(Call, way[1:]))
    return Service(name, stock, calls, stock.category or "regional")


class SlotResult(Result):
    """The free paths for one more train. `opsim.slot` makes it."""

    def __init__(
        self, origin: Origin, place: str, study: SlotStudy, chosen: int | None, stock: Path | None
    ) -> None:
        super().__init__(origin)
        self._place, self._study, self._chosen, self._stock = place, study, chosen, stock

    @property
    def summary(self) -> dict[str, Any]:
        """The ranges and what is in the way: what `opsim slot --json` prints."""
        return self._study.summary(self._chosen)

    @property
    def ranges(self) -> DataFrame:
        """Each range of departure times, with its best path."""
        return self._study.ranges

    @property
    def paths(self) -> DataFrame:
        """The calls of each best path, as it ran."""
        return self._study.paths

    @property
    def obstacles(self) -> DataFrame:
        """The departures that each other train shuts to a train that does not wait, and where."""
        return self._study.obstacles

    @property
    def timetable(self) -> DataFrame | None:
        """The timetable with the chosen path added, or None if there is no path."""
        if self._chosen is None:
            return None
        return timetable_table(self._study.timetable(self._chosen), self._stock)

    def _headline(self) -> str:
        return slot_headline(self.summary)

    def _files(self, folder: Path) -> dict[str, Callable[[], str | DataFrame]]:
        names = ["ranges", "paths", "obstacles"] + ["timetable"] * (self._chosen is not None)
        return {f"{name}.csv": partial(getattr, self, name) for name in names}

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        from opsim.studies.slot.charts import slot_chart

        study, summary = self._study, self.summary
        runs = [tables.trajectories([study.history(each["path"])]) for each in summary["paths"]]
        others = tables.trajectories(study.others)
        return {"slot": partial(slot_chart, summary, study.lines, others, runs)}

    def _page(self) -> Page:
        from opsim.results.page import Page

        summary = self.summary
        return Page(
            f"One more train: {self._place}",
            self._headline(),
            slot_figures(summary),
            charts={"Free paths among the other trains": self.figure()},
            findings=slot_findings(summary),
            tables={
                "Ranges of departure": slot_table(summary),
                "Calls of each path": self.paths,
                "Departures that each train shuts": self.obstacles.rename(
                    columns={"from_s": "start_s", "to_s": "end_s"}
                ),
            },
        )
