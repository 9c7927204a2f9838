"""The optimiser proposes a timetable, and the check has the last word on it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

from opsim.errors import InputError
from opsim.optimiser.problem import Answer, Plan
from opsim.progress import watcher
from opsim.studies.check.fix.effort import Effort
from opsim.studies.check.fix.freedom import Freedom, Lessons
from opsim.studies.check.fix.model import Model, Path, weights
from opsim.studies.check.fix.moves import Move, moves
from opsim.studies.check.fix.nudging import nudged
from opsim.studies.check.fix.rewriting import rewritten
from opsim.studies.check.fix.turns import Pair, free, pressed, same_trains
from opsim.studies.check.fix.work import Work, work_of
from opsim.studies.check.rows import Row
from opsim.studies.check.study import Feasibility

SHARES = (0.75, 0.05, 0.04, 0.04, 0.04, 0.04, 0.04)
"""The part of the work that each round has. A round follows if the check fails."""
SWAPPED = 0.25
"""The part that is kept for another order of the trains that split or join, if they have one."""
PATTERN_REACHES = (180, 900)
"""The seconds by which patterns may be later in the first tries."""
LEAST_WORK, MOST_WORK = 2.0, 25.0
"""Between these, the work grows with the square of the number of trains."""


class Fix(NamedTuple):
    """`checked` is the passed check of the mended timetable. With none, `reason` says why."""

    checked: Feasibility | None
    moves: Sequence[Move] = ()
    gap: float | None = None
    """The most, in percent, by which the optimiser's cost can be over the least."""
    reason: str | None = None
    remove: Sequence[str] = ()
    fewest: bool | None = None

    @property
    def summary(self) -> Row:
        return {
            "feasible": self.checked is not None,
            "reason": self.reason,
            "trains_moved": len({move.train for move in self.moves}),
            "added_s": sum(move.by_s for move in self.moves),
            "moves": [move._asdict() for move in self.moves],
            "gap_percent": self.gap,
            "remove": list(self.remove),
            "remove_is_fewest": self.fewest,
        }


def fix(check: Feasibility, freedom: Freedom) -> Fix:
    if check.feasible:
        return Fix(check, gap=0.0)
    if check.unfinished:
        if any(each.flat for each in check.histories.values()):
            return Fix(None, reason="a battery goes flat, and the fix plans no time for charging")
        return Fix(None, reason="no retiming helps a train that cannot finish")
    search = _Search(check, freedom)
    token = watcher.set(None)
    try:
        return search.best() or search.removal()
    finally:
        watcher.reset(token)


