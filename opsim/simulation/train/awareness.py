"""What a train knows when it plans, and what makes it plan again."""

from bisect import bisect_right
from typing import TYPE_CHECKING

from opsim.dynamics.ceiling import speed_under
from opsim.dynamics.pace import Deadline
from opsim.simulation.plans.duty import due
from opsim.simulation.plans.leg import Leg
from opsim.simulation.plans.situation import Situation
from opsim.simulation.track.state import keeps_its_brakes
from opsim.simulation.train import lookout

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train


def situation(train: "Train", x: float, speed: float | None) -> Situation:
    cab, world = train.cab, train.world
    closure = _heed_conditions(train, x, speed) if world.conditions.touched else None
    leg, driver = train.body.leg, train.driver
    if train.watched:
        lookout.look_out(train)
    lacking = cab.held < cab.wanted
    if (lacking and cab.refused) or driver.halt_at is not None or closure is not None:
        cab.blame()
    fields = (
        leg,
        train.mark,
        x,
        speed,
        max(cab.asked, cab.locked) if leg.routes else 0,
        cab.wanted if leg.on_curve or driver.errs else 0,
        cab.stop_at if lacking else None,
        cab.stale if cab.closed else None,
        _deadlines(train, x) if train.timed else (),
        world.driving == "eco",
        driver.trouble(x, world.env.now, closure),
    )
    return tuple.__new__(Situation, fields)  # at C speed


def _heed_conditions(train: "Train", x: float, speed: float | None) -> float | None:
    """Take up the leg as incidents have left it. Returns where a closure makes it stop."""
    body, cab, conditions = train.body, train.cab, train.world.conditions
    before = body.leg
    while (leg := conditions.today(train.stage.leg, train.name)) is not body.leg:
        if speed and not keeps_its_brakes(body.leg, leg, cab.held, (x, speed)):
            break
        change_leg(train, leg, x, speed)
        cab.extend()
    if (not x or body.leg is not before) and (cause := conditions.handicap(body.leg, train.name)):
        body.blame_incident(cause)
    if conditions.failed:
        cab.heed_failures((x, speed or 0.0))
    closure, barrier = conditions.closure(body.leg, cab.held, (x, speed or 0.0))
    cab.obstacle = barrier or cab.obstacle
    return closure


def _deadlines(train: "Train", x: float) -> tuple[Deadline, ...]:
    """The next two planned times, counted from now."""
    calls, deadlines = train.service.calls, []
    for index, place in enumerate(train.stage.places, start=train.stage.first + 1):
        if place > x and (time := due(calls[index])) is not None:
            deadlines.append((place, round(time - train.world.env.now, 6)))
            if len(deadlines) == 2:
                break
    return tuple(deadlines)


def change_leg(train: "Train", leg: Leg, x: float, speed: float | None) -> None:
    """Go on along the same axis with other limits or another way ahead."""
    body, cab = train.body, train.cab
    if train.mark:
        train.mark = bisect_right(leg.marks, body.leg.marks[train.mark - 1])
    body.leg, body.history.disturbed = leg, True
    cab.wanted = max(cab.wanted, leg.outlook.wanted_at(x))
    if speed and leg.ceiling and speed > speed_under(leg.ceiling, x) + 1e-3:
        train.driver.excused = train.driver.errs is None


def look(train: "Train") -> None:
    """Something that the train waits for may have become free."""
    cab, body = train.cab, train.body
    if body.history.entered is None or train.stage is not train.taken_up:
        if train.waiting:
            train.wake()
    elif body.history.left is None and not body.history.reason:
        held, leg = cab.held, body.leg
        cab.extend()
        if cab.held > held or body.leg is not leg:
            outlook = body.leg.outlook
            for post in outlook.in_sight(body.state()[0]) if train.world.detail else ():
                if held < outlook.posts[post].reach:
                    body.note("aspect", cab.aspect(post))
            if cab.held < cab.wanted:
                cab.notice(body.state())
            elif body.leg is leg and _gains_nothing(train):
                return
            train.wake()


def _gains_nothing(train: "Train") -> bool:
    world = train.world
    usual = train.body.moving and not (train.watched or world.conditions.touched)
    return usual and train.free_from <= world.env.now


def check_conditions(train: "Train") -> None:
    """An incident has begun or ended."""
    train.look_again(train.world.env.now)
    body, conditions = train.body, train.world.conditions
    changed = conditions.today(train.stage.leg, train.name) is not body.leg
    if not body.moving or changed or conditions.concerns(body.leg):
        train.wake()
