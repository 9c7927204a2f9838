"""What stands along a line of a network file: its signals and its balises."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Annotated

from pydantic import AfterValidator

from opsim.errors import Place
from opsim.files.validation import Checker, Direction, Flag, Km, Model, Number, Row
from opsim.files.values import metres
from opsim.network.corridors import RUN_OFF
from opsim.network.description import DECREASING, INCREASING, Balise, Line, SignalPost, ways_of
from opsim.network.model import Layout
from opsim.network.profile import line_track
from opsim.units import KM, KMH

_WAYS = {INCREASING: "towards rising km", DECREASING: "towards falling km"}


def _release(kmh: float) -> float:
    if kmh not in (30, 10):
        raise ValueError(f"must be 30 or 10, not {kmh:g}")
    return kmh


Release = Annotated[Number, AfterValidator(_release)]


class SignalRow(Model):
    km: Km
    direction: Direction = "both"
    absolute: Flag = False
    release_kmh: Release | None = None


class BaliseRow(Model):
    km: Km
    direction: Direction | None = None
    limit_km: Km | None = None


def read_signals(checker: Checker, rows: list[Row[SignalRow]]) -> tuple[SignalPost, ...]:
    seen: dict[tuple[float, int], Place] = {}
    posts = []
    for row, place in rows:
        release = None if row.release_kmh is None else row.release_kmh * KMH
        for direction in ways_of(row.direction):
            spot = metres(row.km), direction
            if spot in seen:
                cause = f"the signal at km {row.km:.12g} is listed twice for one direction"
                checker.fault(place, f"{cause} (first on {seen[spot].where})")
            seen.setdefault(spot, place)
            posts.append(SignalPost(*spot, row.absolute, release))
    return tuple(sorted(posts, key=lambda post: (post.position, -post.direction)))


def read_balises(
    checker: Checker, rows: list[Row[BaliseRow]], line: Line | None
) -> tuple[Balise, ...]:
    """With None for a line that is faulty, the balises are not checked against it."""
    seen: dict[Balise, Place] = {}
    for row, place in rows:
        for balise in _balises(checker, row, place):
            if balise in seen:
                cause = f"the balise at km {row.km:.12g} is listed twice for one direction"
                checker.fault(place, f"{cause} (first on {seen[balise].where})")
                break
            seen[balise] = place
    if line is not None and seen:
        _check_limits(checker, seen, line)
    return tuple(sorted(seen, key=lambda balise: (balise.position, -balise.direction)))


def _balises(checker: Checker, row: BaliseRow, place: Place) -> Iterator[Balise]:
    position = metres(row.km)
    if row.limit_km is None:
        yield from (Balise(position, way) for way in ways_of(row.direction or "both"))
        return
    limit = metres(row.limit_km)
    towards = INCREASING if limit > position else DECREASING
    ways = ways_of(row.direction) if row.direction else [towards]
    if len(ways) > 1:
        checker.fault(place, "a balise with limit_km serves one direction, not both")
    elif limit == position or ways != [towards]:
        cause = f"limit_km {row.limit_km:.12g} is not ahead of the balise at km {row.km:.12g}"
        checker.fault(place, f"{cause} for trains {_WAYS[ways[0]]}" if row.direction else cause)
    else:
        yield Balise(position, towards, limit)


def check_on_track(
    checker: Checker, rows: list[Row[BaliseRow]], line: Line, layout: Layout | None
) -> None:
    """Note each balise that lies beyond the ends of its line."""
    if not rows:
        return
    known = [station.position for station in line.stations]
    known += [b.spans[0].start for b in layout.blocks if b.line is line] if layout else []
    known += [post.position for post in line.signals or ()]
    low, high = min(known) - RUN_OFF, max(known) + RUN_OFF
    for row, place in rows:
        if not low < metres(row.km) < high:
            track = f"whose track goes from km {low / KM:.12g} to {high / KM:.12g}"
            checker.fault(place, f"the balise at km {row.km:.12g} is off the line, {track}")


def _check_limits(checker: Checker, balises: dict[Balise, Place], line: Line) -> None:
    """A limit counts if it is lower for trains of any category, or is that of a canted curve."""
    drops: dict[int, set[float]] = {INCREASING: set(), DECREASING: set()}
    for way, category in product(drops, (None, *line.category_limits)):
        for (_, below), (position, above) in pairwise(line_track(line, way, category).limits):
            if (above - below) * way < 0:
                drops[way].add(position)
    for balise, place in balises.items():
        limit, way = balise.limit, balise.direction
        if limit is None or limit in drops[way]:
            continue
        cause = f"no lower limit begins at limit_km {limit / KM:.12g} for trains {_WAYS[way]}"
        ahead = [(abs(at - limit), at) for at in drops[way] if (at - balise.position) * way > 0]
        nearest = f"; the nearest is at km {min(ahead)[1] / KM:.12g}" if ahead else ""
        checker.fault(place, cause + nearest)
