"""A model for CP-SAT, in plain numbers. Only this file imports OR-Tools.

The model is written in CP-SAT's text format, which is several times faster than building it call by
call. A variable is its index, and `~x` is the negation of the Boolean `x`.
"""

from collections.abc import Iterable, Sequence
from math import ceil
from typing import NamedTuple

from opsim.optimiser.budget import STEPS, Budget

TRUE = 0
FALSE = ~TRUE
_STEPS_A_LINE = 40
_UNITS_A_TICK = 7.0
"""The units of work in one unit of CP-SAT's deterministic time."""
_EXACT = 1 << 53
_TOP = (1 << 63) - 1


class Outcome(NamedTuple):
    values: list[int] | None
    bound: int
    finished: bool


class Sat:
    def __init__(self) -> None:
        self.low: list[int] = []
        self.high: list[int] = []
        self.hints: dict[int, int] = {}
        self.objective: dict[int, int] = {}
        self.offset = 0
        self.lines: list[str] = []
        self.variable(1, 1)

    def variable(self, low: int = 0, high: int = 1, hint: int | None = None) -> int:
        self.low.append(low)
        self.high.append(high)
        if hint is not None:
            self.hints[len(self.low) - 1] = min(high, max(low, int(hint)))
        return len(self.low) - 1

    def clause(self, literals: Sequence[int]) -> None:
        if TRUE not in literals:
            self.lines.append(f"constraints{{bool_or{{literals:{list(literals)}}}}}")

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.lines.append(f"constraints{{exactly_one{{literals:{list(literals)}}}}}")

    def after(self, first: int, second: int, gap: int, when: Iterable[int] = ()) -> None:
        """The second variable is at least `gap` more than the first, when the literals hold."""
        if (gap <= 0) if first == second else (self.low[second] - self.high[first] >= gap):
            return
        literals = [each for each in when if each != TRUE]
        if FALSE in literals:
            return
        if first == second or self.high[second] - self.low[first] < gap:
            self.clause([~each for each in literals])
        else:
            self.lines.append(
                f"constraints{{enforcement_literal:{literals} linear{{vars:[{first},{second}] "
                f"coeffs:[-1,1] domain:[{gap},{_TOP}]}}}}"
            )

    def within(self, variable: int, low: int, high: int, when: Iterable[int] = ()) -> None:
        if low > self.low[variable] or high < self.high[variable]:
            self.linear({variable: 1}, low, high, when)

    def linear(
        self, terms: dict[int, int], low: int, high: int = _TOP, when: Iterable[int] = ()
    ) -> None:
        literals = [each for each in when if each != TRUE]
        if low > high:
            self.clause([~each for each in literals])
        else:
            self.lines.append(
                f"constraints{{enforcement_literal:{literals} linear{{vars:{list(terms)} "
                f"coeffs:{list(terms.values())} domain:[{low},{high}]}}}}"
            )

    def pay(self, variable: int, rate: int) -> None:
        if self.low[variable] == self.high[variable]:
            self.offset += rate * self.low[variable]
        else:
            self.objective[variable] = self.objective.get(variable, 0) + rate

    def cost_at_most(self, most: int) -> None:
        self.linear(self.objective, -_TOP // 2, most - self.offset)

    @property
    def work(self) -> float:
        """What it takes to build and load the model, before any search."""
        return (len(self.lines) + len(self.low) + 50) * _STEPS_A_LINE / STEPS

    def solve(self, budget: Budget, work: float, seed: int = 0) -> Outcome:
        """Minimise for about `work` units."""
        from ortools.sat.python import cp_model

        budget.steps += int(self.work * STEPS)
        text = [f"variables{{domain:[{a},{b}]}}" for a, b in zip(self.low, self.high, strict=True)]
        text += self.lines
        terms, hints = self.objective, self.hints
        if terms:
            text.append(f"objective{{vars:{list(terms)} coeffs:{list(terms.values())}}}")
        text.append(f"solution_hint{{vars:{list(hints)} values:{list(hints.values())}}}")
        model = cp_model.CpModel()
        if not model.proto.parse_text_format("\n".join(text)):
            raise ValueError("a time or a cost is not a whole number that CP-SAT can hold")
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers = 1
        settings.random_seed = seed
        settings.catch_sigint_signal = False
        settings.linearization_level = 0
        settings.cp_model_probing_level = 0
        settings.symmetry_level = 0
        settings.max_presolve_iterations = 1
        settings.max_deterministic_time = max(0.0, min(work, budget.left)) / _UNITS_A_TICK
        # Without this, a cost is often lowered by one second at a time.
        settings.binary_search_num_conflicts = 100
        if budget.timed:
            settings.max_time_in_seconds = max(0.0, budget.left)
        status = solver.solve(model)
        if status == cp_model.MODEL_INVALID:
            raise ValueError(f"the times or costs are too large for CP-SAT: {model.validate()}")
        response = solver.response_proto
        budget.steps += ceil(response.deterministic_time * _UNITS_A_TICK * STEPS)
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        values = list(response.solution) if found else None
        bound = 0
        if values and status == cp_model.OPTIMAL:
            bound = sum(rate * values[variable] for variable, rate in terms.items())
        elif terms and 0 < response.best_objective_bound < _EXACT:
            bound = int(response.best_objective_bound)
        finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return Outcome(values, self.offset + bound, finished)
