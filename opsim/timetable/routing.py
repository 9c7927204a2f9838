"""The path of each train through the network, turnarounds included."""

from functools import cache, partial

from opsim.errors import Fault, InputError, suggestion
from opsim.network.model import Network
from opsim.network.pathfinder import NoPathError, PathFinder
from opsim.network.paths import Path, Visit
from opsim.timetable.model import Call, Service, Timetable

Routed = tuple[tuple[Service, ...], tuple[Visit, ...], Path]
"""The services that one physical train works in turn, the stations that it visits, and its path.
Two services in a row share one visit."""


class Router:
    """Like trains get the very same path, which lets them share all that follows from it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._finder = cache(partial(PathFinder, network))
        self._known: dict[object, tuple[tuple[Visit, ...], Path]] = {}

    def route_all(self, timetable: Timetable) -> list[Routed]:
        """Raises InputError with every train that has no path."""
        by_name = {service.name: service for service in timetable.services}
        later = {service.turns_into for service in timetable.services}
        found, faults = [], list[Fault]()
        for service in timetable.services:
            if service.name not in later:
                services = [service]
                while (name := services[-1].turns_into) in by_name:
                    services.append(by_name[name])
                try:
                    found.append(self.route(*services))
                except InputError as error:
                    faults += error.faults
        if faults:
            raise InputError(dict.fromkeys(faults))
        return found

    def route(self, *services: Service) -> Routed:
        visits: list[tuple[str, bool, str | None]] = []
        for service in services:
            calls = [(call.station, call.stop, call.track) for call in service.calls]
            if visits:
                # A train that turns back where there are no points leaves from another track.
                moves = calls[0][0] in self._network.layout.turnbacks
                calls[0] = (*calls[0][:2], visits.pop()[2] or (None if moves else calls[0][2]))
            visits += calls
        avoid = frozenset().union(*(service.avoid for service in services))
        key = services[0].stock.length, tuple(visits), avoid
        if key not in self._known:
            rows = [
                (each, call) for each in services for call in each.calls[each is not services[0] :]
            ]
            if faults := [
                f for each in services for call in each.calls for f in self._unknown(each, call)
            ]:
                raise InputError(faults)
            made = tuple(map(Visit._make, visits))
            try:
                self._known[key] = made, self._finder(avoid).through(made, key[0])
            except NoPathError as error:
                raise InputError([self._no_path(rows, error)]) from None
        return services, *self._known[key]

    def _unknown(self, service: Service, call: Call) -> list[Fault]:
        berths = self._network.berths
        if call.station not in berths:
            cause = f"unknown station '{call.station}'{suggestion(call.station, berths)}"
        elif call.track not in (None, *(tracks := [each.track for each in berths[call.station]])):
            cause = (
                f"{call.station} has no track '{call.track}'{suggestion(str(call.track), tracks)}"
            )
        else:
            return []
        return [Fault(service.place_of(call), cause)]

    def _no_path(self, rows: list[tuple[Service, Call]], error: NoPathError) -> Fault:
        (service, call), before = rows[error.index], rows[error.index - 1][1]
        length = f"{service.stock.length:g} m long"
        longest = max(berth.length for berth in self._network.berths[before.station])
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
        }
        return Fault(service.place_of(call), f"train {service.name}{causes[error.obstacle]}")
