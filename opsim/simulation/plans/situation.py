"""Everything that a driver's plan depends on. Trains in the same situation share one plan."""

from typing import NamedTuple

from opsim.dynamics.pace import Deadline
from opsim.signalling.stopping import Closed
from opsim.simulation.plans.leg import Leg
from opsim.timetable.scenario import ErringDriver


class Brake(NamedTuple):
    """A braking to rest that acts after `delay`: the emergency brake or the service brake."""

    delay: float
    emergency: bool
    forced: bool = False
    """Whether train protection has applied it."""


class Trouble(NamedTuple):
    """What is out of the ordinary in a situation."""

    driver: ErringDriver | None = None
    brake: Brake | None = None
    at_sight: float | None = None
    """The train runs at sight up to this x."""
    halt_at: float | None = None
    """Something stands in the way at this x."""
    excused: bool = False
    """The driver had no warning of a new limit, and so is not to be blamed for breaking it."""
    watched: bool = False
    """The train may be faster than a careful driver, so a cab system looks further ahead."""


class Situation(NamedTuple):
    """By default, that of a train which starts its leg from rest with nothing against it."""

    leg: Leg
    mark: int = 0
    """How many of the leg's marks are behind the train."""
    x: float = 0.0
    speed: float | None = 0.0
    """None for a train that enters the network as fast as it may."""
    asked: int = 0
    """How many blocks the train has asked for, where the leg has any to ask for on the way."""
    wanted: int = 0
    stop_at: int | None = None
    """The block that the train must stop before."""
    stale: Closed | None = None
    """A block whose signal has cleared, and the next balise, until which it is supervised."""
    deadlines: tuple[Deadline, ...] = ()
    eco: bool = False
    trouble: Trouble | None = None
