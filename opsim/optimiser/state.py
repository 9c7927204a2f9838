"""What all parts of the search share: the best plan so far, and the best bound."""

from random import Random

from opsim.optimiser.budget import Budget
from opsim.optimiser.check import Event, InvalidPlan, check, cost_of
from opsim.optimiser.insertion import Wishes, search
from opsim.optimiser.problem import Answer, Plan
from opsim.optimiser.schedule import TICKS, Route, Schedule
from opsim.optimiser.tables import Tables


class State:
    def __init__(self, tables: Tables, budget: Budget, seed: int = 0) -> None:
        self.tables, self.budget, self.rng = tables, budget, Random(seed)
        self.plan: Plan | None = None
        self._ranks: dict[Event, int] = {}
        self.cost = 0
        self.impossible = False
        self.floors: list[int] = []
        """The least cost of each train when it is alone."""
        self.alone: list[Route] = []
        budget.steps += tables.steps
        empty = Schedule(tables, budget, ticks=1)
        for train in range(len(tables.trains)):
            found = search(empty, train, self.rng, Wishes(most=0))
            if (found := found or search(empty, train, self.rng, Wishes())) is None:
                self.impossible = True
                break
            self.floors.append(found[0])
            self.alone.append([(index, time * TICKS) for index, time in found[1]])
        self.bound = sum(self.floors)

    @property
    def proved(self) -> bool:
        return self.impossible or (self.plan is not None and self.cost <= self.bound)

    @property
    def over(self) -> bool:
        self.budget.report()
        return self.proved or self.budget.left <= 0

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is valid, and no worse than the best. False if it is not valid."""
        problem = self.tables.problem
        try:
            ranks = check(problem, plan)
        except InvalidPlan:
            return False
        finally:
            self.charge_for_check(plan)
        cost = cost_of(problem, plan)
        if self.plan is None or cost <= self.cost:
            self.cost = self.budget.cost = cost
            self.plan, self._ranks = plan, ranks
        return True

    def charge_for_check(self, plan: Plan) -> None:
        problem = self.tables.problem
        self.budget.steps += 30 + len(problem.costs) // 4 + 4 * len(problem.links)
        for operations, path in zip(problem.trains, plan, strict=False):
            known = (operations[index] for index, _ in path if 0 <= index < len(operations))
            self.budget.steps += sum(6 + len(each.uses) for each in known)

    def best(self) -> tuple[Plan, dict[Event, int]]:
        """The best plan, with the order of its events within each instant."""
        assert self.plan is not None
        return self.plan, self._ranks

    def cost_of(self, train: int, plan: Plan) -> int:
        own = self.tables.trains[train]
        self.budget.steps += len(plan[train]) // 2
        return sum(own.cost_at(*start) for start in plan[train] if start[0] in own.costs)

    def answer(self) -> Answer:
        return Answer(self.plan, self.cost, self.bound, self.proved)
