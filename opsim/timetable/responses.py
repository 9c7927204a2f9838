"""What a controller is told to do about the incidents of a day."""

from dataclasses import dataclass, field
from math import inf
from typing import Literal

from opsim.errors import NOWHERE, Place


@dataclass(frozen=True, kw_only=True)
class Response:
    """An instruction to the controller. An order to hold is the incident `Hold`.

    One that names its trains and has no condition is known from the start of the day.
    """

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
    track: str | None = None


@dataclass(frozen=True, kw_only=True)
class Reroute(Response):
    """Between two of their calls, by default the first and last, trains run through `via`."""

    trains: tuple[str, ...]
    via: tuple[str, ...]
    after: str | None = None
    rejoin: str | None = None


@dataclass(frozen=True, kw_only=True)
class StandingOrder(Response):
    """What to do with any of some trains, as and when they meet its conditions."""

    action: Literal["turn", "cancel", "skip"]
    trains: frozenset[str]
    stations: tuple[str, ...] = ()
    """Where trains turn, or the stops that they leave out."""
    direction: int | None = None
    """Only trains that run this way at that station or, to be cancelled, at their first."""
    start: float = -inf
    end: float = inf
    """It is in force from the one time to the other."""
    later_than: float | None = None
    one_in: int = 1
    track: str | None = None
    spare_stock: bool = False


@dataclass(frozen=True, kw_only=True)
class SingleLineWorking(Response):
    """The trains that a track closure would hold go past it on another track, if that pays."""


DISPATCHING_RULES = ("first-come", "planned", "priority", "optimised")
"""The names of the built-in rules, by which a scenario can choose one."""


@dataclass(frozen=True, kw_only=True)
class Redispatch(Response):
    rule: str
