"""What a train does at a red signal."""

from math import inf

from opsim.simulation.plans.braking import State
from opsim.simulation.track.disruption import Barrier
from opsim.simulation.train import lookout, requests
from opsim.simulation.train.phases import Phase, Sleep
from opsim.simulation.train.train import Train


def come_to(train: Train, block: int, phase: Phase) -> None:
    """The train stands before a block that it does not hold."""
    train.phase, train.signal, train.driver.order_at = phase, block, inf


def wait_to_pass(train: Train) -> Sleep:
    """Stand until the signal clears, or may be passed at sight or on an order. None if it has."""
    authority, driver, block = train.authority, train.driver, train.signal
    while authority.stop_at(leg := train.consist.leg) == block:
        if authority.hindered:
            train.blame_obstacle()
        if requests.failure_of(train, block):
            entry, rules = leg.course.blocks[block], leg.rules
            wait = rules.order_absolute if entry.absolute else rules.order_permissive
            driver.order_at = min(driver.order_at, train.now + wait)
            if train.now < driver.order_at - 1e-9:
                return driver.order_at
            authority.ordered = entry.signal
            train.note("order", entry.signal)
            driver.run_at_sight(leg, block)
            requests.extend(train, hears=True)
        elif not _is_permissive(train, block):
            return train.wait(train.phase)
        elif train.phase is Phase.AT_SIGNAL:
            lookout.go_in(train, at_sight=True)
        else:
            break  # it must first draw up to the signal
    return None


def _is_permissive(train: Train, block: int) -> bool:
    """Whether a train that stands at a red signal may go on at sight."""
    leg = train.consist.leg
    permissive = leg.rules.permissive and not leg.course.blocks[block].absolute
    closed = isinstance(train.report.obstacle, Barrier)
    return permissive and not (leg.outlook.cab[block] or train.driver.blind or closed)


def pass_at_danger(train: Train, state: State) -> None:
    leg, driver, x = train.consist.leg, train.driver, state[0]
    signal = leg.course.blocks[train.authority.held].signal
    train.end_overrun(state)
    train.count("signal_passed_at_danger", signal, state)
    driver.overran = signal, *state
    if leg.protection.supervises(x) and x not in leg.protection.deaf and driver.brake_acts is None:
        trip(train, "a closed signal was passed", state)
    lookout.go_in(train, at_sight=driver.error(leg) is None)


def trip(train: Train, cause: str, state: State) -> None:
    """Train protection applies the brake. The driver is careful from now on."""
    driver, protection = train.driver, train.consist.leg.protection
    train.count(f"{protection.name}_emergency_braking", cause, state)
    if driver.errs:
        train.blame_incident(driver.errs)
    driver.errs, driver.brake_acts = None, train.now + protection.delay
