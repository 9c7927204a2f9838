"""Lower bounds and proofs. Groups of trains are solved alone, and groups that clash are joined.

The sum over the groups is a bound. If their best plans do not clash, together they are the best.
"""

from dataclasses import dataclass

from opsim.optimiser.check import clashes
from opsim.optimiser.model import Model, TooLarge
from opsim.optimiser.problem import Plan, Start
from opsim.optimiser.schedule import TICKS
from opsim.optimiser.state import State

SMALL = 120
"""A problem with so many operations is solved whole at once."""
FIRST_TRY = 0.1
PAIRS_A_UNIT = 12000
"""The most pairs of operations in a model, for each unit of work that it is given."""


@dataclass(eq=False)
class _Group:
    trains: list[int]
    bound: int
    solved: bool = False
    work: float = FIRST_TRY
    """What its next try is given."""


class Prover:
    def __init__(self, state: State) -> None:
        self.state = state
        self._groups = [
            _Group(list(trains), sum(state.floors[each] for each in trains), len(trains) == 1)
            for trains in dict.fromkeys(map(tuple, state.tables.tied))
        ]
        self._relaxed = [[Start(i, time // TICKS) for i, time in each] for each in state.alone]
        """The best paths of each group when it is alone."""
        self._strict = False
        self._credit = 0.0
        if state.tables.size <= SMALL:
            self._join_all()

    def run(self, work: float) -> bool:
        """Go on, with so much more of the budget. False if it is saved up for a larger try."""
        state, budget = self.state, self.state.budget
        began = budget.spent
        until = began + self._credit + work
        while not state.over and (left := min(budget.left, until - budget.spent)) > 0:
            unsolved = [each for each in self._groups if not each.solved]
            group = min(unsolved, key=lambda each: each.work, default=None)
            if (group is None or group.work > FIRST_TRY) and self._join():
                continue
            if group is None:
                if not state.offer(self._relaxed[:]):
                    self._join_all()
            elif group.work > max(FIRST_TRY, 2 * left):
                break
            else:
                self._solve(group, min(group.work, 1.5 * left))
                state.bound = max(state.bound, sum(each.bound for each in self._groups))
        self._credit = until - budget.spent
        return budget.spent - began > work / 2

    def _join(self) -> bool:
        """Join pairs of solved groups that clash, the smallest first."""
        groups = {train: each for each in self._groups if each.solved for train in each.trains}
        if len(set(groups.values())) < 2:
            return False
        self.state.charge_for_check(self._relaxed)
        pairs = sorted(
            (len(groups[one].trains) + len(groups[other].trains), one, other)
            for one, other in clashes(self.state.tables.problem, self._relaxed)
            if one in groups and other in groups and groups[one] is not groups[other]
        )
        for _, one, other in pairs:
            first, second = groups[one], groups[other]
            if first in self._groups and second in self._groups:
                self._groups.remove(first)
                self._groups.remove(second)
                self._groups.append(
                    _Group(first.trains + second.trains, first.bound + second.bound)
                )
        return bool(pairs)

    def _join_all(self) -> None:
        """Only here are all swaps forbidden. That takes time, and a bound is true without it."""
        self._strict = True
        self._groups = [_Group(list(range(len(self._relaxed))), self.state.bound)]

    def _solve(self, group: _Group, work: float) -> None:
        state, (plan, _) = self.state, self.state.best()
        cost = sum(state.cost_of(train, plan) for train in group.trains)
        group.work *= 3
        if cost > group.bound:
            floor = sum(state.floors[train] for train in group.trains)
            most = self._worth_trying(group, floor, cost)
            spare = most - floor
            scope = {t: state.tables.anything(t, state.floors[t] + spare) for t in group.trains}
            state.budget.steps += sum(5 * state.tables.trains[train].last for train in scope)
            try:
                model = Model(state.tables, state.budget, scope, plan, None, _pairs(work))
            except TooLarge:
                return
            if self._strict:
                model.forbid_circles()
            model.sat.cost_at_most(most)
            values, bound, finished = model.sat.solve(state.budget, work)
            bound = most + 1 if finished and not values else min(most + 1, bound)
            group.bound = max(group.bound, bound)
            if values:
                plan = model.read(values, plan)
                state.offer(plan)
            if not finished:
                return
            if not values and most + 1 < cost:
                group.work /= 3
                return
        group.solved = True
        for train in group.trains:
            self._relaxed[train] = plan[train]

    def _worth_trying(self, group: _Group, floor: int, cost: int) -> int:
        """A limit on the cost. One near the bound gives narrow windows, and so a small model."""
        minute = 60 * max(max(self.state.tables.trains[train].rate) for train in group.trains)
        spare = max(4 * (group.bound - floor), 2 * minute)
        return floor + spare if minute and 4 * spare < cost - floor else cost - 1


def _pairs(work: float) -> int:
    return int(PAIRS_A_UNIT * max(work, 0.2))


def any_plan(state: State, trains: list[int], work: float) -> Plan | None:
    """Paths for some trains alone, and none for the rest. It notes if there can be no plan."""
    tables = state.tables
    scope = {train: tables.anything(train) for train in trains}
    state.budget.steps += sum(5 * tables.trains[train].last for train in trains)
    try:
        model = Model(tables, state.budget, scope, None, None, _pairs(work))
    except TooLarge:
        return None
    model.forbid_circles()
    model.sat.objective.clear()
    values, _, finished = model.sat.solve(state.budget, work)
    if values is None:
        state.impossible = finished
        return None
    return model.read(values, [[] for _ in tables.trains])
