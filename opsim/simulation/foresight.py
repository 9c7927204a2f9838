"""Copies of a run in which a dispatcher can look ahead, knowing only what has happened so far."""

from opsim.simulation.clock import News, Notice
from opsim.simulation.simulation import Simulation
from opsim.simulation.train.train import Mishaps
from opsim.timetable.scenario import Hold


def as_known(simulation: Simulation, now: float) -> Simulation:
    """A fork in which no incident and no standing order begins that has not begun before `now`.

    A delay at a stop begins when the train is there. What is wrong with a service for its whole
    run begins with that service. A `Hold` is a response, and is known all day.
    """
    fork = simulation.fork()
    world, running = fork.world, {each.name for each in fork.trains.values() if each.entered}
    unknown = world.disruption.forget_lurking(running)
    coming = world.clock.cancel(_begins)
    unknown += [notice.detail[0] for notice in coming if notice.news is News.INCIDENT]
    effects = set(map(id, unknown))
    ends = world.clock.cancel(lambda n: n.news is News.INCIDENT and id(n.detail[0]) in effects)
    world.disruption.pending -= len(ends)
    world.control.forget_later_orders(now)
    mishaps = None
    for train in fork.trains.values():
        train.mishaps = mishaps = mishaps or _holds(train.mishaps)
        if train.driver.errs and not train.entered:
            train.driver.errs, train.recorder.history.disturbed = None, False
        train.recorder.restart(detail=False)
    return fork


def _begins(notice: Notice) -> bool:
    if notice.news is News.INCIDENT:
        return bool(notice.detail[1])
    return notice.news in (News.FAILURE, News.IN_FORCE)


def _holds(mishaps: Mishaps) -> Mishaps:
    return Mishaps(
        {
            call: [*holds]
            for call, incidents in mishaps.at_stops.items()
            if (holds := [each for each in incidents if isinstance(each, Hold)])
        },
        {},
    )


def unopposed(simulation: Simulation, now: float, hurrying: bool = False) -> Simulation:
    """A fork in which incidents hold trains, but no train holds another.

    It records lockings. Those that a train already has are put down as step -1, claimed `now`.
    If trains are `hurrying`, they run flat out from their next plan on.
    """
    fork = simulation.fork()
    fork.world.control.stand_aside()
    for number, train in fork.trains.items():
        train.timed &= not hurrying
        train.recorder.restart(detail=True)
        block = train.consist.leg.course.blocks[0]
        train.recorder.lock(now, train.authority.sections, -1, block, None)
        if number in fork.world.listeners:
            fork.world.clock.remind(number, now)
    return fork
