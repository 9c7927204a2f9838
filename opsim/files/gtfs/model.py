"""What is kept of a feed."""

import re
from dataclasses import dataclass, field
from math import asin, cos, radians, sin, sqrt
from typing import NamedTuple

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

    @property
    def dwell(self) -> int:
        """The shortest stop. Many feeds give one time for both arrival and departure."""
        return min(USUAL_DWELL, self.departure - self.arrival or SHORT_DWELL)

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
