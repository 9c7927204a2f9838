"""Everything that a driver's plan depends on. Trains in the same situation share one plan."""

from typing import NamedTuple

from opsim.dynamics.pace import Deadline
from opsim.simulation.plans.leg import Leg
from opsim.timetable.scenario import ErringDriver


class Brake(NamedTuple):
    """A braking to rest that acts after `delay`: the emergency brake or the service brake."""

    delay: float
    emergency: bool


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


class Situation(NamedTuple):
    leg: Leg
    mark: int
    """How many of the leg's marks are behind the train."""
    x: float
    speed: float | None
    """None for a train that enters the network as fast as it may."""
    asked: int
    """How many blocks the train has asked for, where the leg has any to ask for on the way."""
    wanted: int
    stop_at: int | None
    """The block that the train must stop before."""
    stale: tuple[int, float] | None
    """A block whose signal has cleared, and the next balise, until which it is supervised."""
    deadlines: tuple[Deadline, ...]
    eco: bool
    trouble: Trouble | None
