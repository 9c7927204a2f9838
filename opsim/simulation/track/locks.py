"""Who holds each section, and who waits for it."""

from collections.abc import Callable, Iterable, Mapping
from math import inf

from opsim.units import INSTANT

Remind = Callable[[int, float], None]
"""Tells a train to look again at a time."""

Use = tuple[tuple[int, ...], float, int]
"""The trains that have a section; when it last became free, or will; and after which train."""

UNUSED: Use = (), -inf, 0


class Locks:
    """A section is held by one train at a time, from its claim until `release` after its tail.

    A direction of a single line is locked like a section, but many trains may hold it. It can be
    taken when nobody holds its opposite.
    """

    def __init__(self, release: float, opposites: Mapping[int, int], remind: Remind) -> None:
        self._release, self.opposites, self._remind = release, opposites, remind
        self.sections: dict[int, Use] = {}
        self._waiting: dict[int, tuple[int, ...]] = {}
        self._told: dict[int, tuple[float, tuple[int, ...]]] = {}
        """The trains that have been told that a section will be free at a time."""

    def in_the_way(self, train: int, sections: Iterable[int], time: float) -> int | None:
        """The train that keeps one of these sections from `train`, which is told when to retry."""
        for section in sections:
            if section in self.opposites:
                section = self.opposites[section]
            holders, free_at, last = self.sections.get(section, UNUSED)
            for holder in holders:
                if holder != train:
                    if train not in (waiting := self._waiting.get(section, ())):
                        self._waiting[section] = (*waiting, train)
                    return holder
            if free_at > time + INSTANT and last != train:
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

    def release(self, train: int, section: int, time: float) -> None:
        """Let a section go: now, or at a time to come that nothing can change."""
        holders, time = self.sections[section][0], time + self._release
        self.sections[section] = without(holders, train) if len(holders) > 1 else (), time, train
        if section in self._waiting:
            self._told[section] = time, (waiting := self._waiting.pop(section))
            for waiter in waiting:
                self._remind(waiter, time)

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
        locks._waiting = self._waiting.copy()
        return locks


def without(trains: tuple[int, ...], train: int) -> tuple[int, ...]:
    """The same trains, less the first mention of one."""
    index = trains.index(train)
    return trains[:index] + trains[index + 1 :]
