"""What every signalling system answers, for one train.

Each rule serves the simulation, which has one layout of signals, and the search for a layout,
which tries thousands at once. So it is written with `&` and `choose`, and not with `and` and `if`.
"""

from math import inf
from typing import Any, NamedTuple, Protocol, TypeAlias

from opsim.network.description import Rules

TOLERANCE = 1.0
"""A block counts as short when it lacks more than this, in metres, of a braking distance."""

Each: TypeAlias = Any
"""A number or a truth value for each layout: a plain one for one layout, or else an array."""


class Approach(Protocol):
    """The signals as one train meets them. Signal or marker i stands before block i."""

    rules: Rules

    def place(self, signal: Each, before: float = 0.0) -> Each:
        """The x of a signal, or of the place that is a distance before it."""

    def speed(self, signal: Each, top: float = inf) -> Each:
        """The speed that the train is permitted at a signal, or `top` if that is lower."""

    def lack(self, speed: Each, first: Each, last: Each) -> Each:
        """By how much two signals are closer than the service braking distance from a speed."""

    def choose(self, condition: Each, if_true: Each, if_false: Each) -> Each:
        """One of two values, for each layout."""

    def any(self, condition: Each) -> bool:
        """Whether a condition holds for any layout."""


class Notice(NamedTuple):
    """How a train is told that a block is not free."""

    x: Each | None
    """Where it is first told: at a lineside signal, or in the cab as it passes this place.
    With None, in the cab when it comes to its own braking curve."""
    speeds: tuple[tuple[Each, Each], ...] = ()
    """The (x, speed) that it must be down to on the way to the stop. The speed is `UNBOUNDED` for
    a layout that does not need this step."""


class System(Protocol):
    """A signalling system. It tells trains of each block that follows one of its own."""

    cab: bool
    """Whether it speaks in the cab, all the time. It then replaces the train protection."""
    depth: int
    """No notice with a place comes more than this many blocks early."""
    buffered: bool
    """Whether a block is free only when the tail has left the next block too."""
    stops_from: float
    """No train begins its braking for a stop at a higher speed than this."""

    def notice(self, approach: Approach, block: int) -> Notice:
        """How a train in the blocks before is told of `block`, which is never the first."""

    def overlap(self, rules: Rules) -> float:
        """The least distance that a tail must be past a block to free it."""
