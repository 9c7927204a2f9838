"""How a train obeys the controller."""

from collections.abc import Callable

from opsim.simulation.control.messages import Order
from opsim.simulation.train import entering, requests, stops
from opsim.simulation.train.phases import Phase, Sleep
from opsim.simulation.train.train import Train

Action = Callable[[Train], Sleep]


def heeding(action: Action) -> Action:
    """An action at a stop, with a look for orders before it and after."""

    def act(train: Train) -> Sleep:
        if heed(train):
            return None
        until = action(train)
        there = train.report.at_stop and train.phase < Phase.LEFT
        return None if until is not None and there and heed(train) else until

    return act


def heed(train: Train) -> bool:
    """Collect any order and obey it. True if that has given the train another phase."""
    report = train.report
    ready = max(train.now, train.ready, report.expected)
    while order := train.world.control.order_for(train.number, ready):
        if _obey(train, order):
            train.phase, report.waiting = Phase.ORDERED, False
            return True
    return False


def _obey(train: Train, order: Order) -> bool:
    """True if the train's service is to go no further than where it stands."""
    report, duty = train.report, order.duty
    if order.withdrawn:
        train.reason = order.withdrawn
        return True
    if len(duty.services) <= train.service_number:
        train.duty = duty
        return True
    if order.taken is not None and train.entered:
        requests.give_back(train, order.taken - train.taken_up.block)
    row = report.stage.first
    ends_here = report.at_stop and row == len(duty.services[train.service_number].calls) - 1
    train.stage_number -= ends_here
    train.take_up_duty(duty, ends_here)
    report.at_stop &= not ends_here
    if train.entered and not ends_here and report.stage is train.taken_up:
        requests.extend(train)
    return ends_here


def end_service(train: Train) -> Sleep:
    """The train has been ordered to go no further."""
    entering.leave_queue(train)
    train.connections, train.delays = (), ()
    if train.reason or len(train.duty.services) <= train.service_number:
        return stops.leave(train)
    dwell = train.report.service.calls[-1].min_dwell
    train.ready = max(train.now, (train.arrived or train.now) + dwell)
    return stops.go_on(train)
