"""Find the best plan that the limit allows."""

from opsim.optimiser.annealing import Annealer, Heat
from opsim.optimiser.budget import STEPS, Budget
from opsim.optimiser.construction import Builder
from opsim.optimiser.neighbourhoods import Neighbourhoods
from opsim.optimiser.partner import Partner, partner_of
from opsim.optimiser.problem import Answer, Limit, Plan, Problem, Progress, Start
from opsim.optimiser.proof import SMALL, Prover, any_plan
from opsim.optimiser.state import State
from opsim.optimiser.tables import Tables


def solve(
    problem: Problem,
    limit: Limit = Limit(),  # noqa: B008
    start: Plan | None = None,
    progress: Progress | None = None,
) -> Answer:
    """If `start` is valid, the answer is never worse. Every plan that is returned is checked.

    The first plan is built even if that takes more than the limit.
    """
    budget = Budget(limit, progress)
    state = State(Tables(problem), budget)
    if not state.impossible:
        _begin(state, start)
    if state.plan is not None and not state.over:
        _improve(state)
    budget.cost = None if state.plan is None else state.cost
    budget.report(last=True)
    return state.answer()


def _begin(state: State, start: Plan | None) -> None:
    """Find any plan, or prove that there is none."""
    budget, count = state.budget, len(state.floors)
    if start is not None:
        start = [[Start(*each) for each in path] for path in start]
        if state.offer(start) and state.proved:
            return
        if len(start) != count:
            start = None
    builder, large = Builder(state), state.tables.size > SMALL
    began, work = budget.spent, min(0.25, state.tables.size / 5000)
    if start and state.plan is None:
        builder.build(budget.spent + work, start)
    if state.plan is None or not state.over:
        builder.build(budget.spent + work + budget.left / 10 * large)
    if state.plan is None:
        builder.build(budget.spent + work + budget.left / 10 * large, manner="cautious")
    elif not (state.tables.regular or state.over) and 4 * (budget.spent - began) < budget.left:
        builder.build(budget.spent + work, manner="brisk")
    # CP-SAT takes more and more of the trains that give the most trouble, and the rest follow.
    size = 2 if large else count
    while state.plan is None and not state.over:
        work = min(max(0.05, work * 1.5), budget.left)
        hard = sorted(range(count), key=lambda train: -builder.trouble[train])[:size]
        given = any_plan(state, sorted(hard), work)
        if given and size >= count:
            state.offer(given)
        elif not state.over:
            builder.build(budget.spent + work, given, "plain" if given else "shuffled")
        size = min(count, size * 2)


def _improve(state: State) -> None:
    """Rounds grow longer, so an easy problem is proved soon, and a hard one is cooled slowly."""
    budget, size = state.budget, state.tables.size
    rounds = _Rounds(state)
    work = min(budget.left / 4, size**2 / 5e6 + size / 2e4, 1.0)
    rounds.annealer.run(work, Heat(0.15, 0.02))
    if size <= SMALL:
        rounds.prover.run(min(0.3, budget.left / 2))
    work = max(0.2, 2 * work)
    if budget.timed and not state.over:
        rounds.run(min(work, budget.left / 4), Partner(state))
    with partner_of(state) as partner:
        while not state.over:
            rounds.run(budget.left if budget.left < 3 * work else work, partner)
            work *= 2.5


class _Rounds:
    """Each of the three searches gets a share of a round that follows its success in the last."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.annealer, self.prover = Annealer(state), Prover(state)
        self.neighbourhoods = Neighbourhoods(state, self.annealer)
        self._least = 0.07 if state.tables.regular else 0.15
        self._proving, self._solving = 0.3, 2 * self._least

    def run(self, work: float, partner: Partner) -> None:
        state, budget = self.state, self.state.budget
        # The more changes there is time for, the further the search may stray.
        hot = min(2.0, max(0.1, work * STEPS / state.tables.size / 5000))
        warm = max(0.05, hot / 8)
        until = budget.spent + work
        partner.begin(0.6 * work, Heat(hot, warm))
        gap = state.cost - state.bound
        hopeful = not self.prover.run(self._proving * work) or state.cost - state.bound < 0.7 * gap
        self._proving = 0.3 if hopeful else max(self._least, self._proving / 2)
        if state.tables.regular and 2 * (state.cost - state.bound) > state.cost - sum(state.floors):
            self._proving = self._least

        cost, began = state.cost, budget.spent
        annealing = (1 - self._solving) * (until - began)
        first = min(0.7 * annealing, until - began - 0.4 * work)
        self.annealer.run(first, Heat(hot, warm))
        partner.collect()
        partner.begin(until - budget.spent - 0.1, Heat(warm, 0.02))
        self.annealer.run(began + annealing - budget.spent, Heat(warm, 0.02))
        by_annealing, cost = (cost - state.cost) / (1 - self._solving), state.cost

        self.neighbourhoods.run(until - budget.spent)
        by_solving = (cost - state.cost) / self._solving
        partner.collect()
        if by_annealing > by_solving:
            self._solving = max(self._least, self._solving / 1.5)
        else:
            self._solving = min(0.7 if by_solving else 0.35, self._solving * 2)
