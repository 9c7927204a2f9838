"""The charge of one train, and what is filling or draining it."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from opsim.dynamics.power.needs import Need
from opsim.dynamics.run import Run
from opsim.simulation.plans.leg import Leg


class Draw(NamedTuple):
    """What a train has needed from `since` on, on a run or standing at the start of one."""

    since: float
    needs: tuple[Need, ...]
    leg: Leg
    run: Run
    lasts: float = inf
    """The seconds after which the battery is flat on that run."""


@dataclass(slots=True, eq=False)
class BatteryState:
    """A bi-mode train has one too, which only keeps track of the source that it is using."""

    share: float | None = None
    """Of the battery's capacity, when `draw` began. With None, the stock's own starting charge."""
    flat: str | None = None
    """Where and when the battery went flat, until it is charged again."""
    filled: float | None = None
    """The share when it was last charged."""
    draw: Draw | None = None
    """None while the train is off the network."""
    charger: float | None = None
    """At a stop, the power of its charger or 0."""
