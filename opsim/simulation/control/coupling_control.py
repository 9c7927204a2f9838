"""The part of a signaller's work that is for trains that split or join."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Self

from opsim.simulation.control.automatic import AutomaticBlock, Panel
from opsim.simulation.control.coupler import Coupler
from opsim.simulation.control.guard import Guard
from opsim.simulation.control.messages import Formed, Heirs, Reason, Refusal, Unformed
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.position import Traveller
from opsim.simulation.control.waits import Waits
from opsim.simulation.plans.duty import Duty


class CouplingControl(AutomaticBlock, ABC):
    """It keeps the picture of the trains, and has a coupler on a day when any split or join."""

    def __init__(self, picture: Picture, guard: Guard | None) -> None:
        super().__init__(picture.panel)
        self._picture, self._travellers = picture, picture.travellers
        self._guard, self._waits = guard, Waits(picture.panel)
        self._coupler = Coupler(picture) if picture.meetings else None

    @abstractmethod
    def _assign(self, train: int, new: Traveller) -> None:
        """A train has another path."""

    def is_formed_of_others(self, train: int) -> bool:
        return train in self._picture.meetings.starts

    def form(self, train: int, time: float) -> Formed | Unformed:
        assert self._coupler
        answer = self._coupler.form(train, time, partial(self._is_trapped, train))
        if isinstance(answer, Formed):
            self._give(train, answer.duty)
        return answer

    def _is_trapped(self, asking: int, train: int) -> bool:
        """If a train is, the one that is `asking` looks again when any of the others moves."""
        guard, picture = self._guard if self.keeps_apart else None, self._picture
        found = guard.objection(picture, train, picture.position(train)) if guard else None
        for other in (train, *found.trains) if found else ():
            self._waits.watch(asking, other, None)
        return found is not None

    def place(self, train: int, step: int) -> Duty | None:
        if duty := self._coupler.place(train, step, self.keeps_apart) if self._coupler else None:
            self._give(train, duty)
        return duty

    def _give(self, train: int, duty: Duty) -> None:
        old = self._travellers[train]
        if duty is not old.duty:
            holdings = self._picture.duties.holdings(duty, old.holdings.last)
            self._assign(train, Traveller(duty, holdings, old.taken))

    def arrive(self, train: int, time: float) -> bool:
        return self._coupler.arrive(train, time) if self._coupler else False

    def handing_over(self, train: int) -> Heirs:
        return self._coupler.handing_over(train) if self._coupler else Heirs()

    def companions(self, train: int) -> Sequence[int]:
        return self._coupler.companions(train) if self._coupler else ()

    def _behind_a_portion(self, train: int) -> Refusal | None:
        """A portion begins only when those that stand on its way out have."""
        if not self._coupler or self._travellers[train].taken:
            return None
        others = self._picture.meetings.before_starting(train, self._picture.position)
        return self._waits.refuse(train, Refusal(Reason.LOCKED, (others[0],))) if others else None

    def _out_of_turn(self, train: int, steps: int) -> Refusal | None:
        """A train that is to join is given so many steps only when its turn has come."""
        meetings, at = self._picture.meetings, self._picture.position(train)
        if (zone := meetings.zone(train, at)) is not None and at.taken <= zone < steps:
            for other in meetings.before_ending(train, self._picture.position):
                self._waits.watch(train, other, None)
                return Refusal(Reason.LOCKED, (other,))
        return None

    def _locked(self, train: int, sections: Sequence[int], time: float) -> Refusal | None:
        mates = self._coupler.mates(train) if self._coupler else ()
        holder = self._locks.in_the_way(train, sections, time, mates)
        return Refusal(Reason.LOCKED, (holder,)) if holder else None

    def fork(self, panel: Panel) -> Self:
        control = super().fork(panel)
        control._picture = picture = self._picture.fork(panel)
        control._travellers, control._waits = picture.travellers, self._waits.fork(panel)
        if self._coupler:
            control._coupler = self._coupler.fork(picture)
        return control
