"""What passes between a train and control. A train is known here only by its number."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from opsim.simulation.history import Source
from opsim.simulation.plans.duty import Duty, Stage
from opsim.simulation.track.disruption import Barrier
from opsim.timetable.model import Service

Obstacle = int | Barrier
"""Another train, or an incident."""


@dataclass(slots=True, eq=False)
class Report:
    """What a train tells control about itself. Only that train writes it."""

    service: Service
    stage: Stage
    """The stage that it runs, or will run next."""
    goes_on: bool
    """Whether it will need the track beyond the end of that stage."""
    at_stop: bool = True
    """Whether it has yet to leave on that stage."""
    moving: bool = False
    waiting: bool = False
    """Whether it stands until another train or an incident lets it go on."""
    obstacle: Obstacle | None = None
    """What was last in its way."""
    expected: float = -inf
    """The time before which it is known not to move."""
    stranded: bool = False
    """Whether it will never move again."""

    @property
    def couples(self) -> bool:
        """Whether it is to split, join or change locomotives at this stop or the next."""
        service, stage = self.service, self.stage
        rows = (stage.first, stage.last) if self.at_stop else (stage.last,)
        ends = service.ends is not None and stage.last == len(service.calls) - 1
        return ends or any(row in rows for row, _ in service.changes)


class Grant(NamedTuple):
    """The train may lock so many blocks."""

    blocks: int = 1
    duty: Duty | None = None
    """Its duty by other track, if it is diverted."""
    obstacle: Obstacle | None = None
    """What it is diverted for."""
    response: str | None = None
    """The response that diverts it, if one does."""


class Order(NamedTuple):
    """The controller changes a train's work."""

    duty: Duty
    """What it now has to do before it leaves the network. That may be less than it has begun."""
    taken: int | None = None
    """If it must give back some of the blocks that it has locked, the first step of those."""
    withdrawn: str | None = None
    """If it is to be taken off the line where it stands, without finishing, the reason."""


class Formed(NamedTuple):
    """A train is made of the vehicles that others have brought."""

    duty: Duty
    """Its work, from where they stand and with what they are."""
    sources: dict[int, Source]
    """From its head."""
    last: int
    ready: float
    """The train whose vehicles are ready last, and when they are."""
    missing: tuple[str, ...]
    """The trains whose vehicles it should have had too."""
    moves: bool
    """Whether it leaves from another track, as trains do that turn back with no points."""
    short_of: str | None
    """A train whose vehicles one of its sources lacks, so that it stands at another place."""


class Unformed(NamedTuple):
    """A train must wait for the vehicles of another, or a time. With a reason, it never runs."""

    obstacle: int | None = None
    until: float = inf
    reason: str | None = None


class Heirs(NamedTuple):
    """The trains that take over one's vehicles."""

    formed: Sequence[int] = ()
    unformed: Sequence[int] = ()
    awaited: Sequence[int] = ()
    """Those of either kind that have yet to take the track."""


class Reason(Enum):
    """Why a request is refused."""

    LOCKED = auto()
    """Another train holds a section, or has only just released it."""
    CLOSED = auto()
    """An incident shuts the way."""
    GIVE_WAY = auto()
    """The dispatcher lets another train go first."""
    DEADLOCK = auto()
    """Some trains could never finish after this move."""


class Refusal(NamedTuple):
    """The train is reminded to ask again when anything may have changed.

    Where it has a choice of tracks, the reason and the first obstacle are those of its own.
    """

    reason: Reason
    obstacles: tuple[Obstacle, ...]
    background: Obstacle | None = None
    """Track nearby that is out of use, and may be why they are in its way."""


Answer = Grant | Refusal

ONE_BLOCK = Grant()
