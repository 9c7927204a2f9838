"""A plan in the making: who holds each resource when, with changes that can be undone.

Times are in ticks, far finer than a second. A gap of 0 counts as one tick, so trains cannot swap,
and times that are cut to whole seconds still keep every rule.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter

from opsim.optimiser.budget import Budget
from opsim.optimiser.check import Event
from opsim.optimiser.curves import Block
from opsim.optimiser.problem import Operation, Plan, Start, Use
from opsim.optimiser.tables import NEVER, Tables

TICKS = 4096
Route = list[tuple[int, int]]
"""Operations with their starts in ticks."""


class Visit:
    """An operation that a train takes."""

    __slots__ = ("cost", "end", "holds", "index", "operation", "place", "start", "train")

    def __init__(self, train: int, place: int, index: int, operation: Operation, start: int):
        self.train, self.place, self.index, self.operation = train, place, index, operation
        self.start, self.end = start, NEVER
        self.cost = 0
        self.holds: list[Hold] = []


class Hold:
    """A use by a visit. It stands in the `line` of all holds of its resource."""

    __slots__ = ("lead", "line", "release", "since", "train", "visit")

    def __init__(self, visit: Visit, line: list["Hold"], release: int, lead: int) -> None:
        self.visit, self.train, self.line = visit, visit.train, line
        self.release, self.lead, self.since = release, lead, visit.start - lead


class Schedule:
    def __init__(self, tables: Tables, budget: Budget, ticks: int = TICKS) -> None:
        self.tables, self.budget, self.ticks = tables, budget, ticks
        self.runs: list[list[Visit]] = [[] for _ in tables.trains]
        self.costs = [0] * len(tables.trains)
        self.lines: dict[int, list[Hold]] = defaultdict(list)
        self.stale: list[Visit] = []
        """Visits that may no longer start as early as they can."""
        self._key = attrgetter("visit.start" if tables.nested else "since")
        self._unordered: set[int] = set()
        """The `id` of each line that has had a hold of no length, which can lie inside another."""
        self._journal: list[tuple[Visit, int] | tuple[int, int, list[Visit], int]] = []

    def load(self, plan: Plan, ranks: dict[Event, int]) -> None:
        self.lines.clear()
        ticks = self.ticks
        for train, path in enumerate(plan):
            self.runs[train], self.costs[train] = [], 0
            route = [
                (index, time * ticks + min(ticks - 1, ranks.get((train, place), 0)))
                for place, (index, time) in enumerate(path)
            ]
            self.replace(train, 0, route)
        self._journal.clear()

    def routes(self) -> list[Route]:
        self.budget.steps += sum(map(len, self.runs)) // 6
        return [[(visit.index, visit.start) for visit in run] for run in self.runs]

    def plan(self, routes: list[Route]) -> Plan:
        return [[Start(index, time // self.ticks) for index, time in each] for each in routes]

    def complete(self, train: int) -> bool:
        run = self.runs[train]
        return bool(run) and run[-1].index == self.tables.trains[train].last

    def replace(self, train: int, keep: int, route: Route, end: int = NEVER) -> None:
        """Keep so many visits of a train, go on by the route, and end the last visit at `end`."""
        own, ticks, lines = self.tables.trains[train], self.ticks, self.lines
        visits = []
        for place, (index, start) in enumerate(route, keep):
            visit = Visit(train, place, index, own.operations[index], start)
            if index in own.costs:
                visit.cost = own.cost_at(index, start // ticks)
            visit.holds = [
                Hold(visit, lines[resource], release * ticks, lead * ticks)
                for resource, release, lead in visit.operation.uses
            ]
            visits.append(visit)
        run = self.runs[train]
        self._journal.append((train, keep, run[keep:], run[-1].end if run else NEVER))
        self._splice(train, keep, visits, end, self.tables.regular)
        if self.tables.regular:
            self.stale += visits

    def _splice(self, train: int, keep: int, visits: list[Visit], end: int, note: bool) -> None:
        run, key, count = self.runs[train], self._key, 0
        if note:
            for visit in run[max(0, keep - 1) :]:
                self.stale += followers(visit)
        for visit in run[keep:]:
            self.costs[train] -= visit.cost
            count += 1 + len(visit.holds)
            for hold in visit.holds:
                hold.line.remove(hold)
        run[keep:] = visits
        for visit in reversed(run[max(0, keep - 1) :]):
            visit.end, end = end, visit.start
        for visit in visits:
            self.costs[train] += visit.cost
            count += 2 + 2 * len(visit.holds)
            for hold in visit.holds:
                insort(hold.line, hold, key=key)
        if not self.tables.nested:
            for visit in run[max(0, keep - 1) :]:
                for hold in visit.holds:
                    if visit.end + hold.release <= hold.since:
                        self._unordered.add(id(hold.line))
        self.budget.steps += 5 + count

    def move(self, visit: Visit, start: int, undoing: bool = False) -> None:
        if not undoing:
            self._journal.append((visit, visit.start))
        visit.start = start
        if visit.place:
            self.runs[visit.train][visit.place - 1].end = start
        own = self.tables.trains[visit.train]
        if visit.index in own.costs:
            cost = own.cost_at(visit.index, start // self.ticks)
            self.costs[visit.train] += cost - visit.cost
            visit.cost = cost

    def commit(self) -> None:
        self._journal.clear()

    def undo(self) -> None:
        """Go back to the last commit."""
        self.budget.steps += len(self._journal) // 2
        for entry in reversed(self._journal):
            if len(entry) == 2:
                self.move(entry[0], entry[1], True)
            else:
                self._splice(*entry, False)
        self._journal.clear()
        self.stale.clear()

    def blocks(self, train: int, uses: Iterable[Use], since: int, until: int) -> list[Block]:
        """What other trains forbid to an operation that starts and ends between two times."""
        lines, ticks, key, count = self.lines, self.ticks, self._key, 0
        if not self.tables.nested:
            return self._merged_blocks(train, uses, since, until)
        found = []
        for resource, release, lead in uses:
            count += 1
            if not (line := lines[resource]):
                continue
            first = bisect_left(line, since, key=key)
            if first:
                first = _turn_before(line, first)
            release *= ticks
            lead *= ticks
            beyond = -1
            for hold in line[first:]:
                if beyond >= 0 and hold.train != beyond:
                    break
                count += 1
                if hold.train != train:
                    visit = hold.visit
                    before = visit.start - (hold.lead + release or 1)
                    after = visit.end + (hold.release + lead or 1)
                    if before >= until:
                        beyond = hold.train
                    elif after > since:
                        found.append((after, before))
        self.budget.steps += 1 + count // 2
        return found

    def _merged_blocks(
        self, train: int, uses: Iterable[Use], since: int, until: int
    ) -> list[Block]:
        """Uses can be shorter than their operations, so each pair needs one order on them all."""
        lines, ticks, key, count = self.lines, self.ticks, self._key, 0
        spread = self.tables.spread * ticks + 1
        found: dict[Visit, Block] = {}
        for resource, release, lead in uses:
            count += 2
            if not (line := lines[resource]):
                continue
            release *= ticks
            lead *= ticks
            first = (
                0
                if id(line) in self._unordered
                else bisect_left(line, since - lead - spread, key=key)
            )
            if first:
                first = _turn_before(line, first)
            for hold in line[first:]:
                if hold.since > until + release + spread:
                    break
                count += 1
                if hold.train != train:
                    visit = hold.visit
                    before = visit.start - (hold.lead + release or 1)
                    after = visit.end + (hold.release + lead or 1)
                    if known := found.get(visit):
                        if known[0] > after:
                            after = known[0]
                        if known[1] < before:
                            before = known[1]
                    found[visit] = after, before
        self.budget.steps += 2 + count // 2
        return [each for each in found.values() if each[0] > since and each[1] < until]


def followers(visit: Visit) -> list[Visit]:
    """The visits of the next other train on each of its resources."""
    found = []
    train = visit.train
    for hold in visit.holds:
        line = hold.line
        other = train
        for each in line[line.index(hold) + 1 :]:
            if each.train != other:
                if other != train:
                    break
                other = each.train
            if other != train:
                found.append(each.visit)
    return found


def _turn_before(line: list[Hold], place: int) -> int:
    """Where the holds begin of the train that comes last before a place in a line."""
    place -= 1
    train = line[place].train
    while place and line[place - 1].train == train:
        place -= 1
    return place
