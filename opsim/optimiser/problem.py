"""Trains as graphs of operations that hold resources. Times are whole seconds, from 0.

This is the model of DISPLIB, with four things added for timetables: a lead before a use, a longest
duration, a cost for being early, and links between trains.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Use(NamedTuple):
    """A resource is shut to other trains from `lead` before the operation starts until `release`
    after it ends. Either may be below zero."""

    resource: int
    release: int = 0
    lead: int = 0


class Operation(NamedTuple):
    """It starts from `earliest` to `latest`, and ends when the next starts, from `duration` to
    `longest` later. Its `successors` have higher numbers. Only a train's last has none. That
    one never ends, so it holds its resources for ever."""

    successors: tuple[int, ...] = ()
    duration: int = 0
    uses: tuple[Use, ...] = ()
    earliest: int = 0
    latest: int | None = None
    longest: int | None = None


class Cost(NamedTuple):
    """For starting an operation at `threshold` or later: `step`, and `rate` a second. For starting
    it earlier: `early_rate` a second. None of the three is below zero."""

    train: int
    operation: int
    threshold: int = 0
    rate: int = 0
    step: int = 0
    early_rate: int = 0


class Moment(NamedTuple):
    """When a train starts one of these operations. No path has more than one of them."""

    train: int
    operations: tuple[int, ...]


class Link(NamedTuple):
    """If both moments come about, the second is from `least` to `most` after the first."""

    first: Moment
    second: Moment
    least: int
    most: int | None = None


class Problem(NamedTuple):
    """Each train takes one path from its first operation to its last.

    Two operations of different trains come in one order on all the resources that they share. Two
    trains cannot swap resources in one instant.
    """

    trains: Sequence[Sequence[Operation]]
    costs: Sequence[Cost] = ()
    links: Sequence[Link] = ()


class Start(NamedTuple):
    operation: int
    time: int


Plan = list[list[Start]]
"""For each train, the operations of its path."""


class Limit(NamedTuple):
    """The same `work` gives the same answer on every run, and a unit takes about a second. With
    `seconds`, the clock ends the search instead."""

    work: float = 20.0
    seconds: float | None = None


class Answer(NamedTuple):
    """The best plan that was found, if any. No plan costs less than `bound`.

    With no plan, `proved` says that there is none. With one, it says that none is better.
    """

    plan: Plan | None
    cost: int
    bound: int
    proved: bool


Progress = Callable[[float, int | None], None]
"""It is told the share of the limit that is spent, and the least cost so far."""
