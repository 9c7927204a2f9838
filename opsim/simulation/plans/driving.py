"""The run that a driver makes in a situation."""

from math import inf

from opsim.dynamics.ceiling import (
    UNBOUNDED,
    Ceiling,
    braked,
    clipped,
    level,
    lowered,
    stepped,
)
from opsim.dynamics.drive import drive
from opsim.dynamics.eco import economical
from opsim.dynamics.halting import halting
from opsim.dynamics.pace import Deadline, paced
from opsim.dynamics.run import Run
from opsim.dynamics.track import Steps
from opsim.signalling.protection import Target
from opsim.simulation.plans.leg import Leg
from opsim.simulation.plans.situation import Situation, Trouble
from opsim.timetable.scenario import ErringDriver

NO_TROUBLE = Trouble()


def run_in(situation: Situation) -> Run:
    """It ends at the leg's end or where the train must stop, whether or not it manages to."""
    trouble = situation.trouble or NO_TROUBLE
    leg, x, speed = situation.leg, situation.x, situation.speed
    if trouble.brake:
        gamma = leg.protection.deceleration if trouble.brake.emergency else None
        bound = clipped(_booked_stop(leg, x), x, end_of_authority(situation))
        if (
            trouble.watched
            and situation.stop_at is not None
            and situation.stop_at in leg.cab.blocks
        ):
            # While a slow emergency brake has yet to act, the cab system brakes as it needs.
            bound = _stopping_at(leg, bound, x, leg.outlook.signals[situation.stop_at])
        return halting(leg.limits.motion, x, speed or 0.0, trouble.brake.delay, gamma, bound)
    if trouble.driver:
        return _erring(situation, trouble.driver)
    return _careful(situation, trouble)


def stale_target(situation: Situation) -> Target | None:
    """What the protection still supervises towards a signal that has cleared."""
    return situation.leg.stopping.target(*situation.stale) if situation.stale else None


def _careful(situation: Situation, trouble: Trouble) -> Run:
    leg, x, speed = situation.leg, situation.x, situation.speed
    stop_at, deadlines = situation.stop_at, situation.deadlines
    motion = leg.limits.motion
    free = leg.run_at_speed if speed is None else leg.run_from_rest
    ceiling, same_from = clipped(leg.ceiling, x, leg.end), x
    if situation.stale and (target := stale_target(situation)):
        ceiling = lowered(ceiling, leg.stopping.stale_curve(*situation.stale))
        same_from = target.until
    if trouble.at_sight is not None:
        ceiling = lowered(ceiling, level(leg.rules.sight_speed, x, trouble.at_sight))
        same_from = max(same_from, trouble.at_sight)
    hindered = stop_at is not None or trouble.halt_at is not None
    if not hindered or _has_time(free, x, deadlines):
        fresh = same_from == 0 and not speed
        run = free if fresh else drive(motion, ceiling, x, speed, free, same_from)
        if deadlines:
            ceiling, run = (economical if situation.eco else paced)(
                motion, ceiling, run, speed is None, deadlines
            )
        if not hindered:
            return run
    if stop_at is not None:
        ceiling = lowered(
            clipped(ceiling, x, end_of_authority(situation)), leg.stopping.curve(stop_at)
        )
    if trouble.halt_at is not None:
        ceiling = _stopping_at(leg, ceiling, x, max(trouble.halt_at, _nearest_stop(situation)))
    return drive(motion, ceiling, x, speed)


def _has_time(free: Run, x: float, deadlines: tuple[Deadline, ...]) -> bool:
    """False if even a train that is on its flat-out run would be late."""
    return any(free.passing(at)[0] - free.passing(x)[0] < due for at, due in deadlines[:1])


def _erring(situation: Situation, driver: ErringDriver) -> Run:
    leg, x, speed = situation.leg, situation.x, situation.speed
    if speed is None:
        speed = _careful(situation, NO_TROUBLE).vs[0]
    motion, end = leg.limits.motion, end_of_authority(situation)
    booked = _booked_stop(leg, x)
    if driver.error == "overspeeding":
        limits = Steps((at, limit + driver.excess) for at, limit in motion.permitted)
        ceiling = braked(lowered(booked, stepped(limits, x, leg.course.end)), motion.braking)
        for block, told in enumerate(leg.outlook.needs[situation.wanted :], start=situation.wanted):
            if told is not None and x < told <= end:
                curve = _stopping_at(
                    leg, level(UNBOUNDED, x, leg.course.end), x, leg.outlook.signals[block]
                )
                ceiling = lowered(ceiling, clipped(curve, x, told))
        if situation.stop_at is not None:
            for step in leg.cab.before_block(situation.stop_at):
                ceiling = braked(
                    lowered(ceiling, level(step.speed, step.x, step.until)), motion.braking
                )
            ceiling = _stopping_at(leg, ceiling, x, leg.outlook.signals[situation.stop_at])
        return drive(motion, clipped(ceiling, x, end), x, speed)
    # This driver gains no speed above the limit in force, and sheds none either.
    run = Run(x, speed)
    for start, to, limit in motion.permitted.pieces(x, end):
        if to > start and not run.stall:
            held = level(max(limit, run.vs[-1]), start, to)
            run.follow(drive(motion, lowered(held, booked), start, run.vs[-1]))
    return run


def end_of_authority(situation: Situation) -> float:
    """The x beyond which the train may not run on this leg."""
    leg, stop_at = situation.leg, situation.stop_at
    return leg.end if stop_at is None else min(leg.end, leg.outlook.signals[stop_at])


def _nearest_stop(situation: Situation) -> float:
    leg, x, speed = situation.leg, situation.x, situation.speed
    bound = level(UNBOUNDED, x, leg.course.end)
    return halting(leg.limits.motion, x, speed or 0.0, 0.0, None, bound).xs[-1]


def _booked_stop(leg: Leg, x: float) -> Ceiling:
    """The one braking that every driver makes."""
    runaway = leg.limits.runaway
    end, speed = (runaway.x, 0.0) if runaway else (leg.end, inf if leg.flying else 0.0)
    return braked(level(UNBOUNDED, x, end), leg.limits.motion.braking, speed)


def _stopping_at(leg: Leg, ceiling: Ceiling, x: float, end: float) -> Ceiling:
    curve = braked(level(UNBOUNDED, x, end), leg.limits.motion.braking, 0.0)
    return lowered(clipped(ceiling, x, end), curve)
