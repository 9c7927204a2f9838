"""The responses of a scenario file. A kind is a subclass of `Entry` and a row in `RESPONSES`."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from opsim.files.scenario.context import Context, Entry
from opsim.files.validation import Direction, Flag, Name, Number, Time, one_of
from opsim.files.values import quoted
from opsim.network.description import DIRECTIONS
from opsim.timetable import responses, scenario
from opsim.timetable.responses import Response
from opsim.timetable.scenario import Incident
from opsim.units import MINUTE, clock

Names = Annotated[
    list[Name],
    Field(min_length=1),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]
"""One name, or a list."""


def _listed(names: Sequence[str]) -> str:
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
            trains=context.copies(self.train),
            via=tuple(self.via),
            after=self.after,
            rejoin=self.rejoin,
        )


class OrderEntry(Entry):
    """A response that either names its trains, or is a standing order with conditions."""

    train: Names | None = None
    category: Names | None = None
    direction: Direction = "both"
    during: Name | None = None
    later_than_min: Annotated[Number, Field(ge=0, le=10_080)] | None = None

    @property
    def stands(self) -> bool:
        conditions = self.category, self.during, self.later_than_min
        return not self.train or self.direction != "both" or conditions != (None, None, None)

    def order(
        self,
        context: Context,
        action: Literal["turn", "cancel", "skip"],
        words: str,
        stations: Sequence[str] = (),
        **more: Any,
    ) -> Response:
        """`words` say what is done, with {} for the trains."""
        trains = self._selected(context, stations)
        incident, start, end = context.incident(self.during)
        late = self.later_than_min
        who = " ".join(filter(None, [_listed(self.category or ()), _listed(self.train or ())]))
        who = f"{who} trains".strip()
        who += f" towards {self.direction} km" * (self.direction in DIRECTIONS)
        who += "" if late is None else f" over {late:g} min late"
        before, _, after = words.partition("{}")
        return responses.StandingOrder(
            label=before + who + after + f" during {incident}" * bool(incident),
            action=action,
            trains=trains,
            stations=tuple(stations),
            direction=DIRECTIONS.get(self.direction),
            start=start,
            end=end,
            later_than=None if late is None else late * MINUTE,
            **more,
        )

    def _selected(self, context: Context, stations: Sequence[str]) -> frozenset[str]:
        known = context.trains or {}
        names = context.copies(self.train) if self.train else tuple(known)
        services = [known[name] for name in names if name in known]
        if self.category and context.trains is not None:
            used = {each.category.casefold() for each in known.values()}
            wanted = {context.known("category", each.casefold(), used) for each in self.category}
            sound = services and wanted <= used
            services = [each for each in services if each.category.casefold() in wanted]
            if sound and not services:
                context.fault("category", "none of the trains that are named has that category")
        for station in stations if services else ():
            stops = (call for each in services for call in each.calls[1:-1] if call.stop)
            if all(call.station != station for call in stops):
                cause = (
                    f"none of these trains stops at {quoted(station)} between its first and last"
                )
                context.fault("stations" if "stations" in context.node else "station", cause)
        return frozenset(each.name for each in services)


class TurnShortEntry(OrderEntry):
    station: Name
    into: Name | None = None
    track: Name | None = None

    def made(self, context: Context) -> Response:
        names = self.train or []
        if self.stands or len(names) > 1 or context.is_pattern(names[0]):
            if self.into:
                cause = "into is for one named train; under a standing order, the stock works the"
                context.fault("into", f"{cause} next return service that it can make")
            stations = [self.station] * context.station(self.station)
            track = context.station_track(self.station, self.track)
            words = f"turning of {{}} at {self.station}"
            return self.order(context, "turn", words, stations, track=track)
        context.stop(context.service(names[0]), self.station)
        if self.into and not context.is_pattern(self.into):
            context.stop(context.service(self.into, "into"), self.station)
        return responses.TurnShort(
            label=f"{names[0]} turned short at {self.station}",
            train=names[0],
            station=self.station,
            into=self.into,
            track=context.station_track(self.station, self.track),
        )


class SkipEntry(OrderEntry):
    stations: Names

    def made(self, context: Context) -> Response:
        stations = tuple(s for s in dict.fromkeys(self.stations) if context.station(s, "stations"))
        words = f" not stopping at {_listed(self.stations)}"
        if self.stands or not self.train:
            return self.order(context, "skip", "{}" + words, stations)
        trains = context.copies(self.train)
        for train in trains:
            for station in stations:
                context.stop((context.trains or {}).get(train), station, "stations")
        label = _listed(self.train) + words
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


class CancelEntry(OrderEntry):
    one_in: Annotated[int, Field(ge=1, le=1000)] | None = None
    spare_stock: Flag = False

    def made(self, context: Context) -> Response:
        if self.train and not (self.stands or self.one_in):
            return responses.Cancel(
                label=f"cancellation of {_listed(self.train)}",
                trains=context.copies(self.train),
                spare_stock=self.spare_stock,
            )
        if self.one_in and self.later_than_min is not None:
            context.fault("one_in", "give either one_in or later_than_min, or write two orders")
        conditions = self.category, self.during, self.later_than_min, self.train
        if (self.one_in or 1) == 1 and self.direction == "both" and conditions == (None,) * 4:
            cause = "cancel needs train, category, direction, during, one_in or later_than_min"
            context.fault("kind", f"{cause}; as it is, it would cancel every train")
        words = f"cancellation of {f'one in {self.one_in} ' * ((self.one_in or 1) > 1)}{{}}"
        more = {"one_in": self.one_in or 1, "spare_stock": self.spare_stock}
        return self.order(context, "cancel", words, (), **more)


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
