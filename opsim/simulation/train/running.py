"""Driving a leg: plan a run, follow it from mark to mark, and plan again when anything changes."""

from math import inf

from opsim.dynamics.run import Run
from opsim.simulation.clock import News, Notice
from opsim.simulation.history import Stride
from opsim.simulation.plans.agenda import Entry
from opsim.simulation.plans.braking import State
from opsim.simulation.plans.situation import Situation
from opsim.simulation.track.disruption import Barrier
from opsim.simulation.train import (
    awareness,
    entering,
    lookout,
    moving_block,
    power,
    requests,
    signals,
    stops,
)
from opsim.simulation.train.marks import AHEAD, ON_MARK
from opsim.simulation.train.phases import Phase, Sleep
from opsim.simulation.train.train import Train
from opsim.timetable.scenario import TrainFailure


def plan(train: Train) -> Sleep:
    """Ask the dynamics core for the run that the train's situation allows, and begin it."""
    (x, speed), world, consist = train.origin, train.world, train.consist
    if not speed and train.failure and train.is_out_of_order():
        return train.repaired
    situation = awareness.situation(train, x, speed)
    planner = world.planner
    made = planner.replan(situation) if train.woken and speed else planner.plan(situation)
    if train.battery or situation.leg.stock.off_wire:
        made = power.within_charge(train, situation, made)
    if train.unable is not None and not speed and _can_move_again(train, situation, made.run):
        return None
    consist.run, consist.since, consist.agenda = made.run, train.now, made.agenda()
    train.phase, train.report.moving, train.woken = Phase.RUNNING, True, False
    train.free_from = train.now + made.free_from
    if consist.leg.steps:
        moving_block.renew(train)
    if world.onlookers:
        lookout.stir(world)
    if speed is None:
        entering.appear(train)
    return _follow(train, 0.0)


def _can_move_again(train: Train, situation: Situation, ran: Run) -> bool:
    """If a stall or a closure no longer keeps the train where it is, it asks for its routes."""
    halt_at = situation.trouble and situation.trouble.halt_at
    if ran.stall or (halt_at is not None and halt_at <= situation.x + 1e-3):
        return False
    train.unable = None
    train.world.control.note_standstill(train.number, [], train.now)
    requests.extend(train)
    return True


def run(train: Train) -> Sleep:
    """The train has come to what it slept for."""
    if (entry := train.consist.awaited) is None:
        return _run_out(train)
    if train.world.calm and (act := AHEAD[entry.kind]) and not act(train, entry):
        train.consist.mark = entry.behind or train.consist.mark
    elif _meet(train, entry):
        return None
    return _follow(train, entry.time)


def _follow(train: Train, elapsed: float) -> Sleep:
    """Meet the marks that are due, and sleep until the next.

    While nothing can change its plan, the train meets routine marks and clear signals ahead of
    time, each for its own instant. It does just what it would do then, but SimPy has less to do.
    """
    consist, calm = train.consist, train.world.calm
    since = consist.since
    sure = requests.undisturbed_until(train) - since if calm else -inf
    for entry in consist.agenda or ():
        time = entry.time
        if time < sure and (act := AHEAD[entry.kind]):
            train.now = since + time
            if not act(train, entry):
                consist.mark = entry.behind or consist.mark
                continue
        if time > elapsed:
            consist.awaited = entry
            return since + time
        if _meet(train, entry):
            return None
        if calm:
            sure = requests.undisturbed_until(train) - since
    if consist.run.ts[-1] > elapsed:
        consist.awaited = None
        return since + consist.run.ts[-1]
    return _run_out(train)


def _meet(train: Train, entry: Entry) -> bool:
    """Act on a mark. True if that ends the run."""
    consist = train.consist
    leg, consist.mark = consist.leg, entry.behind or consist.mark
    if ON_MARK[entry.kind](train, entry) or consist.leg is not leg:
        _end_run(train, entry.state)
        return True
    return False


def break_off(train: Train) -> None:
    """The train has been woken between two marks."""
    _end_run(train, train.state)
    train.woken = True


def _end_run(train: Train, state: State) -> None:
    consist, recorder = train.consist, train.recorder
    if recorder.traced:
        fields = consist.since, train.now, consist.run, consist.leg, train.report.stage.block
        recorder.history.strides.append(tuple.__new__(Stride, fields))  # at C speed
    train.phase, train.origin, train.report.moving = Phase.PLANNING, state, False
    consist.agenda = None
    if train.battery:
        power.come_to(train, state)


def _run_out(train: Train) -> Sleep:
    """The train is at the end of its run. Where that is says what it does next."""
    leg, driver, ran = train.consist.leg, train.driver, train.consist.run
    x, speed = state = ran.xs[-1], ran.vs[-1]
    _end_run(train, state)
    if not speed and driver.overran:
        train.end_overrun(state)
    if not speed and driver.brake_acts is not None:
        train.phase = Phase.TRIPPED
        return train.now + leg.rules.reset
    if failure := None if speed else driver.fails:
        fail(train, failure)
    if x == leg.end:
        return stops.arrive(train)
    if failure:
        return None
    block = train.authority.stop_at(leg)
    flat = not speed and train.battery and train.battery.flat
    if flat or block is None or x != leg.outlook.signals[block]:
        return _stand_on_the_line(train)
    if speed:
        signals.pass_at_danger(train, state)
    else:
        train.note("halt", f"{leg.course.blocks[block].signal}, {train.behind}")
        signals.come_to(train, block, Phase.AT_SIGNAL)
    return None


def wait_at_signal(train: Train) -> Sleep:
    if (until := signals.wait_to_pass(train)) is None:
        train.note("restart", train.consist.leg.course.blocks[train.signal].signal)
        train.phase = Phase.PLANNING
    return until


def _stand_on_the_line(train: Train) -> Sleep:
    """Behind a train or before a closure; or stalled, for good unless an incident is to end."""
    leg, ran = train.consist.leg, train.consist.run
    runaway = leg.limits.runaway
    flat = train.battery and train.battery.flat
    if flat and power.is_wired(train, ran.xs[-1]):
        return None
    if shortfall := ran.stall or (runaway if runaway and runaway.x <= ran.xs[-1] else None):
        train.reason = leg.course.explain(shortfall)
        if flat:
            train.reason = f"{flat}; stranded at {leg.course.place(ran.xs[-1])}"
        if not train.world.disruption.pending:
            train.strand("stall", train.reason)
            train.phase = Phase.STRANDED
            return inf
        train.note("stall", train.reason)
        train.stand_still(None)
    elif isinstance(closure := train.report.obstacle, Barrier) and train.driver.halt_at is None:
        train.stand_still(closure.end)
    return train.wait(Phase.BLOCKED)


def try_again(train: Train) -> Sleep:
    train.phase, train.reason = Phase.PLANNING, None
    return None


def reset(train: Train) -> Sleep:
    train.phase = Phase.PLANNING
    signals.end_trip(train)
    return None


def fail(train: Train, failure: TrainFailure) -> None:
    """Brake to rest if moving, and then stand for the failure's duration."""
    report, train.failure = train.report, failure
    if report.moving and train.state[1] > 0:
        train.driver.fails = failure
        train.blame_incident(failure)
    else:
        train.driver.fails = None
        train.repaired = max(train.repaired, train.now + failure.duration)
        report.expected = max(report.expected, train.repaired)
        if train.entered:
            train.note("failure", failure.label)
        train.stand_still(train.repaired)
        resume = train.repaired - train.consist.leg.rules.setup
        train.world.clock.post(resume, train.number, Notice(News.RESUME, train.number))
    if report.moving:
        train.world.clock.wake(train.number)
