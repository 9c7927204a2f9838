"""What is kept of a feed."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from math import asin, cos, radians, sin, sqrt
from typing import NamedTuple, TypeVar

from opsim.files.text import tidy

EARTH_RADIUS = 6_371_000.0
SHORT_DWELL = 20
USUAL_DWELL = 30


class Mode(NamedTuple):
    """A kind of railway, and the train that is assumed to run on it."""

    name: str
    length_m: int
    mass_t: int
    top_kmh: int
    acceleration: float
    braking: float = 1.0


RAIL = Mode("rail", 110, 220, 160, 1.0)
METRO = Mode("metro", 90, 160, 100, 1.2)
TRAM = Mode("tram", 35, 50, 80, 1.2)


class Spot(NamedTuple):
    lat: float
    lon: float

    def to(self, other: "Spot") -> float:
        """Metres along a great circle."""
        north, east = radians(other.lat - self.lat), radians(other.lon - self.lon)
        narrowing = cos(radians(self.lat)) * cos(radians(other.lat))
        chord = sin(north / 2) ** 2 + narrowing * sin(east / 2) ** 2
        return 2 * EARTH_RADIUS * asin(min(1.0, sqrt(chord)))


class Stop(NamedTuple):
    id: str
    name: str
    spot: Spot
    parented: bool = False
    """Whether the feed says which station this is."""


@dataclass(slots=True)
class Call:
    station: str
    """The stop's id, until stops have been gathered into stations."""
    arrival: int
    departure: int
    timed: bool = True
    stop: bool = True
    travelled: float | None = None
    track: str = ""
    exact: bool = True
    """Not so if the feed calls its time approximate, or gives none."""
    via: tuple[str, ...] = ()
    """Stations that the train must pass on its way here, since the shortest way is another."""
    short_dwell: int = SHORT_DWELL
    goes_on: bool = False
    """Whether the trip is cut here, and really runs further."""

    @property
    def dwell(self) -> int:
        """The shortest stop. Many feeds give one time for both arrival and departure."""
        return min(USUAL_DWELL, self.departure - self.arrival or self.short_dwell)

    @property
    def leaves(self) -> int:
        return max(self.departure, self.arrival + self.dwell * self.stop)


@dataclass(eq=False)
class Trip:
    id: str
    labels: tuple[str, ...]
    """What it might be called, the best first."""
    mode: Mode
    block: str
    shape: str
    calls: list[Call] = field(default_factory=list)
    name: str = ""
    turns_into: "Trip | None" = None
    route: str = ""
    """The public name of its route."""
    linked: tuple[str, ...] = ()
    """The ids of the trips that transfers.txt says its vehicles work next."""
    portions: "tuple[Trip, ...]" = ()
    """The trains that it splits into, from its head."""
    units: int = 1

    @property
    def length_m(self) -> int:
        return self.units * self.mode.length_m

    @property
    def becomes(self) -> "tuple[Trip, ...]":
        return (self.turns_into,) if self.turns_into else self.portions

    @property
    def stations(self) -> tuple[str, ...]:
        return tuple(call.station for call in self.calls)


def label(text: str) -> str:
    """A name from the feed, with no control characters for a terminal to act on."""
    return tidy(re.sub("[\x00-\x1f\x7f-\x9f]", " ", text))


Pair = tuple[str, str]


def pair(a: str, b: str) -> Pair:
    """Two stations, whichever way a train runs between them."""
    return (a, b) if a < b else (b, a)


Item = TypeVar("Item", bound=Hashable)


def groups(ties: Iterable[tuple[Item, Item]]) -> list[list[Item]]:
    """The things that are tied together, directly or through others."""
    others: dict[Item, list[Item]] = defaultdict(list)
    for a, b in ties:
        others[a].append(b)
        others[b].append(a)
    found = []
    for first in list(others):
        group, seen = [first] * (first in others), {first}
        for item in group:
            new = [each for each in dict.fromkeys(others.pop(item)) if each not in seen]
            group += new
            seen.update(new)
        found += [group] * bool(group)
    return found
