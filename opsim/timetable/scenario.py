"""What goes wrong on a day. Times are seconds from the first midnight, and positions metres."""

from dataclasses import dataclass, field
from math import inf
from typing import Literal

from opsim.errors import NOWHERE, Place
from opsim.timetable.responses import Response


@dataclass(frozen=True, kw_only=True)
class Incident:
    """Each kind is a subclass. Its names have been checked against the network and timetable."""

    label: str = ""
    """What it is called when a delay is charged to it."""
    random: bool = False
    """Whether it is one of the everyday disturbances that a Monte Carlo study draws."""
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, kw_only=True)
class Lasting(Incident):
    start: float = -inf
    end: float = inf


@dataclass(frozen=True, kw_only=True)
class OnLine(Lasting):
    """On every track between two positions with `low < high`; by default all along the line."""

    line: str
    low: float = -inf
    high: float = inf


@dataclass(frozen=True, kw_only=True)
class SpeedRestriction(OnLine):
    speed: float
    direction: int | None = None
    """Only for trains that travel this way, on whichever track."""
    track: int | None = None
    """Only on the running track of this number, from 1."""


@dataclass(frozen=True, kw_only=True)
class LowAdhesion(OnLine):
    share: float
    """Of the dry rail's."""


@dataclass(frozen=True, kw_only=True)
class LowVoltage(OnLine):
    share: float
    """Of the nominal voltage. At zero, electric trains coast."""


@dataclass(frozen=True, kw_only=True)
class TrackClosure(OnLine):
    direction: int | None = None
    """Only the tracks on which trains normally run this way."""
    track: int | None = None
    """Only the running track of this number, from 1. `direction` then makes no difference."""


@dataclass(frozen=True, kw_only=True)
class SignalFailure(Lasting):
    """The signal that is nearest to a position, each way or in one direction."""

    line: str
    position: float
    direction: int | None = None


@dataclass(frozen=True, kw_only=True)
class BaliseFailure(Lasting):
    """The balise of the lower limit that begins at this very position, or else that of the nearest
    signal. It tells passing trains nothing."""

    line: str
    position: float
    direction: int | None = None


@dataclass(frozen=True, kw_only=True)
class PointsFailure(Lasting):
    """A station's points are stuck, so that only the straight routes can be set."""

    station: str


@dataclass(frozen=True, kw_only=True)
class ClosedPlatform(Lasting):
    station: str
    track: str


@dataclass(frozen=True, kw_only=True)
class TractionLoss(Lasting):
    train: str
    share: float
    """Of the traction that is left."""


@dataclass(frozen=True, kw_only=True)
class SlowRunning(Incident):
    """A driver who keeps to this share of every limit."""

    train: str
    share: float


@dataclass(frozen=True, kw_only=True)
class TrainFailure(Incident):
    """The train brakes to rest and then stands. If it has yet to enter, it cannot until then."""

    train: str
    at: float
    duration: float


@dataclass(frozen=True, kw_only=True)
class AtStop(Incident):
    """At a train's first call at a station."""

    train: str
    station: str


@dataclass(frozen=True, kw_only=True)
class LateDeparture(AtStop):
    """It leaves this long after its planned time or, if it has none, after it is ready."""

    delay: float


@dataclass(frozen=True, kw_only=True)
class LongDwell(AtStop):
    extra: float


@dataclass(frozen=True, kw_only=True)
class Hold(AtStop):
    until: float


@dataclass(frozen=True, kw_only=True)
class ErringDriver(Incident):
    """A driver who errs until KVB first trips the brake.

    An inattentive one keeps to the limit in force but brakes only for booked stops. A slow one is
    the same until `reaction` seconds after each alert. An overspeeding one obeys the signals, but
    takes every limit to be `excess` higher.
    """

    train: str
    error: Literal["inattentive", "slow", "overspeeding"]
    reaction: float = 0.0
    excess: float = 0.0


@dataclass(frozen=True, kw_only=True)
class CancelledTrain(Incident):
    """It is taken out of the timetable before the run, as by the response `Cancel`."""

    train: str
    spare_stock: bool = False


@dataclass(frozen=True, slots=True)
class Scenario:
    name: str = ""
    incidents: tuple[Incident, ...] = ()
    responses: tuple[Response, ...] = ()
