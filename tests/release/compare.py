"""Show that the checkout gives the same results as a commit.

Run it from the top of the checkout, as `python -m tests.release.compare COMMIT [GROUP...]`. The
exit status is 1 if any case differs. It needs a Unix and git.
"""

import argparse
import shlex
import sys
import time
from collections import Counter
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.release import benchmark_cases, example_cases, random_cases, trees
from tests.release.differences import differences
from tests.release.tally import marks, tally_text

GROUPS = {
    "examples": lambda _: example_cases.cases(),
    "benchmarks": lambda _: benchmark_cases.cases(),
    "random": lambda options: random_cases.cases(options.first, options.days),
    "national": lambda _: benchmark_cases.national(),
}
USUAL = "examples", "benchmarks", "random"
SHOWN = 6


def _options():
    parser = argparse.ArgumentParser(prog="python -m tests.release.compare", description=__doc__)
    add = parser.add_argument
    add("commit", metavar="COMMIT")
    add("groups", nargs="*", metavar="GROUP", help=f"{', '.join(USUAL)} (the default), or national")
    add("--days", type=int, default=300, metavar="N", help="how many random days (300)")
    add("--first", type=int, default=0, metavar="SEED", help="the first random day's seed (0)")
    add("--only", metavar="CASE", help="run only the case with this name")
    add("--keep", type=Path, metavar="DIR", help="write each case's input and both outputs here")
    options = parser.parse_intermixed_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {', '.join(sorted(unknown))}")
    return options


def _keep(folder, case, old, new):
    case.save(folder / "input")
    for side, outputs in (("commit", old), ("checkout", new)):
        for name, text in outputs.items():
            path = folder / side / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")


def _again(commit, group, case):
    pick = ["--first", case.name, "--days", "1"] if group == "random" else ["--only", case.name]
    words = ["python", "-m", "tests.release.compare", commit, group, *pick]
    return shlex.join([*words, "--keep", "build/compare"])


def _compare(group, cases, tree, options):
    """Print what differs in one group, and return how many cases do."""
    began, differing, covered = time.monotonic(), 0, Counter()
    olds = trees.run_cases(tree, cases, trees.cache_of(tree))
    with TemporaryDirectory() as store:
        news = trees.run_cases(trees.CHECKOUT, cases, Path(store))
        for case, *files in zip(cases, olds, news, strict=True):
            old, new = map(trees.read_outputs, files)
            if "timeout.txt" in old:
                files[0].unlink(missing_ok=True)  # it may end in time on another try
            covered.update(marks(case, old))
            if options.keep:
                _keep(options.keep / group / case.name, case, old, new)
            if found := list(islice(differences(old, new, may_add=True), SHOWN)):
                differing += 1
                print(f"DIFFERS {group} {case.name} (commit -> checkout)", *found, sep="\n  ")
                print(f"  To run it alone: {_again(options.commit, group, case)}")
    print(f"{group}: {differing} of {len(cases)} cases differ ({time.monotonic() - began:.0f} s)")
    print(tally_text(covered, full=group == "random"), end="", flush=True)
    return differing


def main():
    options = _options()
    tree, ran, differing = trees.install(options.commit), 0, 0
    for group in options.groups or USUAL:
        if cases := [case for case in GROUPS[group](options) if options.only in (None, case.name)]:
            ran += len(cases)
            differing += _compare(group, cases, tree, options)
    if not ran:
        print("There is no such case, so nothing was compared.", file=sys.stderr)
        return 2
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
