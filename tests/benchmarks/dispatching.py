"""The optimising dispatcher against the rules: `python -m tests.benchmarks.dispatching [PART]`.

`cases` are three disturbed timetables, each with holds that a search found knowing the whole day.
`days` are random disturbed days. The exit status is 1 if a target is missed.
"""

import sys
from dataclasses import replace
from itertools import count
from time import process_time

import opsim
from opsim.analysis.day import Day
from opsim.errors import InputError
from opsim.simulation.control.rules import POLICIES, Optimised
from tests.simulation.days import drawn, with_incidents
from tests.support import DATA

CASES = DATA.parent / "cases" / "dispatch"
MARGIN, LONGEST = 1.05, 30.0
DAYS = 50
EQUAL = Optimised(tuple((priority, 1.0) for priority in range(1, 100)))
"""With these weights, what the dispatcher minimises is `total_delay_s`."""


def cases():
    if not CASES.is_dir():
        print("skip cases: they are not beside the checkout")
        return True
    print("| Case |", " | ".join(POLICIES), "| Searched holds | CPU time |")
    met = True
    for folder in sorted(each.parent for each in CASES.glob("*/better.yaml")):

        def total(scenario, dispatch="first-come", folder=folder):
            files = folder / "network.yaml", folder / "timetable.csv"
            result = opsim.run(*files, scenario=folder / scenario, dispatch=dispatch, detail=False)
            return result.summary["total_delay_s"]

        began = process_time()
        totals = {name: total("scenario.yaml", name) for name in POLICIES}
        taken, better = process_time() - began, total("better.yaml")
        figures = (f"{each:,.0f}" for each in (*totals.values(), better))
        print(f"| {folder.name} |", " | ".join(figures), f"| {taken:.0f} s |", flush=True)
        met &= totals["optimised"] <= MARGIN * better and taken < LONGEST
    return met


def _random_days():
    """Each day's total under each rule. Days are left out on which some train cannot arrive."""
    for seed in count():
        day, scenario = drawn(seed, with_incidents, coupled=0, shunting=0)
        totals = {}
        for name, policy in (POLICIES | {"optimised": EQUAL}).items():
            simulator, began = replace(day.simulator, rule=policy), process_time()
            try:
                result = Day(day.network, day.timetable, simulator=simulator).run(False, scenario)
            except InputError:
                break
            summary = result.summary
            if summary["unfinished"] != summary["cancelled"]:
                assert name != "optimised", f"a train does not arrive on day {seed}"
                break
            totals[name] = summary["total_delay_s"]
        else:
            yield totals, process_time() - began


def days():
    found = [each for _, each in zip(range(DAYS), _random_days(), strict=False)]
    sums = {name: sum(totals[name] for totals, _ in found) for name in POLICIES}
    print("| Dispatch | Total delay | Days on which optimised is better | The same | Worse |")
    for name, total in sums.items():
        gains = [round(totals[name] - totals["optimised"]) for totals, _ in found]
        signs = [(gain > 0) - (gain < 0) for gain in gains]
        print(
            f"| {name} | {total:,.0f} |", " | ".join(str(signs.count(s)) for s in (1, 0, -1)), "|"
        )
    times = [taken for _, taken in found]
    print(
        f"CPU time for an optimised day: {sum(times) / DAYS:.1f} s, and {max(times):.0f} s at most"
    )
    return sums["optimised"] == min(sums.values())


if __name__ == "__main__":
    parts = [{"cases": cases, "days": days}[name] for name in sys.argv[1:] or ("cases", "days")]
    sys.exit(not all([part() for part in parts]))  # noqa: C419
