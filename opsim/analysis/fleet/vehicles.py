"""Rows of vehicles that trains share. Where one train cuts them, they are cut in all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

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


def joints(lengths: Iterable[float]) -> list[float]:
    """Where things of these lengths meet, when they stand in a row."""
    return [*accumulate(lengths)][:-1]


def lacking(places: Iterable[float], among: Sequence[float]) -> int:
    return sum(all(abs(place - each) > SAME_LENGTH for each in among) for place in places)


def facing(rake: Rake, places: Sequence[float]) -> tuple[Rake, int]:
    """A train that has turned back has its vehicles in the other order, unless its locomotive has
    run round. Returns the rake in the order that fits these joints best, and how many of its own
    are not among them."""
    ways = (
        (each, lacking(joints(vehicles.length for vehicles, _ in uncut(each)), places))
        for each in (rake, turned(rake))
    )
    return min(ways, key=lambda way: way[1])
