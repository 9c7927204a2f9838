"""A problem with the tables that the searches look up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from opsim.optimiser.problem import Cost, Link, Operation, Problem, Use

NEVER = 1 << 60
Windows = dict[int, tuple[int, int]]
"""The operations that a train may take, in order, each with its first and last time to start."""


class Train:
    def __init__(self, operations: Sequence[Operation], costs: Iterable[Cost]) -> None:
        self.operations = operations
        self.last = len(operations) - 1
        self.costs: dict[int, list[Cost]] = {}
        for cost in costs:
            self.costs.setdefault(cost.operation, []).append(cost)
        self.links: list[Link] = []
        self.predecessors: list[list[int]] = [[] for _ in operations]
        for index, operation in enumerate(operations):
            for following in operation.successors:
                self.predecessors[following].append(index)
        # From starting an operation at time t, the rest costs at least rate * (t - due).
        self.rate = [0] * len(operations)
        self.due = [0] * len(operations)
        for index in reversed(range(len(operations))):
            operation, rate, due = operations[index], 0, 0
            if operation.successors:
                rate = min([self.rate[each] for each in operation.successors])
                due = max([self.due[each] for each in operation.successors]) - operation.duration
            for cost in self.costs.get(index, ()):
                if cost.rate:
                    due = -(-(rate * due + cost.rate * cost.threshold) // (rate + cost.rate))
                    rate += cost.rate
            self.rate[index], self.due[index] = rate, due

    def cost_at(self, index: int, time: int) -> int:
        total = 0
        for cost in self.costs.get(index, ()):
            late = time - cost.threshold
            total += cost.step + cost.rate * late if late >= 0 else -cost.early_rate * late
        return total

    def narrow(self, allowed: Windows, most: int | None = None) -> Windows:
        """Cut the windows to what a whole path can use, at a cost of `most` or less."""
        operations = self.operations
        reach = {0: (0, NEVER)}
        found: Windows = {}
        for index, (low, high) in allowed.items():
            if index not in reach:
                continue
            successors, duration, _, earliest, latest, longest = operations[index]
            low = max(low, earliest, reach[index][0])
            high = min(high, reach[index][1], NEVER if latest is None else latest)
            if most is not None:
                low, high = self._affordable(index, low, high, most)
            if low > high or (successors and longest is not None and longest < duration):
                continue
            found[index] = low, high
            ends = low + duration, NEVER if longest is None else high + longest
            for following in successors:
                known = reach.get(following, ends)
                reach[following] = min(known[0], ends[0]), max(known[1], ends[1])
        for index in reversed(list(found)):
            successors, duration, _, _, _, longest = operations[index]
            if index == self.last:
                continue
            low, high = found[index]
            if nexts := [found[each] for each in successors if each in found]:
                high = min(high, max([each[1] for each in nexts]) - duration)
                if longest is not None:
                    low = max(low, min(nexts)[0] - longest)
            if nexts and low <= high:
                found[index] = low, high
            else:
                del found[index]
        reached = {0}
        for index in found:
            if index in reached:
                reached.update(operations[index].successors)
        return {index: window for index, window in found.items() if index in reached}

    def _affordable(self, index: int, low: int, high: int, most: int) -> tuple[int, int]:
        if self.rate[index]:
            high = min(high, self.due[index] + most // self.rate[index])
        for cost in self.costs.get(index, ()):
            if cost.step > most:
                high = min(high, cost.threshold - 1)
            elif cost.rate:
                high = min(high, cost.threshold + (most - cost.step) // cost.rate)
            if cost.early_rate:
                low = max(low, cost.threshold - most // cost.early_rate)
        return low, high


class Tables:
    def __init__(self, problem: Problem) -> None:
        _refuse_malformed(problem)
        self.problem = problem
        costs = defaultdict(list)
        for cost in problem.costs:
            costs[cost.train].append(cost)
        self.trains = [Train(each, costs[number]) for number, each in enumerate(problem.trains)]
        for link in problem.links:
            for number in {link.first.train, link.second.train}:
                self.trains[number].links.append(link)
        self.tied = _tied(problem)
        """For each train, all that must move with it, itself too, with their offsets in seconds."""
        operations = [operation for train in problem.trains for operation in train]
        self.size = len(operations)
        self.margins: dict[int, tuple[int, int]] = {}
        """The greatest lead and release of each tuple of uses, by its `id`."""
        self.steps = 8 * self.size + 2 * len(problem.costs)
        self._by_resource: dict[int, dict[int, tuple[int, int]]] = {}
        self.spread = 0
        """How far the gap of two operations can differ between the resources that they share."""
        least = 0
        for uses in {id(each.uses): each.uses for each in operations if each.uses}.values():
            _, releases, leads = zip(*uses, strict=True)
            lead, release = self.margins[id(uses)] = max(leads), max(releases)
            least = min(least, *leads, *releases)
            self.spread = max(self.spread, 2 * (lead - min(leads)), 2 * (release - min(releases)))
            self.steps += 4 + len(uses) // 3
        self.nested = least == 0
        """Whether every use lasts for the whole of its operation."""
        self.regular = (
            self.nested
            and not problem.links
            and not any(cost.early_rate for cost in problem.costs)
            and all(each.longest is None or not each.successors for each in operations)
        )
        """Whether the best times for given paths and orders are simply the earliest."""
        self.horizon = self._horizon(operations)

    def margin(self, uses: tuple[Use, ...]) -> tuple[int, int]:
        return self.margins[id(uses)]

    def gaps(self, one: tuple[Use, ...], other: tuple[Use, ...]) -> tuple[int, int]:
        """The least time from the end of one to the start of the other, and the reverse."""
        if id(other) not in self._by_resource:
            found: dict[int, tuple[int, int]] = {}
            for resource, release, lead in other:
                known = found.get(resource, (release, lead))
                found[resource] = max(release, known[0]), max(lead, known[1])
            self._by_resource[id(other)] = found
        theirs = self._by_resource[id(other)]
        forward = backward = -NEVER
        for resource, release, lead in one:
            if resource in theirs:
                their_release, their_lead = theirs[resource]
                if release + their_lead > forward:
                    forward = release + their_lead
                if their_release + lead > backward:
                    backward = their_release + lead
        return forward, backward

    def _horizon(self, operations: list[Operation]) -> int:
        """If there is a plan, one of the best ends by then.

        Past every earliest time and threshold, a time need only be as late as a chain of
        durations, gaps and links makes it.
        """
        problem = self.problem
        fixed = [each.earliest for each in operations] + [each.threshold for each in problem.costs]
        gap = sum(max(0, *column) for column in zip((0, 0), *self.margins.values(), strict=True))
        total = max([0, *fixed])
        for train in self.trains:
            length = [0] * len(train.operations)
            for index, before in enumerate(train.predecessors):
                own = train.operations[index].duration + gap
                length[index] = own + max([length[each] for each in before], default=0)
            total += length[-1]
        return total + sum(max(0, link.least, -(link.most or 0)) for link in problem.links)

    def anything(self, train: int, most: int | None = None) -> Windows:
        """The windows of a train that is free to take any path."""
        own = self.trains[train]
        return own.narrow(dict.fromkeys(range(own.last + 1), (0, self.horizon)), most)


def _tied(problem: Problem) -> list[dict[int, int]]:
    exact: dict[int, dict[int, int]] = defaultdict(dict)
    for first, second, least, most in problem.links:
        if least == most and first.train != second.train:
            exact[first.train].setdefault(second.train, least)
            exact[second.train].setdefault(first.train, -least)
    groups: dict[int, dict[int, int]] = {}
    for train in range(len(problem.trains)):
        if train not in groups:
            group, waiting = {train: 0}, [train]
            for member in waiting:
                groups[member] = group
                for other, offset in exact[member].items():
                    if other not in group:
                        group[other] = group[member] + offset
                        waiting.append(other)
    return [groups[train] for train in range(len(problem.trains))]


def _refuse_malformed(problem: Problem) -> None:
    for number, operations in enumerate(problem.trains):
        if not operations:
            raise ValueError(f"train {number} has no operation")
        for index, (successors, duration, *_) in enumerate(operations):
            if duration < 0:
                raise ValueError(f"train {number}: operation {index} has a duration below zero")
            if successors and not index < min(successors) <= max(successors) < len(operations):
                raise ValueError(f"train {number}: operation {index} has a wrong successor")
            if not successors and index < len(operations) - 1:
                raise ValueError(f"train {number}: operation {index} has no successor")
    named = [(cost.train, cost.operation) for cost in problem.costs]
    for link in problem.links:
        named += [(each.train, index) for each in link[:2] for index in each.operations]
    for train, index in named:
        if not (0 <= train < len(problem.trains) and 0 <= index < len(problem.trains[train])):
            raise ValueError(f"there is no operation {index} of train {train}")
    if any(min(cost.rate, cost.step, cost.early_rate) < 0 for cost in problem.costs):
        raise ValueError("a cost is below zero")
