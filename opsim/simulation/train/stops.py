"""What a train does at a stop: arrive, dwell, turn back, depart, or leave the network."""

from math import inf

from opsim.simulation.plans.moves import sets_off
from opsim.simulation.train import (
    dwell_time,
    entering,
    lookout,
    moving_block,
    power,
    requests,
    signals,
)
from opsim.simulation.train.phases import Phase, Sleep
from opsim.simulation.train.train import Train


def arrive(train: Train) -> Sleep:
    """The train is at the end of a stage."""
    report = train.report
    if report.stage.leg.flying:
        return leave(train)
    if not report.stage.arrives:
        return _shunt_on(train)
    index = report.stage.last
    train.arrived = train.recorder.history.arrivals[index] = train.now
    train.note("arrival", report.service.calls[index].station)
    if train.world.stations.feeders:
        entering.announce_arrival(train, index)
    train.ready = dwell_time.ready_time(train, index)
    return go_on(train)


def go_on(train: Train) -> Sleep:
    """Turn to the next stage, if the duty has one."""
    report = train.report
    index, turning = report.stage.last, report.stage.leg.turning
    if index < len(report.service.calls) - 1:
        train.stage_number += 1
    elif train.service_number < len(train.duty.itineraries) - 1:
        _turn_round(train)
    elif train.duty.path.stays and train.world.control.arrive(train.number, train.now):
        train.phase, report.at_stop = Phase.HANDING_OVER, False
        return None
    else:
        train.phase, delays = Phase.TERMINATING, dwell_time.delays(train, index, train.ready)
        report.at_stop = False
        if train.consist.leg.steps:
            moving_block.renew(train)
        return delays[-1][0] if delays else train.ready
    return _stand(train, turning)


def _stand(train: Train, turning: bool) -> Sleep:
    """Wait for the stage whose number the train has."""
    report = train.report
    train.take_stage()
    train.phase, train.new_trip = Phase.STOPPED, turning
    report.at_stop = report.stage.leg.shunt != "back"
    if not turning:
        train.take_up_stage()
    if report.stage.leaves:
        return None
    rules = report.stage.leg.rules
    train.ready = train.now + rules.change_ends
    if report.stage.is_before_service:
        train.ready = sets_off(train.duty, train.service_number, train.stage_number, train.now)
    train.phase = Phase.DWELLING
    return train.ready - rules.setup


def _shunt_on(train: Train) -> Sleep:
    """The train has come to a place that is no row of the timetable."""
    leg, first = train.report.stage.leg, train.report.service.calls[0]
    train.stage_number += 1
    if leg.shunt != "out":
        visit = train.duty.visit(train.service_number, 0) - bool(train.stage_number)
        train.note(
            "shunted", f"{first.station}, track {train.duty.path.arrivals[visit].berth.track}"
        )
    if not train.stage_number:
        train.ready = max(train.turned_round, train.now + first.min_dwell)
    return _stand(train, leg.turning)


def _turn_round(train: Train) -> None:
    """The stock becomes its next service, where it stands."""
    if train.battery:
        power.look_again(train)
    recorder, arrived, state = train.recorder, train.report.service, train.state
    train.service_number += 1
    train.stage_number = -len(train.duty.moves[train.service_number])
    service, sections = train.itinerary.service, list(train.consist.sections)
    for section in sections:
        train.vacate(section, state)
    recorder.history.left = train.now
    train.note("turn_into", service.name)
    recorder.begin(train.itinerary, train.now)
    train.report.service, train.driver.errs = service, train.mishaps.errors.get(service.name)
    train.world.disruption.note_start(service.name, train.driver.errs is not None)
    train.arrived, train.ready = None, max(service.start, train.now + arrived.turnaround)
    train.turned_round = train.ready
    train.note("turn_from", arrived.name)
    recorder.blame(train.now, "turnaround", arrived.name, arrived.calls[-1].station)
    for section in sections:
        train.occupy(section, state, event=None)


def begin_dwell(train: Train) -> Sleep:
    index = train.report.stage.first
    call = train.report.service.calls[index]
    train.connections = call.connections
    came_alone = not (index or train.service_number or train.formed)
    delayed_before_entering = came_alone and call.arrival is None
    if train.mishaps.at_stops and not delayed_before_entering:
        dwell_time.expect(train, index, train.ready)
        if train.delays:
            train.phase = Phase.DETAINED
            return train.ready - train.consist.leg.rules.setup
    train.due = train.ready
    return connect(train)


def bear_delays(train: Train) -> Sleep:
    """Stand until a setting time before the last of them ends."""
    if train.delays:
        train.due = train.ready = dwell_time.serve_delay(train)
        return train.ready - train.consist.leg.rules.setup
    return connect(train)


def connect(train: Train) -> Sleep:
    """Wait for each connection that can still be made."""
    while train.connections:
        if (until := _wait_for_feeder(train)) is not None:
            train.phase = Phase.CONNECTING
            return until
        train.connections = train.connections[1:]
    leg, authority = train.consist.leg, train.authority
    if leg.routes or authority.gate < authority.wanted or train.report.stage is not train.taken_up:
        train.phase = Phase.DWELLING
        return train.ready - leg.rules.setup
    return _ask_for_routes(train)


