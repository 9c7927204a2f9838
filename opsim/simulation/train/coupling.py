"""What a train does where it splits or joins: it is formed of other trains, or hands over to them.

The trains that arrive keep the track locked until the last of those that leave has taken it.
"""

from opsim.simulation.control.messages import Formed
from opsim.simulation.copying import twin
from opsim.simulation.train import power, stops
from opsim.simulation.train.phases import Phase, Sleep
from opsim.simulation.train.train import Train


def await_stock(train: Train) -> Sleep:
    """The train does not exist until its vehicles are there."""
    answer = train.world.control.form(train.number, train.now)
    if isinstance(answer, Formed):
        return _take_over(train, answer)
    if answer.reason:
        train.reason = answer.reason
        return stops.leave(train)
    train.report.obstacle = answer.obstacle
    train.wait(Phase.AWAITING)
    return answer.until


def _take_over(train: Train, formed: Formed) -> Sleep:
    world, report, recorder = train.world, train.report, train.recorder
    if formed.duty is not train.duty:
        train.take_up_duty(formed.duty)
    service, history = report.service, recorder.history
    # It stands as a train does that has yet to turn back: on no stage, and with no authority.
    train.taken_up, train.consist.leg = report.stage._replace(), report.stage.leg
    train.entered, history.entered, history.sources = True, train.now, (*formed.sources.values(),)
    train.ready = report.expected = max(service.start, formed.ready, report.expected)
    train.phase, train.new_trip, report.obstacle = Phase.STOPPED, True, None
    train.formed = tuple([each.train for each in formed.sources.values()])
    world.listeners[train.number] = None
    world.disruption.note_start(service.name, train.driver.errs is not None)
    for name in train.formed:
        train.note("turn_from", name)
    for name in formed.missing:
        train.note("leaves_without", name)
    history.missing = formed.missing
    # It is late for the portion that came last, and from then on for one that did not come.
    station, ready = service.calls[0].station, min(train.now, formed.ready)
    recorder.blame(ready, "turnaround", world.name(formed.last), station)
    if lacking := next(iter(formed.missing), formed.short_of):
        recorder.blame(max(formed.ready, service.start), "turnaround", lacking, station)
    for section in () if formed.moves else train.consist.leg.under:
        train.occupy(section, (0.0, 0.0), event=None)
    power.take_over(train, [(world.consists[n], each.length) for n, each in formed.sources.items()])
    train.ready = max(train.ready, train.now)
    return None


def hand_over(train: Train) -> Sleep:
    """Stand at the last stop until other trains have taken the vehicles, and then the track."""
    world, history, state = train.world, train.recorder.history, train.state
    formed, unformed, awaited = world.control.handing_over(train.number)
    for name in map(world.name, formed):
        if name not in train.heirs:
            history.heirs = train.heirs = (*train.heirs, name)
            train.note("turn_into", name)
    if not (awaited or train.heirs):
        train.phase = Phase.TERMINATING
        return max(train.now, train.ready)
    if not (unformed or train.handed_over):
        history.left, train.handed_over = train.now, True
        power.settle(train)
    train.consist.charge = train.battery and twin(train.battery)
    # Where trains change tracks as they turn back, the vehicles are its own until they have.
    if not unformed and all(world.consists[each].sections for each in awaited):
        for section in list(train.consist.sections):
            train.vacate(section, state)
    if awaited:
        train.report.obstacle = (unformed or awaited)[0]
        return train.wait(Phase.HANDING_OVER)
    for section in list(train.authority.sections):
        train.release(section)
    return stops.retire(train)
