"""The running times of a train that nothing hinders and that keeps no time in hand."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from opsim.dynamics.run import Run
from opsim.signalling.stopping import Closed
from opsim.simulation.plans.driving import run_in
from opsim.simulation.plans.duty import Stage
from opsim.simulation.plans.leg import Leg
from opsim.simulation.plans.situation import Situation


class Running(NamedTuple):
    """From leaving one call to reaching the next."""

    time: float
    distance: float


@lru_cache(maxsize=4096)
def flat_out(stages: tuple[Stage, ...]) -> tuple[Running, ...]:
    """The running to each call after the first, as far as the train gets.

    Each route is taken to be set, and its driver to know that, by the time that it is needed. A
    move between two tracks includes the time to change ends.
    """
    found: list[Running] = []
    time = distance = 0.0
    for stage, run in zip(stages, _runs(stages), strict=True):
        for start, end in pairwise((0.0, *stage.places)):
            if end > run.xs[-1]:
                return tuple(found)
            time += run.passing(end)[0] - run.passing(start)[0]
            distance += end - start
            if stage.arrives:
                found.append(Running(time, distance))
                time = distance = 0.0
            else:
                time += stage.leg.rules.change_ends
    return tuple(found)


def _runs(stages: tuple[Stage, ...]) -> Iterator[Run]:
    yield stages[0].leg.flat_out
    for before, stage in pairwise(stages):
        leg = stage.leg
        closed = leg.stopping.carried_over(_on_arrival(before.leg), stage.block - before.block)
        stale = leg.stopping.stale(closed, held=len(leg.course.blocks))
        yield _after_closed(leg, stale) if stale else leg.flat_out


def _on_arrival(leg: Leg) -> Closed | None:
    """What the last balise told a train that holds all the blocks that it may before its stop."""
    if leg.turning:
        return None
    return leg.stopping.read_balise(leg.end, leg.gate, leg.outlook.reach_behind(leg.end))


@lru_cache(maxsize=4096)
def _after_closed(leg: Leg, stale: Closed) -> Run:
    return run_in(Situation(leg, stale=stale))
