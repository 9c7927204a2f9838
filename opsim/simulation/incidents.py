"""What each kind of incident does to the track. A new kind registers one function here."""

from collections.abc import Iterator
from functools import singledispatch

from opsim.network.course import Zone
from opsim.network.description import DECREASING, INCREASING
from opsim.network.model import Network
from opsim.network.places import (
    Extent,
    closed_blocks,
    closed_sections,
    diverging_routes,
    nearest_signal,
    routes_onto,
    starts_lower_limit,
    track_sections,
)
from opsim.simulation.track.disruption import Barrier, DeafBalise, Effect, Handicap, Restriction
from opsim.timetable import scenario
from opsim.timetable.scenario import Incident

Effects = Iterator[Effect]


@singledispatch
def effects(incident: Incident, network: Network) -> Effects:
    """What holds for as long as an incident lasts."""
    raise TypeError(f"no effect is registered for {type(incident).__name__}")


@effects.register
def _restrict_speed(on: scenario.SpeedRestriction, network: Network) -> Effects:
    line = network.lines[on.line]
    extent = Extent(line, on.low, on.high, on.direction, track_sections(network, line, on.track))
    yield Restriction(on, Zone(extent, "limits", on.speed))


@effects.register
def _lower_adhesion(on: scenario.LowAdhesion, network: Network) -> Effects:
    yield Restriction(on, Zone(Extent(network.lines[on.line], on.low, on.high), "rail", on.share))


@effects.register
def _lower_voltage(on: scenario.LowVoltage, network: Network) -> Effects:
    yield Restriction(on, Zone(Extent(network.lines[on.line], on.low, on.high), "supply", on.share))


@effects.register
def _close_track(incident: scenario.TrackClosure, network: Network) -> Effects:
    where = network.lines[incident.line], incident.low, incident.high
    sections = closed_sections(network, *where, incident.direction, incident.track)
    yield Barrier(incident, closed_blocks(network, sections), Extent(*where, sections=sections))


@effects.register
def _close_platform(incident: scenario.ClosedPlatform, network: Network) -> Effects:
    yield Barrier(incident, routes_onto(network, incident.station, incident.track))


@effects.register
def _fail_points(incident: scenario.PointsFailure, network: Network) -> Effects:
    yield Barrier(incident, diverging_routes(network, incident.station))


@effects.register
def _fail_signal(incident: scenario.SignalFailure, network: Network) -> Effects:
    line = network.lines[incident.line]
    for direction in _directions(incident.direction):
        for block in nearest_signal(network, line, incident.position, direction):
            yield Barrier(incident, frozenset(network.leaving[block.signal]), signal=block.signal)


@effects.register
def _fail_balise(incident: scenario.BaliseFailure, network: Network) -> Effects:
    line, position = network.lines[incident.line], incident.position
    for direction in _directions(incident.direction):
        if starts_lower_limit(line, position, direction):
            yield DeafBalise(incident, (line, position, direction))
        else:
            for block in nearest_signal(network, line, position, direction)[:1]:
                yield DeafBalise(incident, (line, block.spans[0].start, direction))


@effects.register
def _handicap(incident: Handicap, network: Network) -> Effects:
    yield incident


def _directions(direction: int | None) -> list[int]:
    return [direction] if direction else [INCREASING, DECREASING]
