"""The path of each train through the network, turnarounds included."""

from contextlib import suppress
from functools import cached_property, lru_cache, partial
from math import inf

from opsim.dynamics.stock import NEUTRAL_SECTION
from opsim.errors import Fault, InputError, suggestion
from opsim.network.choices import on_running_line
from opsim.network.description import DEPOT, SIDING
from opsim.network.model import Block, Network
from opsim.network.pathfinder import ANYWHERE, Bounds, NoPathError, PathFinder
from opsim.network.paths import Begun, Path, Stand, Visit, lengths
from opsim.timetable.model import Call, Service, Timetable
from opsim.timetable.visits import rows_of, visits_of

Routed = tuple[tuple[Service, ...], tuple[Visit, ...], Path]
"""The services that one physical train works in turn, the stations that it visits, and its path.
Two services in a row share one visit."""

Stands = tuple[Stand | None, Stand | None]
"""Where a train begins and ends, if it splits or joins there."""


def chains(timetable: Timetable) -> list[tuple[Service, ...]]:
    """The services that each physical train works in turn."""
    by_name = {service.name: service for service in timetable.services}
    later = {service.turns_into for service in timetable.services}
    found = []
    for service in timetable.services:
        if service.name not in later:
            services = [service]
            while (name := services[-1].turns_into) in by_name:
                services.append(by_name[name])
            found.append(tuple(services))
    return found


