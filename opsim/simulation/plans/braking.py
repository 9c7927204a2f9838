"""Whether a train can still stop, when something unforeseen happens ahead of it."""

from math import inf

from opsim.dynamics.ceiling import level, speed_under
from opsim.dynamics.halting import halting
from opsim.simulation.plans.leg import Leg

State = tuple[float, float]
"""The head's x on the train's present leg, and its speed."""


def rest_at(leg: Leg, state: State) -> float:
    """Where the service brake would stop a train."""
    bound = level(state[1] + 1, state[0], leg.course.end)
    return halting(leg.limits.motion, *state, 0.0, None, bound).xs[-1]


def can_stop(leg: Leg, block: int, state: State) -> bool:
    """Whether a careful driver could still stop before a block."""
    x, speed = state
    if not speed or x >= leg.outlook.signals[block]:
        return not speed
    return speed <= speed_under(leg.stopping.curve(block), x) + 1e-6


def keeps_its_brakes(old: Leg, new: Leg, held: int, state: State) -> bool:
    """False if a change of rail would leave a moving train unable to stop where it has to.

    Such a train keeps the rail that it had until it next plans, as if the driver had been warned.
    """
    before, after = old.limits.motion.braking, new.limits.motion.braking
    if all(after.at(x) >= before.at(x) for x in {*before.xs, *after.xs}):
        return True
    end = min(inf if new.flying else new.end, [*new.course.signals, inf][held])
    return not new.limits.runaway and rest_at(new, state) <= end
