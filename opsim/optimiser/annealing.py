"""Simulated annealing: keep each change that is not much worse, and allow less and less."""

from math import log
from typing import NamedTuple

from opsim.optimiser.changes import Changer
from opsim.optimiser.retiming import retime
from opsim.optimiser.schedule import Schedule
from opsim.optimiser.state import State


class Heat(NamedTuple):
    """The first and last temperature, as shares of what a hindered train typically loses."""

    first: float
    last: float


class Annealer:
    def __init__(self, state: State) -> None:
        self.state = state
        self.schedule = Schedule(state.tables, state.budget)
        self.changer = Changer(state, self.schedule)

    def load(self) -> None:
        """Start from the best plan."""
        state, schedule = self.state, self.schedule
        schedule.load(*state.best())
        if state.tables.regular and not retime(schedule):
            schedule.undo()
        schedule.commit()

    def run(self, work: float, heat: Heat) -> None:
        """Cool down from the best plan, over so much of the budget."""
        state, schedule, budget = self.state, self.schedule, self.state.budget
        if state.over:
            return
        began, work = budget.spent, min(work, budget.left)
        self.load()
        cost = least = sum(schedule.costs)
        best = schedule.routes()
        while least > state.bound and (spent := budget.spent - began) < work:
            typical = self._typical()
            temperature = typical * heat.first * (heat.last / heat.first) ** (spent / work)
            limit = int(cost - temperature * log(1 - state.rng.random()))
            if self.changer.change(limit, typical) and sum(schedule.costs) <= limit:
                schedule.commit()
                cost = sum(schedule.costs)
                if cost < least:
                    least, best = cost, schedule.routes()
                    budget.cost = min(state.cost, cost)
            else:
                schedule.undo()
            budget.report()
        state.offer(schedule.plan(best))

    def _typical(self) -> int:
        """What a train that is hindered loses."""
        losses = zip(self.schedule.costs, self.state.floors, strict=True)
        lost = sorted(cost - floor for cost, floor in losses if cost > floor)
        self.state.budget.steps += 30 + len(self.state.floors) // 2
        return lost[len(lost) // 2] if lost else 0
