"""What a train knows when it plans its run."""

from opsim.dynamics.pace import Deadline
from opsim.simulation.plans.braking import keeps_its_brakes
from opsim.simulation.plans.duty import due
from opsim.simulation.plans.situation import Situation
from opsim.simulation.track.disruption import Handicap
from opsim.simulation.train import lookout, requests, signals
from opsim.simulation.train.train import Train


def situation(train: Train, x: float, speed: float | None) -> Situation:
    authority, driver, world = train.authority, train.driver, train.world
    closure = _heed_incidents(train, x, speed) if world.disruption.touched else None
    leg = train.consist.leg
    if driver.watching:
        lookout.look_out(train)
    lacking = authority.held < authority.wanted
    if (lacking and authority.hindered) or driver.halt_at is not None or closure is not None:
        train.blame_obstacle()
        if driver.trip:
            signals.blame_trip(train)
    fields = (
        leg,
        train.consist.mark,
        x,
        speed,
        max(authority.asked, authority.locked) if leg.routes else 0,
        authority.wanted if leg.on_curve or driver.errs else 0,
        authority.stop_at(leg) if lacking else None,
        authority.stale(leg) if authority.closed else None,
        _deadlines(train, x) if train.timed else (),
        world.driving == "eco",
        driver.trouble(leg, x, train.now, closure),
    )
    return tuple.__new__(Situation, fields)  # at C speed


def _heed_incidents(train: Train, x: float, speed: float | None) -> float | None:
    """Take up the leg as incidents have left it. Returns where a closure makes it stop."""
    consist, authority, disruption = train.consist, train.authority, train.world.disruption
    before = consist.leg
    while (leg := train.leg_today()) is not consist.leg:
        if speed and not keeps_its_brakes(consist.leg, leg, authority.held, (x, speed)):
            break
        train.change_leg(leg, x, speed)
        requests.extend(train)
    leg = consist.leg
    if cause := disruption.handicap(leg, train.name):
        # What is wrong with the train itself is the cause again as soon as nothing else holds it.
        again = isinstance(cause, Handicap) and not (authority.hindered or train.driver.trip)
        if not x or leg is not before or again:
            train.blame_incident(cause)
    if disruption.failed_signals:
        requests.heed_failures(train, (x, speed or 0.0))
    if not train.world.control.keeps_apart:
        return None
    closure, barrier = disruption.closure(leg, authority.held, (x, speed or 0.0))
    train.report.obstacle = barrier or train.report.obstacle
    return closure


def _deadlines(train: Train, x: float) -> tuple[Deadline, ...]:
    """The next two planned times, counted from now."""
    calls, stage, deadlines = train.report.service.calls, train.report.stage, []
    for index, place in enumerate(() if stage.leg.shunt else stage.places, start=stage.first + 1):
        if place > x and (time := due(calls[index])) is not None:
            deadlines.append((place, round(time - train.reserve(place) - train.now, 6)))
            if len(deadlines) == 2:
                break
    return tuple(deadlines)
