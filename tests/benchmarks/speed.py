"""Time opsim against its targets, with SUMO beside it. Run it from the top of the checkout, as
`python -m tests.benchmarks.speed [PART...]`, on a machine that is doing nothing else.

Each figure is the CPU time of a whole process, imports and reading included: the median of three.
It needs a Unix, the `benchmark` extra, and for the last two parts the public data.
"""

import argparse
import compileall
import json
import shutil
import subprocess
import sys
import time
import timeit
from math import inf
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import opsim
from opsim.analysis.day import Day
from opsim.files.inputs import read_with_scenario
from opsim.network.build import build_network
from tests.benchmarks import in_sumo, metro_feed
from tests.benchmarks.cases import SIX, Case, corridor, single_track, trams
from tests.support import DATA

OPSIM = [sys.executable, "-m", "opsim"]
QUIET = ["--write", "none", "--json"]
repeats = 3
misses = []


class Cost(NamedTuple):
    seconds: float
    mib: float
    printed: bytes


# A child's peak memory starts from its parent's size, so a small process stands in between.
LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print("\\n", os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def once(command):
    output = subprocess.check_output([sys.executable, "-S", "-c", LAUNCHER, *map(str, command)])
    printed, figures, _ = output.rsplit(b"\n", 2)
    status, seconds, peak = map(float, figures.split())
    if status not in ((0, 1) if "check" in command else (0,)):
        sys.exit(f"failed: {command}")
    return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), printed)


def middle(costs):
    seconds, mib, printed = zip(*costs, strict=True)
    return Cost(median(seconds), median(mib), printed[0])


def cost(*command):
    return middle(once(command) for _ in range(repeats))


def report(what, figures, met):
    print(f"{'ok  ' if met else 'MISS'} {what}: {figures}", flush=True)
    misses.extend([what] * (not met))


def same_trains(folder, case):
    """A release of SUMO may read the trains otherwise, so each kind is first run alone in both.

    That is on the level, because on descents SUMO overshoots some stops and leaves them out.
    """
    for train in case.trains[:3]:
        alone = Case(corridor(trains=0).net, [train])
        printed = once([*OPSIM, "run", *alone.files(folder), *QUIET]).printed
        ours = json.loads(printed)["last_arrival_s"] - train[1]
        theirs = in_sumo.arrivals(in_sumo.command(alone, folder), folder)["1"] - train[1]
        if abs(theirs - ours) > 0.02 * ours:
            sys.exit(f"the {train[0]['name']} takes {ours:.0f} s, but {theirs:.0f} s in SUMO")


def against_sumo(folder, mixed):
    case, least = corridor(mixed=mixed), 5 if mixed else 10
    same_trains(folder, case)
    commands = [*OPSIM, "run", *case.files(folder), *QUIET], in_sumo.command(case, folder)
    in_turn = [[once(command) for command in commands] for _ in range(repeats)]
    ours, theirs = map(middle, zip(*in_turn, strict=True))
    summary, ratio = json.loads(ours.printed), theirs.seconds / ours.seconds
    report(
        f"{'mixed' if mixed else 'plain'} corridor",
        f"{ours.seconds:.2f} s and {ours.mib:.0f} MiB with {summary['restrictive_aspects']:,}"
        f" restrictive aspects; SUMO {theirs.seconds:.1f} s; {ratio:.1f} times, at least {least}",
        ratio >= least and summary["arrived"] == len(case.trains),
    )


def error(folder):
    case, exact = corridor(120, 1), SIX + 5675.14
    ours = json.loads(once([*OPSIM, "run", *case.files(folder), *QUIET]).printed)["last_arrival_s"]
    theirs = [
        in_sumo.arrivals(in_sumo.command(case, folder, step), folder)["1"] for step in (1, 0.1)
    ]
    figures = f"SUMO {theirs[0] - exact:+.1f} s at a 1 s step, {theirs[1] - exact:+.1f} s at 0.1 s"
    report("error over 120 km", f"{ours - exact:+.2f} s; {figures}", abs(ours - exact) <= 0.1)


