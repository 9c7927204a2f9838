"""What passes between a train and control. A train is known here only by its number."""

from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from opsim.network.choices import Option
from opsim.network.paths import Path
from opsim.simulation.plans.duty import Stage
from opsim.simulation.track.disruption import Barrier
from opsim.timetable.model import Service

Obstacle = int | Barrier
"""Another train, or an incident."""


@dataclass(slots=True, eq=False)
class Report:
    """What a train tells control about itself. Only that train writes it."""

    service: Service
    path: Path
    stage: Stage
    """The stage that it runs, or will run next."""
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
    def goes_on(self) -> bool:
        """Whether it may need the track beyond the end of its stage."""
        ends = self.stage.leg.turning or self.stage.last == len(self.service.calls) - 1
        return not ends or bool(self.service.turns_into)


class Grant(NamedTuple):
    """The train may lock so many blocks."""

    blocks: int = 1
    diversion: tuple[int, Option] | None = None
    """The step from which it must take another track through a station, and that track."""
    obstacle: Obstacle | None = None
    """What it is diverted for."""


class Reason(Enum):
    """Why a request is refused."""

    LOCKED = auto()
    """Another train holds a section, or has only just released it."""
    CLOSED = auto()
    """An incident shuts the way."""
    GIVE_WAY = auto()
    """The dispatcher lets another train go first."""
    DEADLOCK = auto()
    """The guard knows of no way for every train to finish after this move."""


class Refusal(NamedTuple):
    """The train is reminded to ask again when anything may have changed.

    Where it has a choice of tracks, the reason and the first obstacle are those of its own.
    """

    reason: Reason
    obstacles: tuple[Obstacle, ...]


Answer = Grant | Refusal

ONE_BLOCK = Grant()
