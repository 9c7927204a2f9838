"""The least number of units that can do some workings, and the day of each.

A tour is all that the timetable links together for one unit. A unit that has ended a tour can begin
another of its kind at that station, after the turnaround time. Tours are taken in order of their
start, and each gets a waiting unit if there is one. No choice can do better: a unit that is ready
for one tour is ready for every later one there, so keeping it back gains nothing.
"""

from collections import Counter
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Any, NamedTuple

from opsim.analysis.fleet.following import follow
from opsim.analysis.fleet.kinds import Kinds, identify
from opsim.analysis.fleet.vehicles import Vehicles, uncut
from opsim.analysis.fleet.workings import Working

SLACK = 0.05
"""A turnaround that is short by no more than this many seconds is long enough."""


class Turn(NamedTuple):
    """A unit in one working. Its place is 1 at the head as the train leaves."""

    working: Working
    place: int


class Unit(NamedTuple):
    kind: str
    length: float
    tours: list[list[Turn]]
    """The timetable states the links within a tour. Those between tours are suggested."""


class Roster(NamedTuple):
    units: list[Unit]
    """By kind, and then in the order in which they begin."""
    kinds: Kinds

    def names(self) -> list[str]:
        """Each unit's kind and number."""
        counts, names = Counter[str](), []
        for unit in self.units:
            counts[unit.kind] += 1
            names.append(f"{unit.kind} #{counts[unit.kind]}")
        return names


def roster(workings: Sequence[Working], known: Kinds | None = None) -> Roster:
    rakes = follow(workings)
    kinds = identify(workings, rakes, known or Kinds())
    tours: dict[Vehicles, list[Turn]] = {}
    for working, rake in zip(workings, rakes, strict=True):
        for place, (vehicles, _) in enumerate(uncut(rake), start=1):
            tours.setdefault(vehicles, []).append(Turn(working, place))
    units: list[Unit] = []
    waiting: dict[tuple[str, str], list[tuple[float, int]]] = {}
    for vehicles, tour in sorted(tours.items(), key=lambda item: _order(item[1][0])):
        kind, first, last = kinds.name(vehicles.kind), tour[0].working, tour[-1].working
        # A train that passes its first or last station comes from, or goes to, somewhere else.
        here = waiting.get((kind, first.origin)) if first.service.calls[first.first].stop else None
        if here and here[0][0] <= first.departure + SLACK:
            _, number = heappop(here)
        else:
            number = len(units)
            units.append(Unit(kind, vehicles.length, []))
        units[number].tours.append(tour)
        if last.service.calls[last.last].stop:
            heappush(waiting.setdefault((kind, last.destination), []), (last.free, number))
    return Roster(sorted(units, key=lambda unit: unit.kind), kinds)


def _order(turn: Turn) -> tuple[float, str, int]:
    return turn.working.departure, turn.working.service.name, turn.place


def needs(units: Sequence[Unit]) -> list[dict[str, Any]]:
    """For each kind, as the summary has it."""
    kinds: dict[str, list[Unit]] = {}
    for unit in units:
        kinds.setdefault(unit.kind, []).append(unit)
    return [
        {
            "kind": kind,
            "length_m": round(own[0].length, 3),
            "units": len(own),
            "units_without_suggestions": sum(len(unit.tours) for unit in own),
            "unbalanced": _unbalanced(own),
        }
        for kind, own in kinds.items()
    ]


def _unbalanced(units: Sequence[Unit]) -> list[dict[str, Any]]:
    starts = Counter(unit.tours[0][0].working.origin for unit in units)
    ends = Counter(unit.tours[-1][-1].working.destination for unit in units)
    return [
        {"station": station, "starting": starts[station], "ending": ends[station]}
        for station in sorted(starts | ends)
        if starts[station] != ends[station]
    ]
