"""Following vehicles from train to train. Where one train cuts them, they are cut in all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from opsim.analysis.fleet.workings import Working
from opsim.timetable.couplings import SAME_LENGTH


@dataclass(slots=True, eq=False)
class Vehicles:
    """Some vehicles in a row. Those that are never cut are one unit."""

    length: float
    halves: "tuple[Vehicles, Vehicles] | None" = None
    kind: str = ""


Rake = list[tuple[Vehicles, bool]]
"""From the head, each with whether it runs backwards."""


def turned(rake: Rake) -> Rake:
    return [(vehicles, not backwards) for vehicles, backwards in reversed(rake)]


def uncut(rake: Rake) -> Rake:
    """The same by its smallest parts so far."""
    found: Rake = []
    for each in rake:
        if halves := each[0].halves:
            inside = uncut([(half, False) for half in halves])
            found += turned(inside) if each[1] else inside
        else:
            found.append(each)
    return found


def cut(rake: Rake, places: Iterable[float]) -> None:
    """Part the vehicles at each of these distances behind the head."""
    for place in places:
        for vehicles, backwards in uncut(rake):
            if SAME_LENGTH < place < vehicles.length - SAME_LENGTH:
                halves = Vehicles(place), Vehicles(round(vehicles.length - place, 6))
                vehicles.halves = halves[::-1] if backwards else halves
            place = round(place - vehicles.length, 6)


def part(rake: Rake, start: float, length: float) -> Rake:
    """So many metres, from `start` behind the head."""
    cut(rake, (start, start + length))
    found, at = [], 0.0
    for each in uncut(rake):
        if start < at + each[0].length / 2 < start + length:
            found.append(each)
        at += each[0].length
    return found


def follow(workings: Sequence[Working]) -> list[Rake]:
    """The vehicles with which each working begins."""
    rakes: list[Rake] = []
    for working in workings:
        rake: Rake = [] if working.feeds else [(Vehicles(working.stock.length), False)]
        for number, start, length, turns in working.feeds:
            taken, before = rakes[number], workings[number]
            if before.ends_reversed:
                taken = turned(taken)
            if length < before.stock.length:
                taken = part(taken, start, length)
            rake += turned(taken) if turns else taken
        rakes.append(rake)
    return rakes
