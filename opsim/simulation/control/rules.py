"""Dispatching rules: given a train that could go now, whom should it wait for?

A rule only advises. Whatever it says, the guard is still asked about each move, and a train is
not kept waiting for one that cannot get past it.
"""

from collections.abc import Callable
from dataclasses import dataclass

LONGEST_WAIT = 1800.0
"""Under the priority rule, no train is held for a more important one that is this far off."""

LEAST = 0.01
"""Fewer seconds than this are no loss."""


@dataclass(frozen=True, slots=True)
class Rival:
    """A train that has yet to take the line that is being asked for, and could do so first.

    The seconds are estimates, from the day as it would run with no train held, and each train's
    delay so far.
    """

    train: str
    category: str
    priority: int
    delay_s: float
    opposing: bool
    planned_first: bool
    loss_s: float
    """What it would lose if the train that asks went now. At or below zero, nothing."""
    wait_s: float
    """What the train that asks would lose by waiting for it. At or below zero, nothing."""
    margin_s: float = 0.0
    """How much it could lose there, and still reach its last stop on time."""


@dataclass(frozen=True, slots=True)
class Request:
    """A train that asks for the line up to the next station with points."""

    train: str
    category: str
    priority: int
    delay_s: float
    time_s: float
    signal: str
    rivals: tuple[Rival, ...]
    """In the order in which they are planned."""
    margin_s: float = 0.0
    """How much it could lose here, and still reach its last stop on time."""


Rule = Callable[[Request], str | None]
"""Returns the rival to wait for, or None to go."""


def first_come(request: Request) -> str | None:
    return None


def planned_order(request: Request) -> str | None:
    """Wait for a train that is planned first, unless it will be gone in time anyway."""
    late = (rival for rival in request.rivals if rival.planned_first and rival.wait_s > LEAST)
    return next((rival.train for rival in late), None)


def by_priority(request: Request) -> str | None:
    """Give way to a more important train that would end late, and between equals to the one that
    would end later."""
    for rival in request.rivals:
        loss, wait = rival.loss_s - rival.margin_s, rival.wait_s - request.margin_s
        if loss > LEAST and LEAST < rival.wait_s < LONGEST_WAIT:
            equal = rival.priority == request.priority
            if rival.priority < request.priority or (equal and loss > wait):
                return rival.train
    return None


RULES: dict[str, Rule] = {
    "first-come": first_come,
    "planned": planned_order,
    "priority": by_priority,
}


@dataclass(frozen=True, slots=True)
class Optimised:
    """No rule, but a dispatcher who replans the day and gives the signaller instructions. Where
    there is none, the first train to come goes first."""

    weights: tuple[tuple[int, float], ...] = ()
    """The priorities whose weight is not the usual one, each with its own."""

    def weight(self, priority: int) -> float:
        """What a second of delay counts for. Usually it is 1 for an ordinary train."""
        return dict(self.weights).get(priority, 2 / priority)


Policy = Rule | Optimised

POLICIES: dict[str, Policy] = {**RULES, "optimised": Optimised()}