def scaling(folder):
    for make, km, trains in ((corridor, 60, 200), (single_track, 40, 40)):
        for name, options in (("run", QUIET), ("check", ["--json"])):
            sizes = (km, trains), (km, 10 * trains), (10 * km, trains)
            base, *more = (
                cost(*OPSIM, name, *make(*each).files(folder), *options) for each in sizes
            )
            for what, bigger in zip(("trains", "line"), more, strict=True):
                slower, larger = bigger.seconds / base.seconds, bigger.mib / base.mib
                figures = (
                    f"{base.seconds:.2f} to {bigger.seconds:.2f} s; {slower:.1f} times the time"
                )
                figures += f" and {larger:.1f} the memory, at most 12"
                report(
                    f"{name}, {make.__name__}, 10 times the {what}",
                    figures,
                    max(slower, larger) <= 12,
                )


def _run_itself(folder, case):
    """The least CPU time of the simulation alone, in this process, with no plan made before."""
    network, timetable, _, stock = case.files(folder)
    description, timetable, _ = read_with_scenario(network, timetable, stock, None)
    taken = []
    for _ in range(repeats):
        day, began = Day(build_network(description), timetable), time.process_time()
        day.simulator.run(day.duties, detail=False)
        taken.append(time.process_time() - began)
    return min(taken)


def guard(folder):
    base = _run_itself(folder, single_track())
    for what, case in (("trains", single_track(trains=400)), ("line", single_track(km=400))):
        taken = _run_itself(folder, case)
        figures = f"{base:.3f} to {taken:.3f} s; {taken / base:.1f} times, at most 12"
        report(f"the run itself, single track, 10 times the {what}", figures, taken <= 12 * base)
    steps, blocks = single_track(24, 4), single_track(24, 4)
    steps.net["signalling"], blocks.net["signalling"] = "moving-block", "ETCS-L2"
    for what, cases in (
        (
            "80 trams on 10 vehicles, against a vehicle for each trip",
            (trams(), trams(turning=False)),
        ),
        ("moving block on single track, against ETCS level 2", (steps, blocks)),
    ):
        ours, usual = (cost(*OPSIM, "run", *case.files(folder), *QUIET).seconds for case in cases)
        report(what, f"{ours:.2f} s and {usual:.2f} s, at most twice", ours <= 2 * usual)


def slot(folder):
    window = "--like", "2", "--from", "06:00", "--to", "08:00", "--out", folder / "out"
    found = cost(*OPSIM, "slot", *single_track(400, 10).files(folder), *window, "--json")
    ranges = len(json.loads(found.printed)["paths"])
    figures = f"{ranges} ranges in {found.seconds:.1f} s, at most 5"
    report("slot on 400 km of single track", figures, ranges and found.seconds <= 5)


def fix(folder):
    cases = (
        DATA.parent / "cases" / "dispatch" / "over-full",
        DATA.parent / "faults" / "planning" / "fix-delays-hour",
    )
    over_full = cases[0] / "network.yaml", cases[0] / "timetable.csv"
    suburban = cases[1] / "network.yaml", cases[1] / "tt.csv"
    for what, files, most in (
        ("100 trains on single track", single_track(trains=100).files(folder), inf),
        ("an over-full single track", over_full, 4104),
        ("a suburban timetable", suburban, 26 * 85),
        ("the same with its patterns kept", (*suburban, "--keep-patterns"), 26 * 85),
    ):
        if Path(files[0]).exists():
            found = cost(*OPSIM, "check", *files, "--fix", "--json", "--out", folder / "out")
            made = json.loads(found.printed)["fix"]
            figures = f"adds {made['added_s']:,} s, at most {most}"
            figures += f"; takes {found.seconds:.0f} s, at most 60"
            report(
                f"the fix of {what}",
                figures,
                made["feasible"] and made["added_s"] <= most and found.seconds <= 60,
            )


def start(folder):
    for words, most in ((["--help"], 0.3), (["demo", "--out", folder], 5)):
        seconds = cost(*OPSIM, *words).seconds
        report(f"opsim {words[0]}", f"{seconds:.2f} s, at most {most}", seconds <= most)


