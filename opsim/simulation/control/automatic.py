"""Automatic block: all the control that is needed where trains only follow each other."""

from collections.abc import Mapping, Sequence
from copy import copy
from itertools import chain
from typing import NamedTuple, Self

from opsim.network.model import Block
from opsim.simulation.clock import Clock
from opsim.simulation.control.messages import (
    ONE_BLOCK,
    Answer,
    Formed,
    Heirs,
    Order,
    Reason,
    Refusal,
    Report,
    Unformed,
)
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.leg import Leg
from opsim.simulation.track.disruption import Disruption
from opsim.simulation.track.locks import UNUSED, Locks
from opsim.timetable.changes import Changes
from opsim.timetable.responses import StandingOrder


class Panel(NamedTuple):
    """All that control can see and work."""

    clock: Clock
    locks: Locks
    disruption: Disruption
    reports: Mapping[int, Report]


class AutomaticBlock:
    """It grants each block that is free and open. Every other kind of control builds on it.

    A train asks for a block and, if that is granted, takes it in the same instant.
    """

    keeps_apart = True
    """Whether it holds a train for another."""
    follows = False
    """Whether it needs to know how far each train has got."""
    gives_orders = False
    """Whether a train must ask it for orders at each stop."""

    def __init__(self, panel: Panel) -> None:
        self._clock, self._locks, self._disruption, self._reports = panel
        self._entrances: set[int] = set()
        """The sections in which a train may appear without coming along the line."""
        for leg in {report.stage.leg for report in panel.reports.values()}:
            self._entrances.update(*leg.needs[: leg.outlook.next_signal(0.0) + 1])

    def ask_to_begin(self, train: int, time: float) -> Answer:
        """For the track on which a train enters the network, or turns back."""
        leg = self._reports[train].stage.leg
        under = leg.course.blocks[: leg.outlook.next_signal(0.0)]
        return self._start_locked(train, leg, time) or self._closed(train, under) or ONE_BLOCK

    def ask(self, train: int, step: int, block: Block, sections: list[int], time: float) -> Answer:
        """For the block that is number `step` of a train's path."""
        if self._disruption.barriers and (refusal := self._closed(train, [block])):
            return refusal
        if holder := self._locks.in_the_way(train, sections, time):
            return Refusal(Reason.LOCKED, (holder,))
        return ONE_BLOCK

    def advance(self, train: int, step: int) -> None:
        """A train has locked the block of a step. It says so only to control that `follows`."""

    def will_grant(self, sections: list[int], time: float) -> bool:
        """Whether a block is sure to be granted at a time to come, so that it can be asked for now.

        No other train can get there first, unless one enters the network there.
        """
        if len(sections) != 1 or sections[0] in self._entrances:
            return False
        holders, free_at, _ = self._locks.sections.get(sections[0], UNUSED)
        return not holders and free_at <= time

    def give_back(self, train: int, step: int) -> None:
        """A train no longer holds the blocks from a step on."""

    def note_incident(self) -> None:
        """An incident has begun or ended."""

    def note_standstill(self, train: int, sections: list[int], until: float) -> None:
        """A train that is in these sections cannot move before a time."""

    def put_in_force(self, orders: tuple[StandingOrder, ...]) -> None:
        """The time of some standing orders has come. With none, only see who is cut off."""

    def forget_later_orders(self, time: float) -> None:
        """In a fork, drop the standing orders that have not begun before a time."""

    def stand_aside(self) -> None:
        """In a fork, hold no train for another from now on."""
        self._locks = Locks(0.0, {}, self._clock.remind)

    def order_for(self, train: int, ready: float) -> Order | None:
        """Any new order for a train. If it is at a stop, it could leave at the time `ready`."""
        return None

    def leave(self, train: int) -> Duty | None:
        """A train has left the network. Returns the duty for which its stock is to come back."""
        return None

    def work_left(self, train: int) -> tuple[Duty, ...]:
        """All the duties for which a train's stock was yet to come back."""
        return ()

    def is_formed_of_others(self, train: int) -> bool:
        """Whether a train begins with vehicles that other trains of the day bring."""
        return False

    def form(self, train: int, time: float) -> Formed | Unformed:
        """Such a train asks whether they are there."""
        return Unformed()

    def place(self, train: int, step: int) -> Duty | None:
        """A train that is to split or join is about to lock the block of a step. Returns its duty,
        if that now ends at another place on the track."""
        return None

    def arrive(self, train: int, time: float) -> bool:
        """Such a train is at its last stop. True if others are to take over its vehicles."""
        return False

    def handing_over(self, train: int) -> Heirs:
        """How far they have got with that."""
        return Heirs()

    def companions(self, train: int) -> Sequence[int]:
        """The trains with which one may be in a section now, since it joins or parts from them."""
        return ()

    def changes(self) -> Changes:
        """How the day has come to differ from the timetable."""
        return Changes()

    def deadlocked(self) -> list[int]:
        """When nothing more can happen, the trains that wait only for each other."""
        return []

    def review(self) -> None:
        """A train has begun to wait, or has been stranded."""

    def relent(self) -> bool:
        """Nothing is left to happen. True if a train that was held may now ask again."""
        return False

    def _locked(self, train: int, sections: Sequence[int], time: float) -> Refusal | None:
        holder = self._locks.in_the_way(train, sections, time)
        return Refusal(Reason.LOCKED, (holder,)) if holder else None

    def _start_locked(self, train: int, leg: Leg, time: float) -> Refusal | None:
        blocks = leg.outlook.next_signal(0.0) + enters_at_signal(leg)
        return self._locked(train, list(chain(*leg.needs[:blocks])), time)

    def _closed(self, train: int, blocks: Sequence[Block]) -> Refusal | None:
        report = self._reports[train]
        barrier = self._disruption.barrier(blocks, report.stage.leg, report.goes_on)
        return Refusal(Reason.CLOSED, (barrier,)) if barrier else None

    def fork(self, panel: Panel) -> Self:
        """The same state, in charge of the track and the trains of a copied run."""
        control = copy(self)
        control._clock, control._locks, control._disruption, control._reports = panel
        return control


def enters_at_signal(leg: Leg) -> bool:
    """Whether a train enters at speed with its head at a signal, and so needs the block beyond."""
    return not leg.from_rest and 0.0 in leg.outlook.signals
