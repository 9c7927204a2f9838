"""Who holds each section, and who waits for it."""

from collections.abc import Callable, Container, Iterable, Mapping
from math import inf

from opsim.signalling.following import FINE, Claim, Wake, too_early
from opsim.units import INSTANT

Remind = Callable[[int, float], None]
"""Tells a train to look again at a time."""

Use = tuple[tuple[int, ...], float, int]
"""The trains that have a section; when it last became free, or will; and after which train."""

UNUSED: Use = (), -inf, 0


class Locks:
    """A section is held by one train at a time, from its claim until `release` after its tail.

    A direction of a single line is locked like a section, but many trains may hold it. It can be
    taken when nobody holds its opposite. A step of a moving block can be taken in the wake of a
    train that has left it, and for a moment both then hold it.
    """

    def __init__(self, release: float, opposites: Mapping[int, int], remind: Remind) -> None:
        self._release, self.opposites, self._remind = release, opposites, remind
        self.sections: dict[int, Use] = {}
        self._waiting: dict[int, tuple[int, ...]] = {}
        self._told: dict[int, tuple[float, tuple[int, ...]]] = {}
        """The trains that have been told that a section will be free at a time."""
        self._wakes: dict[int, tuple[int, Wake]] = {}
        """For each step, the last train to take it, once that has left it, and its wake."""
        self._admitted: tuple[int, int, float] | None = None
        """A train that may take a step in a wake, the step's section, and the instant."""

    def in_the_way(
        self, train: int, sections: Iterable[int], time: float, mates: Container[int] = ()
    ) -> int | None:
        """The train that keeps one of these sections from `train`, which is told when to retry.

        It may share them with its `mates`.
        """
        for section in sections:
            if section in self.opposites:
                section = self.opposites[section]
            elif self._admitted and self._admitted == (train, section, time):
                continue
            holders, free_at, last = self.sections.get(section, UNUSED)
            for holder in holders:
                if holder != train and holder not in mates:
                    if train not in (waiting := self._waiting.get(section, ())):
                        self._waiting[section] = (*waiting, train)
                    return holder
            if free_at > time + INSTANT and last != train and last not in mates:
                when, told = self._told.get(section, (free_at, ()))
                # Before a release that was made ahead of time, a train is put down only once.
                if when != free_at or train not in told or time + self._release >= free_at:
                    self._told[section] = free_at, (*told, train) if when == free_at else (train,)
                    self._remind(train, free_at)
                return last
        return None

    def take(self, train: int, sections: Iterable[int]) -> None:
        for section in sections:
            holders, free_at, last = self.sections.get(section, UNUSED)
            self.sections[section] = (*holders, train) if holders else (train,), free_at, last
            if section in self._wakes:
                del self._wakes[section]

    def trail(self, train: int, section: int, wake: Wake | None) -> None:
        """A train says how it will give up a step, or with None that it no longer knows."""
        if self.sections.get(section, UNUSED)[0][-1:] != (train,):
            return
        if wake:
            self._wakes[section] = train, wake
        else:
            self._wakes.pop(section, None)

    def is_trailed(self, section: int, time: float) -> bool:
        """Whether a step has a wake, and is not free yet."""
        holders, free_at, _ = self.sections.get(section, UNUSED)
        return (free_at > time or bool(holders)) and section in self._wakes

    def admit(self, train: int, claim: Claim) -> bool:
        """For this instant, a trailed step is not in the way of a train that keeps behind."""
        section, time = claim.step.section, claim.time
        (leader, wake), (holders, free_at, last) = self._wakes[section], self.sections[section]
        alone = holders in ((), (leader,)) and (last == leader or free_at <= time)
        if alone and wake.step.towards == claim.step.towards and wake.opens <= time + INSTANT:
            overdue = holders and wake.gives_up(inf) + FINE < time
            if not overdue and too_early(claim, wake, self._release) <= INSTANT:
                self._admitted = train, section, time
                return True
        return False

    def release(self, train: int, section: int, time: float) -> None:
        """Let a section go: now, or at a time to come that nothing can change."""
        holders, free_at, last = self.sections[section]
        if (time := time + self._release) >= free_at:
            free_at, last = time, train
        self.sections[section] = without(holders, train) if len(holders) > 1 else (), free_at, last
        if section in self._waiting:
            self._told[section] = free_at, (waiting := self._waiting.pop(section))
            for waiter in waiting:
                self._remind(waiter, free_at)

    def drop_spare(self, train: int, section: int) -> None:
        """A train that holds a section more than once lets go of it once. That frees nothing."""
        holders, free_at, last = self.sections[section]
        self.sections[section] = without(holders[::-1], train)[::-1], free_at, last

    def not_before(self, train: int, section: int) -> float:
        """A time before which a train cannot have a section, whatever happens."""
        _, free_at, last = self.sections.get(self.opposites.get(section, section), UNUSED)
        return -inf if last == train else free_at - 2 * INSTANT

    def sharing(self, train: int, sections: Iterable[int]) -> list[int]:
        """The other trains that hold any of these sections too, or hold their opposites."""
        rivals = (self.opposites.get(section, section) for section in sections)
        holders = (other for each in rivals for other in self.sections.get(each, UNUSED)[0])
        return [other for other in holders if other != train]

    def fork(self, remind: Remind) -> "Locks":
        locks = Locks(self._release, self.opposites, remind)
        locks.sections, locks._told = self.sections.copy(), self._told.copy()
        locks._waiting, locks._wakes = self._waiting.copy(), self._wakes.copy()
        locks._admitted = self._admitted
        return locks


def without(trains: tuple[int, ...], train: int) -> tuple[int, ...]:
    """The same trains, less the first mention of one."""
    index = trains.index(train)
    return trains[:index] + trains[index + 1 :]
