"""A train's free run cut into pieces, each with the sections that it holds.

The steps at which the train can be kept waiting divide its way into stretches. Each stretch is one
piece or more of running, and then a piece of waiting in which the train holds only what it stands
on. A piece becomes an operation of the optimiser, or one for each choice of track.

Where trains split or join, one that arrives has a piece that begins as it comes to rest. One that
leaves has the track from then on too, in the piece of waiting before its first step.
"""

from bisect import bisect_right, insort
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

from opsim.analysis.replanning.free_runs import Ask, FreeRun
from opsim.analysis.replanning.resources import Right
from opsim.network.model import Network
from opsim.simulation.history import Locking
from opsim.simulation.plans.sharing import joining_from, parting_until

SLACK = 40.0
"""A piece is cut in two where it has more time in hand than this. A late train gets its sections
sooner, and the cut lets the model know where."""


class Tenure(NamedTuple):
    """A section that is taken with a step, and held from piece `first` to piece `last`."""

    section: int
    step: int
    first: int
    last: int
    lead: int
    release: int
    right: Right | None = None


class Piece(NamedTuple):
    time: float
    """When it begins on the free run."""
    stretch: int


class Journey:
    """It ends at the first step that the train asks for after the `horizon`. The last piece is that
    end, and the first holds only what the train has now."""

    def __init__(self, run: FreeRun, horizon: float, network: Network) -> None:
        self.run, self._network, self._release = run, network, network.rules.release
        self.asks = [Ask(-1, run.now)]
        """Where each stretch begins, and then where the last one ends."""
        for ask in run.asks():
            self.asks.append(ask)
            if ask.time > horizon:
                break
        else:
            times = (each.released or max(each.claimed, horizon) for each in run.lockings)
            self.asks.append(Ask(len(run.duty.path.blocks), max(times, default=run.now)))
        self._steps = [ask.step for ask in self.asks]
        held = [self._held(each) for each in run.lockings if each.step < self._steps[-1]]
        instants: list[set[float]] = [set() for _ in self.asks]
        for locking, released, first, last in held:
            instants[first].add(locking.claimed)
            if released <= self.asks[last + 1].time:
                instants[last].add(released)
        self.pieces: list[Piece] = []
        self.starts: list[int] = []
        """The first piece of each stretch."""
        for stretch, ask in enumerate(self.asks):
            self.starts.append(len(self.pieces))
            last_one = ask is self.asks[-1]
            cuts = [ask.time] if last_one else self._cuts(stretch, sorted(instants[stretch]))
            self.pieces += [Piece(time, stretch) for time in cuts]
        self._times = [piece.time for piece in self.pieces]
        self.rest: int | None = None
        """The piece from which it stands for other trains to take over its vehicles."""
        if run.rests is not None and self._steps[-1] == len(run.duty.path.blocks):
            self.rest = self._times.index(max(run.rests, run.now))
        self.tenures = [self._tenure(*each) for each in held]
        if run.histories[0].sources or run.rests is not None:
            self.tenures = [*self._before_beginning(), *self._with_rights()]

    def piece_at(self, time: float) -> int:
        return max(0, bisect_right(self._times, time) - 1)

    def last_stop(self, piece: int) -> int | None:
        """The latest piece up to this one that begins with a step which is taken at rest."""
        stretches = range(self.pieces[piece].stretch, 0, -1)
        at_rest = (each for each in stretches if self.run.stands(self.asks[each].time))
        return next((self.starts[each] for each in at_rest), None)

    def _held(self, locking: Locking) -> tuple[Locking, float, int, int]:
        """With its release, the stretch that takes it, and the first at whose end a waiting train
        would be clear of it."""
        released = self.asks[-1].time if locking.released is None else locking.released
        first = last = bisect_right(self._steps, locking.step) - 1
        blocks = self.run.duty.path.blocks
        for step, time in self.asks[first + 1 :]:
            if released < time or not 0 < step < len(blocks):
                break
            if locking.section not in self.run.holdings.footprint(blocks, step - 1):
                break
            last += 1
        if last == len(self.asks) - 1:
            return locking, inf, first, last - 1
        return locking, released, first, last

    def _cuts(self, stretch: int, instants: list[float]) -> Iterator[float]:
        """When each piece of a stretch begins, given when it takes or frees a section."""
        run, begins, slack = self.run, self.asks[stretch].time, self.run.spare
        cuts = [begins]
        if not stretch:
            taking = (e.claimed for e in self.run.lockings if 0 <= e.step < self._steps[1])
            if (first := next(taking, None)) is not None:
                cuts.append(first)
        for before, time in pairwise([begins, *instants]):
            if time > cuts[-1] and slack(cuts[-1], time) > SLACK:
                cuts += [before] * (before > cuts[-1] and slack(before, time) > SLACK) + [time]
        if run.rests is not None and self._steps[stretch + 1] == len(run.duty.path.blocks):
            insort(cuts, max(run.rests, begins))
        yield from cuts
        vehicles = [each.rests or begins for each in run.sources[:1] if not stretch]
        yield max([cuts[-1], *instants, *vehicles])

    def _before_beginning(self) -> Iterator[Tenure]:
        """The track on which the first of its vehicles stand."""
        run, piece = self.run, self.starts[1] - 1
        if run.sources and (starts := run.duty.services[0].starts):
            right = Right(run.number, stands=starts.coupling.name)
            for section in run.sources[0].keeps():
                yield Tenure(section, 0, piece, piece, 0, round(self._release), right)

    def _with_rights(self) -> Iterator[Tenure]:
        """A tenure that lasts beyond where the train comes to rest becomes two."""
        run, rest, path = self.run, self.rest, self.run.duty.path
        starts, ends = run.duty.services[0].starts, run.duty.services[-1].ends
        for tenure in self.tenures:
            step = tenure.step if tenure.step >= 0 else run.taken - 1
            right = none = Right(run.number)
            if starts and step < parting_until(self._network, path):
                heading = starts.coupling.headings[run.duty.services[0].name]
                right = right._replace(leaves=starts.coupling.name, heading=heading)
            if ends and step >= joining_from(self._network, path):
                right = right._replace(joins=ends.coupling.name)
            moving = tenure._replace(right=None if right is none else right)
            if rest is None or tenure.last < rest:
                yield moving
                continue
            standing = tenure._replace(right=none._replace(stands=right.joins))
            if tenure.first < rest:
                yield moving._replace(last=rest - 1, release=0)
                standing = standing._replace(first=rest, lead=0)
            yield standing

    def _tenure(self, locking: Locking, released: float, taken: int, cleared: int) -> Tenure:
        hurried, times = self.run.hurried, self._times
        first = self._running(taken, locking.claimed) if locking.step >= 0 else 0
        if released == inf:
            last, released = len(times) - 2, times[-1]
        else:
            last = max(first, min(self.piece_at(released) - 1, self.starts[cleared + 1] - 2))
            last = max(last, self.starts[cleared] - 1)
        lead = hurried(times[first]) - hurried(locking.claimed)
        release = hurried(released) - hurried(times[last + 1]) + self._release
        return Tenure(locking.section, locking.step, first, last, round(lead), round(release))

    def _running(self, stretch: int, time: float) -> int:
        """The piece of running in which an instant of a stretch lies."""
        return max(self.starts[stretch], min(self.piece_at(time), self.starts[stretch + 1] - 2))
