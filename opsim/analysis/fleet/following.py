"""Following vehicles through turnarounds, splits, joins and changes of locomotive."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from opsim.analysis.fleet.vehicles import (
    Rake,
    Vehicles,
    facing,
    joints,
    lacking,
    part,
    turned,
    uncut,
)
from opsim.analysis.fleet.workings import Working
from opsim.dynamics.stock import Stock, Vehicle
from opsim.timetable.couplings import SAME_LENGTH
from opsim.timetable.traction import haul_the_same


def follow(workings: Sequence[Working]) -> list[Rake]:
    """The vehicles with which each working begins."""
    rakes: list[Rake] = []
    parted = _parted(workings)
    ending: dict[int, Rake] = {}

    def end_of(number: int) -> Rake:
        if number not in ending:
            rake = turned(rakes[number]) if workings[number].ends_reversed else rakes[number]
            ending[number] = facing(rake, parted[number])[0] if number in parted else rake
        return ending[number]

    for i, working in enumerate(workings):
        rake: Rake = []
        if working.first:
            rake = _changed(end_of(i - 1), workings[i - 1].stock, working.stock)
        for number, start, length, turns in working.feeds:
            taken = part(end_of(number), start, length) if number in parted else end_of(number)
            rake += turned(taken) if turns else taken
        # What no other train has brought comes onto the network, as a spare portion does.
        if (rest := working.stock.length - sum(each.length for each, _ in rake)) > SAME_LENGTH:
            rake = [*rake, (Vehicles(round(rest, 6)), False)]
        rakes.append(rake)
    return rakes


def _parted(workings: Sequence[Working]) -> dict[int, list[float]]:
    """For each working that is split, the ends of its portions."""
    found: dict[int, list[float]] = {}
    for working in workings:
        for number, start, length, _ in working.feeds:
            if length < workings[number].stock.length - SAME_LENGTH:
                found.setdefault(number, []).extend((start, start + length))
    return found


def _changed(rake: Rake, before: Stock, after: Stock) -> Rake:
    """The hauled vehicles stay, and so does each locomotive that both stocks have. If the stocks
    do not list the same hauled vehicles, all their vehicles are taken to stay."""
    if not haul_the_same(before, after):
        return rake
    old, new = _told_apart(before.vehicles, after.vehicles)
    rake = _as_listed(rake, old)
    starts = [0.0, *accumulate(each.length for each in old)]
    ways = ((way, _rows(old, new[::way])) for way in (1, -1))
    way, rows = min(ways, key=lambda each: len(each[1]))
    kept = {i for row in rows if isinstance(row, range) for i in row}
    for i, vehicle in enumerate(old):
        for each, _ in part(rake, starts[i], vehicle.length) if i not in kept else ():
            each.kind = each.kind or vehicle.name
    found: Rake = []
    for row in rows:
        if isinstance(row, range):
            found += part(rake, starts[row.start], starts[row.stop] - starts[row.start])
        else:
            found.append((Vehicles(row.length, kind=row.name), False))
    return found if way > 0 else turned(found)


def _told_apart(*formations: Sequence[Vehicle]) -> list[list[Vehicle]]:
    """A diesel that has the name of an electric vehicle is given a name of its own."""
    electric = {each.name for vehicles in formations for each in vehicles if not each.diesel}
    return [
        [
            replace(v, name=f"{v.name} (diesel)") if v.diesel and v.name in electric else v
            for v in each
        ]
        for each in formations
    ]


def _rows(old: Sequence[Vehicle], new: Sequence[Vehicle]) -> list[range | Vehicle]:
    """The new formation as rows of the old one's vehicles, by number, and vehicles that come."""
    free, taken = dict(enumerate(old)), dict[int, int]()
    first = next(i for i, each in enumerate(new) if not each.powered)
    # Outwards from the first hauled vehicle, each is the nearest one to its neighbour.
    for i in (*range(first, len(new)), *range(first - 1, -1, -1)):
        step = 1 if i >= first else -1
        near = taken.get(i - step, -step) + step
        alike = (k for k, e in free.items() if (e.name, e.length) == (new[i].name, new[i].length))
        if nearest := sorted((abs(k - near), k) for k in alike):
            taken[i] = nearest[0][1]
            del free[taken[i]]
    rows: list[range | Vehicle] = []
    for i, vehicle in enumerate(new):
        if i not in taken:
            rows.append(vehicle)
        elif rows and isinstance(last := rows[-1], range) and last.stop == taken[i]:
            rows[-1] = range(last.start, last.stop + 1)
        else:
            rows.append(range(taken[i], taken[i] + 1))
    return rows


def _as_listed(rake: Rake, vehicles: Sequence[Vehicle]) -> Rake:
    """The rake in the order of its stock's formation, whichever way it now faces."""
    places = joints(each.length for each in vehicles)

    def misfit(way: Rake) -> tuple[int, int]:
        own = [each for each, _ in uncut(way)]
        ends = [own[0].kind != vehicles[0].name, own[-1].kind != vehicles[-1].name]
        return lacking(joints(each.length for each in own), places), sum(ends)

    return min(rake, turned(rake), key=misfit)
