"""A place whose trains are compressed, and each train's passage through it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from opsim.analysis.blocking import Hold
from opsim.network.model import Berth


@dataclass(frozen=True, eq=False)
class Shape:
    """What a train holds of a place, in seconds from when it enters. Like trains share one."""

    holds: tuple[Hold, ...]
    stations: tuple[Berth, ...] = ()

    @classmethod
    def of(cls, holds: Iterable[Hold], time: float, stations: Iterable[Berth] = ()) -> "Shape":
        moved = (hold._replace(start=hold.start - time, end=hold.end - time) for hold in holds)
        return cls(tuple(moved), tuple(stations))


class Passage(NamedTuple):
    """One train through one place, which it enters at `time`."""

    train: str
    time: float
    shape: Shape


@dataclass(eq=False)
class Place:
    """A line section or a station throat, with its passages in the order that trains keep.

    `cuts` says why a section ends where it does.
    """

    name: str
    kind: Literal["line", "single track", "throat"]
    cuts: str = ""
    passages: list[Passage] = field(default_factory=list)
