"""What a train does at stations: entering, dwelling, turning back and leaving."""

from collections.abc import Generator
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from simpy import Event

from opsim.simulation.history import History
from opsim.simulation.train import awareness, mishaps
from opsim.timetable.scenario import AtStop, Hold, LateDeparture, LongDwell

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train

Process = Generator[Event, object, None]

LONGEST_GAP = 1800.0
"""Passengers for a train gather for no longer than this before it."""


def enter(train: "Train") -> Process:
    """Come onto the network as soon as the timetable and the track allow."""
    env, cab, service, leg = train.world.env, train.cab, train.service, train.stage.leg
    first = service.calls[0]
    early = leg.rules.setup * (first.stop and any(i < leg.wanted_at_start for i in leg.routes))
    if first.arrival is not None and first.stop:
        yield from train.stand(first.arrival)
    else:
        yield from train.stand(service.start - early)
        yield from _stand_through(train, _hindrances(train, 0, service.start), early)
    yield from mishaps.stand_failed(train)
    asked, cab.preset = env.now, not first.stop
    with train.world.gates[train.itinerary.berths[0]].request() as turn:
        while not turn.triggered:
            train.body.blame(
                "train", train.world.first_at_gate[train.itinerary.berths[0]], first.station
            )
            yield from train.stand_for(turn)
        train.world.first_at_gate[train.itinerary.berths[0]] = train.name
        train.world.conditions.listeners[train] = partial(awareness.check_conditions, train)
        while not cab.begin_trip(train.stage.leg):
            cab.blame()
            yield from train.wait()
    history = train.body.history
    history.entered = env.now
    if env.now > asked:
        train.body.count("restrictive_aspect", f"waited to enter, behind {train.obstacle}")
    if first.arrival is not None or not first.stop:
        history.arrivals[0] = env.now
    if first.stop:
        appear(train)
    else:
        cab.open_gate()
        cab.preset = False
        cab.read_balise(0.0, train.body.leg.outlook.reach_behind(0.0))
        history.departures[0] = env.now


def appear(train: "Train") -> None:
    body, cab, state = train.body, train.cab, train.body.state()
    outlook = body.leg.outlook
    body.note("enter", train.service.calls[0].station)
    for section in body.leg.under:
        body.occupy(section, state, train.world.env.now)
    if cab.refused and cab.held < outlook.reach_behind(0.0):
        body.count("restrictive_aspect", f"at its entry, behind {train.obstacle}")
    if train.world.detail:
        for post in outlook.in_sight(0.0):
            body.note("sight", cab.aspect(post))
    cab.notice(state)


def arrive(train: "Train") -> None:
    world, index = train.world, train.stage.last
    station = train.service.calls[index].station
    train.body.history.arrivals[index] = world.env.now
    train.body.note("arrival", station)
    if world.awaited:
        for other in world.awaited.pop((train.name, station), ()):
            other.wake()


def hand_over(train: "Train", following: History) -> None:
    """The stock becomes its next service, where it stands."""
    body, now, state = train.body, train.world.env.now, train.body.state()
    sections, arrived = list(body.sections), train.service
    for section in sections:
        body.vacate(section, state, now)
    body.history.left = now
    body.note("turn_into", following.service.name)
    following.entered = now
    train.become(following)
    body.note("turn_from", arrived.name)
    body.blame("turnaround", arrived.name, arrived.calls[-1].station)
    for section in sections:
        body.occupy(section, state, now)


def dwell(train: "Train", ready: float, fresh: bool) -> Process:
    """Stand until `ready` and the connections, get the route, and depart.

    `fresh` says that the train has only just entered the network.
    """
    world, cab, body = train.world, train.cab, train.body
    index = train.stage.first
    call, turning = train.service.calls[index], not fresh and body.leg.turning
    if not turning and not fresh:
        train.take_up_stage()
    if train.driver.at_stops:
        later = _hindrances(train, index, ready)
        yield from _stand_through(train, later, body.leg.rules.setup, since=ready)
        ready = max([ready, *(time for time, _ in later)])
    if call.connections:
        ready = yield from _connect(train, index, ready)
    if turning or cab.gate < cab.wanted or body.leg.routes:
        yield from train.stand(ready - body.leg.rules.setup)
    if turning:
        yield from _turn(train)
    cab.open_gate(routes_only=True)
    yield from train.stand(ready)
    if train.resumes > ready:
        yield from mishaps.stand_failed(train)
    if body.leg.routes:
        cab.open_gate()
    if fresh or turning:
        cab.extend(hears=True)
    if cab.held < cab.wanted:
        cab.notice((0.0, 0.0))
        if (block := cab.stop_at) is not None and block == body.leg.waits_at_stop:
            yield from mishaps.wait_at_signal(train, block, drawn_up=False)
    if fresh or turning:
        cab.read_balise(0.0, body.leg.outlook.reach_behind(0.0))
    body.history.departures[index] = world.env.now
    if world.boarding:
        world.last_departures[call.station, train.itinerary.berths[index].way] = world.env.now
    body.note("departure", call.station)


