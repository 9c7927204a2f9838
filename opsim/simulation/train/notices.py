"""What a train makes of each notice. It wakes its own process if it has to act."""

from opsim.simulation.clock import News, Notice
from opsim.simulation.train import lookout, orders, power, requests, running, signals
from opsim.simulation.train.phases import Phase
from opsim.simulation.train.train import Train


def receive(train: Train, notice: Notice, now: float) -> None:
    train.now = now
    if notice.news is News.STRUCK:
        train.strand("collision", notice.detail)
    elif notice.news is News.TAKE_BACK:
        if train.entered and train.unable == notice.detail and not train.report.moving:
            requests.give_back_routes(train)
    elif train.phase < Phase.LEFT and not train.report.stranded:
        _ON_NOTICE[notice.news](train, notice)


def _look(train: Train, _: Notice) -> None:
    """Ask again for what was refused, and act if the driver learns of anything new."""
    authority, report, leg = train.authority, train.report, train.consist.leg
    if not train.entered or report.stage is not train.taken_up or train.phase is Phase.HANDING_OVER:
        if report.waiting:
            train.world.clock.wake(train.number)
        return
    held = authority.held
    requests.extend(train)
    if train.driver.trip:
        signals.blame_trip(train)
    if authority.held == held and train.consist.leg is leg:
        return
    if train.recorder.detail:
        outlook = train.consist.leg.outlook
        for post in outlook.in_sight(train.state[0]):
            if held < outlook.posts[post].reach:
                train.note("aspect", requests.aspect(train, post))
    if authority.held < authority.wanted:
        requests.count_aspects(train, train.state)
    elif train.consist.leg is leg and _gains_nothing(train):
        return
    train.world.clock.wake(train.number)


def _gains_nothing(train: Train) -> bool:
    """Whether the train already does just what it would do with the signal clear."""
    usual = train.report.moving and not (train.driver.watching or train.world.disruption.touched)
    return usual and train.free_from <= train.now


def _hear_of_incident(train: Train, _: Notice) -> None:
    world, leg = train.world, train.consist.leg
    world.clock.remind(train.number, train.now)
    if train.battery:
        power.look_again(train)
    if not train.report.moving or train.leg_today() is not leg or world.disruption.concerns(leg):
        world.clock.wake(train.number)


def _collect_order(train: Train, _: Notice) -> None:
    leg = train.consist.leg
    if train.phase is not Phase.ORDERED and (orders.heed(train) or train.consist.leg is not leg):
        train.world.clock.wake(train.number)


def _resume(train: Train, notice: Notice) -> None:
    """Ask for routes again, unless a later failure has put that off."""
    if (
        train.repaired - train.consist.leg.rules.setup <= train.now + 1e-9
        and not train.driver.fails
    ):
        train.unable = None
        _look(train, notice)


def _react(train: Train, notice: Notice) -> None:
    stage, target = notice.detail
    if train.report.stage is stage:
        train.driver.heeds = target
        train.world.clock.wake(train.number)


_ON_NOTICE = {
    News.LOOK: _look,
    News.GLANCE: lambda train, _: lookout.glance(train),
    News.REACTION: _react,
    News.FAILURE: lambda train, notice: running.fail(train, notice.detail),
    News.ORDER: _collect_order,
    News.RESUME: _resume,
    News.INCIDENT: _hear_of_incident,
}
