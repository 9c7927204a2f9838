"""The parts of RailJSON that are imported. Other keys are kept aside, to be listed."""

import re
from datetime import datetime
from typing import Annotated, Any, Literal
from unicodedata import category

from pydantic import AfterValidator, AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field

from opsim.files.text import tidy

_NUMBER = r"(\d{1,9}(?:\.\d+)?)"
_DURATION = re.compile(
    f"P(?=.)(?:{_NUMBER}W)?(?:{_NUMBER}D)?(?:T(?=.)(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?"
)


def _seconds(value: object) -> float:
    if not isinstance(value, str) or not (match := _DURATION.fullmatch(value.strip())):
        raise ValueError("must be an ISO 8601 duration, such as PT2M30S")
    units = 604_800, 86_400, 3600, 60, 1
    return sum(float(part or 0) * unit for part, unit in zip(match.groups(), units, strict=True))


def _text(value: str) -> str:
    """Invisible marks, such as those that join emoji, are dropped: our names cannot hold them."""
    if not (value := tidy(value)).isprintable():
        value = tidy("".join(each for each in value if category(each) != "Cf"))
    if not value.isprintable():
        raise ValueError("must be printable")
    return value


def _id(value: str) -> str:
    if not (value := _text(value)):
        raise ValueError("must not be blank")
    return value


def _moment(value: object) -> datetime:
    if not isinstance(value, str):
        raise ValueError("must be an ISO 8601 date and time")
    return datetime.fromisoformat(value.strip().replace("Z", "+00:00"))


def _words(*known: str) -> BeforeValidator:
    """Accept the format's keywords in any letter case, and with stray spaces."""
    folded = {word.casefold(): word for word in known}
    return BeforeValidator(lambda v: folded.get(tidy(v).casefold(), v) if type(v) is str else v)


