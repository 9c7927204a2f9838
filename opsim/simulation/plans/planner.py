"""Plans: a run and all that happens on it. Trains in the same situation share one."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import tee
from math import inf

from opsim.dynamics.drive import is_on
from opsim.dynamics.run import Run
from opsim.simulation.plans import shortcuts
from opsim.simulation.plans.agenda import Entry, in_order, own_entries
from opsim.simulation.plans.driving import run_in
from opsim.simulation.plans.situation import Situation

CACHED_PLANS = 20_000


class Plan:
    """What a train will do from a situation. `agenda()` iterates over what happens, in order.

    With `part_of`, a plain plan that the train is on, the run is the rest of that one's.
    With `run`, the train makes that one, because it cannot make the one that its driver would.
    """

    __slots__ = ("agenda", "free_from", "plain", "run")
    run: Run

    def __init__(
        self, situation: Situation, part_of: "Plan | None" = None, run: Run | None = None
    ) -> None:
        forced = run is not None
        if part_of:
            run = Run(situation.x, situation.speed or 0.0)
            run.follow(part_of.run)
        elif run is None:
            run = shortcuts.released(situation) or run_in(situation)
        own = own_entries(situation, run, safe=part_of is not None)
        self.run = run
        self.plain = not (own or forced or situation.trouble or situation.deadlines)
        """Whether it is a flat-out run on which only the leg's own marks happen."""
        hindered = self.plain and situation.stop_at is not None
        self.free_from = shortcuts.rejoins(situation.leg, run) if hindered else inf
        """The time from which the train does just what it would if its signal had cleared."""
        self.agenda: Callable[[], Iterator[Entry]] = in_order(situation, run, own).__iter__


class Planner:
    """Makes plans, and keeps the latest `size` for other trains in the same situation."""

    def __init__(self, size: int = CACHED_PLANS) -> None:
        self.plan = lru_cache(size)(_shared)

    def replan(self, situation: Situation) -> Plan:
        """The plan of a train that is woken on the move, in a state that no other will share.

        Most such trains are on a braking curve or at a limit, and go on as all on it do.
        """
        if start := shortcuts.curve_start(situation):
            known, x, speed = self.plan(start), situation.x, situation.speed or 0.0
            if known.plain and x <= known.run.exact_to and is_on(known.run, x, speed):
                return Plan(situation, known)
        return Plan(situation)


def _shared(situation: Situation) -> Plan:
    """A plan whose agenda can be gone through again and again."""
    plan = Plan(situation)
    plan.agenda = tee(plan.agenda(), 1)[0].__copy__  # type: ignore[attr-defined]
    return plan
