"""Services and their calls. Times are seconds from the first day's midnight."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from opsim.dynamics.stock import Stock
from opsim.errors import NOWHERE, Place
from opsim.timetable.couplings import Berthing, Portion

DEFAULT_DWELL = 30.0
DEFAULT_TURNAROUND = 180.0
DEFAULT_CHANGE = 300.0
"""The least dwell of a stop at which a train gets other locomotives."""

MODES = ("rail", "metro", "tram")

PRIORITIES = {"long-distance": 1, "freight": 3}
"""By category, for a train that has none of its own. Any other category is 2; 1 goes first."""


class Connection(NamedTuple):
    """A train waits for passengers from `train`, who need `transfer` seconds to change, but not
    more than `longest_wait` seconds past the time at which it would otherwise leave."""

    train: str
    transfer: float
    longest_wait: float


class Call(NamedTuple):
    """One row of a timetable: a train at a station."""

    station: str
    arrival: float | None = None
    departure: float | None = None
    stop: bool = True
    min_dwell: float = DEFAULT_DWELL
    line: int | None = None
    """The line of the file that it was read from."""
    track: str | None = None
    """The track that it wishes for."""
    dwell_growth: float = 0.0
    """The seconds of dwell that each second since the last train left adds, through boarding."""
    connections: tuple[Connection, ...] = ()
    stock: Stock | None = None
    """That with which it leaves. Every call has it from the first change on, so that any part of a
    train's calls can make a train."""
    stable_at: str | None = None
    """On a last call, where the stock waits for its next train: a track, or a kind of track."""
    changes_track: bool = False
    """On a last call, whether the stock is shunted to the track that its next train names."""

    @property
    def reached(self) -> float | None:
        """When the train is planned to get here. A passing time may stand in either column."""
        return self.arrival if self.stop or self.arrival is not None else self.departure

    @property
    def planned_arrival(self) -> float | None:
        """At a stop. A row with only a departure is reached a minimum dwell before it."""
        if self.arrival is None and self.departure is not None:
            return self.departure - self.min_dwell
        return self.arrival

    @property
    def planned_departure(self) -> float | None:
        if self.departure is None and self.arrival is not None:
            return self.arrival + self.min_dwell
        return self.departure


