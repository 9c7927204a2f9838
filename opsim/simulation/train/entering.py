"""Coming onto the network, as soon as the timetable and the track allow."""

from math import inf

from opsim.simulation.control.messages import Reason, Refusal
from opsim.simulation.plans.driving import run_in
from opsim.simulation.plans.duty import Duty
from opsim.simulation.recorder import Recorder
from opsim.simulation.train import awareness, dwell_time, power, requests
from opsim.simulation.train.authority import Authority
from opsim.simulation.train.consist import Consist
from opsim.simulation.train.driver import Driver
from opsim.simulation.train.phases import Phase, Sleep
from opsim.simulation.train.train import Mishaps, Train
from opsim.simulation.train.world import World


def new_train(world: World, number: int, duty: Duty, mishaps: Mishaps, recorder: Recorder) -> Train:
    """A train that sleeps until it is due."""
    report = world.reports[number]
    consist = world.consists[number] = Consist(report.stage.leg)
    driver = Driver(mishaps.errors.get(report.service.name))
    recorder.history.disturbed = driver.errs is not None
    calls = (call for service in duty.services for call in service.calls[1:])
    planned = world.control.gives_orders or any(call.reached is not None for call in calls)
    timed = world.driving != "flat-out" and planned
    parts = report, report.stage, consist, Authority(), driver, recorder
    train = Train(number, world, duty, mishaps, timed, *parts)
    if world.control.is_formed_of_others(number):
        train.phase = Phase.AWAITING
    world.clock.sleep(number, 0.0 if train.phase is Phase.AWAITING else _due_at(train))
    return train


def come_back(train: Train, duty: Duty) -> float:
    """A stock that has left the network sleeps until it is due again, for another duty."""
    report, world = train.report, train.world
    if train.entered:
        report.expected = max(report.expected, train.now + report.service.turnaround)
    train.recorder.close(train.duty, duty.itineraries[0])
    train.duty, report.service = duty, duty.services[0]
    train.service_number = train.stage_number = 0
    train.take_stage()
    report.at_stop, report.obstacle, train.taken_up = True, None, report.stage
    train.consist = world.consists[train.number] = Consist(report.stage.leg)
    train.authority, train.driver = Authority(), Driver(train.mishaps.errors.get(train.name))
    train.phase, train.entered, train.arrived, train.ready = Phase.DUE, False, None, -inf
    train.recorder.history.disturbed, train.formed = True, ()
    return max(_due_at(train), report.expected - _lead(train))


def _due_at(train: Train) -> float:
    """When a train first asks for the track, if no incident delays it."""
    service = train.report.service
    first = service.calls[0]
    if first.stop and first.arrival is not None:
        return first.arrival
    return service.start - _lead(train)


def _lead(train: Train) -> float:
    """A train that starts from rest before a route comes in time for that to be set."""
    leg = train.report.stage.leg
    return leg.rules.setup * (leg.from_rest and any(i < leg.wanted_at_start for i in leg.routes))


def come(train: Train) -> Sleep:
    """A train with no arrival at its first stop bears that stop's delays before it enters."""
    service = train.report.service
    first = service.calls[0]
    if train.mishaps.at_stops and not (first.stop and first.arrival is not None):
        dwell_time.expect(train, 0, service.start)
    train.phase = Phase.DELAYED
    return None


def join_queue(train: Train) -> Sleep:
    if train.delays:
        return dwell_time.serve_delay(train) - _lead(train)
    if train.is_out_of_order():
        return train.repaired
    world, berth = train.world, train.itinerary.berths[0]
    train.phase, train.due, train.queue = Phase.QUEUING, train.now, berth
    if (first := world.stations.join_queue(train.number, berth)) != train.number:
        train.recorder.blame(train.now, "train", world.name(first), berth.station)
    return None


def wait_for_turn(train: Train) -> Sleep:
    assert train.queue
    train.report.obstacle = train.world.stations.ahead_in_queue(train.number, train.queue)
    if train.report.obstacle:
        return train.wait(Phase.QUEUING)
    train.phase, train.world.listeners[train.number] = Phase.ENTERING, None
    return None


def enter(train: Train) -> Sleep:
    history, first = train.recorder.history, train.report.service.calls[0]
    if train.is_out_of_order():
        return train.repaired
    if refusal := requests.begin_trip(train):
        if refusal.reason is Reason.GIVE_WAY or _waits_for_one_to_come(train, refusal):
            leave_queue(train)  # the train that it waits for may have to enter here too
        return train.wait(Phase.ENTERING)
    leave_queue(train)
    train.entered, history.entered = True, train.now
    train.world.disruption.note_start(train.name, train.driver.errs is not None)
    if train.now > train.due:
        train.count("restrictive_aspect", f"waited to enter, {train.behind}")
    if first.arrival is not None or not first.stop:
        train.arrived = history.arrivals[0] = train.now
        announce_arrival(train, 0)
    if first.stop:
        train.phase, train.new_trip = Phase.STOPPED, True
        appear(train)
        if train.consist.leg.stock.off_wire:
            power.look_again(train)
    else:
        requests.open_gate(train)
        requests.extend(train, hears=True)  # from the signal that it has just passed
        _ask_for_steps(train)
        leg = train.consist.leg
        train.authority.read_balise(leg, 0.0, leg.outlook.reach_behind(0.0))
        history.departures[0], train.report.at_stop = train.now, False
        train.phase, train.origin = Phase.PLANNING, (0.0, None)
    train.ready = dwell_time.ready_time(train, 0)
    return None


def _waits_for_one_to_come(train: Train, refusal: Refusal) -> bool:
    """Whether a train would get in the way of a portion that is not on the network yet."""
    consists = train.world.consists
    others = (consists.get(each) for each in refusal.obstacles if isinstance(each, int))
    return refusal.reason is Reason.DEADLOCK and any(each and not each.sections for each in others)


def _ask_for_steps(train: Train) -> None:
    """Under moving block, a train that enters at speed asks for the track as far as its reach."""
    consist, leg = train.consist, None
    while consist.leg is not leg and consist.leg.steps:
        situation = awareness.situation(train, 0.0, None)
        leg, consist.opening = situation.leg, run_in(situation)
        requests.want(train, leg.wanted_on(consist.opening, train.authority.wanted))
    consist.opening = None


def leave_queue(train: Train) -> None:
    berth, train.queue = train.queue, None
    for other in train.world.stations.leave_queue(train.number, berth) if berth else ():
        train.world.clock.wake(other)


def announce_arrival(train: Train, row: int) -> None:
    """Wake any train that waits for this one's passengers."""
    service, world = train.report.service, train.world
    if service.planned_name in world.stations.feeders and service.calls[row].stop:
        for other in world.stations.note_arrival(service, row, train.now):
            world.clock.wake(other)


def appear(train: Train) -> None:
    """The train is now physically there."""
    leg, authority, state = train.consist.leg, train.authority, train.state
    train.note("enter", train.report.service.calls[0].station)
    for section in leg.under:
        train.occupy(section, state)
    if authority.hindered and authority.held < leg.outlook.reach_behind(0.0):
        train.count("restrictive_aspect", f"at its entry, {train.behind}")
    if train.recorder.detail:
        for post in leg.outlook.in_sight(0.0):
            train.note("sight", requests.aspect(train, post))
    requests.count_aspects(train, state)