def fork(folder):
    """In this process: a copy of the mixed corridor at the busiest time of a day of 100 trains."""
    network, timetable, _, stock = corridor(trains=100, mixed=True).files(folder)
    description, timetable, _ = read_with_scenario(network, timetable, stock, None)
    day = Day(build_network(description), timetable, "timetable")
    simulation = day.simulator.start(day.duties, detail=False)
    simulation.run_until(SIX + 4 * 3600)
    running = sum(train.entered for train in simulation.trains.values())
    taken = median(timeit.repeat(simulation.fork, number=20, repeat=9)) / 20 * 1000
    figures = f"{taken:.2f} ms with {running} trains on the line, at most 2"
    report(f"a copy of a run of {len(day.duties)} trains", figures, taken <= 2)


def _import(folder, feed, date):
    made = cost(*OPSIM, "import", "gtfs", feed, "--date", date, "--out", folder)
    return made, [
        folder / "network.yaml",
        folder / "timetable.csv",
        "--stock",
        folder / "stock.yaml",
    ]


def national(folder):
    made, files = _import(folder, DATA / "gtfs" / "sncf-ter.zip", "2019-09-17")
    ran = cost(*OPSIM, "run", *files, *QUIET)
    summary = json.loads(ran.printed)
    figures = f"import {made.seconds:.1f} s; {summary['arrived']:,} of {summary['trains']:,} trains"
    met = max(made.seconds, ran.seconds) <= 60 and ran.mib <= 2048 and not summary["unfinished"]
    report("a day of France", f"{figures} in {ran.seconds:.1f} s and {ran.mib:.0f} MiB", met)


def metro(folder):
    made, files = _import(folder, metro_feed.write(folder / "feed"), metro_feed.DATE)
    ran = cost(*OPSIM, "run", *files, *QUIET)
    summary = json.loads(ran.printed)
    figures = f"import {made.seconds:.1f} s; {summary['arrived']:,} of {summary['trains']:,} trains"
    met = ran.seconds <= 60 and not summary["unfinished"]
    report("a day of a metro", f"{figures} in {ran.seconds:.1f} s and {ran.mib:.0f} MiB", met)


def real_lines(folder):
    data = DATA / "vierzon-limoges"
    files = data / "network.yaml", data / "timetable.csv", "--stock", data / "stock.yaml"
    seconds = cost(*OPSIM, "check", *files, "--json").seconds
    report("check on Vierzon–Limoges", f"{seconds:.2f} s, at most 2", seconds <= 2)

    from playwright.sync_api import sync_playwright

    _, files = _import(folder, DATA / "gtfs" / "rer-a.zip", "2019-06-12")
    run = [*OPSIM, "run", *files, "--json", "--out", folder / "out", "--write"]
    whole, without = cost(*run, "report").seconds, cost(*run, "summary").seconds
    page = folder / "out" / "report.html"
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        began = time.perf_counter()
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[data-ready]")
        tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        opened = time.perf_counter() - began
    megabytes = page.stat().st_size / 1e6
    figures = (
        f"{megabytes:.1f} MB, written in {whole - without:.1f} s after a run of {without:.1f} s"
    )
    met = megabytes <= 15 and whole - without <= 10 and opened <= 3
    report("the RER A's report", f"{figures}, usable {opened:.1f} s after opening", met)


PARTS = {
    "plain": lambda folder: against_sumo(folder, mixed=False),
    "mixed": lambda folder: against_sumo(folder, mixed=True),
    "error": error,
    "scaling": scaling,
    "guard": guard,
    "slot": slot,
    "fix": fix,
    "start": start,
    "fork": fork,
    "metro": metro,
    "national": national,
    "real": real_lines,
}


def main():
    global repeats
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--repeats", type=int, default=repeats)
    options = parser.parse_args()
    repeats = options.repeats
    compileall.compile_dir(Path(opsim.__file__).parent, quiet=1)  # as pip does when it installs
    for name in options.parts or PARTS:
        if name in ("national", "real") and not DATA.is_dir():
            print(f"skip {name}: the public data is not beside the checkout")
            continue
        with TemporaryDirectory() as folder:
            PARTS[name](Path(folder))
    sys.exit(bool(misses))


if __name__ == "__main__":
    main()
