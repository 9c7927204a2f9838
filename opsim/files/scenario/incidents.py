"""The incidents of a scenario file.

A kind is a subclass of `Entry`, with its keys and its `made`, and a row in `INCIDENTS`.
"""

from math import inf
from typing import Annotated, Any

from pydantic import Field

from opsim.files.scenario.context import Context, Entry
from opsim.files.scenario.tracks import TrackNumber, closure_keys, restriction_keys
from opsim.files.validation import Direction, Flag, Km, Name, Number, Speed, Time
from opsim.files.values import quoted
from opsim.network import places
from opsim.network.description import DIRECTIONS, ways_of
from opsim.signalling.systems import SYSTEMS
from opsim.timetable import scenario
from opsim.timetable.scenario import ErringDriver, Incident
from opsim.units import KMH, MINUTE, clock

Minutes = Annotated[Number, Field(ge=0, le=10_080)]


class TimedEntry(Entry):
    start: Time | None = Field(None, alias="from")
    end: Time | None = Field(None, alias="to")

    def times(self, context: Context) -> dict[str, Any]:
        return dict(zip(("start", "end"), context.period(self.start, self.end), strict=True))


class ZoneEntry(TimedEntry):
    """On a stretch of a line, or with no km on all of it."""

    line: Name
    km: Km | None = None
    to_km: Km | None = None

    @property
    def where(self) -> str:
        if self.km is None or self.to_km is None:
            return self.line
        return f"{self.line}, km {self.km:.12g} to {self.to_km:.12g}"

    def zone(self, context: Context) -> dict[str, Any]:
        low, high = -inf, inf
        if self.km is not None and self.to_km is not None:
            low, high = context.stretch(self.line, self.km, self.to_km)
        elif (context.node.get("km") is None) != (context.node.get("to_km") is None):
            context.fault("km", "give both km and to_km, or neither for the whole line")
        return self.times(context) | {"line": context.line(self.line), "low": low, "high": high}


class RestrictionEntry(ZoneEntry):
    km: Km
    to_km: Km
    kmh: Speed
    direction: Direction = "both"
    track: TrackNumber | None = None

    def made(self, context: Context) -> Incident:
        what, zone = f"{self.kmh:g} km/h on {self.where}", self.zone(context)
        keys = restriction_keys(context, self.line, what, self.direction, self.track)
        return scenario.SpeedRestriction(speed=self.kmh * KMH, **zone, **keys)


class ClosureEntry(ZoneEntry):
    km: Km
    to_km: Km
    direction: Direction = "both"
    track: TrackNumber | None = None

    def made(self, context: Context) -> Incident:
        before, zone = len(context.checker.faults), self.zone(context)
        keys = closure_keys(context, self.line, self.where, self.direction, self.track)
        closure = scenario.TrackClosure(**zone, **keys)
        built = context.track(self.line) if len(context.checker.faults) == before else None
        if built and not places.closed_sections(
            built[0], built[1], closure.low, closure.high, closure.direction, closure.track
        ):
            context.fault("km", f"there is no such track to close on {self.where}")
        return closure


class AdhesionEntry(ZoneEntry):
    adhesion_percent: Annotated[Number, Field(ge=1, le=99)]

    def made(self, context: Context) -> Incident:
        label = f"{self.adhesion_percent:g} % adhesion on {self.where}"
        share = self.adhesion_percent / 100
        return scenario.LowAdhesion(label=label, share=share, **self.zone(context))


class VoltageEntry(ZoneEntry):
    voltage_percent: Annotated[Number, Field(ge=0, le=99)]

    def made(self, context: Context) -> Incident:
        if context.trains and all(each.stock.drivetrain.diesel for each in context.trains.values()):
            context.fault("kind", "low_voltage has no effect: every train is a diesel")
        share = self.voltage_percent / 100
        label = f"{f'{self.voltage_percent:g} %' if share else 'no'} voltage on {self.where}"
        return scenario.LowVoltage(label=label, share=share, **self.zone(context))


class LinesideEntry(TimedEntry):
    line: Name
    km: Km
    direction: Direction = "both"

    def spot(self, context: Context, what: str) -> dict[str, Any]:
        return self.times(context) | {
            "label": f"{what} failure on {self.line}, km {self.km:.12g}",
            "line": self.line,
            "position": context.position(self.line, "km", self.km),
            "direction": DIRECTIONS.get(self.direction),
        }

    def lacks(self, context: Context, what: str) -> None:
        way = f" towards {self.direction} km" if self.direction in DIRECTIONS else ""
        context.fault("line", f"line {quoted(self.line)} has no {what}{way} that could fail")


class SignalEntry(LinesideEntry):
    def made(self, context: Context) -> Incident:
        failure = scenario.SignalFailure(**self.spot(context, "signal"))
        if (built := context.track(self.line)) and not any(
            places.nearest_signal(*built, failure.position, way) for way in ways_of(self.direction)
        ):
            self.lacks(context, "signal")
        return failure


class BaliseEntry(LinesideEntry):
    def made(self, context: Context) -> Incident:
        failure = scenario.BaliseFailure(**self.spot(context, "balise"))
        if built := context.track(self.line):
            line, at = built[1], failure.position
            found = any(
                places.starts_lower_limit(line, at, way) or places.nearest_signal(*built, at, way)
                for way in ways_of(self.direction)
            )
            if not (found and line.kvb) or SYSTEMS[line.signalling].cab:
                self.lacks(context, "KVB balise")
        return failure


