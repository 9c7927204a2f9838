"""What the entries of a scenario file are checked against."""

from collections.abc import Collection, Iterable
from functools import cached_property
from math import inf

from opsim.errors import InputError, Place, suggestion
from opsim.files.documents import Entries
from opsim.files.validation import Checker, Model, Name
from opsim.files.values import metres, on_next_day, quoted
from opsim.network.build import build_network
from opsim.network.description import Description, Line
from opsim.network.model import Network
from opsim.network.places import diverging_routes
from opsim.timetable.model import Service, Timetable
from opsim.timetable.responses import Response
from opsim.timetable.scenario import Incident, Lasting, TrainFailure
from opsim.units import KM, clock


class Context:
    """Checks the entry at `node` against the other files, where those are sound."""

    node: Entries

    def __init__(
        self, checker: Checker, description: Description | None, timetable: Timetable | None
    ) -> None:
        self.checker = checker
        self.lines = {line.name: line for line in description.lines} if description else None
        self.trains = {each.name: each for each in timetable.services} if timetable else None
        self.description = description
        self.stations = description.stations if description else None
        self._drivers: dict[str, Place] = {}
        self.incidents: list[tuple[tuple[object, ...], Incident]] = []
        """Those read so far, each with the words that name it: its number, kind and name."""
        self.patterns: dict[str, list[str]] = {}
        for service in timetable.services if timetable else ():
            if service.pattern:
                self.patterns.setdefault(service.pattern, []).append(service.name)

    @cached_property
    def network(self) -> Network | None:
        """Built only for an entry that names a part of it."""
        try:
            return build_network(self.description) if self.description else None
        except InputError as error:
            self.checker.faults += error.faults
            return None

    def fault(self, key: str, cause: str) -> None:
        self.checker.fault(self.node.place_of(key), cause)

    def known(self, key: str, name: str, names: Collection[str] | None, what: str = "") -> str:
        if names is not None:
            self.checker.known(what or key, name, names, self.node.place_of(key))
        return name

    def train(self, name: str) -> str:
        return self.known("train", name, self.trains)

    def is_pattern(self, name: str) -> bool:
        return name in self.patterns

    def copies(self, names: Iterable[str]) -> tuple[str, ...]:
        """The trains that some names stand for. A pattern's stands for all of its copies."""
        found = (each for name in names for each in self.patterns.get(name) or [self.train(name)])
        return tuple(dict.fromkeys(found))

    def incident(self, word: str | None) -> tuple[str, float, float]:
        """The label, the start and the end of the incident with a name, a kind or a number."""
        if word is None:
            return "", -inf, inf
        found = [each for words, each in self.incidents if word in words]
        if len(found) == 1 and isinstance(each := found[0], Lasting):
            return each.label, each.start, each.end
        if len(found) == 1 and isinstance(each := found[0], TrainFailure):
            return each.label, each.at, each.at + each.duration
        if len(found) == 1:
            self.fault("during", f"{found[0].label} has no start and end for an order to follow")
        elif found:
            self.fault("during", f"{len(found)} incidents are {quoted(word)}; give one a name")
        elif not self.checker.faults:
            hint = suggestion(word, {str(w) for words, _ in self.incidents for w in words if w})
            self.fault("during", f"no incident has the name, kind or number {quoted(word)}{hint}")
        return "", -inf, inf

    def station_track(self, station: str, track: str | None) -> str | None:
        if track is not None and self.network and station in self.network.berths:
            self.known("track", track, {each.track for each in self.network.berths[station]})
        return track

    def driver(self, train: str) -> str:
        """A train whose driver has no other error."""
        if train in self._drivers:
            cause = f"the driver of train {quoted(train)} already has an error"
            self.fault("train", f"{cause} (on {self._drivers[train].where}); keep one")
        self._drivers.setdefault(train, self.node.place)
        return self.train(train)

    def service(self, name: str, key: str = "train") -> Service | None:
        self.known(key, name, self.trains, "train")
        return (self.trains or {}).get(name)

    def station(self, name: str, key: str = "station") -> bool:
        """Whether it is known to exist."""
        return self.known(key, name, self.stations, "station") in (self.stations or ())

    def stop(self, service: Service | None, station: str, key: str = "station") -> int | None:
        """The row of a train's start, or first stop, at a station."""
        if not self.station(station, key) or service is None:
            return None
        for row, call in enumerate(service.calls):
            if call.station == station and (call.stop or not row):
                return row
        self.fault(key, f"train {quoted(service.name)} does not stop at {quoted(station)}")
        return None

    def departure(self, train: str, station: str) -> tuple[Service, int] | None:
        """The same, for a stop that the train leaves."""
        service = self.service(train)
        if (row := self.stop(service, station)) is None or service is None:
            return None
        if row == len(service.calls) - 1:
            cause = f"train {quoted(train)} ends at {quoted(station)}, so it never leaves it"
            hint = f"; its stock leaves as {' and '.join(map(quoted, service.becomes))}"
            self.fault("station", cause + hint * bool(service.becomes))
            return None
        return service, row

    def track(self, line: str) -> tuple[Network, Line] | None:
        """A line as it is built, unless it is unknown or the network is faulty."""
        if self.line(line) in (self.lines or ()) and self.network:
            return self.network, self.network.lines[line]
        return None

    def points(self, station: str) -> str:
        """A station that has points."""
        network = self.network if self.station(station) else None
        if network and not diverging_routes(network, station):
            self.fault("station", f"{quoted(station)} has no points that could fail")
        return station

    def line(self, name: str) -> str:
        return self.known("line", name, self.lines)

    def position(self, line: str, key: str, km: float) -> float:
        """A place between the end stations of a line."""
        if self.lines and line in self.lines:
            stations = self.lines[line].stations
            low, high = stations[0].position, stations[-1].position
            if not low <= metres(km) <= high:
                extent = f"which runs from km {low / KM:.12g} to {high / KM:.12g}"
                self.fault(key, f"{key} {km:.12g} is off line {quoted(line)}, {extent}")
        return metres(km)

    def stretch(self, line: str, km: float, to_km: float) -> tuple[float, float]:
        low, high = self.position(line, "km", km), self.position(line, "to_km", to_km)
        if high <= low:
            self.fault("to_km", f"to_km must be above km, but {to_km:.12g} is not above {km:.12g}")
        return low, high

    def period(self, start: float | None, end: float | None) -> tuple[float, float]:
        """As in a timetable, an end more than 12 hours before the start is on the next day."""
        if start is None or end is None:
            return -inf if start is None else start, inf if end is None else end
        if (end := on_next_day(end, start)) <= start:
            cause = f"to must be after from, but {clock(end)} is not after {clock(start)}"
            self.fault("to", f"{cause}; for the next day, add 24 hours")
        return start, end


class Entry(Model):
    kind: Name
    name: Name | None = None

    def made(self, context: Context) -> Incident | Response:
        """What it stands for, with a short description as its label."""
        raise NotImplementedError
