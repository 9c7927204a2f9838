"""What takes a train out of its ordinary run: alerts, trips, failures and red signals."""

from collections.abc import Generator
from math import inf
from typing import TYPE_CHECKING

from simpy import Event

from opsim.simulation.track.state import Barrier
from opsim.simulation.train import lookout
from opsim.simulation.train.body import State
from opsim.timetable.scenario import TrainFailure

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train


def react(train: "Train", target: float) -> None:
    """An alert has sounded for what lies at this x. A slow driver brakes for it in a while."""

    def brake(_: Event) -> None:
        if train.stage is stage:
            train.driver.heeds = target
            train.wake()

    env, stage, errs = train.world.env, train.stage, train.driver.errs
    if errs and errs.error == "slow":
        env.alarm(env.now + errs.reaction, train.rank).callbacks.append(brake)


def trip(train: "Train", cause: str, state: State) -> None:
    """The protection applies the brake. The driver is careful from now on."""
    train.body.count(f"{train.body.leg.protection.name}_emergency_braking", cause, state)
    if train.driver.errs:
        train.body.blame_incident(train.driver.errs)
    train.driver.errs = None
    train.driver.brake_acts = train.world.env.now + train.body.leg.protection.delay


def pass_at_danger(train: "Train", state: State) -> None:
    leg, driver = train.body.leg, train.driver
    driver.pass_at_danger(leg.course.blocks[train.cab.held].signal, state)
    if (
        leg.protection.supervises(state[0])
        and state[0] not in leg.protection.deaf
        and driver.brake_acts is None
    ):
        trip(train, "a closed signal was passed", state)
    go_in(train, at_sight=driver.error() is None)


def wait_at_signal(train: "Train", block: int, drawn_up: bool) -> Generator[Event, object, None]:
    """Stand until a red signal clears, or may be passed at sight or on an order."""
    cab, env, order = train.cab, train.world.env, inf
    while cab.stop_at == block:
        if cab.refused:
            cab.blame()
        if cab.failure(block):
            rules, entry = train.body.leg.rules, train.body.leg.course.blocks[block]
            wait = rules.order_absolute if entry.absolute else rules.order_permissive
            order = min(order, env.now + wait)
            if env.now < order - 1e-9:
                yield from train.stand(order, wakeful=True)
                continue
            cab.ordered = entry.signal
            train.body.note("order", entry.signal)
            run_at_sight(train, block)
            cab.extend(hears=True)
        elif may_pass(train, block):
            if not drawn_up:
                return
            go_in(train, at_sight=True)
        else:
            yield from train.wait()


def run_at_sight(train: "Train", block: int) -> None:
    course = train.body.leg.course
    train.driver.at_sight = [*course.signals, course.end][block + 1]


def may_pass(train: "Train", block: int) -> bool:
    """Whether a train that stands at a red signal may go on at sight."""
    leg = train.body.leg
    permissive = leg.rules.permissive and not leg.course.blocks[block].absolute
    closed = isinstance(train.cab.obstacle, Barrier)
    return permissive and not (leg.outlook.cab[block] or train.cab.blind or closed)


def go_in(train: "Train", at_sight: bool) -> None:
    train.cab.force()
    if at_sight:
        run_at_sight(train, train.cab.held - 1)
    lookout.look_out(train)
    if not train.watched:
        train.watched = True
        train.world.env.process(lookout.watch(train.world, train))


def fail(train: "Train", failure: TrainFailure) -> None:
    """Brake to rest if moving, and then stand for the failure's duration."""
    history = train.body.history
    if history.left is None and not history.reason:
        train.failure = failure
        if train.body.moving and train.body.state()[1] > 0:
            train.driver.fails = failure
            train.body.blame_incident(failure)
        else:
            train.driver.fails = None
            train.resumes = max(train.resumes, train.world.env.now + failure.duration)
            train.expected = max(train.expected, train.resumes)
            if history.entered is not None:
                train.body.note("failure", failure.label)
        if train.body.moving:
            train.wake()


def stand_failed(train: "Train") -> Generator[Event, object, None]:
    while train.failure and train.resumes > train.world.env.now + 1e-9:
        train.body.blame_incident(train.failure)
        yield from train.stand(train.resumes)
    train.resumes = -inf
