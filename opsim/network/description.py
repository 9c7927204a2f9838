"""A railway as a planner describes it: by kilometre point. Positions are in metres."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from opsim.dynamics.curves import MAIN_LINE, CurveResistance
from opsim.errors import NOWHERE, Place
from opsim.units import KMH

INCREASING = 1
DECREASING = -1
BOTH = 0

DIRECTIONS = {"increasing": INCREASING, "decreasing": DECREASING}
"""By the words that files and results use."""

SIDING, DEPOT = "siding", "depot"
"""The kinds of track for stabling. A timetable can name a kind, and so mean any such track."""


def ways_of(word: str) -> list[int]:
    """The directions that one of those words, or "both", stands for."""
    return [way for name, way in DIRECTIONS.items() if word in (name, "both")]


class Location(NamedTuple):
    """A place on the Earth, in WGS 84 degrees."""

    lat: float
    lon: float


class Vertex(NamedTuple):
    """Where a line is on the Earth at one of its positions."""

    position: float
    lat: float
    lon: float


@dataclass(frozen=True, slots=True)
class StationTrack:
    """One track of a station. With None, its length and speed are the station's."""

    name: str
    length: float | None = None
    speed: float | None = None
    """Over the points that lead to it."""
    platform: bool = True
    closed: int | None = None
    """The end, INCREASING or DECREASING, at which it has buffers."""
    stabling: str = ""
    """SIDING or DEPOT for a track that no train takes unless it is sent there."""


@dataclass(frozen=True, slots=True)
class Station:
    """A station on one line. Where lines join, its tracks are those of the row that has most."""

    name: str
    position: float
    length: float = 400.0
    """The usable length of its tracks."""
    place: Place = field(default=NOWHERE, compare=False)
    tracks: tuple[StationTrack, ...] = ()
    """The line's own tracks first, then the loops. With none it has just the line's."""
    turnout: float = 60 * KMH
    """The speed over its points for a move that is not straight on."""
    throat: float = 100.0
    """The length of the points at each end."""
    crossover: bool = False
    """Whether it has points and signals even with no more tracks than its line."""
    dead_end: bool = False
    """Whether its tracks have buffers where no line goes on."""
    flyover: bool = False
    """Whether this line joins the others here without crossing their tracks."""
    side: int | None = None
    """For a line that ends at a junction: the end of the station that it leaves from, as the main
    line's INCREASING or DECREASING, or BOTH. With None, the way that its own km run decides."""
    charger: float = 0.0
    """The power, in W, that it can give each battery train that stops there."""
    sidings: tuple[StationTrack, ...] = ()
    """Its tracks for stabling, those of its depot included."""
    location: Location | None = None


@dataclass(frozen=True, slots=True)
class SignalPost:
    """A signal, for trains that run in `direction`."""

    position: float
    direction: int
    absolute: bool = False
    """A carré: no train passes it at sight of its own accord."""
    release_speed: float | None = None
    """KVB's, towards this signal when it is closed. With None, that of its line."""


@dataclass(frozen=True, slots=True)
class Balise:
    """A KVB balise, for trains that run in `direction`. It repeats the state of the signals ahead.

    With `limit` it also announces the lower limit that begins at that position, in place of the
    balise which that limit has by default.
    """

    position: float
    direction: int
    limit: float | None = None


@dataclass(frozen=True, slots=True)
class Step:
    """A value that holds from `position` to the next step. The first also holds before it."""

    position: float
    value: float
    direction: int = BOTH
    """A speed limit may be only for trains that travel this way. Others do not see its step."""


@dataclass(frozen=True, slots=True)
class Stretch:
    """A value that holds from `start` to `end`, with `start < end`."""

    start: float
    end: float
    value: float