def ready_time(train: "Train", index: int) -> float:
    """When a train that has arrived may leave: after its dwell, and never early."""
    world, calls, history = train.world, train.service.calls, train.body.history
    call, arrived = calls[index], history.arrivals[index]
    ready = world.env.now
    if arrived is not None:
        ready = arrived + call.min_dwell
        if call.dwell_growth:
            way = train.itinerary.berths[index].way
            gap = arrived - world.last_departures.get((call.station, way), arrived)
            ready += call.dwell_growth * min(max(0.0, gap), LONGEST_GAP)
            train.body.blame("boarding", "", call.station)
    if index == len(calls) - 1:
        return ready
    planned = call.departure if index else max(train.service.start, train.expected)
    return ready if planned is None else max(ready, planned)


def _hindrances(train: "Train", index: int, ready: float) -> list[tuple[float, AtStop]]:
    """Until when each incident keeps a train at a call that it could otherwise leave at `ready`."""
    service, arrived = train.service, train.body.history.arrivals[index]
    call, found = service.calls[index], []
    planned = call.departure if index else service.start
    dwelt = ready if arrived is None else min(ready, arrived + call.min_dwell)
    base = ready if planned is None else planned
    for incident in train.driver.at_stops.get((service.name, index), ()):
        if isinstance(incident, LateDeparture):
            time = base = base + incident.delay
        elif isinstance(incident, LongDwell):
            time = dwelt = dwelt + incident.extra
        else:
            time = incident.until if isinstance(incident, Hold) else ready
        found.append((time, incident))
    train.driver.at_stops.pop((service.name, index), None)
    return sorted((each for each in found if each[0] > ready), key=lambda each: each[0])


def _stand_through(
    train: "Train", hindrances: list[tuple[float, AtStop]], early: float, since: float = -inf
) -> Process:
    """Stand until `early` before the last of them ends, blaming each in turn."""
    train.expected = max([train.expected, *(time for time, _ in hindrances)])
    for time, incident in hindrances:
        yield from train.stand(since - early)
        train.body.blame_incident(incident, incident.station)
        yield from train.stand(time - early)


def _connect(train: "Train", index: int, ready: float) -> Generator[Event, object, float]:
    """Wait for each connection that can still be made. Returns when the train may leave."""
    world, call, due = train.world, train.service.calls[index], ready
    for name, transfer, longest in call.connections:
        if name not in world.trains:
            continue
        feeder = world.trains[name].history_of(name)
        rows = [i for i, each in enumerate(feeder.service.calls) if each.station == call.station]
        last = due + longest - transfer
        if _arrival(feeder, rows) + transfer > ready:
            train.body.blame("connection", name, call.station)
        while (arrived := _arrival(feeder, rows)) == inf and world.env.now < last:
            world.awaited.setdefault((name, call.station), []).append(train)
            yield from train.stand(last, wakeful=True)
        if arrived <= last + 1e-6:
            ready = max(ready, arrived + transfer)
        else:
            train.body.history.missed.append((call.station, name))
            train.body.note("missed_connection", name)
        ready = max(ready, world.env.now)
    return ready


def _arrival(history: History, rows: list[int]) -> float:
    return max((time for i in rows if (time := history.arrivals[i]) is not None), default=inf)


def _turn(train: "Train") -> Process:
    body, asked = train.body, train.world.env.now
    while not train.cab.begin_trip(train.stage.leg):
        train.cab.blame()
        yield from train.wait()
    if train.world.env.now > asked:
        body.count("restrictive_aspect", f"waited to turn back, behind {train.obstacle}")
    before, now = list(body.sections), train.world.env.now
    for section in body.leg.under:
        body.occupy(section, (0.0, 0.0), now)
    for section in before:
        body.vacate(section, (0.0, 0.0), now)
    body.note("reverse", train.service.calls[train.stage.first].station)


def linger(train: "Train", ready: float) -> Process:
    """Stand at the last stop until the train is to leave the network."""
    later = _hindrances(train, len(train.service.calls) - 1, ready) if train.driver.at_stops else []
    yield from train.stand(max([ready, *(time for time, _ in later)]))
    yield from mishaps.stand_failed(train)


def leave(train: "Train") -> None:
    body, world, state = train.body, train.world, train.body.state()
    train.driver.end_overrun(state)
    for section in list(body.sections):
        body.vacate(section, state, world.env.now)
    for section in list(train.cab.sections):
        train.cab.release(section, world.env.now)
    body.history.left = world.env.now
    body.note("leave", train.service.calls[-1].station)
    del world.conditions.listeners[train]
    world.stir()
