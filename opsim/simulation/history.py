"""What happened to each train. Every output is derived from this."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from opsim.dynamics.power.charge import Flow
from opsim.dynamics.run import Run
from opsim.network.model import Block
from opsim.signalling.following import Claim, Wake
from opsim.signalling.protection import TripKind
from opsim.simulation.plans.duty import Duty, Itinerary
from opsim.simulation.plans.leg import Leg
from opsim.timetable.model import Service


class Stride(NamedTuple):
    """From `start` to `end` the train made the first part of `run`. Between strides it stood."""

    start: float
    end: float
    run: Run
    leg: Leg
    step: int
    """The number in the train's path of the leg's first block."""


class Reading(NamedTuple):
    """What a bi-mode or battery train drew while its head went from one x of a leg to another."""

    flow: Flow
    leg: Leg
    start: float
    end: float


Happening = tuple[float, str, Leg, float, float, str]
"""The time, the event, the leg, the head's x on it, the speed, and a detail."""


class Overrun(NamedTuple):
    """A signal passed at danger at this speed, and how far the train went before it stopped,
    struck another train or came to the next signal."""

    signal: str
    speed: float
    distance: float


CauseKind = Literal[
    "train", "incident", "disturbance", "connection", "turnaround", "boarding", "response", TripKind
]


class Cause(NamedTuple):
    """What is holding a train back from `time` on, and for as long as it loses time after that.

    `name` is the other train's, or the incident's label. `where` is a signal or a station.
    """

    time: float
    kind: CauseKind
    name: str
    where: str


class Locking(NamedTuple):
    """A section held for one block, which is step `step` of the train's path.

    `released` is when the train let it go: it is free a release time later.
    """

    section: int
    step: int
    block: Block
    claimed: float
    released: float | None = None
    claim: Claim | None = None
    wake: Wake | None = None
    """For a step of a moving block, how the train needed it and gave it up, place by place."""


class Source(NamedTuple):
    """Vehicles that a train begins with: a length of another, from `start` behind its head."""

    train: str
    start: float
    length: float
    turned: bool
    """Whether they leave the other way from that in which they came."""


@dataclass(slots=True, eq=False)
class History:
    """The day of one service. `events` and `lockings` stay empty unless detail was asked for."""

    itinerary: Itinerary
    arrivals: list[float | None]
    departures: list[float | None]
    entered: float | None = None
    left: float | None = None
    reason: str | None = None
    """Why it did not finish."""
    disturbed: bool = False
    """Whether anything made its day differ from the one that it has when it runs alone."""
    counts: defaultdict[str, int] = field(default_factory=lambda: defaultdict(int))
    """How often each event that the summary counts befell it."""
    strides: list[Stride] = field(default_factory=list)
    events: list[Happening] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)
    lockings: list[Locking] = field(default_factory=list)
    missed: list[tuple[str, str]] = field(default_factory=list)
    """The station and the feeding train of each connection that it did not keep."""
    overruns: list[Overrun] = field(default_factory=list)
    background: tuple[Cause, ...] = ()
    """Each closure that changed its track or took away its choice, whether or not it lost time."""
    sources: tuple[Source, ...] = ()
    """From the head, what it was formed of, if it was split or joined from other trains."""
    missing: tuple[str, ...] = ()
    """The trains whose vehicles it should have had too."""
    heirs: tuple[str, ...] = ()
    """The trains that it was split or joined into."""
    duty: Duty | None = None
    """All the work of its stock, by the tracks that it took. None if it never began."""
    readings: list[Reading] = field(default_factory=list)
    flat: str | None = None
    """Where and when its battery last went flat, whether or not it could go on afterwards."""

    @property
    def service(self) -> Service:
        return self.itinerary.service

    @classmethod
    def blank(cls, itinerary: Itinerary) -> "History":
        calls = len(itinerary.service.calls)
        return cls(itinerary, [None] * calls, [None] * calls)
