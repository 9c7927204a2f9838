"""The responses of a scenario file. A kind is a subclass of `Entry` and a row in `RESPONSES`."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from opsim.files.scenario.context import Context, Entry
from opsim.files.validation import Flag, Name, Time, one_of
from opsim.files.values import quoted
from opsim.timetable import responses, scenario
from opsim.timetable.responses import Response
from opsim.timetable.scenario import Incident
from opsim.units import clock

Names = Annotated[
    list[Name],
    Field(min_length=1),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]
"""One name, or a list."""


def _trains(context: Context, names: list[str]) -> tuple[str, ...]:
    return tuple(map(context.train, dict.fromkeys(names)))


def _listed(names: list[str]) -> str:
    return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)


class SingleLineEntry(Entry):
    def made(self, context: Context) -> Response:
        return responses.SingleLineWorking(label="single-line working")


class RerouteEntry(Entry):
    train: Names
    via: Names
    after: Name | None = None
    rejoin: Name | None = None

    def made(self, context: Context) -> Response:
        for key, names in (("via", self.via), ("after", [self.after]), ("rejoin", [self.rejoin])):
            for name in filter(None, names):
                context.station(name, key)
        return responses.Reroute(
            label=f"{_listed(self.train)} via {_listed(self.via)}",
            trains=_trains(context, self.train),
            via=tuple(self.via),
            after=self.after,
            rejoin=self.rejoin,
        )


class TurnShortEntry(Entry):
    train: Name
    station: Name
    into: Name | None = None

    def made(self, context: Context) -> Response:
        context.stop(context.service(self.train), self.station)
        if self.into:
            context.stop(context.service(self.into, "into"), self.station)
        label = f"{self.train} turned short at {self.station}"
        return responses.TurnShort(
            label=label, train=self.train, station=self.station, into=self.into
        )


class SkipEntry(Entry):
    train: Names
    stations: Names

    def made(self, context: Context) -> Response:
        trains = _trains(context, self.train)
        stations = tuple(s for s in dict.fromkeys(self.stations) if context.station(s, "stations"))
        for train in trains:
            for station in stations:
                context.stop((context.trains or {}).get(train), station, "stations")
        label = f"{_listed(self.train)} not stopping at {_listed(self.stations)}"
        return responses.SkipStops(label=label, trains=trains, stations=stations)


class HoldEntry(Entry):
    train: Name
    station: Name
    until: Time

    def made(self, context: Context) -> Incident:
        if found := context.departure(self.train, self.station):
            service, row = found
            leaves = max(service.start, service.calls[row].departure or 0.0)
            if self.until <= leaves:
                cause = f"train {quoted(self.train)} cannot leave before {clock(leaves)} anyway"
                context.fault("until", f"a hold until {clock(self.until)} has no effect: {cause}")
        label = f"hold of {self.train} at {self.station}"
        return scenario.Hold(label=label, train=self.train, station=self.station, until=self.until)


class CancelEntry(Entry):
    train: Names
    spare_stock: Flag = False

    def made(self, context: Context) -> Response:
        return responses.Cancel(
            label=f"cancellation of {_listed(self.train)}",
            trains=_trains(context, self.train),
            spare_stock=self.spare_stock,
        )


class DispatchEntry(Entry):
    rule: Annotated[str, one_of(*responses.DISPATCHING_RULES)]

    def made(self, context: Context) -> Response:
        return responses.Redispatch(label=f"{self.rule} dispatching", rule=self.rule)


RESPONSES: dict[str, type[Entry]] = {
    "single_line_working": SingleLineEntry,
    "reroute": RerouteEntry,
    "turn_short": TurnShortEntry,
    "skip_stops": SkipEntry,
    "hold": HoldEntry,
    "cancel": CancelEntry,
    "dispatch": DispatchEntry,
}
