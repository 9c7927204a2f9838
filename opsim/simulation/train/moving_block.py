"""What a train says of each step of a moving block, so that another can follow it closely.

A step passes from one train to the next only after the first has left it. So whatever happens to
that train later, the second is never granted track that it is on.
"""

from math import inf

from opsim.signalling.following import Claim, Step, Wake
from opsim.simulation.plans.leg import Leg
from opsim.simulation.train.phases import Phase
from opsim.simulation.train.train import Train

MOMENT = 1e-4
"""A wake opens this much later, so that the order of trains in one instant does not matter."""


def claim(train: Train, leg: Leg, block: int) -> Claim | None:
    """How a train will need a block. None if it needs all of it at once: when that is no step, or
    the train is held and so has no run that takes it through."""
    step, consist, authority = leg.steps.get(block), train.consist, train.authority
    if step is None or train.driver.errs:
        return None
    if train.phase is not Phase.RUNNING:
        since, run = train.now, consist.opening or leg.flat_out
        if not train.report.at_stop:
            return None
    else:
        since, run = consist.since, consist.run
        if authority.refused and (block in authority.refused or authority.hindered):
            return None
    return Claim(step, train.now, since, run, leg.limits.motion) if run.xs[-1] == leg.end else None


def close_up(train: Train, leg: Leg, block: int) -> None:
    """The train is about to ask for a block, which the train ahead may not have freed in full."""
    locks, step = train.world.locks, leg.steps.get(block)
    if not (step and locks.is_trailed(step.section, train.now)):
        return
    made, authority = claim(train, leg, block), train.authority
    if made and locks.admit(train.number, made) and authority.counted_block == block - 1:
        authority.counted_block = block  # it is still close behind the train that held it


def leave_step(train: Train, step: Step) -> None:
    """The tail has left a step. Say how the train will give it up, if its run and its authority
    take it the margin past the step, or off the network."""
    authority, consist = train.authority, train.consist
    run, signals = consist.run, consist.leg.outlook.signals
    last, gone, wake = step.passed, inf, None
    if last > run.xs[-1]:
        last, gone = run.xs[-1], _leaves_at(train)
    earlier = authority.wakes.pop(step.section, None)
    if authority.locked < len(signals) and signals[authority.locked] < last:
        authority.wake_is_due = True
    elif last == step.passed or gone < inf:
        opens = earlier.opens if earlier else train.now + MOMENT
        wake = authority.wakes[step.section] = Wake(step, opens, consist.since, run, gone, earlier)
    if wake or earlier:
        train.world.locks.trail(train.number, step.section, wake)


def renew(train: Train) -> None:
    """The train has another run or more authority, or has come to its last stop."""
    train.authority.wake_is_due = False
    for step in train.consist.leg.steps_in_margin(train.state[0]):
        leave_step(train, step)


def _leaves_at(train: Train) -> float:
    """When the train will leave the network at the end of its run. Infinite if that is unknown."""
    consist, report = train.consist, train.report
    leg, run, call = consist.leg, consist.run, report.service.calls[-1]
    if run.xs[-1] < leg.end or report.goes_on or leg.turning:
        return inf
    if leg.flying:
        return consist.since + run.duration
    if (train.name, call.station) in train.mishaps.at_stops or train.world.control.gives_orders:
        return inf
    if train.phase is Phase.TERMINATING:
        return train.ready
    return inf if call.dwell_growth else consist.since + run.duration + call.min_dwell
