"""Who waits for whom, and the ending of holds that could never end by themselves."""

from collections.abc import Iterator
from math import inf

from opsim.network.model import Block
from opsim.simulation.control.automatic import Panel
from opsim.simulation.control.messages import Obstacle, Refusal
from opsim.simulation.track.disruption import Barrier

Watcher = tuple[int, frozenset[int] | None]
"""A train, and the sections that it asks for. With None, it minds every step of the other's."""


class Waits:
    def __init__(self, panel: Panel) -> None:
        self._clock, self._reports = panel.clock, panel.reports
        self._opposites = panel.locks.opposites
        self.refusals: dict[int, Refusal] = {}
        """The last answer to each train that has yet to get its route."""
        self.holds: dict[int, int] = {}
        """The rival that each train is held for."""
        self.waived: frozenset[tuple[int, int]] = frozenset()
        """Each train and a rival that it is no longer to wait for."""
        self.watchers: dict[int, tuple[Watcher, ...]] = {}
        """Those that look again when a train moves."""

    def refuse(self, train: int, refusal: Refusal) -> Refusal:
        self.refusals[train] = refusal
        return refusal

    def hold(self, train: int, refusal: Refusal) -> None:
        (rival,) = refusal.obstacles
        assert isinstance(rival, int)
        self.refusals[train], self.holds[train] = refusal, rival
        self.watch(train, rival, None)

    def forget(self, train: int) -> None:
        self.refusals.pop(train, None)
        self.holds.pop(train, None)

    def watch(self, train: int, other: int, sections: frozenset[int] | None) -> None:
        watcher = train, sections and sections.difference(self._opposites)
        if watcher not in (watchers := self.watchers.get(other, ())):
            self.watchers[other] = (*watchers, watcher)

    def tell(self, train: int, plain: Block | None) -> None:
        """A train has moved. If it was only into a plain block, few of its watchers mind."""
        kept = []
        for watcher, sections in self.watchers.pop(train, ()):
            if plain and sections is not None and sections.isdisjoint(plain.sections):
                kept.append((watcher, sections))
            else:
                self._clock.remind(watcher, self._clock.now)
        if kept:
            self.watchers[train] = tuple(kept)

    def review(self) -> None:
        """End each hold for a rival that waits, directly or through others, for the held train or
        for something that will never end."""
        for train, rival in list(self.holds.items()):
            if self._reports[train].waiting and any(
                other == train or self.is_there_for_good(other) for other in self._behind(rival)
            ):
                self._end_hold(train)

    def relent(self) -> bool:
        if not self.holds:
            return False
        self._end_hold(min(self.holds))
        return True

    def deadlocked(self) -> list[int]:
        """When nothing more can happen, the trains that wait only for each other."""
        waiting = (train for train, report in self._reports.items() if report.waiting)
        return [
            train for train in waiting if not any(map(self.is_there_for_good, self._behind(train)))
        ]

    def _end_hold(self, train: int) -> None:
        self.waived |= {(train, self.holds.pop(train))}
        self._clock.remind(train, self._clock.now)

    def _obstacles(self, train: int) -> tuple[Obstacle | None, ...]:
        report, refusal = self._reports[train], self.refusals.get(train)
        if not report.waiting:
            return ()
        return refusal.obstacles if refusal else (report.obstacle,)

    def _behind(self, train: int) -> Iterator[int]:
        """A train, and all that it waits for, directly or through others."""
        seen, queue = {train}, [train]
        for other in queue:
            yield other
            found = {each for each in self._obstacles(other) if isinstance(each, int)} - seen
            queue += found
            seen |= found

    def is_there_for_good(self, train: int) -> bool:
        obstacles = self._obstacles(train)
        return self._reports[train].stranded or (bool(obstacles) and all(map(_lasts, obstacles)))

    def fork(self, panel: Panel) -> "Waits":
        waits = Waits(panel)
        waits.refusals, waits.holds = self.refusals.copy(), self.holds.copy()
        waits.waived, waits.watchers = self.waived, self.watchers.copy()
        return waits


def _lasts(obstacle: Obstacle | None) -> bool:
    return isinstance(obstacle, Barrier) and obstacle.end == inf
