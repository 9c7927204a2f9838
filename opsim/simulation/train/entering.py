"""Coming onto the network, as soon as the timetable and the track allow."""

from math import inf

from opsim.simulation.plans.duty import Duty
from opsim.simulation.recorder import Recorder
from opsim.simulation.train import dwell_time, requests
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
    timed = world.driving != "flat-out" and any(call.reached is not None for call in calls)
    parts = report, report.stage, consist, Authority(), driver, recorder
    train = Train(number, world, duty, mishaps, timed, *parts)
    world.clock.sleep(number, _due_at(train))
    return train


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
    train.phase, train.due = Phase.QUEUING, train.now
    if (first := world.stations.join_queue(train.number, berth)) != train.number:
        train.recorder.blame(train.now, "train", world.name(first), berth.station)
    return None


def wait_for_turn(train: Train) -> Sleep:
    if train.world.stations.first_in_queue(train.itinerary.berths[0]) != train.number:
        return inf
    train.phase, train.world.listeners[train.number] = Phase.ENTERING, None
    return None


def enter(train: Train) -> Sleep:
    world, history, first = train.world, train.recorder.history, train.report.service.calls[0]
    berth = train.itinerary.berths[0]
    if not requests.begin_trip(train):
        return train.wait(Phase.ENTERING)
    if following := world.stations.leave_queue(berth):
        world.clock.wake(following)
    train.entered, history.entered = True, train.now
    if train.now > train.due:
        train.count("restrictive_aspect", f"waited to enter, {train.behind}")
    if first.arrival is not None or not first.stop:
        train.arrived = history.arrivals[0] = train.now
        world.stations.note_arrival(train.name, first.station, train.now)
    if first.stop:
        train.phase, train.new_trip = Phase.STOPPED, True
        appear(train)
    else:
        requests.open_gate(train)
        leg = train.consist.leg
        train.authority.read_balise(leg, 0.0, leg.outlook.reach_behind(0.0))
        history.departures[0] = train.now
        train.phase, train.origin = Phase.PLANNING, (0.0, None)
    train.ready = dwell_time.ready_time(train, 0)
    return None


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
