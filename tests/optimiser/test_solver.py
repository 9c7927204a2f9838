import subprocess
import sys

import pytest

from opsim.optimiser import partner, proof, solver
from opsim.optimiser.problem import Cost, Limit, Link, Moment, Operation, Problem, Start, Use
from opsim.optimiser.solver import solve
from tests.optimiser.brute import agree, keeps_its_times, least_cost, price, random_problem
from tests.optimiser.lines import single_line


def assert_valid(problem, answer):
    assert all(map(keeps_its_times, problem.trains, answer.plan))
    assert agree(problem, answer.plan)
    assert answer.cost == sum(price(problem, *each) for each in enumerate(answer.plan))
    assert answer.bound <= answer.cost


def assert_exact(problem, answer):
    expected = least_cost(problem)
    assert answer.proved
    if expected is None:
        assert answer.plan is None
    else:
        assert answer.cost == answer.bound == expected
        assert_valid(problem, answer)


@pytest.mark.parametrize("seed", range(100))
def test_small_problems_are_solved_as_by_brute_force(seed):
    problem = random_problem(seed)
    assert_exact(problem, solve(problem))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_way_for_large_problems_proves_the_same(seed, monkeypatch):
    for module in (proof, solver):
        monkeypatch.setattr(module, "SMALL", 0)
    problem = random_problem(seed)
    assert_exact(problem, solve(problem))


def ring(count, spare):
    """Each train stands on a resource, and wants the next. One more resource may be `spare`."""
    trains = [
        [
            Operation((1,), 5, (Use(train),), latest=0),
            Operation((2,), 5, (Use((train + 1) % (count + spare)),)),
            Operation(),
        ]
        for train in range(count)
    ]
    return Problem(trains, [Cost(train, 2, 0, 1) for train in range(count)])


@pytest.mark.parametrize("count", [2, 3, 5])
def test_trains_cannot_swap_or_go_round_in_one_instant(count):
    answer = solve(ring(count, spare=False))
    assert (answer.plan, answer.proved) == (None, True)


def test_a_queue_moves_up_in_one_instant():
    answer = solve(ring(5, spare=True))
    assert (answer.cost, answer.proved) == (5 * 10, True)


def test_two_trains_with_no_plan_are_found_among_many():
    line = single_line(0, trains=30)
    stuck = [
        [each._replace(uses=tuple(Use(100 + use.resource) for use in each.uses)) for each in train]
        for train in ring(2, spare=False).trains
    ]
    answer = solve(line._replace(trains=[*line.trains, *stuck]))
    assert (answer.plan, answer.proved) == (None, True)


@pytest.mark.parametrize("on_the_line", [8, 14])
def test_trains_that_start_on_the_line_get_a_plan_with_no_work_to_spend(on_the_line):
    problem = single_line(1, trains=16, stations=8, release=20, on_the_line=on_the_line)
    assert_valid(problem, solve(problem, Limit(0.0)))


def test_copies_of_a_pattern_move_together():
    """The second copy meets a pinned train, so all leave 7 seconds early, and not 13 late."""

    def train(earliest, latest):
        return [Operation((1,), 10, (Use(0),), earliest, latest, 10), Operation()]

    problem = Problem(
        [train(0, None), train(0, None), train(0, None), train(203, 203)],
        [Cost(copy, 0, 100 * (copy + 1), rate=1, early_rate=1) for copy in range(3)],
        [Link(Moment(copy, (0,)), Moment(copy + 1, (0,)), 100, 100) for copy in range(2)],
    )
    assert [path[0].time for path in solve(problem).plan] == [93, 193, 293, 203]


def test_the_same_work_gives_the_same_answer_and_reports():
    problem = single_line(2, trains=16, stations=5)
    reports = [], []
    first, second = (
        solve(problem, Limit(0.6), progress=lambda *told, to=each: to.append(told))
        for each in reports
    )
    assert not first.proved
    assert first == second
    assert reports[0] == reports[1]
    assert_valid(problem, first)
    shares, costs = zip(*reports[0], strict=True)
    assert list(shares) == sorted(shares)
    assert len(shares) > 10
    assert reports[0][-1] == (1.0, first.cost)
    known = [cost for cost in costs if cost is not None]
    assert known == sorted(known, reverse=True)


def test_a_valid_start_is_never_made_worse():
    problem = single_line(3, trains=12)
    good, hasty = solve(problem, Limit(0.3)), solve(problem, Limit(0.0))
    assert good.cost < hasty.cost
    assert solve(problem, Limit(0.0), good.plan).cost == good.cost


@pytest.mark.parametrize("path", [[], [Start(0, 0)], [Start(0, 0), Start(99, -5)], None])
def test_a_start_that_is_not_valid_does_no_harm(path):
    problem = ring(3, spare=True)
    assert solve(problem, start=[] if path is None else [path] * 3).cost == 3 * 10


def test_a_time_limit_gives_a_valid_plan(monkeypatch):
    monkeypatch.setattr(partner, "LEAST_SECONDS", 0.0)
    problem = single_line(4, trains=16, stations=5)
    assert_valid(problem, solve(problem, Limit(seconds=0.5)))


def test_no_trains_need_no_plan():
    assert solve(Problem([])) == ([], 0, 0, True)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Problem([[]]), "no operation"),
        (Problem([[Operation((0,)), Operation()]]), "wrong successor"),
        (Problem([[Operation(), Operation()]]), "no successor"),
        (Problem([[Operation((1,), -1), Operation()]]), "duration below zero"),
        (Problem([[Operation()]], [Cost(0, 1)]), "no operation 1 of train 0"),
        (Problem([[Operation()]], [Cost(0, 0, rate=-1)]), "cost is below zero"),
    ],
)
def test_a_malformed_problem_is_refused(problem, words):
    with pytest.raises(ValueError, match=words):
        solve(problem)


def test_or_tools_is_not_imported_if_trains_do_not_hinder_each_other():
    script = (
        "import sys; from opsim.optimiser.problem import *; import opsim.optimiser.solver as s\n"
        "answer = s.solve(Problem([[Operation((1,), 5, (Use(0),)), Operation()]] * 2))\n"
        "print(answer.proved, 'ortools' in sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["True", "False"]