class Router:
    """Like trains get the very same path, which lets them share all that follows from it."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._finder = lru_cache(32)(partial(PathFinder, network))
        self._known: dict[object, tuple[tuple[Visit, ...], Path]] = {}

    def route_all(self, timetable: Timetable) -> list[Routed]:
        """Raises InputError with every train that has no path."""
        found, faults = [], list[Fault]()
        for services in chains(timetable):
            try:
                found.append(self.route(*services))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(dict.fromkeys(faults))
        return found

    def route(self, *services: Service) -> Routed:
        stock, stops = services[0].stock, visits_of(self.network, services)
        unwired = self._unusable(services)
        stands = self.stands(services)
        if (key := (stock.length, stops, bool(unwired), stands)) not in self._known:
            if faults := [
                f for each in services for call in each.calls for f in self._unknown(each, call)
            ]:
                raise InputError(faults)
            visits = self.visits(services)
            try:
                self._known[key] = visits, self._find(visits, stock.length, unwired)
            except NoPathError as error:
                raise InputError([self._no_path(services, error)]) from None
        return services, *self._known[key]

    def visits(
        self, services: tuple[Service, ...], stands: Stands | None = None
    ) -> tuple[Visit, ...]:
        """With `stands`, the train begins and ends at these in place of the planned ones."""
        visits = [Visit(*each) for each in visits_of(self.network, services)]
        for end, stand in zip(
            (0, -1), self.stands(services) if stands is None else stands, strict=True
        ):
            if stand:
                visits[end] = visits[end]._replace(stand=stand)
        return tuple(visits)

    @staticmethod
    def stands(services: tuple[Service, ...]) -> Stands:
        """As they are planned."""
        starts, ends = services[0].starts, services[-1].ends
        return starts.stand if starts else None, ends.stand if ends else None

    def carry_on(
        self, services: tuple[Service, ...], begun: Begun | None, stands: Stands | None = None
    ) -> Routed:
        """For a train under way whose later calls have changed. Raises NoPathError."""
        visits = self.visits(services, stands)
        path = self._find(visits, services[0].stock.length, self._unusable(services), begun)
        return services, visits, path

    def round(self, routed: Routed, begun: Begun | None, bounds: Bounds, until: int) -> Path:
        """A path that keeps within bounds as far as a visit. Raises NoPathError.

        The train turns back where it did before. Up to that visit, a wish for a track is given up
        if it cannot be kept.
        """
        services, visits, path = routed
        ends = zip(visits, path.arrivals, path.departures, strict=True)
        visits = tuple(visit._replace(turns=a.berth is not b.berth) for visit, a, b in ends)
        length, unwired = services[0].stock.length, self._unusable(services)
        unwired = unwired.difference(path.blocks)
        finder = self._finder(Bounds(unwired) if unwired else ANYWHERE)
        first = self._finder(bounds._replace(closed=bounds.closed | unwired)), until
        later = [
            visit if on_running_line(self.network, berth) else visit._replace(track=berth.track)
            for visit, (_, berth, _) in zip(visits, path.arrivals, strict=True)
        ][until + 1 :]
        try:
            return finder.through([*visits[: until + 1], *later], length, begun, first)
        except NoPathError:
            unwished = [
                visit if berth.platform.stabling else visit._replace(track=None)
                for visit, (_, berth, _) in zip(visits[: until + 2], path.arrivals, strict=False)
            ]
            return finder.through([*unwished, *visits[until + 2 :]], length, begun, first)

    def _find(
        self,
        visits: tuple[Visit, ...],
        length: float,
        unwired: frozenset[Block],
        begun: Begun | None = None,
    ) -> Path:
        """An electric train is sent where there is no power only if there is no other way."""
        path = self._finder(ANYWHERE).through(visits, length, begun)
        if unwired and not unwired.isdisjoint(path.blocks):
            with suppress(NoPathError):
                return self._finder(Bounds(unwired)).through(visits, length, begun)
        return path

    def _unusable(self, services: tuple[Service, ...]) -> frozenset[Block]:
        stocks = (stock for each in services for stock in each.stocks)
        wired = self._unwired and any(stock.drivetrain.needs_wire for stock in stocks)
        return self._unwired if wired else frozenset()

    @cached_property
    def _unwired(self) -> frozenset[Block]:
        gaps = {
            line: [gap for gap in line.no_power if gap.end - gap.start > NEUTRAL_SECTION]
            for line in self.network.lines.values()
        }
        if not any(gaps.values()):
            return frozenset()
        return frozenset(
            block
            for block in self.network.blocks.values()
            for span in block.spans
            for gap in gaps[span.line]
            if gap.start < max(span.start, span.end) and gap.end > min(span.start, span.end)
        )

    def _unknown(self, service: Service, call: Call) -> list[Fault]:
        berths = self.network.berths
        if call.station not in berths:
            cause = f"unknown station '{call.station}'{suggestion(call.station, berths)}"
            return [Fault(service.place_of(call), cause)]
        faults = []
        for name in filter(None, (call.track, call.stable_at)):
            platforms = [each.platform for each in self.network.tracks_at(call.station)]
            if name not in (tracks := [n for p in platforms for n in (p.track, p.stabling) if n]):
                cause = f"{call.station} has no track '{name}'{suggestion(name, tracks)}"
                if key := {SIDING: "sidings", DEPOT: "depot"}.get(name):
                    cause = f"{call.station} has no {name}; give the station the key {key}"
                faults.append(Fault(service.place_of(call), cause))
        return faults

    def _no_path(self, services: tuple[Service, ...], error: NoPathError) -> Fault:
        rows, visits = rows_of(self.network, services), self.visits(services)
        (service, call), before = rows[error.index], rows[error.index - 1][1]
        size = max(lengths(visits, services[0].stock.length)[error.index :][:2])
        length, station = f"{size:g} m long", self.network.tracks_at(call.station)
        longest = max(berth.length for berth in self.network.berths[before.station])
        meant = (b.length for b in station if call.track in (None, b.track, b.platform.stabling))
        to = {SIDING: "a siding", DEPOT: "the depot"}.get(call.track or "", f"track {call.track}")
        way = f"from track {before.track} to {to}" if before.track else f"to {to}"
        advice = (
            "no points join them at one end, with room for the train before the next station"
            if any(berth.block.room < inf for berth in station)
            else "the station has no points; give it crossover: true"
        )
        causes = {
            "no track": f": no track leads from {before.station} to {call.station}, unless it"
            " stops and turns back on the way; if it does, add a row for that stop",
            "no reversing": f" would have to turn back at {before.station} to reach {call.station},"
            + (" and has no way to the other track there" if before.stop else " and must stop to")
            + "; are its rows in order, or does the station need crossover: true?",
            "too long to reverse": f" is {length}, and cannot turn back at {before.station}, whose"
            f" longest track has {longest:g} m",
            "no such track": f" cannot reach track {call.track} at {call.station}",
            "dead end": f" is {length}, and cannot fit before the buffers at {call.station}"
            if call.stop
            else f" must stop at {call.station}, which is a dead end",
            "no shunt": f" cannot be shunted {way} at {call.station}: {advice}",
            "too long to shunt": f" is {length}, and cannot be shunted to {to} at {call.station},"
            f" which has {max(meant):g} m",
        }
        return Fault(service.place_of(call), f"train {service.name}{causes[error.obstacle]}")
