"""What a controller is told to do about the incidents of a day."""

from dataclasses import dataclass, field

from opsim.errors import NOWHERE, Place


@dataclass(frozen=True, kw_only=True)
class Response:
    """A change to the plan, made before it runs. An order to hold is the incident `Hold`."""

    label: str = ""
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, kw_only=True)
class Cancel(Response):
    trains: tuple[str, ...]
    spare_stock: bool = False
    """Whether other stock works their next services, which are otherwise cancelled too."""


@dataclass(frozen=True, kw_only=True)
class SkipStops(Response):
    trains: tuple[str, ...]
    stations: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class TurnShort(Response):
    """The train ends at a station, and the next service of its stock, or `into`, starts there."""

    train: str
    station: str
    into: str | None = None


@dataclass(frozen=True, kw_only=True)
class Reroute(Response):
    """Between two of their calls, by default the first and last, trains run through `via`."""

    trains: tuple[str, ...]
    via: tuple[str, ...]
    after: str | None = None
    rejoin: str | None = None


@dataclass(frozen=True, kw_only=True)
class SingleLineWorking(Response):
    """The trains that a track closure would hold go past it on another track."""


DISPATCHING_RULES = ("first-come", "planned", "priority")
"""The names of the built-in rules, by which a scenario can choose one."""


@dataclass(frozen=True, kw_only=True)
class Redispatch(Response):
    rule: str
