"""The disturbance file: what may go wrong on any day, and how often."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from opsim.errors import suggestion
from opsim.files.disturbances.distributions import Slower, Timed
from opsim.files.documents import Entries, read_document
from opsim.files.scenario.context import Context
from opsim.files.scenario.reader import kind_of
from opsim.files.scenario.tracks import TrackNumber, closure_keys, restriction_keys
from opsim.files.sources import Source
from opsim.files.validation import (
    FORMAT,
    Checker,
    Direction,
    Format,
    Km,
    Model,
    Name,
    Number,
    Rows,
    Speed,
    Time,
    check_format,
)
from opsim.files.values import quoted
from opsim.network.description import DECREASING, INCREASING, Description
from opsim.network.places import nearest_signal
from opsim.timetable.disturbances import PLANNING_VALUES, Chance, Chances, Disturbances, Hazard
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import (
    Lasting,
    PointsFailure,
    SignalFailure,
    SpeedRestriction,
    TrackClosure,
)
from opsim.units import KMH

Probability = Annotated[Number, Field(ge=0, le=1)]


class StopEntry(Timed):
    category: Name | None = None
    station: Name | None = None
    probability: Probability = 1


class DrivingEntry(Slower):
    category: Name | None = None
    probability: Probability = 1


class FailureEntry(Timed):
    kind: Name
    category: Name | None = None
    probability: Probability


class HazardEntry(Timed):
    kind: Name
    name: Name | None = None
    per_run: Annotated[Number, Field(ge=0, le=100)]
    start: Time | None = Field(None, alias="from")
    end: Time | None = Field(None, alias="to")

    def incident(self, context: Context) -> Lasting:
        raise NotImplementedError


class SignalEntry(HazardEntry):
    line: Name
    km: Km | None = None

    def incident(self, context: Context) -> Lasting:
        label, position = f"signal failure on {self.line}", 0.0
        if self.km is not None:
            label += f", km {self.km:.12g}"
            position = context.position(self.line, "km", self.km)
        if (built := context.track(self.line)) and not any(
            nearest_signal(*built, position, way) for way in (INCREASING, DECREASING)
        ):
            context.fault("line", f"line {quoted(self.line)} has no signal that could fail")
        return SignalFailure(label=label, line=self.line, position=position)


class PointsEntry(HazardEntry):
    station: Name

    def incident(self, context: Context) -> Lasting:
        station = context.points(self.station)
        return PointsFailure(label=f"points failure at {station}", station=station)


class ClosureEntry(HazardEntry):
    line: Name
    km: Km
    to_km: Km
    direction: Direction = "both"
    track: TrackNumber | None = None

    @property
    def where(self) -> str:
        return f"{self.line}, km {self.km:.12g} to {self.to_km:.12g}"

    def incident(self, context: Context) -> Lasting:
        low, high = context.stretch(self.line, self.km, self.to_km)
        keys = closure_keys(context, self.line, self.where, self.direction, self.track)
        return TrackClosure(line=context.line(self.line), low=low, high=high, **keys)


class RestrictionEntry(ClosureEntry):
    kmh: Speed

    def incident(self, context: Context) -> Lasting:
        low, high = context.stretch(self.line, self.km, self.to_km)
        what, line = f"{self.kmh:g} km/h on {self.where}", context.line(self.line)
        keys = restriction_keys(context, line, what, self.direction, self.track)
        return SpeedRestriction(line=line, low=low, high=high, speed=self.kmh * KMH, **keys)


HAZARDS: dict[str, type[HazardEntry]] = {
    "signal_failure": SignalEntry,
    "points_failure": PointsEntry,
    "track_closure": ClosureEntry,
    "speed_restriction": RestrictionEntry,
}


class DisturbanceFile(Model):
    format: Format = FORMAT
    entry_delays: Rows[StopEntry] = Field(default_factory=list)
    dwells: Rows[StopEntry] = Field(default_factory=list)
    driving: Rows[DrivingEntry] = Field(default_factory=list)
    incidents: Rows[HazardEntry] = Field(default_factory=list)


class Reader:
    """Checks names against the network and the timetables, where those are sound."""

    def __init__(self, description: Description | None, timetables: Sequence[Timetable]) -> None:
        self.checker = Checker()
        self.context = Context(self.checker, description, None)
        self.timetables = timetables
        self.services = [service for each in timetables for service in each.services]

    def chances(
        self,
        section: str,
        nodes: list[Entries],
        model: type[StopEntry | DrivingEntry | FailureEntry],
    ) -> Chances:
        chances: Chances = {}
        for node in nodes:
            self.context.node = node
            if (entry := self.checker.check(model, node)) is None:
                continue
            category, station = (entry.category or "").casefold(), getattr(entry, "station", None)
            self._check_names(section, category, station)
            if (key := (category, station or "")) in chances:
                self.checker.fault(node.place, f"{section} has an earlier row for the same trains")
            size = entry.size(self.checker, node, needed=entry.probability > 0)
            chances[key] = Chance(entry.probability, size)
        return chances

    def _check_names(self, section: str, category: str, station: str | None) -> None:
        """The usual categories are always known, so that one file can serve many timetables."""
        if category and self.services:
            known = {*PLANNING_VALUES, *(each.category.casefold() for each in self.services)}
            self.context.known("category", category, known)
        if station and self.context.station(station) and self.services:
            rows, verb = (slice(1, -1), "stops") if section == "dwells" else (slice(1), "starts")
            calls = (call for each in self.services for call in each.calls[rows])
            if not any(c.station == station and (c.stop or verb == "starts") for c in calls):
                way = " on its way" if verb == "stops" else ""
                self.context.fault("station", f"no train {verb} at {quoted(station)}{way}")

    def hazard(self, node: Entries, kind: str) -> Hazard | None:
        self.context.node = node
        if kind not in HAZARDS:
            kinds = ["train_failure", *HAZARDS]
            cause = f"unknown kind {quoted(kind)}{suggestion(kind, kinds)}"
            self.context.fault("kind", cause if kind else f"kind must be one of {', '.join(kinds)}")
            return None
        if (entry := self.checker.check(HAZARDS[kind], node)) is None:
            return None
        incident, duration = entry.incident(self.context), entry.size(self.checker, node)
        start, end = entry.start, entry.end
        if self.timetables:
            calls = [call for each in self.timetables[0].services for call in each.calls]
            times = [t for call in calls for t in (call.arrival, call.departure) if t is not None]
            start, end = min(times) if start is None else start, max(times) if end is None else end
            if end <= start and None in (entry.start, entry.end):
                cause = "give from and to: the timetable's times leave no period for this incident"
                self.checker.fault(node.place, cause)
                return None
        anywhere, lines = None, self.context.lines or {}
        if isinstance(entry, SignalEntry) and entry.km is None and entry.line in lines:
            stations = lines[entry.line].stations
            anywhere = stations[0].position, stations[-1].position
        incident = replace(incident, label=entry.name or incident.label)
        return Hazard(incident, entry.per_run, *self.context.period(start, end), duration, anywhere)


def read_disturbances(
    path: str | Source, description: Description | None, timetables: Sequence[Timetable]
) -> Disturbances:
    """Raises InputError with all the file's faults. The first timetable is the baseline's."""
    reader = Reader(description, timetables)
    checker = reader.checker
    document = read_document(path, checker.faults)
    check_format(document)
    checker.check(DisturbanceFile, document)
    failures: list[Entries] = []
    hazards: dict[str, Hazard] = {}
    for node in checker.entries(document, "incidents"):
        kind = kind_of(node) or ""
        if kind == "train_failure":
            failures.append(node)
        elif hazard := reader.hazard(node, kind):
            if (label := hazard.incident.label) in hazards:
                checker.fault(node.place, f"{quoted(label)} is listed twice; give each a name")
            hazards[label] = hazard
    disturbances = Disturbances(
        reader.chances("entry_delays", checker.entries(document, "entry_delays"), StopEntry),
        reader.chances("dwells", checker.entries(document, "dwells"), StopEntry),
        reader.chances("driving", checker.entries(document, "driving"), DrivingEntry),
        reader.chances("incidents", failures, FailureEntry),
        tuple(hazards[label] for label in sorted(hazards)),
        planning_values=document.get("entry_delays") != [],
    )
    checker.finish()
    return disturbances
