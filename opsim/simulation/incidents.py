"""What each kind of incident does to a simulation. A new kind registers one function here."""

from collections.abc import Callable
from functools import singledispatch
from math import inf
from typing import Any, Literal

from simpy.events import URGENT

from opsim.network.course import Zone
from opsim.network.description import DECREASING, INCREASING
from opsim.network.places import closed_blocks, diverging_routes, nearest_signal, starts_lower_limit
from opsim.simulation.track.state import Barrier
from opsim.simulation.train.mishaps import fail
from opsim.simulation.world import World
from opsim.timetable import scenario
from opsim.timetable.scenario import Incident, Lasting


@singledispatch
def arrange(incident: Incident, world: World) -> None:
    """Set an incident up, before any train runs."""
    raise TypeError(f"no effect is registered for {type(incident).__name__}")


def _at(world: World, time: float, action: Callable[[], None]) -> None:
    """Incidents come before whatever trains do at the same instant."""
    if time <= 0:
        action()
    elif time < inf:
        world.env.alarm(time, URGENT).callbacks.append(lambda _: action())


def _during(world: World, incident: Lasting, items: Callable[[], list[Any]], item: object) -> None:
    """Keep an item in one of the lists of the conditions for as long as an incident lasts."""
    conditions = world.conditions

    def begin() -> None:
        items().append(item)
        conditions.changed()

    def end() -> None:
        items().remove(item)
        conditions.pending -= 1
        conditions.failed = {name: each for name, each in conditions.failed.items() if each}
        conditions.changed(lifted=item if isinstance(item, Barrier) else None)

    conditions.pending += incident.end < inf
    conditions.obstructs |= isinstance(item, Barrier)
    _at(world, incident.start, begin)
    _at(world, incident.end, end)


def _zone(
    world: World, on: scenario.OnLine, table: Literal["limits", "supply", "rail"], value: float
) -> None:
    zone = Zone(world.network.lines[on.line], on.low, on.high, table, value)
    _during(world, on, lambda: world.conditions.zones, (zone, on))


def _bar(world: World, incident: Lasting, barrier: Barrier) -> None:
    _during(world, incident, lambda: world.conditions.barriers, barrier)


def _directions(direction: int | None) -> list[int]:
    return [direction] if direction else [INCREASING, DECREASING]


@arrange.register
def _restrict_speed(incident: scenario.SpeedRestriction, world: World) -> None:
    _zone(world, incident, "limits", incident.speed)


@arrange.register
def _lower_adhesion(incident: scenario.LowAdhesion, world: World) -> None:
    _zone(world, incident, "rail", incident.share)


@arrange.register
def _lower_voltage(incident: scenario.LowVoltage, world: World) -> None:
    _zone(world, incident, "supply", incident.share)


@arrange.register
def _close_track(incident: scenario.TrackClosure, world: World) -> None:
    extent = world.network.lines[incident.line], incident.low, incident.high
    blocks = closed_blocks(world.network, *extent, incident.direction)
    _bar(world, incident, Barrier(incident, blocks, extent))


@arrange.register
def _close_platform(incident: scenario.ClosedPlatform, world: World) -> None:
    berths = world.network.berths[incident.station]
    blocks = frozenset(berth.block for berth in berths if berth.track == incident.track)
    _bar(world, incident, Barrier(incident, blocks))


@arrange.register
def _fail_points(incident: scenario.PointsFailure, world: World) -> None:
    _bar(world, incident, Barrier(incident, diverging_routes(world.network, incident.station)))


@arrange.register
def _fail_signal(incident: scenario.SignalFailure, world: World) -> None:
    network, conditions = world.network, world.conditions
    for direction in _directions(incident.direction):
        for block in nearest_signal(
            network, network.lines[incident.line], incident.position, direction
        ):

            def failures(signal: str = block.signal) -> list[Barrier]:
                return conditions.failed.setdefault(signal, [])

            _during(
                world,
                incident,
                failures,
                Barrier(incident, frozenset(network.leaving[block.signal])),
            )


@arrange.register
def _fail_balise(incident: scenario.BaliseFailure, world: World) -> None:
    line = world.network.lines[incident.line]
    for direction in _directions(incident.direction):
        places = [incident.position]
        if not starts_lower_limit(line, incident.position, direction):
            blocks = nearest_signal(world.network, line, incident.position, direction)
            places = [block.spans[0].start for block in blocks[:1]]
        for position in places:
            item = (line, position, direction), incident
            _during(world, incident, lambda: world.conditions.deaf, item)


@arrange.register
def _lose_traction(incident: scenario.TractionLoss, world: World) -> None:
    handicaps = world.conditions.handicaps.setdefault(incident.train, [])
    _during(world, incident, lambda: handicaps, incident)


@arrange.register
def _run_slowly(incident: scenario.SlowRunning, world: World) -> None:
    world.conditions.handicaps.setdefault(incident.train, []).append(incident)
    world.conditions.changed()


@arrange.register
def _fail_train(incident: scenario.TrainFailure, world: World) -> None:
    _at(world, incident.at, lambda: fail(world.trains[incident.train], incident))


@arrange.register
def _keep_at_stop(incident: scenario.AtStop, world: World) -> None:
    train = world.trains[incident.train]
    calls = train.history_of(incident.train).service.calls
    rows = (i for i, call in enumerate(calls) if call.station == incident.station)
    if (row := next((i for i in rows if calls[i].stop or not i), None)) is not None:
        train.driver.at_stops.setdefault((incident.train, row), []).append(incident)


@arrange.register
def _let_driver_err(incident: scenario.ErringDriver, world: World) -> None:
    train = world.trains[incident.train]
    train.driver.errors[incident.train] = incident
    train.history_of(incident.train).disturbed = True
    train.driver.errs = train.driver.errors.get(train.name)
