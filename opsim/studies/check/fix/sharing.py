"""How the trains of a coupling share their track in the optimiser's problem.

The optimiser lets no two trains hold one section. So only the first to arrive and the last to leave
hold the track, and ties in time keep the others to their turns between those two.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from math import inf
from typing import NamedTuple

from opsim.studies.check.fix.chains import Step, fraction, up
from opsim.studies.check.fix.freedom import Lessons
from opsim.studies.check.fix.turns import Turn, apart
from opsim.studies.check.fix.work import Meeting
from opsim.studies.check.study import Feasibility

Groups = dict[tuple[str | None, float], list[Step]]
"""Steps by their track at the coupling, and by the seconds from their start to some event."""


class Tie(NamedTuple):
    """One of the `second` steps starts at least so long after one of the `first`. With None, the
    two cannot both be taken."""

    first: Sequence[Step]
    second: Sequence[Step]
    least: int | None


class Sharing:
    """`steps` are those of each train of the meeting."""

    def __init__(
        self, check: Feasibility, meeting: Meeting, steps: dict[str, list[Step]], lessons: Lessons
    ) -> None:
        self._check, self._lessons = check, lessons
        self._coupling, self._turns = meeting
        self._hops = {turn: [s for s in steps[turn.train] if _is(s, turn)] for turn in self._turns}
        self._stands = {
            turn: list(dict.fromkeys(hop.following[0] for hop in hops))
            for turn, hops in self._hops.items()
            if not turn.leaves
        }
        self.sections: dict[str | None, set[int]] = {}
        """By track, those on which the vehicles stand."""
        for stand in (each for stands in self._stands.values() for each in stands):
            own = (each for each in stand.holds if each >= 0)
            self.sections.setdefault(stand.stand.track, set()).update(own)

        self._near = {turn: self._still_on(turn, steps[turn.train]) for turn in self._turns}

    def _still_on(self, turn: Turn, steps: list[Step]) -> list[Step]:
        """A halt's track is a piece of the line, which may reach to a train's next stops. These
        are the other steps that it takes on it without a break."""
        shared, found = self._shared(None), dict.fromkeys(self._hops[turn])
        for step in steps if turn.leaves else reversed(steps):
            if not shared.isdisjoint(step.holds) and (
                any(step in each.following for each in found)
                if turn.leaves
                else any(each in found for each in step.following)
            ):
                found[step] = None
        return [each for each in found if each not in self._hops[turn]]

    def apply(self) -> list[Tie]:
        """Changes the steps, and returns the ties between them."""
        if not all(self._hops.values()):
            return []
        first, *between, last = self._turns
        ties, soonest = [], {first: 0}
        for a, b in combinations(self._turns, 2):
            found = list(self._ties(a, b))
            gap = soonest[a] + self._least(a, b, found)
            soonest[b] = max(soonest.get(b, gap), gap)
            if (a, b) != (first, last):
                ties += [*found, *self._on_one_track(a, b)]
        release = self._check.network.rules.release + self._hops[last][0].phase
        for stand in self._stands[first]:
            # A stay with room for all the turns lets the search place this train before the others.
            stand.duration = max(stand.duration, soonest[last])
            for section in self._shared(stand.stand.track):
                stand.hold(section, 0.0, release)
        for turn in between:
            for step in (*self._hops[turn], *self._stands.get(turn, ())):
                for section in self._shared(_track(step, turn)):
                    step.holds.pop(section, None)
            for step, section in product(self._near[turn], self._shared(None)):
                step.holds.pop(section, None)
        return ties

    def _shared(self, track: str | None) -> set[int]:
        """Each train keeps its own hold on a direction of a single line."""
        return self.sections.get(track, set()) - self._check.network.opposites.keys()

    def _ties(self, a: Turn, b: Turn) -> Iterator[Tie]:
        buffer = self._check.buffer * (a.leaves or not b.leaves)
        if a.train == b.train:  # it runs round the others
            return
        if apart(self._coupling, a, b):
            if b == self._turns[-1]:
                yield from _tied(self._frees(a), self._frees(b), 0.0)
            return
        frees = [self._frees(a), *(self._further(a) if a.leaves else ())]
        claims = [self._claims(b), *(() if b.leaves else self._further(b))]
        for firsts, seconds in product(frees, claims):
            yield from _tied(firsts, seconds, buffer)
        if a.leaves:
            return
        stands, run = self._stands[a], self._hops[a][0].run
        if not b.leaves:
            yield Tie(stands, self._stands[b], 1)
        elif b.train in run.service.becomes:
            leaving = self._hops[b][0].run.service
            more = self._lessons.more[b.train, leaving.calls[0].station, False]
            turned = stands[0].phase + run.service.turnaround - fraction(leaving.start)
            yield Tie(stands, self._hops[b], up(turned) + more)

    def _least(self, a: Turn, b: Turn, ties: Sequence[Tie]) -> int:
        """A bound on the time from one arrival or departure to the other."""
        firsts = self._stands.get(a, self._hops[a])
        best: dict[tuple[Step, Step], int] = {}
        for first, second, least in ties:
            for one, other in product(first, second) if first[0] in firsts else ():
                arrives = other.duration if other.hop and not b.leaves else 0
                if other.hop and least is not None:
                    best[one, other] = max(best.get((one, other), least + arrives), least + arrives)
        return min(best.values(), default=-_DAY)

    def _frees(self, turn: Turn) -> Groups:
        """When a train has left the track, or has come to rest on it."""
        hops = self._hops[turn]
        more = max(
            (self._lessons.clearance[turn.train, s] for e in self.sections.values() for s in e),
            default=0,
        )
        if turn.leaves:
            times = (
                (h, h.duration + max(self._held(h, turn, 1), default=-h.duration)) for h in hops
            )
            return _grouped(turn, ((hop, time + more) for hop, time in times))
        rests = [(hop, hop.phase + hop.hop.running) for hop in hops if hop.hop]
        early: dict[Step, float] = {}
        for hop, rest in rests:
            (stand,) = hop.following
            early[stand] = min(early.get(stand, inf), rest - hop.duration)
        # A train that has time in hand may be at rest before its planned arrival.
        sooner = [
            (h, rest) for h, rest in rests if rest - h.duration > early[h.following[0]] + 0.01
        ]
        by_stand = _grouped(turn, ((stand, time + more) for stand, time in early.items()))
        return by_stand | _grouped(turn, ((hop, rest + more) for hop, rest in sooner))

    def _claims(self, turn: Turn) -> Groups:
        hops = self._hops[turn]
        return _grouped(turn, ((h, -max(self._held(h, turn, 0), default=0.0)) for h in hops))

    def _further(self, turn: Turn) -> Iterator[Groups]:
        """When each other hop on a halt's track leaves it, or claims it."""
        for hop in (each for each in self._near[turn] if each.hop):
            held = [hop.holds[each] for each in self._shared(None) & hop.holds.keys()]
            lead, release = map(max, zip(*held, strict=True))
            yield {(None, hop.duration + release if turn.leaves else -lead): [hop]}

    def _held(self, hop: Step, turn: Turn, end: int) -> Iterator[float]:
        """The leads, or the releases, of a hop on the track."""
        shared = self._shared(_track(hop, turn))
        return (times[end] for section, times in hop.holds.items() if section in shared)

    def _on_one_track(self, a: Turn, b: Turn) -> Iterator[Tie]:
        ours, theirs = (
            _grouped(turn, ((each, 0.0) for each in self._stands.get(turn, self._hops[turn])))
            for turn in (a, b)
        )
        for (one, first), (other, second) in product(ours.items(), theirs.items()):
            if not _alike(one[0], other[0]):
                yield Tie(first, second, None)


_DAY = 86_400


def _is(step: Step, turn: Turn) -> bool:
    """Whether a step is a hop that takes the turn."""
    if step.hop is None:
        return False
    return step.stand.row == 0 if turn.leaves else step.hop.end.row == step.run.ways.last


def _track(step: Step, turn: Turn) -> str | None:
    return step.hop.end.track if step.hop and not turn.leaves else step.stand.track


def _alike(one: str | None, other: str | None) -> bool:
    return one == other or None in (one, other)


def _grouped(turn: Turn, times: Iterable[tuple[Step, float]]) -> Groups:
    found: Groups = {}
    for step, time in times:
        found.setdefault((_track(step, turn), round(time, 3)), []).append(step)
    return found


def _tied(firsts: Groups, seconds: Groups, gap: float) -> Iterator[Tie]:
    """The event of the second steps is `gap` or more after that of the first."""
    for (one, first), (other, second) in product(firsts.items(), seconds.items()):
        if _alike(one[0], other[0]):
            yield Tie(first, second, up(one[1] + gap - other[1] + 0.01))
