"""What a train does at a red signal."""

from math import inf

from opsim.signalling.protection import Protection
from opsim.simulation.plans.braking import State
from opsim.simulation.track.disruption import Barrier
from opsim.simulation.train import lookout, requests
from opsim.simulation.train.driver import Trip
from opsim.simulation.train.phases import Phase, Sleep
from opsim.simulation.train.train import Train
from opsim.units import KM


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
    """Whether a train that stands at a red signal may go on at sight. It never does so behind one
    that is about to couple or uncouple."""
    leg = train.consist.leg
    permissive = leg.rules.permissive and not leg.course.blocks[block].absolute
    obstacle = train.report.obstacle
    closed = isinstance(obstacle, Barrier) or bool(
        obstacle and train.world.reports[obstacle].couples
    )
    return permissive and not (leg.outlook.cab[block] or train.driver.blind or closed)


def pass_at_danger(train: Train, state: State) -> None:
    leg, driver, x = train.consist.leg, train.driver, state[0]
    signal = leg.course.blocks[train.authority.held].signal
    train.end_overrun(state)
    train.count("signal_passed_at_danger", signal, state)
    driver.overran = signal, *state
    if leg.protection.supervises(x) and x not in leg.protection.deaf and driver.brake_acts is None:
        trip(train, leg.protection, "a closed signal was passed", state)
    lookout.go_in(train, at_sight=driver.error(leg) is None)


def trip(train: Train, by: Protection, cause: str, state: State, block: int | None = None) -> None:
    """Train protection applies the brake. The driver is careful from now on."""
    driver, (line, position) = train.driver, train.consist.leg.course.locate(state[0])
    train.count(
        f"{by.name}_{'emergency_braking' if by.emergency else 'intervention'}", cause, state
    )
    error = driver.errs.label if driver.errs else ""
    driver.trip = Trip(by, error, f"{line.name}, km {position / KM:.3f}", block)
    driver.errs, driver.brake_acts = None, train.now + by.delay
    blame_trip(train)


def blame_trip(train: Train) -> None:
    """Charge the time from now on to a trip, unless the train would have to wait anyway."""
    tripped = train.driver.trip
    if tripped and (tripped.block is None or tripped.block < train.authority.locked):
        train.recorder.blame(train.now, tripped.by.kind, tripped.error, tripped.where)


def end_trip(train: Train) -> None:
    """The protection has been reset."""
    driver = train.driver
    if driver.trip:
        train.note(f"{driver.trip.by.name}_reset")
    driver.trip = driver.brake_acts = None
