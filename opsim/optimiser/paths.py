"""One train in a CP-SAT model: its choice of path, its times and its costs.

An operation leads from one time variable, a node, to another. Alternatives share their nodes, so
times propagate before the path is chosen.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from opsim.optimiser.problem import Cost, Start
from opsim.optimiser.sat import TRUE, Sat
from opsim.optimiser.tables import Train, Windows


class Step(NamedTuple):
    """The variables of an operation. The last has no end."""

    taken: int
    start: int
    end: int | None


class _Edge(NamedTuple):
    source: int
    target: int
    least: int
    most: int | None
    operation: int
    following: int | None = None
    """If it is given, the edge is only the way from the operation to this successor."""


class Paths:
    def __init__(self, sat: Sat, train: Train, windows: Windows, hint: list[Start]) -> None:
        self.sat, self.train, self.windows = sat, train, windows
        self.steps: dict[int, Step] = {}
        self.joins: list[tuple[int, int, int]] = []
        """A literal, and two nodes that are one event if it holds."""
        self.certain: set[frozenset[int]] = set()
        """Sets of literals of which one always holds."""
        self._hint = dict(hint)
        self._hinted_next = {one.operation: other.operation for one, other in pairwise(hint)}
        self._nexts = {
            index: [each for each in train.operations[index].successors if each in windows]
            for index in windows
        }
        edges = self._edges(shared=True)
        order = _in_order(edges)
        if order is None:
            edges = self._edges(shared=False)
            order = _in_order(edges)
        assert order is not None
        self._write(edges, order)
        for index in windows:
            for cost in train.costs.get(index, ()):
                self._charge(cost)

    def read(self, values: list[int]) -> list[Start]:
        taken = [(index, step) for index, step in self.steps.items() if values[step.taken]]
        return [Start(index, values[step.start]) for index, step in taken]

    def _edges(self, shared: bool) -> list[_Edge]:
        """Node 2i is the start of operation i and 2i + 1 its end, unless they are `shared`."""
        parent: dict[int, int] = {}

        def root(node: int) -> int:
            while node in parent:
                node = parent[node]
            return node

        edges = []
        for index, nexts in self._nexts.items():
            for each in nexts:
                one, other = root(2 * index + 1), root(2 * each)
                if not shared:
                    edges.append(_Edge(one, other, 0, 0, index, each))
                elif one != other:
                    parent[max(one, other)] = min(one, other)
        for index in self.windows:
            own = self.train.operations[index]
            edges.append(
                _Edge(root(2 * index), root(2 * index + 1), own.duration, own.longest, index)
            )
        return edges

    def _write(self, edges: list[_Edge], order: list[int]) -> None:
        sat, windows = self.sat, self.windows
        leaving, entering = defaultdict(list), defaultdict(list)
        for edge in edges:
            leaving[edge.source].append(edge)
            entering[edge.target].append(edge)
        times = {node: self._time(leaving[node]) for node in order[:-1]}
        place = {node: number for number, node in enumerate(order)}
        taken: dict[_Edge, int] = {}
        furthest, anchor, distance = 0, order[0], {order[0]: 0}
        for node in order[:-1]:
            ins, outs = entering[node], leaving[node]
            if ins:
                distance[node] = min(distance[edge.source] + edge.least for edge in ins)
            on_every_path = furthest == place[node]
            furthest = max(furthest, *(place[edge.target] for edge in outs))
            for edge in outs:
                if len(outs) == 1 and (on_every_path or len(ins) == 1):
                    taken[edge] = TRUE if on_every_path else taken[ins[0]]
                else:
                    taken[edge] = sat.variable(hint=self._was_taken(edge))
            if on_every_path:
                sat.after(times[anchor], times[node], distance[node] - distance[anchor])
                anchor = node
                for side in (ins, outs):
                    if len(side) > 1:
                        sat.exactly_one([taken[edge] for edge in side])
                        self.certain.add(frozenset(taken[edge] for edge in side))
            elif len(ins) + len(outs) > 2:
                flow = {taken[edge]: 1 for edge in ins} | {taken[edge]: -1 for edge in outs}
                sat.linear(flow, 0, 0)
            for edge in outs:
                start, end, when = times[node], times.get(edge.target), (taken[edge],)
                if end is not None:
                    if taken[edge] != TRUE:
                        sat.after(start, end, edge.least, when)
                    if edge.most is not None:
                        sat.after(end, start, -edge.most, when)
                if edge.following is None:
                    self.steps[edge.operation] = Step(taken[edge], start, end)
                    sat.within(start, *windows[edge.operation], when)
                else:
                    self.joins.append((taken[edge], start, times[edge.target]))
        self.steps = dict(sorted(self.steps.items()))
        for edge in edges:
            nexts, outs = self._nexts[edge.operation], leaving[edge.target]
            if edge.following is None and len(set(nexts)) < len(outs):
                sat.clause([~taken[edge], *(self.steps[each].taken for each in nexts)])

    def _was_taken(self, edge: _Edge) -> bool | None:
        if not self._hint:
            return None
        if edge.following is None:
            return edge.operation in self._hint
        return self._hinted_next.get(edge.operation) == edge.following

    def _time(self, outs: list[_Edge]) -> int:
        starting = [edge.operation if edge.following is None else edge.following for edge in outs]
        low = min(self.windows[index][0] for index in starting)
        high = max(self.windows[index][1] for index in starting)
        hint = next((self._hint[index] for index in starting if index in self._hint), low)
        return self.sat.variable(low, high, hint if self._hint else None)

    def _charge(self, cost: Cost) -> None:
        sat, (taken, start, _) = self.sat, self.steps[cost.operation]
        low, high = self.windows[cost.operation]
        was = self._hint.get(cost.operation)
        for rate, sign, most in (
            (cost.rate, 1, high - cost.threshold),
            (cost.early_rate, -1, cost.threshold - low),
        ):
            if rate and most > 0:
                hint = 0 if was is None else sign * (was - cost.threshold)
                least = max(0, most - (high - low)) if taken == TRUE else 0
                off = sat.variable(least, most, hint if self._hint else None)
                sat.linear({off: 1, start: -sign}, -sign * cost.threshold, when=(taken,))
                sat.pay(off, rate)
        if cost.step and low >= cost.threshold:
            sat.pay(taken, cost.step)
        elif cost.step and high >= cost.threshold:
            hint = was is not None and was >= cost.threshold
            late = sat.variable(hint=hint if self._hint else None)
            sat.within(start, low, cost.threshold - 1, (taken, ~late))
            sat.pay(late, cost.step)


def _in_order(edges: list[_Edge]) -> list[int] | None:
    """The nodes in an order that every edge follows, if there is one."""
    targets = defaultdict(list)
    waiting: dict[int, int] = defaultdict(int)
    for edge in edges:
        targets[edge.source].append(edge.target)
        waiting[edge.target] += 1
    order = [0]
    for node in order:
        for target in targets[node]:
            waiting[target] -= 1
            if not waiting[target]:
                order.append(target)
    return None if any(waiting.values()) else order
