"""Two trains in one block: running at sight, and running into each other."""

from collections.abc import Generator
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from simpy import Event

from opsim.simulation.train.body import Body
from opsim.simulation.world import World
from opsim.units import KM, KMH

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train

MARGIN = 20.0
"""How far short of the train ahead a driver at sight means to stop."""

GLANCE = 2.0
"""The longest time between two looks at a train that is moving."""

CONTACT = 0.02


class Sighted(NamedTuple):
    """Another train, whose nearest end is at x."""

    x: float
    body: Body
    closing: float
    """The speed at which it comes towards us."""


def nearest(world: World, body: Body, blocks: int) -> Sighted | None:
    """The first train that is ahead within this many blocks of the leg."""
    head, found = body.state()[0], None
    for start, end, span, block in body.leg.course.spans:
        if block >= blocks or (found and found.x < start):
            break
        inside = (other for i in span.sections for other in world.occupants[i].inside)
        others = dict.fromkeys(inside) if end >= head else {}
        for other in filter(lambda other: other is not body, others):
            front, speed = other.state()
            for laid in other.spans():
                if set(laid.span.sections).isdisjoint(span.sections):
                    continue
                low = max(front - other.leg.stock.length, laid.start) - laid.start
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


def look_out(train: "Train") -> Sighted | None:
    """Look for a train ahead in the same block, and mean to stop short of it."""
    cab, driver, world = train.cab, train.driver, train.world
    ahead = nearest(world, train.body, cab.held)
    if cab.blind and not ahead:
        train.look_again(world.env.now)
    cab.blind = ahead is not None
    driver.halt_at = ahead.x - MARGIN if ahead and not driver.error() else None
    if ahead:
        cab.obstacle = world.trains[ahead.body.name]
    return ahead


def watch(world: World, train: "Train") -> Generator[Event, object, None]:
    """Keep looking for as long as a train shares any section that it holds.

    The next look always comes before the two could touch, so a collision is found where it is.
    """
    env, body, cab, locks = world.env, train.body, train.cab, world.interlocking.locks
    while body.history.left is None and body.history.reason is None:
        before = train.driver.halt_at
        ahead = look_out(train)
        if train.driver.halt_at != before:
            train.wake()
        x, speed = body.state()
        if ahead and ahead.x - x <= CONTACT and speed + ahead.closing > 0:
            _collide(train, world.trains[ahead.body.name])
            return
        sharing = [h for i in cab.sections for h in locks[i].rival.holders if h is not train]
        if not sharing:
            break
        if body.moving or any(world.trains[holder.name].body.moving for holder in sharing):
            time = (ahead.x - x) / (speed + ahead.closing + 3.0) if ahead else inf
            yield env.timeout(min(GLANCE, max(time, 1e-4)))
        else:
            yield world.stirring()
    train.watched = False


def _collide(train: "Train", other: "Train") -> None:
    state = train.body.state()
    line, position = train.body.leg.course.locate(state[0])
    where = f"at km {position / KM:.3f} at {state[1] / KMH:.0f} km/h (line {line.name})"
    train.body.history.counts["collision"] += 1
    train.driver.end_overrun(state)
    train.end("collision", f"ran into {other.name} {where}")
    other.end("collision", f"was struck by {train.name} {where}")
