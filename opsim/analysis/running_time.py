"""The run of one train alone, from rest to rest, with no signals."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from opsim.analysis.orders import NO_ORDERS, Orders
from opsim.arguments import Driving, MassModel, check_choices
from opsim.dynamics.drive import drive
from opsim.dynamics.eco import economical
from opsim.dynamics.pace import paced
from opsim.dynamics.power import needs
from opsim.dynamics.power.charge import Flow, cut_short, flat_words, flows
from opsim.dynamics.run import Run
from opsim.dynamics.stock import MAX_LENGTH, Stock
from opsim.errors import Faults, InputError
from opsim.network.build import build_network
from opsim.network.course import Course, snap
from opsim.network.description import Description, Line
from opsim.network.model import Berth, Network
from opsim.network.pathfinder import NoPathError, PathFinder
from opsim.network.paths import Path, Visit
from opsim.signalling.limits import Limits
from opsim.timetable.model import DEFAULT_DWELL


class Working(NamedTuple):
    """Where the train stops on its way, by name or with "all", and how it is driven."""

    stops: Collection[str] = ()
    dwell: float = DEFAULT_DWELL
    driving: Driving = "timetable"
    orders: Orders = NO_ORDERS


NON_STOP = Working()


class Waypoint(NamedTuple):
    """A station, `distance` from the origin."""

    distance: float
    berth: Berth


class Hop(NamedTuple):
    """From one stop to the next. It begins `start` seconds and `offset` metres into the journey."""

    start: float
    offset: float
    course: Course
    limits: Limits
    run: Run
    least: float
    """Its flat-out running time."""
    calls: list[tuple[float, Waypoint]]
    """The head's x at each station after the first."""
    flows: tuple[Flow, ...] = ()
    """For a train with two modes, from its arrival at the stop where the hop begins."""


@dataclass(frozen=True)
class RunningTime:
    """`hops` end with the one that the train cannot finish, if there is one."""

    stock: Stock
    way: list[Waypoint]
    hops: list[Hop]
    working: Working

    @property
    def origin(self) -> str:
        return self.way[0].berth.station

    @property
    def destination(self) -> str:
        return self.way[-1].berth.station

    @property
    def distance(self) -> float:
        return self.way[-1].distance

    @property
    def flows(self) -> list[Flow]:
        return [flow for hop in self.hops for flow in hop.flows]

    @property
    def reason(self) -> str | None:
        """Why the train cannot finish, or None if it can."""
        last, battery = self.hops[-1], self.stock.drivetrain.battery
        if battery and last.flows and (flat := last.flows[-1]).flat:
            charged = [flow.after for flow in self.flows if flow.charging and flow.after]
            place = last.course.place(last.run.state(flat.end - last.start)[0])
            filled = charged[-1] if charged else battery.start
            return "it " + flat_words(battery, place, flat.end, flat.end <= last.start, filled)
        shortfall = last.run.stall or last.limits.runaway
        return last.course.explain(shortfall) if shortfall else None


def running_time(
    network: Network,
    stock: Stock,
    origin: str | None = None,
    destination: str | None = None,
    mass_model: MassModel = "spread",
    working: Working = NON_STOP,
) -> RunningTime:
    """Between two stations, by default the ends of the first line. It is centred on each."""
    first, *_, last = (station.name for station in next(iter(network.lines.values())).stations)
    if origin is None:
        origin = last if destination == first else first
    if destination is None:
        destination = first if origin == last else last
    return _run(network, stock, (origin, destination), mass_model, stock.length / 2, working)


def running_time_on_path(
    line: Line, stock: Stock, mass_model: MassModel = "spread", working: Working = NON_STOP
) -> RunningTime:
    """With the head, not the centre, going from one end of a line to the other."""
    network = build_network(Description(line.name, (line,)))
    ends = line.stations[0].name, line.stations[-1].name
    return _run(network, stock, ends, mass_model, 0.0, working)


