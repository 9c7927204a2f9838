"""A timetable as a scenario's responses change it."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from opsim.errors import Fault, InputError
from opsim.timetable.changes import Changes
from opsim.timetable.model import Call, Service, Timetable
from opsim.timetable.responses import Cancel, Reroute, Response, SkipStops, TurnShort

Times = Sequence[float | None]

Alone = Callable[[Service], tuple[Times, Times]]
"""The arrivals and departures of a train when it runs alone."""


class Amender:
    """Carries out responses in turn. One that cannot be raises InputError."""

    def __init__(self, timetable: Timetable, alone: Alone) -> None:
        self._alone = alone
        self.planned = {service.name: service for service in timetable.services}
        self.services = dict(self.planned)
        self.changes = Changes()
        self.aside: set[str] = set()
        """The trains that are turned short, and so should end off the running line."""

    def copy(self) -> "Amender":
        amender = copy(self)
        amender.services, amender.changes = self.services.copy(), self.changes.copy()
        amender.aside = self.aside.copy()
        return amender

    def apply(self, response: Response) -> None:
        lost_before = self._lost_portions()
        if isinstance(response, Cancel):
            for name in response.trains:
                self._cancel(name, response)
        elif isinstance(response, SkipStops):
            for name in response.trains:
                service = self._running(name, response)
                rows = [self._inner_stop(service, each, response) for each in response.stations]
                self.skip(name, rows, response)
        elif isinstance(response, Reroute):
            for name in response.trains:
                self._reroute(self._running(name, response), response)
        elif isinstance(response, TurnShort):
            self._turn(self._running(response.train, response), response)
        if isinstance(response, Cancel) and response.spare_stock:
            self._give_spares(response, lost_before)
        else:
            self._cancel_the_stockless(response)

    def _lost_portions(self) -> dict[str, tuple[str, ...]]:
        """For each train that is formed of others, those of them that no longer come."""
        formed = {name: s.starts.coupling for name, s in self.services.items() if s.starts}
        services = self.services.values() if formed else ()
        coming = {(each.planned_name, name) for each in services for name in each.becomes}
        return {
            name: tuple(p.arriving for p in plan.taken_by(name) if (p.arriving, name) not in coming)
            for name, plan in formed.items()
        }

    def _has_no_portion(self, name: str, lost: Sequence[str]) -> bool:
        starts = self.services[name].starts
        return starts is not None and len(lost) == len(starts.coupling.taken_by(name))

    def _give_spares(self, response: Response, before: Mapping[str, tuple[str, ...]]) -> None:
        """A spare portion takes the place of each that this response has taken away."""
        for name, lost in self._lost_portions().items():
            if new := tuple(each for each in lost if each not in before[name]):
                service = replace(self.services[name], spares=self.services[name].spares + new)
                alone = self._has_no_portion(name, lost)
                self.services[name] = replace(service, starts=None) if alone else service
                self.changes.note(name, response)

    def _cancel_the_stockless(self, response: Response) -> None:
        """A train that none of its portions will reach is cancelled in turn."""
        while True:
            lost = self._lost_portions()
            name = next((each for each in lost if self._has_no_portion(each, lost[each])), None)
            if name is None:
                return
            self._cancel(name, response, f"no stock, as {lost[name][0]} does not bring it")

    def timetable(self) -> Timetable:
        """The amended plan. No train waits for passengers who will not come."""
        self.changes.broken = []
        for name, planned in self.planned.items():
            if not any(call.connections for call in planned.calls):
                continue
            for row, call in enumerate(planned.calls):
                if call.connections:
                    leaving = self._leaving(name, row)
                    kept = tuple(
                        each
                        for each in call.connections
                        if leaving and self._feeds(each.train, call.station)
                    )
                    lost = (each for each in call.connections if each not in kept)
                    self.changes.broken += [(name, call.station, each.train) for each in lost]
                    if leaving and kept != leaving[0].calls[leaving[1]].connections:
                        self._set_call(*leaving, connections=kept)
        return Timetable(tuple(self.services.values()))

    def _parts(self, name: str) -> list[Service]:
        """All that still runs of a planned train."""
        names = [name, *(part for part, whole in self.changes.parts.items() if whole == name)]
        return [self.services[each] for each in names if each in self.services]

    def _leaving(self, name: str, row: int) -> tuple[Service, int] | None:
        """The train that leaves the stop at a row of a planned one, and its own row."""
        for service in self._parts(name):
            rows = self._rows(service.name)
            if row in rows[:-1] and service.calls[at := rows.index(row)].stop:
                return service, at
        return None

    def _set_call(self, service: Service, row: int, **values: Any) -> None:
        calls = (*service.calls[:row], service.calls[row]._replace(**values))
        self.services[service.name] = replace(service, calls=calls + service.calls[row + 1 :])

    def pinned(self, name: str) -> Service:
        """A train with a time at every stop, so that its delay is still measured against its plan.

        Where the plan has none, that is its time when it runs alone, before any change.
        """
        service = self.services[name]
        if name not in self.changes.rows:
            (arrivals, _), calls = self._alone(self.planned[name]), list(service.calls)
            for row, call in enumerate(calls):
                if row and call.reached is None and (call.stop or row == len(calls) - 1):
                    calls[row] = call._replace(arrival=arrivals[row])
            self.changes.rows[name] = self._rows(name)
            service = self.services[name] = replace(service, calls=tuple(calls))
        return service

    def leaves(self, name: str, row: int) -> float | None:
        """When a train is to leave a stop: as planned, or else as it does when it runs alone."""
        service = self.services[name]
        departure = service.calls[row].departure if row else service.start
        if departure is None and (planned := self._rows(name)[row]) is not None:
            return self._alone(self.planned[service.planned_name])[1][planned]
        return departure

    def skip(self, name: str, rows: Sequence[int], response: Response) -> None:
        service = self.pinned(name)
        for row in rows:
            passing = Call(service.calls[row].station, stop=False, line=service.calls[row].line)
            self._splice(name, row, row + 1, [passing], response)

    def divide(self, name: str, spans: Sequence[range], response: Response) -> list[Service]:
        """Run only some spans of a train's rows, each as a train of its own, or none at all.

        The first keeps the name. Each of the others is named after the station where it starts.
        """
        whole, changes = self.pinned(name), self.changes
        planned, rows, made = whole.planned_name, changes.rows[name], []
        for span in spans:
            calls = list(whole.calls[span.start : span.stop])
            if span.start:
                calls[0] = self._as_first(name, span.start)
            if span.stop < len(whole.calls):
                calls[-1] = _as_last(calls[-1])
            made.append(whole.part(calls, not span.start, span.stop == len(whole.calls)))
        del self.services[name], changes.rows[name]
        for i, span in enumerate(spans):
            if i:
                made[i] = replace(made[i], name=self._name_for(made[i]), part_of=planned)
                changes.parts[made[i].name] = planned
            self.services[made[i].name] = made[i]
            changes.rows[made[i].name] = rows[span.start : span.stop]
            changes.note(made[i].name, response)
        if not spans:
            changes.rows[name] = []
            changes.note(name, response)
        if self._parts(planned):
            kept = {row for each in self._parts(planned) for row in changes.rows[each.name]}
            gone = (c for c, row in zip(whole.calls, rows, strict=True) if row not in kept)
            changes.dropped += [(planned, c.station, response.label) for c in gone if c.stop]
            if not spans or spans[0].stop < len(whole.calls):
                changes.cut_short.add(planned)
        else:
            changes.cancelled[planned] = f"cancelled ({response.label})"
            self._forget_the_cancelled()
        return made

    def end_aside(self, name: str, track: str | None) -> None:
        """A train that is turned short ends on a named track, or else off the running line."""
        self.aside.add(name)
        if track:
            self._set_call(service := self.services[name], len(service.calls) - 1, track=track)

    def _name_for(self, part: Service) -> str:
        name = f"{part.planned_name} from {part.calls[0].station}"
        while name in self.planned or name in self.changes.parts:
            name += " again"
        return name

    def _as_first(self, name: str, row: int) -> Call:
        call = self.services[name].calls[row]
        departure = self.leaves(name, row)
        return call._replace(arrival=None, departure=departure, dwell_growth=0.0, track=None)

    def _rows(self, name: str) -> list[int | None]:
        return self.changes.rows.get(name) or list(range(len(self.planned[name].calls)))

    def _feeds(self, name: str, station: str) -> bool:
        return any(
            call.station == station and call.stop and (i or call.arrival is not None)
            for service in self._parts(name)
            for i, call in enumerate(service.calls)
        )

    def _running(self, name: str, response: Response) -> Service:
        if name not in self.services:
            raise refusal(response, f"train '{name}' is {self.changes.cancelled[name]}")
        return self.pinned(name)

    def _before(self, name: str) -> Service | None:
        return next((each for each in self.services.values() if each.turns_into == name), None)

    def _cancel(self, name: str, response: Response, why: str = "") -> None:
        """Its stock stays where it is, and takes up the first later service that starts there."""
        if name not in self.services:
            self.changes.why_not[response] = f"{name} is already {self.changes.cancelled[name]}"
            return
        self.changes.note(name, response)
        before, first = self._before(name), self.services.pop(name)
        self.changes.cancelled[name] = f"cancelled ({why or response.label})"
        following, origin = first.turns_into, first.calls[0].station
        while following and (why or self.services[following].calls[0].station != origin):
            if isinstance(response, Cancel) and response.spare_stock:
                following = None
            else:
                self.changes.cancelled[following] = f"cancelled (no stock, as {name} does not run)"
                following = self.services.pop(following).turns_into
        if before:
            self.services[before.name] = replace(before, turns_into=following)
        if before and following:
            self.changes.note(following, response)  # its stock now stands there for longer
        self._forget_the_cancelled()

    def _forget_the_cancelled(self) -> None:
        changes = self.changes
        changes.dropped = [each for each in changes.dropped if each[0] not in changes.cancelled]
        for gone in changes.cancelled:
            changes.diverted.pop(gone, None)
            changes.cut_short.discard(gone)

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
        for row, _ in service.changes if 0 < low < high < len(service.calls) else ():
            if low <= row < high:
                where = service.calls[row].station
                raise refusal(
                    response, f"train '{name}' must stop at '{where}' for its locomotives"
                )
        stops = (call.station for call in gone if call.stop)
        self.changes.dropped += [(service.planned_name, each, response.label) for each in stops]
        self.changes.note(name, response)
        self.changes.rows[name][low:high] = [None] * len(new)
        calls = (*service.calls[:low], *new, *service.calls[high:])
        self.services[name] = replace(service, calls=calls)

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
        last = _as_last(service.calls[row])
        ended = service.part((*service.calls[:row], last), starts=True, ends=False)
        self.services[name] = replace(ended, turns_into=into)
        self.changes.cut_short.add(name)
        self.end_aside(name, response.track)
        if into is None:
            return
        if into not in self.planned:
            into = self._next_copy(self.services[name], into, response)
            self.services[name] = replace(self.services[name], turns_into=into)
        following = self._running(into, response)
        if into != service.turns_into:
            self._check_free(service, following, response)
        row = self._inner_stop(following, response.station, response)
        if (first := self._as_first(into, row)).departure is None:
            raise refusal(
                response, f"train '{into}' has no time at which to leave '{response.station}'"
            )
        self._splice(into, 0, row, [], response)
        self.services[into] = replace(following, calls=(first, *following.calls[row + 1 :]))

    def _next_copy(self, ended: Service, pattern: str, response: TurnShort) -> str:
        """The first train of a pattern with no other stock that one which is turned can make."""
        ready = (ended.calls[-1].planned_arrival or ended.start) + ended.turnaround
        worked = {n for each in self.services.values() if each is not ended for n in each.becomes}
        for each in self.services.values():
            if each.pattern == pattern and each.name not in worked:
                row = self._inner_stop(each, response.station, response)
                if (self.leaves(each.name, row) or 0.0) >= ready:
                    return each.name
        cause = f"no train of '{pattern}' that has no other stock leaves '{response.station}'"
        raise refusal(response, f"{cause} after '{ended.name}' has turned there")

    def _check_free(self, service: Service, following: Service, response: TurnShort) -> None:
        opening = f"train '{service.name}' cannot turn into '{following.name}'"
        if service.turns_into:
            raise refusal(response, f"{opening}: its stock is to work '{service.turns_into}'")
        if service.portions or following.starts:
            which = service.name if service.portions else following.name
            raise refusal(response, f"{opening}, since '{which}' is to split or join")
        if service.last_stock.length != following.stock.length:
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


def _as_last(call: Call) -> Call:
    return call._replace(departure=None, dwell_growth=0.0, connections=())


def refusal(response: Response, cause: str) -> InputError:
    return InputError([Fault(response.place, cause)])