class PointsEntry(TimedEntry):
    station: Name

    def made(self, context: Context) -> Incident:
        label = f"points failure at {context.points(self.station)}"
        return scenario.PointsFailure(label=label, station=self.station, **self.times(context))


class PlatformEntry(TimedEntry):
    station: Name
    track: Name

    def made(self, context: Context) -> Incident:
        if context.station(self.station) and context.network:
            berths = context.network.tracks_at(self.station)
            context.known("track", self.track, {berth.track for berth in berths})
        return scenario.ClosedPlatform(
            label=f"closure of track {self.track} at {self.station}",
            station=self.station,
            track=self.track,
            **self.times(context),
        )


def _check_not_over(context: Context, train: str, key: str, end: float) -> None:
    """Refuse what befalls a train but has ended before its stock appears."""
    service = context.service(train)
    if service and not any(train in each.becomes for each in (context.trains or {}).values()):
        arrival = service.calls[0].arrival
        if end < (begins := service.start if arrival is None else arrival):
            cause = f"this is over at {clock(end)}, before train {quoted(train)} starts"
            context.fault(key, f"{cause} at {clock(begins)}")


class FailureEntry(Entry):
    train: Name
    at: Time
    duration_min: Minutes

    def made(self, context: Context) -> Incident:
        duration = self.duration_min * MINUTE
        _check_not_over(context, self.train, "at", self.at + duration)
        label = f"failure of {self.train}"
        return scenario.TrainFailure(label=label, train=self.train, at=self.at, duration=duration)


class TractionEntry(TimedEntry):
    train: Name
    lost_percent: Annotated[Number, Field(ge=1, le=100)]

    def made(self, context: Context) -> Incident:
        loss = scenario.TractionLoss(
            label=f"loss of {self.lost_percent:g} % of the traction of {self.train}",
            train=self.train,
            share=1 - self.lost_percent / 100,
            **self.times(context),
        )
        _check_not_over(context, self.train, "to", loss.end)
        return loss


class SlowRunningEntry(Entry):
    train: Name
    speed_percent: Annotated[Number, Field(ge=5, le=99)]

    def made(self, context: Context) -> Incident:
        return scenario.SlowRunning(
            label=f"slow running of {self.train}",
            train=context.train(self.train),
            share=self.speed_percent / 100,
        )


class LateEntry(Entry):
    train: Name
    station: Name
    delay_min: Minutes

    def made(self, context: Context) -> Incident:
        context.departure(self.train, self.station)
        return scenario.LateDeparture(
            label=f"late departure of {self.train} from {self.station}",
            train=self.train,
            station=self.station,
            delay=self.delay_min * MINUTE,
        )


class DwellEntry(Entry):
    train: Name
    station: Name
    extra_min: Minutes

    def made(self, context: Context) -> Incident:
        service = (context.trains or {}).get(self.train)
        if service and not service.becomes:
            context.stop(service, self.station)
        else:
            context.departure(self.train, self.station)
        return scenario.LongDwell(
            label=f"long dwell of {self.train} at {self.station}",
            train=self.train,
            station=self.station,
            extra=self.extra_min * MINUTE,
        )


class CancelledEntry(Entry):
    train: Name
    spare_stock: Flag = False

    def made(self, context: Context) -> Incident:
        train, label = context.train(self.train), f"cancellation of {self.train}"
        return scenario.CancelledTrain(label=label, train=train, spare_stock=self.spare_stock)


class InattentiveEntry(Entry):
    train: Name

    def made(self, context: Context) -> Incident:
        label = f"inattentive driver of {self.train}"
        return ErringDriver(label=label, train=context.driver(self.train), error="inattentive")


class SlowEntry(Entry):
    train: Name
    reaction_s: Annotated[Number, Field(ge=0, le=600)] = 4

    def made(self, context: Context) -> Incident:
        train, label = context.driver(self.train), f"slow driver of {self.train}"
        return ErringDriver(label=label, train=train, error="slow", reaction=self.reaction_s)


class OverspeedingEntry(Entry):
    train: Name
    excess_kmh: Annotated[Number, Field(ge=0.1, le=500)] = 15

    def made(self, context: Context) -> Incident:
        train, label = context.driver(self.train), f"overspeeding driver of {self.train}"
        excess = self.excess_kmh * KMH
        return ErringDriver(label=label, train=train, error="overspeeding", excess=excess)


INCIDENTS: dict[str, type[Entry]] = {
    "late_departure": LateEntry,
    "long_dwell": DwellEntry,
    "train_failure": FailureEntry,
    "traction_loss": TractionEntry,
    "slow_running": SlowRunningEntry,
    "cancelled_train": CancelledEntry,
    "speed_restriction": RestrictionEntry,
    "track_closure": ClosureEntry,
    "low_adhesion": AdhesionEntry,
    "low_voltage": VoltageEntry,
    "signal_failure": SignalEntry,
    "balise_failure": BaliseEntry,
    "points_failure": PointsEntry,
    "closed_platform": PlatformEntry,
    "inattentive_driver": InattentiveEntry,
    "slow_driver": SlowEntry,
    "overspeeding_driver": OverspeedingEntry,
}
