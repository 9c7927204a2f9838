"""Who holds each section, who is in it, and who waits for it."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Protocol

INSTANT = 1e-9


class Holder(Protocol):
    """A train, as the interlocking knows it."""

    @property
    def name(self) -> str: ...

    def look_again(self, time: float) -> None:
        """Something that it waits for may be free at this time."""


class Lock:
    """The state of one section, or of one direction of a single line."""

    __slots__ = ("entrance", "free_at", "holders", "last", "rival", "waiting")

    def __init__(self) -> None:
        self.holders: list[Holder] = []
        self.waiting: list[Holder] = []
        self.free_at = -inf
        self.last: Holder | None = None
        self.entrance = False
        """Whether any train enters the network here."""
        self.rival = self
        """The lock that must be free for this one to be taken: itself, or the other direction."""


class _Locks(dict[int, Lock]):
    """Locks are made on first use, so that one train alone costs nothing on a large network."""

    def __init__(self, opposites: Mapping[int, int]) -> None:
        self._opposites = opposites

    def __missing__(self, section: int) -> Lock:
        self[section] = lock = Lock()
        if section in self._opposites:
            lock.rival = self[self._opposites[section]]
        return lock


class Interlocking:
    """A section is held by one train at a time, from its claim to `release` after its tail."""

    def __init__(self, release: float, opposites: Mapping[int, int], ghosts: bool = False) -> None:
        self._release = release
        self.ghosts = ghosts
        """Whether trains pass through each other, so that each takes what it would need."""
        self.locks = _Locks(opposites)

    def in_the_way(self, train: Holder, sections: Iterable[int], now: float) -> Holder | None:
        """The train that keeps one of these sections from `train`, which is told when to retry."""
        return None if self.ghosts else self.holder(train, sections, now)

    def holder(self, train: Holder, sections: Iterable[int], now: float) -> Holder | None:
        """The same, even among ghosts."""
        locks = self.locks
        for section in sections:
            lock = locks[section].rival
            for holder in lock.holders:
                if holder is not train:
                    if train not in lock.waiting:
                        lock.waiting.append(train)
                    return holder
            if lock.free_at > now + INSTANT and lock.last is not train:
                train.look_again(lock.free_at)
                return lock.last
        return None

    def not_before(self, train: Holder, section: int) -> float:
        """A time before which a train cannot have a section, whatever happens."""
        lock = self.locks[section].rival
        return -inf if lock.last is train else lock.free_at - 2 * INSTANT

    def claim(self, train: Holder, sections: Sequence[int], time: float, early: bool) -> bool:
        """Take a block of one section if nobody has it: `in_the_way` and `take` made quick."""
        if len(sections) == 1:
            lock = self.locks[sections[0]]
            if not lock.holders and lock.free_at <= time and not (early and lock.entrance):
                lock.holders.append(train)
                return True
        return False

    def take(self, train: Holder, sections: Iterable[int]) -> None:
        locks = self.locks
        for section in sections:
            locks[section].holders.append(train)

    def release(self, train: Holder, section: int, time: float) -> None:
        """Let a section go: now, or at a time to come that nothing can change."""
        lock = self.locks[section]
        lock.holders.remove(train)
        lock.free_at, lock.last = time + self._release, train
        if lock.waiting:
            for waiter in lock.waiting:
                waiter.look_again(lock.free_at)
            lock.waiting = []