Text = Annotated[str, AfterValidator(_text)]
Id = Annotated[str, Field(max_length=255), AfterValidator(_id)]
Duration = Annotated[float, BeforeValidator(_seconds), Field(le=30 * 86_400)]
Metres = Annotated[float, Field(ge=0, le=1e7), AfterValidator(lambda x: round(x, 3))]
Positive = Annotated[float, Field(gt=0, le=1e9)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
SIGNS = {"START_TO_STOP": (1,), "STOP_TO_START": (-1,), "BOTH": (1, -1)}
Direction = Annotated[Literal["START_TO_STOP", "STOP_TO_START"], _words(*SIGNS)]


class Part(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, coerce_numbers_to_str=True)


class Range(Part):
    begin: Metres
    end: Metres

    def covers(self, position: float) -> bool:
        return min(self.begin, self.end) <= position < max(self.begin, self.end)


class Slope(Range):
    gradient: Annotated[float, Field(ge=-500, le=500)]


class Curve(Range):
    radius: float


class TrackRange(Range):
    track: Id
    direction: Annotated[Literal["START_TO_STOP", "STOP_TO_START", "BOTH"], _words(*SIGNS)] = Field(
        "BOTH", validation_alias=AliasChoices("applicable_directions", "direction")
    )


class Track(Part):
    id: Id
    length: Annotated[Metres, Field(ge=0.01)]
    slopes: list[Slope] = []
    curves: list[Curve] = []
    geo: Any = None
    """It only places the track on a map, so a faulty one is no reason to refuse the file."""


class Spot(Part):
    track: Id
    position: Metres


class Marker(Spot):
    id: Id


class LogicalSignal(Part):
    signaling_system: Id
    settings: dict[str, Any] = {}

    def has(self, setting: str) -> bool:
        return str(self.settings.get(setting)).lower() == "true"


class Signal(Marker):
    direction: Direction
    logical_signals: Annotated[list[LogicalSignal], BeforeValidator(lambda v: v or [])] = []

    @property
    def absolute(self) -> bool:
        return any(each.has("Nf") for each in self.logical_signals)


class Port(Part):
    track: Id
    endpoint: Annotated[Literal["BEGIN", "END"], _words("BEGIN", "END")]


class Switch(Part):
    id: Id
    switch_type: Id
    group_change_delay: Annotated[float, Field(ge=0, le=600)] = 0
    ports: dict[str, Port]


class Connection(Part):
    src: str
    dst: str


class SwitchType(Part):
    id: Id
    ports: list[str] = []
    groups: dict[str, list[Connection]]


class Waypoint(Part):
    type: Annotated[Literal["Detector", "BufferStop"], _words("Detector", "BufferStop")]
    id: Id


class Route(Part):
    id: Id
    entry_point: Waypoint
    entry_point_direction: Direction
    exit_point: Waypoint
    switches_directions: dict[Id, str] = {}


class SpeedSection(Part):
    id: Id
    speed_limit: Positive | None = None
    speed_limit_by_tag: dict[Id, Annotated[float, Field(le=1e9)]] = {}
    track_ranges: list[TrackRange]
    on_routes: list[Id] | None = None


class Electrification(Part):
    id: Id
    voltage: Text
    track_ranges: list[TrackRange]


class NeutralSection(Part):
    id: Id
    track_ranges: list[TrackRange]


class Identifier(Part):
    name: Annotated[Text, BeforeValidator(lambda v: "" if v is None else v)] = ""
    uic: Text | None = None


class SncfCodes(Part):
    ch: Text | None = None
    trigram: Text | None = None


class PointCodes(Part):
    identifier: Identifier | None = None
    sncf: SncfCodes | None = None


class OperationalPoint(Part):
    id: Id
    parts: list[Spot]
    extensions: PointCodes | None = None

    @property
    def identifier(self) -> Identifier:
        return (self.extensions and self.extensions.identifier) or Identifier()

    @property
    def codes(self) -> SncfCodes:
        return (self.extensions and self.extensions.sncf) or SncfCodes()


class Infrastructure(Part):
    track_sections: Annotated[list[Track], Field(min_length=1, max_length=20_000)]
    operational_points: list[OperationalPoint] = []
    switches: list[Switch] = []
    extended_switch_types: list[SwitchType] = Field(
        [], validation_alias=AliasChoices("extended_switch_types", "switch_types")
    )
    routes: list[Route] = []
    signals: list[Signal] = []
    detectors: list[Marker] = []
    buffer_stops: list[Marker] = []
    speed_sections: list[SpeedSection] = []
    electrifications: list[Electrification] = Field(
        [], validation_alias=AliasChoices("electrifications", "catenaries")
    )
    neutral_sections: list[NeutralSection] = []


class Effort(Part):
    speeds: Annotated[list[Amount], Field(min_length=2)]
    max_efforts: list[Amount]


class Mode(Part):
    default_curve: Effort
    is_electric: bool


class Modes(Part):
    default_mode: Text
    modes: dict[Text, Mode]


class Davis(Part):
    type: Annotated[Literal["davis"], _words("davis")] = "davis"
    A: Amount
    B: Amount
    C: Amount


class Gamma(Part):
    type: Annotated[Literal["CONST", "MAX"], _words("CONST", "MAX")] = "CONST"
    value: Positive


class RollingStock(Part):
    name: Id
    length: Positive
    mass: Positive
    max_speed: Positive
    inertia_coefficient: Positive
    rolling_resistance: Davis
    effort_curves: Modes
    gamma: Annotated[Gamma, BeforeValidator(lambda v: v if type(v) is dict else {"value": v})] = (
        Field(validation_alias=AliasChoices("gamma", "const_gamma"))
    )


def _flat(item: object) -> object:
    """Later versions nest the keys that name a place."""
    for key in ("location", "reference", "operational_point", "track_reference"):
        if isinstance(item, dict) and isinstance(inner := item.get(key), dict):
            rest = {k: v for k, v in item.items() if k != key}
            item = rest | {k: v for k, v in inner.items() if k != "type"}
    return item


class PathItem(Part):
    id: Id
    deleted: bool = False
    track: Id | None = None
    offset: Annotated[float, Field(ge=0, le=1e10)] | None = None
    operational_point: Id | None = None
    uic: Text | None = None
    trigram: Text | None = None
    secondary_code: Text | None = None
    track_id: Id | None = None


class ScheduleItem(Part):
    at: Id
    arrival: Duration | None = None
    stop_for: Duration | None = None


class Margins(Part):
    boundaries: list[Id] = []
    values: list[Text] = []


class Pace(Part):
    time_window: Duration = Field(validation_alias=AliasChoices("time_window", "duration"))
    interval: Annotated[Duration, Field(ge=1)] = Field(
        validation_alias=AliasChoices("interval", "step")
    )


class Schedule(Part):
    train_name: Text
    rolling_stock_name: Text
    start_time: Annotated[datetime, BeforeValidator(_moment)]
    path: list[Annotated[PathItem, BeforeValidator(_flat)]]
    schedule: list[ScheduleItem] = []
    margins: Margins | None = None
    initial_speed: Amount = 0
    speed_limit_tag: Text | None = None
    paced: Pace | None = None
