"""Two trains in one block: running at sight, and running into each other."""

from math import inf
from typing import NamedTuple

from simpy.events import NORMAL, URGENT

from opsim.simulation.clock import News, Notice
from opsim.simulation.train import requests
from opsim.simulation.train.train import Train
from opsim.simulation.train.world import World
from opsim.units import KM, KMH

MARGIN = 20.0
"""How far short of the train ahead a driver at sight means to stop."""

GLANCE = 2.0
"""The longest time between two looks at a train that is moving."""

CONTACT = 0.02


class Sighted(NamedTuple):
    """Another train, whose nearest end is at x."""

    x: float
    train: int
    closing: float
    """The speed at which it comes towards us."""


def go_in(train: Train, at_sight: bool) -> None:
    """Pass a red signal, into a block that another train may be in."""
    requests.force(train)
    if at_sight:
        train.driver.run_at_sight(train.consist.leg, train.authority.held - 1)
    look_out(train)
    if not train.driver.watching:
        train.driver.watching = True
        train.world.clock.post(train.now, URGENT, Notice(News.GLANCE, train.number))


def look_out(train: Train) -> Sighted | None:
    """Look for a train ahead in the same block, and mean to stop short of it."""
    driver, ahead = train.driver, _nearest(train)
    if driver.blind and not ahead:
        train.world.clock.remind(train.number, train.now)
    driver.blind = ahead is not None
    driver.halt_at = ahead.x - MARGIN if ahead and not driver.error(train.consist.leg) else None
    if ahead:
        train.report.obstacle = ahead.train
    return ahead


def glance(train: Train) -> None:
    """Look, and go on looking for as long as the train shares any section that it holds.

    The next look always comes before the two could touch, so a collision is found where it is.
    """
    world, before = train.world, train.driver.halt_at
    ahead = look_out(train)
    if train.driver.halt_at != before:
        world.clock.wake(train.number)
    x, speed = train.state
    companions = world.control.companions(train.number)
    sharing = world.locks.sharing(train.number, train.authority.sections)
    sharing = [other for other in sharing if other not in companions]
    if ahead and ahead.x - x <= CONTACT and speed + ahead.closing > 0:
        _collide(train, ahead.train)
    elif not sharing:
        train.driver.watching = False
    elif train.report.moving or any(world.reports[other].moving for other in sharing):
        time = (ahead.x - x) / (speed + ahead.closing + 3.0) if ahead else inf
        later = train.now + min(GLANCE, max(time, 1e-4))
        world.clock.post(later, NORMAL, Notice(News.GLANCE, train.number))
    else:
        world.onlookers += (train.number,)


def stir(world: World) -> None:
    """A train has started, changed its plan or left, so drivers who stand at sight look again."""
    for onlooker in world.onlookers:
        world.clock.post(world.clock.now, NORMAL, Notice(News.GLANCE, onlooker))
    world.onlookers = ()


def _nearest(train: Train) -> Sighted | None:
    """The first train that is ahead within the blocks that this one holds."""
    head, found, inside = train.state[0], None, train.world.occupation.inside
    own = train.number, *train.world.control.companions(train.number)
    for start, end, span, block in train.consist.leg.course.spans:
        if block >= train.authority.held or (found and found.x < start):
            break
        there = (other for section in span.sections for other in inside(section))
        others = dict.fromkeys(there) if end >= head else {}
        for other in filter(lambda other: other not in own, others):
            consist = train.world.consists[other]
            front, speed = consist.state(train.now)
            for laid in consist.spans(train.now):
                if set(laid.span.sections).isdisjoint(span.sections):
                    continue
                low = max(front - consist.leg.stock.length, laid.start) - laid.start
                high = min(front, laid.end) - laid.start
                if laid.span.sections != span.sections or laid.span.line is not span.line:
                    near, far, closing = start, end, 0.0  # it is across our way
                else:
                    ends = (laid.span.start + laid.span.direction * at for at in (low, high))
                    near, far = sorted(start + (at - span.start) * span.direction for at in ends)
                    closing = speed * (laid.span.direction != span.direction)
                if far > head and (found is None or near < found.x):
                    found = Sighted(near, other, closing)
    return found


def _collide(train: Train, other: int) -> None:
    world, state = train.world, train.state
    line, position = train.consist.leg.course.locate(state[0])
    where = f"at km {position / KM:.3f} at {state[1] / KMH:.0f} km/h (line {line.name})"
    train.recorder.history.counts["collision"] += 1
    train.end_overrun(state)
    train.strand("collision", f"ran into {world.name(other)} {where}")
    reason = f"was struck by {train.name} {where}"
    world.clock.post(train.now, URGENT, Notice(News.STRUCK, other, reason))