@dataclass(frozen=True, slots=True, eq=False)
class Service:
    """One train: two calls or more, the first with a time."""

    name: str
    stock: Stock
    calls: tuple[Call, ...]
    category: str = "regional"
    place: Place = field(default=NOWHERE)
    priority: int | None = None
    turns_into: str | None = None
    """The service that its stock works next, from its last station. The two have one length."""
    turnaround: float = DEFAULT_TURNAROUND
    """The least time between its arrival and that service's departure, or a portion's."""
    pattern: str | None = None
    """The name in the timetable of the pattern that it is a copy of."""
    part_of: str | None = None
    """The planned train of which it is a later part, since a response gave that to other stock."""
    portions: tuple[Portion, ...] = ()
    """If it splits or joins, what its vehicles go on as, from the head. It has no `turns_into`."""
    join_wait: float | None = None
    """If it is joined from other trains, the longest that it waits for a late one."""
    spares: tuple[str, ...] = ()
    """The cancelled trains in place of whose portions it gets spare stock."""
    starts: Berthing | None = None
    ends: Berthing | None = None
    """Its parts in couplings. They follow from `portions`, once the network is known."""
    route: str = ""
    """The name by which the public knows its route."""
    mode: str = ""
    """One of MODES, if the timetable gives it. Like `route`, it is only for exports."""

    def __post_init__(self) -> None:
        if self.calls and self.calls[0].stock:
            object.__setattr__(self, "stock", self.calls[0].stock)

    @property
    def changes(self) -> tuple[tuple[int, Stock], ...]:
        """Each row at which it gets other locomotives, and the stock with which it leaves."""
        found, stock = [], self.stock
        for row, call in enumerate(self.calls[:-1]):
            if call.stock and call.stock is not stock:
                found.append((row, stock := call.stock))
        return tuple(found)

    @property
    def stocks(self) -> tuple[Stock, ...]:
        """All that it runs with, in turn."""
        return self.stock, *(stock for _, stock in self.changes)

    def stock_from(self, row: int) -> Stock:
        """That with which it leaves a row."""
        return next((stock for at, stock in self.changes[::-1] if at <= row), self.stock)

    def length_at(self, row: int) -> float:
        """The longest that it is at a row."""
        return max(self.stock_from(row - 1).length, self.stock_from(row).length)

    def shunts_to(self, row: int) -> bool:
        """Whether it comes to a row from another track of the same station."""
        return 0 < row < len(self.calls) and self.calls[row].station == self.calls[row - 1].station

    @property
    def becomes(self) -> tuple[str, ...]:
        """The services that any of its vehicles work next."""
        if self.turns_into:
            return (self.turns_into,)
        return tuple([each.train for each in self.portions if each.train])

    @property
    def last_stock(self) -> Stock:
        """That with which it arrives."""
        return self.stocks[-1]

    def worked_by(self, stock: Stock) -> "Service":
        """The same train with this stock all the way."""
        return self.restocked(lambda _: stock)

    def restocked(self, other: Callable[[Stock], Stock]) -> "Service":
        """The same train with another stock in place of each of its own."""
        calls = (c._replace(stock=other(c.stock)) if c.stock else c for c in self.calls)
        return replace(self, stock=other(self.stock), calls=tuple(calls))

    def part(self, calls: Sequence[Call], starts: bool, ends: bool) -> "Service":
        """Some of its calls. It splits or joins only if it still `starts` or `ends` there."""
        part = replace(self, calls=tuple(calls), turns_into=None)
        part = part if starts else replace(part, starts=None)
        return part if ends else replace(part, portions=(), ends=None)

    def apart(self) -> "Service":
        """The same train at the same places, but its vehicles go on as no other."""
        return replace(self, turns_into=None, portions=())

    def unlinked(self) -> "Service":
        """A train like it, with stock of its own that does nothing else."""
        return replace(self, turns_into=None, portions=(), join_wait=None, starts=None, ends=None)

    @property
    def planned_name(self) -> str:
        return self.part_of or self.name

    @property
    def precedence(self) -> int:
        return (
            PRIORITIES.get(self.category.casefold(), 2) if self.priority is None else self.priority
        )

    def place_of(self, call: Call) -> Place:
        return Place(self.place.file, call.line)

    @property
    def start(self) -> float:
        """When it is planned to leave, or to pass, its first station."""
        first = self.calls[0]
        if first.departure is not None:
            return first.departure
        assert first.arrival is not None
        return first.arrival + (first.min_dwell if first.stop else 0.0)


@dataclass(frozen=True, slots=True)
class Timetable:
    """The services of a study, in the order of their file."""

    services: tuple[Service, ...]

    def by_name(self) -> dict[str, Service]:
        """Each train by its name, and the first copy of each pattern by the pattern's."""
        patterns = {each.pattern: each for each in reversed(self.services) if each.pattern}
        return patterns | {each.name: each for each in self.services}


def exchanges(links: Mapping[str, Sequence[str]]) -> Iterator[tuple[list[str], list[str]]]:
    """Each group of trains that exchange vehicles: those that arrive, and those that leave."""
    sources: dict[str, list[str]] = {}
    for name, targets in links.items():
        for target in targets:
            sources.setdefault(target, []).append(name)
    seen: set[str] = set()
    for name in links:
        if name not in seen:
            arriving = [name]
            seen.add(name)
            for each in arriving:
                for other in (other for target in links[each] for other in sources[target]):
                    if other not in seen:
                        seen.add(other)
                        arriving.append(other)
            yield arriving, list(dict.fromkeys(to for each in arriving for to in links[each]))
