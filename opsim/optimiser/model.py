"""Trains in one CP-SAT model: the order of each two operations that can meet, and the links."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import pairwise
from typing import NamedTuple

from opsim.optimiser.budget import Budget
from opsim.optimiser.paths import Paths
from opsim.optimiser.problem import Link, Moment, Plan, Use
from opsim.optimiser.sat import FALSE, TRUE, Sat
from opsim.optimiser.tables import NEVER, Tables, Windows


class TooLarge(Exception):
    """The model would have more pairs of operations than is allowed."""


class _Item(NamedTuple):
    """An operation with uses, and the widest span in which it can shut them."""

    since: int
    until: int
    train: int
    operation: int
    taken: int
    start: int
    end: int | None
    uses: tuple[Use, ...]
    fixed: bool


class Model:
    """The trains in `scope` may use their windows.

    Without `free`, other trains are left out. With it, the `hint` must be a valid plan. Other
    trains then stay as they are, and two operations keep their order unless one of them is free.
    """

    def __init__(
        self,
        tables: Tables,
        budget: Budget,
        scope: dict[int, Windows],
        hint: Plan | None = None,
        free: Container[tuple[int, int]] | None = None,
        most_pairs: int = NEVER,
    ) -> None:
        self.sat = Sat()
        self._tables, self._budget = tables, budget
        self._spans: dict[tuple[int, int], tuple[int, int]] = {}
        self._orders: dict[tuple[int | None, ...], int] = {}
        self._touching: dict[tuple[int, int], list[tuple[int, ...]]] = defaultdict(list)
        """For the end of one operation and the start of another: when they have a gap of 0."""
        self._moments: dict[Moment, list[tuple[int, int]]] = {}
        self.paths: dict[int, Paths] = {}
        for train, windows in scope.items():
            path = hint[train] if hint else []
            self.paths[train] = Paths(self.sat, tables.trains[train], windows, path)
            budget.steps += 25 * len(windows)
            for (index, start), (_, end) in pairwise([*path, (0, NEVER)]):
                self._spans[train, index] = start, end
        self._around = hint if hint and free is not None else []
        self._constants: dict[tuple[int, int], int] = {}
        items = list(self._items(free))
        for one, other in self._pairs(items + list(self._obstacles(items)), most_pairs):
            self._separate(one, other)
        for link in tables.problem.links:
            inside = (link.first.train in scope) + (link.second.train in scope)
            if inside == 2 or (inside and self._around):
                self._link(link)
        for (end, start), conditions in self._touching.items():
            for opposite in self._touching.get((start, end), ()) if end < start else ():
                for condition in conditions:
                    self.sat.clause([~each for each in {*condition, *opposite}])

    def read(self, values: list[int], others: Plan) -> Plan:
        """The plan of a solution, with the paths of `others` for trains outside the scope."""
        paths = self.paths
        return [paths[t].read(values) if t in paths else each for t, each in enumerate(others)]

    def forbid_circles(self) -> None:
        """Two trains can never swap. This also stops longer circles of moves in one instant."""
        sat = self.sat
        ranks: dict[int, int] = defaultdict(lambda: sat.variable(0, len(self._touching)))
        for (end, start), conditions in self._touching.items():
            for condition in conditions:
                sat.after(ranks[end], ranks[start], 1, condition)
        for paths in self.paths.values():
            for index, step in paths.steps.items():
                if step.end is not None and paths.train.operations[index].duration == 0:
                    sat.after(ranks[step.start], ranks[step.end], 0, (step.taken,))
            for taken, one, other in paths.joins:
                sat.linear({ranks[one]: 1, ranks[other]: -1}, 0, 0, (taken,))

    def _items(self, free: Container[tuple[int, int]] | None) -> Iterator[_Item]:
        for train, paths in self.paths.items():
            for index, (taken, start, end) in paths.steps.items():
                if uses := paths.train.operations[index].uses:
                    lead, release = self._tables.margin(uses)
                    since = paths.windows[index][0] - lead
                    until = NEVER if end is None else self.sat.high[end] + release
                    fixed = free is not None and (train, index) not in free
                    yield _Item(since, until, train, index, taken, start, end, uses, fixed)

    def _obstacles(self, items: list[_Item]) -> Iterator[_Item]:
        """The operations of the trains that stay, where the others can meet them."""
        reach: dict[int, tuple[int, int]] = {}
        for item in items if self._around else ():
            self._budget.steps += len(item.uses)
            for use in item.uses:
                since, until = reach.get(use.resource, item[:2])
                reach[use.resource] = min(since, item.since), max(until, item.until)
        for train, path in enumerate(self._around):
            operations = self._tables.trains[train].operations
            for place, (index, start) in enumerate(path if train not in self.paths else ()):
                if not (uses := operations[index].uses):
                    continue
                self._budget.steps += 2 + len(uses) // 4
                lead, release = self._tables.margin(uses)
                last = place + 1 == len(path)
                end = NEVER if last else path[place + 1].time
                since, until = start - lead, end + release
                for use in uses:
                    if (span := reach.get(use.resource)) and span[0] <= until and since <= span[1]:
                        self._spans[train, index] = start, end
                        ends = None if last else self._constant(train, place + 1)
                        starts = self._constant(train, place)
                        yield _Item(since, until, train, index, TRUE, starts, ends, uses, True)
                        break

    def _constant(self, train: int, place: int) -> int:
        if (train, place) not in self._constants:
            time = self._around[train][place].time
            self._constants[train, place] = self.sat.variable(time, time, time)
        return self._constants[train, place]

    def _pairs(self, items: list[_Item], most: int) -> list[tuple[_Item, _Item]]:
        items.sort(key=lambda item: item.since)
        present: dict[int, list[int]] = defaultdict(list)
        pairs: list[tuple[_Item, _Item]] = []
        for number, item in enumerate(items):
            near: set[int] = set()
            for use in item.uses:
                near.update(present[use.resource])
            gone = {each for each in near if items[each].until < item.since}
            for use in item.uses:
                if gone:
                    present[use.resource] = [e for e in present[use.resource] if e not in gone]
                present[use.resource].append(number)
            pairs += [(items[e], item) for e in sorted(near - gone) if items[e].train != item.train]
            self._budget.steps += 5 + len(item.uses) + len(near) * (8 + len(item.uses)) // 25
            if len(pairs) > most:
                raise TooLarge
        return pairs

    def _separate(self, one: _Item, other: _Item) -> None:
        sat = self.sat
        self._budget.steps += 8 + (len(one.uses) + len(other.uses)) // 2
        gaps = self._tables.gaps(one.uses, other.uses)
        ways = []
        for first, second, gap in ((one, other, gaps[0]), (other, one, gaps[1])):
            if first.end is None or sat.high[second.start] - sat.low[first.end] < gap:
                continue
            if sat.low[second.start] - sat.high[first.end] >= (gap or 1):
                return
            was = self._spans.get((first.train, first.operation))
            then = self._spans.get((second.train, second.operation))
            spare = then[0] - was[1] - gap if was and then else None
            ways.append((first.end, second.start, gap, spare))
        both = one.taken, other.taken
        if not ways:
            sat.clause([~one.taken, ~other.taken])
            return
        literals = [TRUE]
        if len(ways) == 2:
            forward, backward = ways[0][3], ways[1][3]
            known = forward is not None and backward is not None
            was_first = (forward or 0) >= (backward or 0) if known else None
            if one.fixed and other.fixed and known and forward != backward:
                order = TRUE if was_first else FALSE
            else:
                order = self._order(one, other, was_first)
            literals = [order, ~order]
        for (end, start, gap, _), literal in zip(ways, literals, strict=True):
            if literal != FALSE:
                sat.after(end, start, gap, (literal, *both))
                if gap == 0:
                    self._touching[end, start].append((literal, *both))

    def _order(self, one: _Item, other: _Item, hint: bool | None) -> int:
        """Whether one is first. Alternatives between the same nodes share the variable."""
        if one.train > other.train:
            return ~self._order(other, one, None if hint is None else not hint)
        key = one.start, one.end, other.start, other.end
        if key not in self._orders:
            guess = self.sat.hints.get(one.start, 0) <= self.sat.hints.get(other.start, 0)
            self._orders[key] = self.sat.variable(hint=guess if self._spans else None)
        if hint is not None:
            self.sat.hints[self._orders[key]] = int(hint)
        return self._orders[key]

    def _link(self, link: Link) -> None:
        for first, one in self._moment(link.first):
            for second, other in self._moment(link.second):
                self.sat.after(first, second, link.least, (one, other))
                if link.most is not None:
                    self.sat.after(second, first, -link.most, (one, other))

    def _moment(self, moment: Moment) -> list[tuple[int, int]]:
        """The nodes at which it can come about, each with the literal that says so."""
        if moment.train not in self.paths:
            path = self._around[moment.train]
            places = [at for at, start in enumerate(path) if start.operation in moment.operations]
            return [(self._constant(moment.train, place), TRUE) for place in places]
        if moment not in self._moments:
            steps, nodes = self.paths[moment.train].steps, defaultdict(list)
            for index in dict.fromkeys(moment.operations):
                if index in steps:
                    nodes[steps[index].start].append(steps[index].taken)
            certain = self.paths[moment.train].certain
            self._moments[moment] = [
                (node, TRUE if frozenset(each) in certain else self._any(each))
                for node, each in nodes.items()
            ]
        return self._moments[moment]

    def _any(self, literals: list[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        hint = any(self.sat.hints.get(each) for each in literals) if self._spans else None
        either = self.sat.variable(hint=hint)
        self.sat.exactly_one([~either, *literals])
        return either
