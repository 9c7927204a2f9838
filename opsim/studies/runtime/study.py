"""The running time of one train alone, from rest to rest, with no signals."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from opsim.analysis.energy import Account, totals
from opsim.analysis.frames import frame, record
from opsim.analysis.orders import NO_ORDERS, Orders
from opsim.analysis.trajectory import points
from opsim.dynamics.drive import drive
from opsim.dynamics.eco import economical
from opsim.dynamics.energy import Energy, energy, total
from opsim.dynamics.pace import paced
from opsim.dynamics.run import Run
from opsim.dynamics.stock import MAX_LENGTH, Stock
from opsim.errors import NOWHERE, Fault, InputError, suggestion
from opsim.network.build import build_network
from opsim.network.course import Course, snap
from opsim.network.description import Description, Line
from opsim.network.model import Berth, Network
from opsim.network.pathfinder import NoPathError, PathFinder
from opsim.network.paths import Path, Visit
from opsim.signalling.limits import Limits
from opsim.simulation.world import Driving
from opsim.studies.runtime.effort_table import effort_table
from opsim.timetable.model import DEFAULT_DWELL
from opsim.units import KM, KMH

if TYPE_CHECKING:
    from pandas import DataFrame

MassModel = Literal["spread", "point"]

_BY_STATION = ("traction_kwh", "auxiliaries_kwh", "recovered_kwh", "net_kwh", "fuel_kwh", "fuel_l")
_STATION_COLUMNS = " ".join(
    ["station line km distance_km stop arrival_s departure_s speed_kmh", *_BY_STATION]
)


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
    def course(self) -> Course:
        """That of the first hop, which is the whole way of a non-stop run."""
        return self.hops[0].course

    @property
    def limits(self) -> Limits:
        """Those of the first hop."""
        return self.hops[0].limits

    @property
    def reason(self) -> str | None:
        last = self.hops[-1]
        shortfall = last.run.stall or last.limits.runaway
        return last.course.explain(shortfall) if shortfall else None

    @cached_property
    def summary(self) -> dict[str, Any]:
        hops, distance, orders = self.hops, self.distance, self.working.orders
        time, moving = hops[-1].start + hops[-1].run.duration, sum(hop.least for hop in hops)
        least = moving + self.working.dwell * (len(hops) - 1)
        account = Account(self.stock, total(energy(h.limits.motion, h.run) for h in hops), time)
        whole = {
            "running_time_s": round(time, 3),
            "least_time_s": round(least, 3),
            "planned_time_s": round(least + orders.margin(moving, distance), 3),
            "mean_speed_kmh": round(distance / time / KMH, 2) if time else None,
            "energy": totals([account]) | account.peaks(),
        }
        return {
            "stock": self.stock.name,
            "from": self.origin,
            "to": self.destination,
            "stops": [hop.calls[-1][1].berth.station for hop in hops[:-1]],
            "driving": self.working.driving if orders.has_margin else "flat-out",
            "distance_km": round(distance / KM, 6),
            "top_speed_kmh": round(max(max(hop.run.vs) for hop in hops) / KMH, 2),
            "kvb": any(any(hop.limits.protection.fitted.values) for hop in hops),
            "diesel": self.stock.drivetrain.diesel,
            "reason": self.reason,
            **(dict.fromkeys(whole) if self.reason else whole),
            "stations": [record(_STATION_COLUMNS, row) for row in self._station_rows()],
        }

    @cached_property
    def trajectory(self) -> "DataFrame":
        return frame(
            "time_s line km speed_kmh",
            (
                (time, line.name, position / KM, speed / KMH)
                for hop in self.hops
                for time, line, position, speed in points(
                    hop.run, hop.course, hop.start, hop.start + hop.run.duration
                )
            ),
        )

    @cached_property
    def forces(self) -> "DataFrame":
        return effort_table(self.hops)

    @cached_property
    def stations(self) -> "DataFrame":
        """Those that the train reaches, with the energy from the origin to its arrival."""
        return frame(_STATION_COLUMNS, (list(row.values()) for row in self.summary["stations"]))

    def _station_rows(self) -> Iterator[tuple[object, ...]]:
        def place(point: Waypoint) -> tuple[object, ...]:
            berth = point.berth
            return berth.station, berth.line.name, berth.position / KM, point.distance / KM

        yield (*place(self.way[0]), True, None, 0.0, 0.0, *[0.0] * len(_BY_STATION))
        before = used = Energy()
        for hop in self.hops:
            for x, point in hop.calls:
                if x > hop.run.xs[-1]:
                    return
                time, speed = hop.run.passing(x)
                time += hop.start
                used = before.plus(energy(hop.limits.motion, hop.run, x))
                sums = Account(self.stock, used, time).sums()
                stop = point is hop.calls[-1][1]
                leaves = None if point is self.way[-1] else time + self.working.dwell * stop
                yield (*place(point), stop, time, leaves, speed / KMH, *map(sums.get, _BY_STATION))
            before = used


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
        hops.append(Hop(start, offset, course, limits, run, fastest.duration, calls))
        if failed:
            break
        start += run.duration + working.dwell
    return RunningTime(stock, way, hops, working)


def _path(network: Network, stock: Stock, ends: tuple[str, str], stops: Collection[str]) -> Path:
    origin, destination = ends
    faults = [
        Fault(NOWHERE, f"unknown station '{name}'{suggestion(name, network.berths)}")
        for name in dict.fromkeys([*ends, *(stop for stop in stops if stop != "all")])
        if name not in network.berths
    ]
    if faults:
        raise InputError(faults)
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
    faults = [
        Fault(
            NOWHERE, f"cannot stop at {name}: it is not on the way from {names[0]} to {names[-1]}"
        )
        for name in chosen
        if name not in (*names, "all")
    ]
    if faults:
        raise InputError(faults)
    stops = {names[0], names[-1], *(names if "all" in chosen else chosen)}
    return [index for index, name in enumerate(names) if name in stops]
