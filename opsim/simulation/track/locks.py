"""Who holds each section, and who waits for it."""

from collections.abc import Callable, Iterable, Mapping
from math import inf

from opsim.units import INSTANT

Remind = Callable[[int, float], None]
"""Tells a train to look again at a time."""


class Locks:
    """A section is held by one train at a time, from its claim until `release` after its tail.

    A direction of a single line is locked like a section, but many trains may hold it. It can be
    taken when nobody holds its opposite.
    """

    def __init__(self, release: float, opposites: Mapping[int, int], remind: Remind) -> None:
        self._release, self._opposites, self._remind = release, opposites, remind
        self._holders: dict[int, tuple[int, ...]] = {}
        self._waiting: dict[int, tuple[int, ...]] = {}
        self._freed: dict[int, tuple[float, int, tuple[int, ...]]] = {}
        """When each section became free or will, after which train, and who has been told so."""

    def in_the_way(self, train: int, sections: Iterable[int], time: float) -> int | None:
        """The train that keeps one of these sections from `train`, which is told when to retry."""
        for section in sections:
            if section in self._opposites:
                section = self._opposites[section]
            if section in self._holders:
                for holder in self._holders[section]:
                    if holder != train:
                        if train not in (waiting := self._waiting.get(section, ())):
                            self._waiting[section] = (*waiting, train)
                        return holder
            if section in self._freed:
                free_at, last, told = self._freed[section]
                if free_at > time + INSTANT and last != train:
                    # Before a release that was made ahead of time, a train is put down only once.
                    if train not in told or time + self._release >= free_at:
                        self._freed[section] = free_at, last, (*told, train)
                        self._remind(train, free_at)
                    return last
        return None

    def take(self, train: int, sections: Iterable[int]) -> None:
        holders = self._holders
        for section in sections:
            holders[section] = (*holders[section], train) if section in holders else (train,)

    def release(self, train: int, section: int, time: float) -> None:
        """Let a section go: now, or at a time to come that nothing can change."""
        holders = self._holders.pop(section)
        if len(holders) > 1:
            self._holders[section] = without(holders, train)
        waiting = self._waiting.pop(section) if section in self._waiting else ()
        self._freed[section] = time + self._release, train, waiting
        for waiter in waiting:
            self._remind(waiter, time + self._release)

    def is_free(self, section: int, time: float) -> bool:
        """Whether nobody holds a section now, and the last release is over by this time."""
        if section in self._holders:
            return False
        return section not in self._freed or self._freed[section][0] <= time

    def not_before(self, train: int, section: int) -> float:
        """A time before which a train cannot have a section, whatever happens."""
        free_at, last, _ = self._freed.get(self._opposites.get(section, section), (-inf, train, ()))
        return -inf if last == train else free_at - 2 * INSTANT

    def sharing(self, train: int, sections: Iterable[int]) -> list[int]:
        """The other trains that hold any of these sections too, or hold their opposites."""
        rivals = (self._opposites.get(section, section) for section in sections)
        return [other for each in rivals for other in self._holders.get(each, ()) if other != train]

    def fork(self, remind: Remind) -> "Locks":
        locks = Locks(self._release, self._opposites, remind)
        locks._holders, locks._freed = self._holders.copy(), self._freed.copy()
        locks._waiting = self._waiting.copy()
        return locks


def without(trains: tuple[int, ...], train: int) -> tuple[int, ...]:
    """The same trains, less the first mention of one."""
    index = trains.index(train)
    return trains[:index] + trains[index + 1 :]
