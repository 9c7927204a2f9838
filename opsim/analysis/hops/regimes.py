"""Which planned restrictions a new train meets, by the time at which it leaves a stop."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import Hold
from opsim.network.places import Extent
from opsim.simulation.incidents import effects
from opsim.simulation.simulator import Simulator
from opsim.simulation.track.disruption import Barrier, Restriction
from opsim.timetable.scenario import Lasting, Scenario, TrackClosure

Slowing = frozenset[int]
"""Some of the works, by their numbers in the scenario."""


class Spell(NamedTuple):
    """The departures from `start` until `end` meet `some` of the works, and have `whole` of these
    in force for all their run."""

    start: float
    end: float
    some: Slowing
    whole: Slowing


class Regimes:
    """The works that change how a train runs between two times: restrictions, and closures that it
    can pass by single-line working. Other closures only shut it out."""

    def __init__(self, simulator: Simulator, start: float, end: float) -> None:
        self._simulator, self._works = simulator, simulator.works
        self._lasting: dict[int, tuple[Lasting, Extent]] = {}
        for number, incident in enumerate(self._works.incidents):
            if isinstance(incident, Lasting) and incident.start < end and incident.end > start:
                for effect in effects(incident, simulator.duties.network):
                    if isinstance(effect, Restriction):
                        self._lasting[number] = incident, effect.zone.extent
                    elif isinstance(effect, Barrier) and effect.extent and self._works.responses:
                        self._lasting[number] = incident, effect.extent
        self.always: Slowing = frozenset(
            number
            for number, (each, _) in self._lasting.items()
            if each.start <= start and each.end >= end and not isinstance(each, TrackClosure)
        )
        self.simulator = cache(self._under)

    def _under(self, slowing: Slowing) -> Simulator:
        """With these in force for ever, and those that always are."""
        chosen = (self._works.incidents[number] for number in sorted(self.always | slowing))
        kept = tuple(replace(e, start=-inf, end=inf) for e in chosen if isinstance(e, Lasting))
        responses = self._works.responses * self.diverts(slowing)
        return self._simulator.under(Scenario(incidents=kept, responses=responses))

    def diverts(self, slowing: Iterable[int]) -> bool:
        return any(isinstance(self._lasting[each][0], TrackClosure) for each in slowing)

    def met(self, holds: Sequence[Hold]) -> Slowing:
        """Those that come and go on the track of a run. A diversion can begin anywhere."""
        coming = (each for each in self._lasting if each not in self.always)
        return frozenset(n for n in coming if self.diverts([n]) or self.clears(n, holds) < inf)

    def clears(self, number: int, holds: Sequence[Hold]) -> float:
        """When a run is clear of some works. Infinite if it does not touch them."""
        extent = self._lasting[number][1]
        touching = (each for each in holds if any(map(extent.touches, each.block.spans)))
        return max((each.end for each in touching), default=inf)

    def start(self, number: int) -> float:
        return self._lasting[number][0].start

    def spells(self, clear: Mapping[int, float], before: float, after: float) -> Iterator[Spell]:
        """For a run that lasts from `before` until `after` seconds after its departure. `clear` has
        the works that it meets: those that begin over so long after it leaves are behind it."""
        times = {n: (self._lasting[n][0].start, self._lasting[n][0].end) for n in clear}
        some = {n: (start - clear[n], end - before) for n, (start, end) in times.items()}
        whole = {n: (start - before, end - after) for n, (start, end) in times.items()}
        edges = {time for each in (some, whole) for both in each.values() for time in both}
        for start, end in pairwise(sorted({-inf, inf, *edges})):
            meets, has = (
                frozenset(n for n, (low, high) in each.items() if low <= start and end <= high)
                for each in (some, whole)
            )
            yield Spell(start, end, meets, has)
