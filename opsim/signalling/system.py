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

Speeds: TypeAlias = tuple[tuple[Each, Each], ...]


class Approach(Protocol):
    """The signals as one train meets them. Signal or marker i stands before block i."""

    def place(self, signal: Each) -> Each:
        """The x of a signal."""

    def repeats(self, signal: Each) -> Each:
        """Whether the signal before this one can repeat it. It cannot where this one has a distant
        signal, nor on track where trains are told of each block on their braking curve."""

    def warning(self, signal: Each, block: int, speeds: Speeds) -> Each:
        """The x of the last warning before a signal, for a train that must stop at `block` and be
        down to `speeds` on the way. The track before the signal decides, whatever comes after."""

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
    speeds: Speeds = ()
    """The (x, speed) that it must be down to on the way to the stop. The speed is `UNBOUNDED` for
    a layout that does not need this step."""


class System(Protocol):
    """A signalling system. It tells trains of each block that follows one of its own."""

    cab: bool
    """Whether it speaks in the cab, all the time. It then replaces the train protection."""
    on_curve: bool
    """Whether it tells a train of a block only when the train comes to its braking curve."""
    depth: int
    """No notice with a place comes more than this many blocks early."""
    buffered: bool
    """Whether a block is free only when the tail has left the next block too."""
    stops_from: float
    """No train begins its braking for a stop at a higher speed than this."""

    def notice(self, approach: Approach, block: int) -> Notice:
        """How a train in the blocks before is told of `block`, which is never the first."""

    def distant(self, rules: Rules) -> float:
        """How far before a signal its distant signal stands, if the block before is longer than
        that. Infinite for a system that has none."""

    def overlap(self, rules: Rules) -> float:
        """The least distance that a tail must be past a block to free it."""