def _wait_for_feeder(train: Train) -> Sleep:
    (feeder, transfer, longest), stations = train.connections[0], train.world.stations
    if feeder not in stations.feeders:
        return None
    call = train.report.service.calls[train.report.stage.first]
    leaves = train.due if call.planned_departure is None else call.planned_departure
    feed = _, station, _ = stations.feed(feeder, call.station, leaves - transfer)
    arrived, last = stations.arrival(feed), train.due + longest - transfer
    stations.stop_waiting(train.number, feed)
    if arrived + transfer > train.ready:
        train.recorder.blame(train.now, "connection", feeder, station)
    if arrived == inf and train.now < last:
        stations.wait_for(train.number, feed)
        return last
    if arrived <= last + 1e-6:
        train.ready = max(train.ready, arrived + transfer)
    else:
        train.recorder.history.missed.append((station, feeder))
        train.note("missed_connection", feeder)
    train.ready = max(train.ready, train.now)
    return None


def prepare(train: Train) -> Sleep:
    """It is one setting time before the departure."""
    if train.report.stage is train.taken_up:
        return _ask_for_routes(train)
    train.phase, train.due = Phase.TURNING, train.now
    return None


def turn_back(train: Train) -> Sleep:
    if train.unable is not None and train.is_out_of_order():
        train.phase = Phase.DWELLING
        return train.repaired - train.consist.leg.rules.setup + 1e-9
    formed = train.formed and not (train.service_number or train.stage_number)
    if requests.begin_trip(train):
        return train.wait(Phase.TURNING)
    if train.now > train.due:
        what = "start" if formed else "turn back"
        train.count("restrictive_aspect", f"waited to {what}, {train.behind}")
    before = list(train.consist.sections)
    for section in train.consist.leg.under:
        train.occupy(section, (0.0, 0.0))
    for section in before:
        train.vacate(section, (0.0, 0.0))
    if not (formed or _keeps_its_way(train)):
        train.note("reverse", train.report.service.calls[train.report.stage.first].station)
    return _ask_for_routes(train)


def _keeps_its_way(train: Train) -> bool:
    """Whether a train that begins a new trip has only got other locomotives."""
    stage, path = train.report.stage, train.duty.path
    visit = train.duty.visit(train.service_number, stage.first)
    return stage.leaves and path.arrivals[visit].berth is path.departures[visit].berth


def _ask_for_routes(train: Train) -> Sleep:
    requests.open_gate(train, routes_only=True)
    train.phase = Phase.READYING
    return train.ready


def get_ready(train: Train) -> Sleep:
    """It is time to leave. The train does, unless the signal at its stop is red."""
    if train.failure and train.is_out_of_order():
        return train.repaired
    authority = train.authority
    if train.consist.leg.routes:
        requests.open_gate(train)
    if train.new_trip:
        requests.extend(train, hears=True)
    if authority.held < authority.wanted:
        requests.count_aspects(train, (0.0, 0.0))
        leg = train.consist.leg
        if train.new_trip and _starts_under_caution(train):
            train.count("restrictive_aspect", f"at its entry, {train.behind}")
        if (block := authority.stop_at(leg)) is not None and block == leg.waits_at_stop:
            signals.come_to(train, block, Phase.HELD)
            return None
    return _depart(train)


def _starts_under_caution(train: Train) -> bool:
    """Whether a route is refused of which only the signal behind the train tells. It is asked for
    too late to be counted when the train appears."""
    leg, held = train.consist.leg, train.authority.held
    unseen = not (leg.outlook.in_sight(0.0) or leg.outlook.in_cab(0.0, held))
    return train.authority.hindered and held in leg.routes and unseen


def wait_to_depart(train: Train) -> Sleep:
    if train.failure and train.is_out_of_order():
        train.phase = Phase.READYING
        return train.repaired
    until = signals.wait_to_pass(train)
    return _depart(train) if until is None else until


def _depart(train: Train) -> Sleep:
    leg, index, stations = train.consist.leg, train.report.stage.first, train.world.stations
    if train.new_trip:
        train.authority.read_balise(leg, 0.0, leg.outlook.reach_behind(0.0))
    service = train.report.service
    if train.report.stage.leaves:
        train.recorder.history.departures[index] = train.now
        if stations.boarding and not leg.shunt:
            stations.note_departure(train.itinerary.berths[index], train.now)
        if service.calls[index].stock and index in dict(service.changes):
            train.note("change_stock", leg.stock.name)
        train.note("departure", service.calls[index].station)
    else:
        train.note("shunt", service.calls[index].station)
    train.phase, train.origin, train.report.at_stop = Phase.PLANNING, (0.0, 0.0), False
    return None


def terminate(train: Train) -> Sleep:
    if train.is_out_of_order():
        return train.repaired
    train.recorder.history.departures[-1] = train.now
    return leave(train)


def leave(train: Train) -> Sleep:
    """Go off the network, for good unless the controller has more work for the stock."""
    state = train.state
    power.settle(train)
    if len(train.duty.services) <= train.service_number:
        train.recorder.take_back()
    if train.entered:
        train.end_overrun(state)
        for section in list(train.consist.sections):
            train.vacate(section, state)
        for section in list(train.authority.sections):
            train.release(section)
        train.recorder.history.left = None if train.reason else train.now
        stage, calls = train.report.stage, train.report.service.calls
        train.note("leave", calls[stage.first if train.report.at_stop else -1].station)
    return retire(train)


def retire(train: Train) -> Sleep:
    """The train holds nothing any more."""
    world = train.world
    world.listeners.pop(train.number, None)
    lookout.stir(world)
    if duty := world.control.leave(train.number):
        return entering.come_back(train, duty)
    train.phase = Phase.WITHDRAWN if train.reason else Phase.LEFT
    return inf