def _run(
    network: Network,
    stock: Stock,
    ends: tuple[str, str],
    model: MassModel,
    lead: float,
    working: Working,
) -> RunningTime:
    stock = working.orders.given_to(stock)
    path = _path(network, stock, ends, working.stops)
    way = _way(network, path)
    hops: list[Hop] = []
    start = 0.0
    for first, last in pairwise(_stops(way, working.stops)):
        offset = way[first].distance
        end = snap(way[last].distance - offset)
        head = path.distance(path.departures[0]) + offset + lead
        course = path.course(network, head, stock.length, end + MAX_LENGTH)
        limits = Limits(course, stock, end, spread=model == "spread")
        run = fastest = drive(limits.motion, limits.ceiling, 0.0, 0.0)
        failed = run.stall or limits.runaway
        if working.orders.has_margin and working.driving != "flat-out" and not failed:
            due = run.duration + working.orders.margin(run.duration, end)
            pace = economical if working.driving == "eco" else paced
            run = pace(limits.motion, limits.ceiling, fastest, False, [(end, due)])[1]
        calls = [(max(0.0, each.distance - offset - lead), each) for each in way[first + 1 : last]]
        calls.append((end, way[last]))
        hop = Hop(start, offset, course, limits, run, fastest.duration, calls)
        if stock.off_wire:
            hop = _fed(hop, hops, network.chargers.get(way[first].berth.station, 0.0), working)
        hops.append(hop)
        if failed or any(flow.flat for flow in hop.flows):
            break
        start += run.duration + working.dwell
    return RunningTime(stock, way, hops, working)


def _fed(hop: Hop, before: list[Hop], charger: float, working: Working) -> Hop:
    """With the flows of a train with two modes, and cut short where its battery is flat."""
    motion = hop.limits.motion
    battery, wanted, start = motion.stock.drivetrain.battery, needs.running(motion, hop.run), 0.0
    if before:
        wanted = needs.standing(motion, 0.0, charger)._replace(duration=working.dwell), *wanted
        start = hop.start - working.dwell
    shares = [battery and battery.start, *(flow.after for each in before for flow in each.flows)]
    found = tuple(flows(battery, shares[-1] or 0.0, wanted, start))
    if found and found[-1].flat:
        hop = hop._replace(run=cut_short(motion, hop.run, found[-1].end - hop.start))
    return hop._replace(flows=found)


def _path(network: Network, stock: Stock, ends: tuple[str, str], stops: Collection[str]) -> Path:
    origin, destination = ends
    named = dict.fromkeys([*ends, *(stop for stop in stops if stop != "all")])
    check_choices("station", named, network.berths)
    if origin == destination:
        raise InputError(f"the run begins and ends at {origin}")
    try:
        return PathFinder(network).through([Visit(name) for name in ends], stock.length)
    except NoPathError:
        raise InputError(f"no track leads from {origin} to {destination}") from None


def _way(network: Network, path: Path) -> list[Waypoint]:
    """Every station from the origin to the destination, once."""
    starts = dict(zip(path.blocks, path.starts, strict=False))
    first, last = path.departures[0], path.arrivals[1]
    origin, ends = path.distance(first), (first.berth.station, last.berth.station)
    length = snap(path.distance(last) - origin)
    between = {
        name: Waypoint(x, berth)
        for name, berths in network.berths.items()
        for berth in berths
        if name not in ends and berth.block in starts
        if 0 < (x := snap(starts[berth.block] + berth.offset - origin)) < length
    }
    return [
        Waypoint(0.0, first.berth),
        *sorted(between.values(), key=lambda point: point.distance),
        Waypoint(length, last.berth),
    ]


def _stops(way: list[Waypoint], chosen: Collection[str]) -> list[int]:
    names = [point.berth.station for point in way]
    faults = Faults()
    for name in chosen:
        if name not in (*names, "all"):
            faults.add(
                f"cannot stop at {name}: it is not on the way from {names[0]} to {names[-1]}"
            )
    faults.refuse()
    stops = {names[0], names[-1], *(names if "all" in chosen else chosen)}
    return [index for index, name in enumerate(names) if name in stops]
