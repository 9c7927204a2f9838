"""Solve problems of DISPLIB, the library of train dispatching problems.

    python -m tests.benchmarks.displib PROBLEM.json SOLUTION.json --seconds 60
    python -m tests.benchmarks.displib PROBLEMS/ SOLUTIONS/ --seconds 60

With a folder it prints a table, and compares with the folder's `best_known.csv` if there is one.
"""

import argparse
import csv
import gzip
import json
import sys
from pathlib import Path
from time import monotonic

from opsim.optimiser.check import check
from opsim.optimiser.problem import Cost, Limit, Operation, Problem, Use
from opsim.optimiser.solver import solve

RESERVE = 0.5
"""The seconds that it takes to start Python, and to write the solution."""


def read(file):
    with (gzip.open if file.suffix == ".gz" else open)(file, "rt", encoding="utf-8") as text:
        data = json.load(text)
    numbers = {}

    def operation(each):
        uses = tuple(
            Use(numbers.setdefault(use["resource"], len(numbers)), use.get("release_time", 0))
            for use in each.get("resources", ())
        )
        times = each.get("start_lb", 0), each.get("start_ub")
        return Operation(tuple(each["successors"]), each.get("min_duration", 0), uses, *times)

    keys = "train", "operation", "threshold", "coeff", "increment"
    return Problem(
        [[operation(each) for each in train] for train in data["trains"]],
        [Cost(*(each.get(key, 0) for key in keys)) for each in data["objective"]],
    )


def solution(problem, answer):
    ranks = check(problem, answer.plan)
    events = sorted(
        (time, ranks.get((train, place), 0), train, index)
        for train, path in enumerate(answer.plan)
        for place, (index, time) in enumerate(path)
    )
    return {
        "objective_value": answer.cost,
        "events": [{"time": t, "train": train, "operation": i} for t, _, train, i in events],
    }


def run(source, target, options):
    began = monotonic()
    problem = read(source)
    seconds = max(0.0, options.seconds - RESERVE - (monotonic() - began))
    answer = solve(problem, Limit(options.work) if options.work else Limit(seconds=seconds))
    if answer.plan is not None:
        target.write_text(json.dumps(solution(problem, answer)), encoding="utf-8")
    return problem, answer, monotonic() - began


def table(options):
    known = {}
    if (listing := options.problem / "best_known.csv").exists():
        rows = csv.DictReader(listing.read_text("utf-8").splitlines())
        known = {row["instance"]: int(row["best_known"]) for row in rows}
    options.solution.mkdir(parents=True, exist_ok=True)
    print("| Problem | Trains | Best known | Found | Gap | Bound | Seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    solved = True
    for file in sorted(options.problem.glob(f"{options.only}.json*")):
        name = file.name.partition(".json")[0]
        problem, answer, seconds = run(file, options.solution / f"{name}.json", options)
        best, found, gap = known.get(name, ""), "none", ""
        solved &= answer.plan is not None
        if answer.plan is not None:
            found = answer.cost
            if best or best == found:
                gap = f"{100 * (found - best) / (best or 1):.1f} %"
        bound = "proved" if answer.proved else answer.bound
        cells = f"`{name}`", len(problem.trains), best, found, gap, bound, f"{seconds:.0f}"
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    return solved


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("problem", type=Path, help="a .json or .json.gz file, or a folder of them")
    parser.add_argument("solution", type=Path, help="the file or the folder to write")
    parser.add_argument("--seconds", type=float, default=60, help="for each problem")
    parser.add_argument("--work", type=float, help="a limit that gives the same answer each time")
    parser.add_argument("--only", default="*", help="a pattern for the names in a folder")
    options = parser.parse_args(words)
    if options.problem.is_dir():
        return 0 if table(options) else 1
    _, answer, _ = run(options.problem, options.solution, options)
    if answer.plan is None:
        print("There is no solution." if answer.proved else "No solution was found in time.")
        return 1
    print(f"The cost is {answer.cost}, and no solution costs less than {answer.bound}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
