"""A timetable as a scenario's responses change it, and what passengers lose by that."""

from dataclasses import dataclass, field, replace

from opsim.errors import Fault, InputError
from opsim.simulation.history import History
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import Call, Service, Timetable
from opsim.timetable.responses import Cancel, Reroute, Response, SkipStops, TurnShort


@dataclass
class Changes:
    cancelled: dict[str, str] = field(default_factory=dict)
    """Each train that does not run, and why."""
    dropped: list[tuple[str, str, str]] = field(default_factory=list)
    """The train, the station and the reason of each stop that a running train no longer makes."""
    broken: list[tuple[str, str, str]] = field(default_factory=list)
    """The train, the station and the feeder of each connection that can no longer be made."""
    diverted: dict[str, str] = field(default_factory=dict)
    cut_short: set[str] = field(default_factory=set)
    """The trains that end before their destination."""
    rows: dict[str, list[int | None]] = field(default_factory=dict)
    """For each call of an amended train, its row in the plan, if it has one."""


class Amender:
    """Carries out responses in turn. One that cannot be raises InputError."""

    def __init__(self, simulator: Simulator, timetable: Timetable) -> None:
        self._simulator = simulator
        self.planned = {service.name: service for service in timetable.services}
        self.services = dict(self.planned)
        self.changes = Changes()

    def apply(self, response: Response) -> None:
        if isinstance(response, Cancel):
            for name in response.trains:
                self._cancel(name, response)
        elif isinstance(response, SkipStops):
            for name in response.trains:
                self._skip(self._running(name, response), response)
        elif isinstance(response, Reroute):
            for name in response.trains:
                self._reroute(self._running(name, response), response)
        elif isinstance(response, TurnShort):
            self._turn(self._running(response.train, response), response)

    def timetable(self) -> Timetable:
        """The amended plan. No train waits for passengers who will not come."""
        self.changes.broken = []
        services = dict(self.services)
        for name, planned in self.planned.items():
            if not any(call.connections for call in planned.calls):
                continue
            calls = list(services[name].calls) if name in services else []
            rows = self._rows(name)
            for row, call in enumerate(planned.calls):
                at = rows.index(row) if calls and row in rows[:-1] else None
                waits = at is not None and calls[at].stop
                kept = [c for c in call.connections if waits and self._feeds(c.train, call.station)]
                lost = (each for each in call.connections if each not in kept)
                self.changes.broken += [(name, call.station, each.train) for each in lost]
                if at is not None:
                    calls[at] = calls[at]._replace(connections=tuple(kept))
            if calls and tuple(calls) != services[name].calls:
                services[name] = replace(services[name], calls=tuple(calls))
        return Timetable(tuple(services.values()))

    def pinned(self, name: str) -> Service:
        """A train with a time at every stop, so that its delay is still measured against its plan.

        Where the plan has none, that is its time when it runs alone, before any change.
        """
        service = self.services[name]
        if name not in self.changes.rows:
            alone, calls = self._alone(name), list(service.calls)
            for row, call in enumerate(calls):
                if row and call.reached is None and (call.stop or row == len(calls) - 1):
                    calls[row] = call._replace(arrival=alone.arrivals[row])
            self.changes.rows[name] = self._rows(name)
            service = self.services[name] = replace(service, calls=tuple(calls))
        return service

    def _alone(self, name: str) -> History:
        return self._simulator.unhindered(self._simulator.duties.alone(self.planned[name]))[0]

    def _rows(self, name: str) -> list[int | None]:
        return self.changes.rows.get(name) or list(range(len(self.planned[name].calls)))

    def _feeds(self, name: str, station: str) -> bool:
        if name not in self.services:
            return False
        calls = self.services[name].calls
        return any(
            call.station == station and call.stop and (i or call.arrival is not None)
            for i, call in enumerate(calls)
        )

    def _running(self, name: str, response: Response) -> Service:
        if name not in self.services:
            raise refusal(response, f"train '{name}' is {self.changes.cancelled[name]}")
        return self.pinned(name)

    def _before(self, name: str) -> Service | None:
        return next((each for each in self.services.values() if each.turns_into == name), None)

    def _cancel(self, name: str, response: Cancel) -> None:
        """Its stock stays where it is, and takes up the first later service that starts there."""
        if name not in self.services:
            return
        before, first = self._before(name), self.services.pop(name)
        self.changes.cancelled[name] = f"cancelled ({response.label})"
        following, origin = first.turns_into, first.calls[0].station
        while following and self.services[following].calls[0].station != origin:
            if response.spare_stock:
                following = None
            else:
                self.changes.cancelled[following] = f"cancelled (no stock, as {name} does not run)"
                following = self.services.pop(following).turns_into
        if before:
            self.services[before.name] = replace(before, turns_into=following)
        self.changes.dropped = [each for each in self.changes.dropped if each[0] in self.services]
        for gone in self.changes.cancelled:
            self.changes.diverted.pop(gone, None)

    def _inner_stop(self, service: Service, station: str, response: Response) -> int:
        for row, call in enumerate(service.calls[1:-1], start=1):
            if call.station == station and call.stop:
                return row
        cause = f"train '{service.name}' makes no stop at '{station}' between its first and last"
        raise refusal(response, cause)

    def _splice(self, name: str, low: int, high: int, new: list[Call], response: Response) -> None:
        """Put other calls in place of those from `low` up to `high`."""
        service = self.services[name]
        gone = service.calls[low:high]
        self.changes.dropped += [(name, call.station, response.label) for call in gone if call.stop]
        self.changes.rows[name][low:high] = [None] * len(new)
        calls = (*service.calls[:low], *new, *service.calls[high:])
        self.services[name] = replace(service, calls=calls)

    def _skip(self, service: Service, response: SkipStops) -> None:
        for station in response.stations:
            row = self._inner_stop(service, station, response)
            passing = Call(station, stop=False, line=service.calls[row].line)
            self._splice(service.name, row, row + 1, [passing], response)

    def _reroute(self, service: Service, response: Reroute) -> None:
        name, stations = service.name, [call.station for call in service.calls]
        if response.after not in (None, *stations[:-1]):
            raise refusal(
                response, f"train '{name}' has no row at '{response.after}' before its last"
            )
        low = stations.index(response.after) + 1 if response.after else 1
        if response.rejoin not in (None, *stations[low:]):
            where = f"'{response.rejoin}' after '{stations[low - 1]}'"
            raise refusal(response, f"train '{name}' has no row at {where}")
        high = stations.index(response.rejoin, low) if response.rejoin else len(stations) - 1
        for station in response.via:
            if station in stations[low - 1 : high + 1]:
                raise refusal(response, f"train '{name}' already runs by '{station}'")
        line = service.calls[low].line
        via = [Call(station, stop=False, line=line) for station in response.via]
        self._splice(name, low, high, via, response)
        self.changes.diverted[name] = response.label

    def _turn(self, service: Service, response: TurnShort) -> None:
        name, into = service.name, response.into or service.turns_into
        row = self._inner_stop(service, response.station, response)
        self._splice(name, row + 1, len(service.calls), [], response)
        last = service.calls[row]._replace(departure=None, dwell_growth=0.0)
        self.services[name] = replace(service, calls=(*service.calls[:row], last), turns_into=into)
        self.changes.cut_short.add(name)
        if into is None:
            return
        following = self._running(into, response)
        if into != service.turns_into:
            self._check_free(service, following, response)
        row = self._inner_stop(following, response.station, response)
        first, planned = following.calls[row], self.changes.rows[into][row]
        leaves = first.departure
        if leaves is None and planned is not None:
            leaves = self._alone(into).departures[planned]
        if leaves is None:
            raise refusal(
                response, f"train '{into}' has no time at which to leave '{response.station}'"
            )
        self._splice(into, 0, row, [], response)
        first = first._replace(arrival=None, departure=leaves, dwell_growth=0.0, track=None)
        self.services[into] = replace(following, calls=(first, *following.calls[row + 1 :]))

    def _check_free(self, service: Service, following: Service, response: TurnShort) -> None:
        opening = f"train '{service.name}' cannot turn into '{following.name}'"
        if service.turns_into:
            raise refusal(response, f"{opening}: its stock is to work '{service.turns_into}'")
        if service.stock.length != following.stock.length:
            raise refusal(response, f"{opening}, which has another length")
        other = next(
            (
                each.name
                for each in self.services.values()
                if each.turns_into == following.name and each.name != service.name
            ),
            None,
        )
        if other:
            raise refusal(response, f"{opening}, which the stock of '{other}' is to work")
        later: str | None = following.name
        while later and later != service.name:
            later = self.services[later].turns_into
        if later:
            raise refusal(response, f"{opening}, which its stock has already worked")


def refusal(response: Response, cause: str) -> InputError:
    return InputError([Fault(response.place, cause)])
