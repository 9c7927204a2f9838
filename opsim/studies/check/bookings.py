"""When each section is taken, and the least delays that fit one more train in."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from math import ceil, inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold
from opsim.analysis.works import Works
from opsim.network.choices import track_of
from opsim.network.model import Network
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duties


class Need(NamedTuple):
    """A train needs one of `sections`, the first if it can, from `start` to `end`.

    Its day is cut into parts that can each run later: it claims the section in part `first`, and
    lets it go in part `last`.
    """

    sections: tuple[int, ...]
    start: float
    end: float
    first: int = 0
    last: int = 0


def tracks_for(duties: Duties, history: History, hold: Hold) -> tuple[int, ...]:
    """The section of a hold and, if it is a station track, the others that the train could take."""
    if not history.duty or hold.section not in hold.block.spans[-1].sections:
        return (hold.section,)
    holdings = duties.holdings(history.duty)
    options = () if hold.step in holdings.wished else holdings.choices.get(hold.step, ())
    if not options or options[0][0] is not hold.block:
        return (hold.section,)
    return hold.section, *(track_of(option[0]) for option in options[1:])


class Bookings:
    """The times at which each section is taken, as intervals in order that do not touch.

    A train's booking has `buffer` seconds more at each end.
    """

    def __init__(self, network: Network, step: float = 1.0, buffer: float = 0.0) -> None:
        self._network, self._opposites = network, network.opposites
        self._step, self._buffer = step, buffer
        self._under: Bookings | None = None
        self._taken: dict[int, tuple[list[float], list[float]]] = {}

    def trial(self) -> "Bookings":
        """Bookings on top of these, which leave them as they are."""
        trial = Bookings(self._network, self._step, self._buffer)
        trial._under = self
        return trial

    def close(self, works: Works) -> "Bookings":
        """Book each closure that will end. No delay is of use against the others."""
        for _, hold in works.closures:
            if hold.end < inf:
                self._taken[hold.section] = [hold.start], [hold.end]
        return self

    def book(self, needs: Iterable[Need], delays: Sequence[float] = (0.0,)) -> None:
        tracks = (need for need in needs if need.sections[0] >= 0)
        spans = [(n.sections, n.start + delays[n.first], n.end + delays[n.last]) for n in tracks]
        chosen = [
            (next((s for s in sections if self._until(s, start, end) is None), sections[0]))
            for sections, start, end in spans
        ]
        for section, (_, since, until) in zip(chosen, spans, strict=True):
            start, end = since - self._buffer, until + self._buffer
            starts, ends = self._taken.setdefault(section, ([], []))
            low, high = bisect_left(ends, start), bisect_right(starts, end)
            starts[low:high] = [min([start, *starts[low:high]])]
            ends[low:high] = [max([end, *ends[low:high]])]

    def fit(
        self, needs: Iterable[Need], least: Sequence[float] = (0.0,), slack: Sequence[float] = ()
    ) -> list[float]:
        """The least delay of each part, from `least` up, that finds every section free.

        Part k makes up at most `slack[k]` of the delay of the part before it. A need that meets a
        booking can only go after it, so raising delays just when they must rise gives the least.
        """
        delays = list(least)
        by_part: list[list[Need]] = [[] for _ in delays]
        for need in needs:
            by_part[need.last].append(need)
        part = 0
        while part < len(delays):
            if part:
                delays[part] = max(delays[part], delays[part - 1] - slack[part])
            for need in by_part[part]:
                if self._push(need, delays):
                    part = need.first
                    break
            else:
                part += 1
        return delays

    def _push(self, need: Need, delays: list[float]) -> bool:
        before = delays[need.first]
        while True:
            start, end = need.start + delays[need.first], need.end + delays[need.last]
            free = inf
            for section in need.sections:
                if (until := self._until(section, start, end)) is None:
                    return delays[need.first] > before
                free = min(free, until)
            steps = max(1, ceil((free - start - TOUCHING / 2) / self._step))
            delays[need.first] += steps * self._step

    def _until(self, section: int, start: float, end: float) -> float | None:
        """The end of a booking that shuts a train out of a section between two times."""
        if self._under and (until := self._under._until(section, start, end)) is not None:
            return until
        if (taken := self._taken.get(self._opposites.get(section, section))) is None:
            return None
        starts, ends = taken
        i = bisect_right(ends, start + TOUCHING)
        return ends[i] if i < len(ends) and starts[i] < end - TOUCHING else None