@dataclass(frozen=True, slots=True, eq=False)
class Line:
    """A line. Every table is in order of rising position, and stretches do not overlap."""

    name: str
    stations: tuple[Station, ...]
    speed_limits: tuple[Step, ...]
    """In m/s. At one position, a step for one direction comes after that for both."""
    gradients: tuple[Step, ...] = ()
    """Rise over distance, uphill positive towards rising km. Level before the first, unless
    that is at or before the first station."""
    curves: tuple[Stretch, ...] = ()
    """Radii."""
    tunnels: tuple[Stretch, ...] = ()
    """Factors on the v² term of the resistance."""
    signals: tuple[SignalPost, ...] | None = None
    """With None they are spread evenly, no block longer than `block_length`."""
    block_length: float = 1500.0
    signalling: str = "BAL"
    kvb: bool = True
    place: Place = field(default=NOWHERE, compare=False)
    category_limits: Mapping[str, tuple[Step, ...]] = field(default_factory=dict)
    """The limits of trains of a category, in place of `speed_limits` from their first step on."""
    cants: tuple[Stretch, ...] = ()
    """The cant of each curve whose speed is to be worked out. Each has the ends of its curve."""
    gauge: float = 1.435
    curve_resistance: CurveResistance = MAIN_LINE
    no_power: tuple[Stretch, ...] = ()
    """Where an electric train has no supply. The values are not used."""
    voltage: float | None = None
    """The supply's nominal voltage, which gives the current."""
    receptivity: float = 1.0
    """The share of regenerated power that the supply can take."""
    balises: tuple[Balise, ...] = ()
    infill: bool = False
    """KVBP: the on-board unit learns that a signal has cleared as soon as the driver does."""
    release_speed: float = 30 * KMH
    tracks: int = 2
    """1, worked both ways; 2, one each way; or 4."""
    crossovers: tuple[float, ...] = ()
    """Where trains can change tracks between stations."""
    turnout: float = 60 * KMH
    """The speed over those crossovers."""
    wrong_line: float | None = None
    """The speed at which a track may be run against its direction, if it may at all."""
    geometry: tuple[Vertex, ...] = ()
    """Only for maps and exports: no train runs otherwise for it."""


@dataclass(frozen=True, slots=True)
class Rules:
    """What holds on the whole network, in seconds and metres."""

    sighting: float = 12.0
    setup: float = 6.0
    release: float = 3.0
    overlap: float = 0.0
    permissive: bool = False
    """Whether a train that has stopped at a red block signal goes on at sight."""
    visa: bool = False
    """Whether drivers are down to 30 km/h 200 m before a closed signal."""
    sight_speed: float = 30 * KMH
    reset: float = 120.0
    """How long a train stands after KVB has braked it."""
    distant: float = 1500.0
    """How far before a BAPR signal its distant signal stands."""
    order_permissive: float = 60.0
    order_absolute: float = 300.0
    """How long a train waits for the order to pass a failed signal of each kind."""
    moving_block_margin: float = 50.0
    moving_block_step: float = 50.0
    """The length to which a moving block follows the tail of the train ahead."""
    approach_locking: float = 120.0
    """How long a train that cannot move keeps a route that it has not entered."""
    shunting_speed: float = 30 * KMH
    change_ends: float = 60.0
    """How long a train that shunts stands before it comes back."""


@dataclass(frozen=True, slots=True)
class Description:
    """A whole network file."""

    name: str
    lines: tuple[Line, ...]
    rules: Rules = Rules()
    credit: str = ""
    """Whose data it is made from, for all that is published of it."""

    @property
    def stations(self) -> set[str]:
        return set(by_station(self.lines))

    @property
    def categories(self) -> set[str]:
        """Those that have speed limits of their own, in lower case."""
        return {name for line in self.lines for name in line.category_limits}


def by_station(lines: Iterable[Line]) -> dict[str, list[tuple[Line, Station]]]:
    """Each station on each of its lines."""
    found: dict[str, list[tuple[Line, Station]]] = {}
    for line in lines:
        for station in line.stations:
            found.setdefault(station.name, []).append((line, station))
    return found