class _Search:
    def __init__(self, check: Feasibility, freedom: Freedom) -> None:
        self._check, self._freedom, self._weights = check, freedom, weights(check)
        work = min(MOST_WORK, max(LEAST_WORK, len(self._weights) ** 2 / 8))
        self._effort = Effort(work, freedom.seconds)
        self._work = work_of(check, freedom.pinned)

    def best(self) -> Fix | None:
        """Trains that split or join take their turns as now, and then in an order that may help."""
        pairs = list(free(self._check))
        found = self._best(self._work, 1 - SWAPPED * bool(pairs))
        if swapped := self._swaps(pairs, min(found, key=self._cost, default=None)):
            with suppress(InputError):
                work = work_of(self._check, self._freedom.pinned, swapped)
                found = self._best(work, SWAPPED) + found
        # The search is weaker where trains are tied both ways, so plain pushing may do better.
        doubtful = self._work.meetings and all(each.gap != 0 for each in found)
        if (doubtful or not found) and not self._freedom.as_patterns:
            found += self._allowed(nudged(self._check), None)
        return min(reversed(found), key=self._cost, default=None)

    def _swaps(self, pairs: list[Pair], found: Fix | None) -> list[Pair]:
        """Where a train has had to wait for its turn, or with no fix may have been unable to."""
        if not (found and found.checked):
            return [e for e in pairs if e[1].train in self._freedom.pinned] or pairs
        moved = {move.train for move in found.moves}
        tight = {(first, second) for _, first, second in pressed(found.checked)}
        return [each for each in pairs if each in tight and {e.train for e in each} & moved]

    def _best(self, work: Work, share: float) -> list[Fix]:
        """Patterns are tried on the tracks that their copies have now, and then on any."""
        attempts = [Lessons()]
        if self._freedom.as_patterns:
            attempts.insert(0, Lessons())
            attempts[0].note_tracks(self._check, self._freedom)
        return [fix for each in attempts for fix in self._fixes(work, each, share / len(attempts))]

    def _fixes(self, work: Work, lessons: Lessons, share: float) -> Iterator[Fix]:
        """The first proposal that fails is also nudged until it passes."""
        for i, (checked, answer) in enumerate(self._proposals(work, lessons, share)):
            if checked.feasible:
                gap = 100 * (answer.cost - answer.bound) / max(1, answer.cost)
                yield from self._allowed(checked, ceil(10 * gap) / 10)
            elif not (i or self._freedom.as_patterns):
                yield from self._allowed(nudged(checked), None)

    def removal(self) -> Fix:
        services, lessons = self._check.day.timetable.services, Lessons()
        for proposed, answer in self._proposals(self._work, lessons, 1.0, removing=True):
            checked = nudged(proposed) if self._freedom.is_boundless else proposed
            gone = [each.name for each in services if each.name not in checked.histories]
            if checked.feasible and not gone:
                found = list(self._fixes(self._work, lessons, 1.0))
                # Trains that split or join may have so few ways that the search meets none again.
                found += self._allowed(checked, None) if self._work.meetings else ()
                return min(found, key=self._cost, default=_NOT_FOUND)
            if checked.feasible:
                exact = not (lessons.clearance or lessons.more)
                fewest = exact and answer.bound // (len(services) + 1) >= len(gone)
                names = ", ".join(gone[:8]) + f" and {len(gone) - 8} more" * (len(gone) > 8)
                reason = f"nothing was found that fits, unless you take out {names}"
                if any(each.becomes for each in services if each.name in gone):
                    reason += " (trains that share their stock go together)"
                if pinned := [name for name in gone if name in self._freedom.pinned]:
                    reason += f"; that includes the pinned {', '.join(pinned[:8])}"
                return Fix(None, reason=reason, remove=gone, fewest=fewest)
        return _NOT_FOUND

    def _proposals(
        self, work: Work, lessons: Lessons, share: float, removing: bool = False
    ) -> Iterator[tuple[Feasibility, Answer]]:
        """Until one passes. Patterns are hard to place, so they may at first move only a little."""
        lessons.note_rivals(self._check)
        most, patterns = self._freedom.later, self._freedom.as_patterns and not removing
        reaches = [*(e for e in PATTERN_REACHES if patterns and (most is None or e < most)), most]
        before: tuple[Model, Plan] | None = None
        for part in SHARES if work.strings else ():
            while True:
                freedom = replace(self._freedom, later=reaches[0])
                model = Model(self._check, work, freedom, lessons, removing)
                start = before[1] if before and before[0].sizes == model.sizes else None
                answer = self._effort.solve(model, share * part, start)
                if answer.plan or not reaches[1:]:
                    break
                del reaches[0]
            if answer.plan is None:
                return
            before, paths = (model, answer.plan), model.paths(answer.plan)
            checked = self._checked(paths, lessons.named)
            if (
                checked
                and not checked.feasible
                and (strays := _strays(paths, checked) - lessons.named)
            ):
                lessons.named |= strays
                checked = self._checked(paths, lessons.named)
            if checked is None:
                return
            yield checked, answer
            if checked.feasible:
                return
            if not lessons.note_tracks(checked, self._freedom):
                lessons.learn(checked)

    def _checked(self, paths: Sequence[Path], named: set[str]) -> Feasibility | None:
        day, freedom = self._check.day, self._freedom
        patterns = freedom.as_patterns
        timetable = rewritten(day.timetable, paths, named, freedom.pinned, bool(patterns))
        with suppress(InputError):
            if patterns and all(paths):
                timetable = patterns(timetable)
            return self._check.again(timetable)
        return None

    def _allowed(self, checked: Feasibility, gap: float | None) -> Iterator[Fix]:
        """The fix that a check stands for, if it has passed and keeps within the limits."""
        if not (checked.feasible and same_trains(self._check, checked)):
            return
        freedom, made, late = self._freedom, list(moves(self._check, checked)), Counter[str]()
        for move in made:
            late[move.train] += move.by_s
            if move.train in freedom.pinned or late[move.train] > (
                inf if freedom.later is None else freedom.later
            ):
                return
        yield Fix(checked, made, gap)

    def _cost(self, found: Fix) -> int:
        late = Counter[str]()
        for move in found.moves:
            late[move.train] += move.by_s
        return sum(self._weights[train] * abs(seconds) for train, seconds in late.items())


def _strays(paths: Sequence[Path], checked: Feasibility) -> set[str]:
    """The trains that do not get the tracks that the optimiser meant for them."""
    got = {
        (name, berth.station, track)
        for name, ran in checked.histories.items()
        for berth in ran.itinerary.berths
        for track in (berth.track, None)
    }
    meant = (
        (step.run.service.name, step.run.ways.rows[step.stand.row].call.station, step.track)
        for path in paths
        for step, _ in path
    )
    return {each[0] for each in meant if each not in got}


_NOT_FOUND = Fix(None, reason="the search found no times that pass the check")
