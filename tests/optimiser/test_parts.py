"""The solver drops a plan that fails its check, which could hide a fault in one of its parts."""

from contextlib import suppress
from random import Random

import pytest

from opsim.optimiser import partner
from opsim.optimiser.annealing import Annealer, Heat
from opsim.optimiser.budget import Budget
from opsim.optimiser.check import InvalidPlan, check
from opsim.optimiser.construction import Builder
from opsim.optimiser.curves import lowest
from opsim.optimiser.neighbourhoods import Neighbourhoods
from opsim.optimiser.problem import Limit
from opsim.optimiser.state import State
from opsim.optimiser.tables import Tables
from tests.optimiser.brute import agree, keeps_its_times, price, random_problem, runs
from tests.optimiser.lines import single_line


def built(problem, limit=None):
    state = State(Tables(problem), Budget(limit or Limit()))
    if not state.impossible:
        Builder(state).build(0.05)
    return state


def test_the_lowest_pieces_are_the_least_at_each_time():
    rng = Random(0)

    def at(pieces, time):
        return [base + slope * time for low, high, base, slope in pieces if low <= time <= high]

    for _ in range(500):
        spans = (sorted(rng.choices(range(20), k=2)) for _ in range(rng.randint(1, 6)))
        pieces = [(*span, rng.randint(-20, 20), rng.randint(-3, 3)) for span in spans]
        found = lowest(pieces[:])
        assert found == sorted(found)
        for time in range(20):
            assert at(found, time) == sorted(at(pieces, time))[:1]


def test_the_check_and_the_cost_of_a_train_alone_agree_with_brute_force():
    rng, verdicts = Random(0), []
    for seed in range(660, 700):
        problem = random_problem(seed)
        options = [runs(operations) for operations in problem.trains]
        state = State(Tables(problem), Budget(Limit()))
        assert state.impossible == (not all(options))
        if state.impossible:
            continue
        prices = [[price(problem, train, run) for run in own] for train, own in enumerate(options)]
        assert state.floors == list(map(min, prices))
        for _ in range(30):
            plan, valid = [rng.choice(own) for own in options], False
            plan[0] = [each._replace(time=each.time + (rng.random() < 0.1)) for each in plan[0]]
            with suppress(InvalidPlan):
                valid = check(problem, plan) is not None
            assert valid == (keeps_its_times(problem.trains[0], plan[0]) and agree(problem, plan))
            verdicts.append(valid)
    assert min(verdicts.count(True), verdicts.count(False)) > 100


def larger_problems():
    for seed in range(40):
        yield random_problem(seed, trains=4, length=(3, 7), end=60)
    for seed in range(4):
        yield single_line(seed, release=10 * (seed % 2), on_the_line=2 * (seed // 2))


def test_every_change_that_succeeds_leaves_a_valid_plan():
    changes = 0
    for problem in larger_problems():
        if (state := built(problem)).plan is None:
            continue
        annealer = Annealer(state)
        annealer.load()
        schedule = annealer.schedule
        for _ in range(40):
            before = schedule.routes()
            if annealer.changer.change(sum(schedule.costs) + 500, 10):
                schedule.commit()
                plan = schedule.plan(schedule.routes())
                check(problem, plan)
                assert schedule.costs == [price(problem, *each) for each in enumerate(plan)]
                changes += 1
            else:
                schedule.undo()
                assert schedule.routes() == before
    assert changes > 300


@pytest.mark.parametrize("release", [0, 10])
def test_neighbourhoods_improve_a_first_plan(release):
    problem = single_line(5, trains=10, release=release)
    state = built(problem)
    first = state.cost
    Neighbourhoods(state, Annealer(state)).run(0.3)
    assert state.cost < first
    assert agree(problem, state.plan)


def test_the_second_process_gives_a_better_plan(monkeypatch):
    """Its task is run in this process, with a clock that ticks each time it is read."""
    clock = iter(range(10**9))
    monkeypatch.setattr("opsim.optimiser.budget.monotonic", lambda: next(clock))
    monkeypatch.setattr(partner, "time", lambda: 0)
    monkeypatch.setattr(partner, "_own", [])
    monkeypatch.setattr(partner.signal, "signal", lambda *_: None)
    problem = single_line(5, trains=10)
    state = built(problem)
    partner._start(problem)
    plan = partner._anneal(state.plan, 200, Heat(0.1, 0.02))
    assert agree(problem, plan)
    assert sum(price(problem, *each) for each in enumerate(plan)) < state.cost
