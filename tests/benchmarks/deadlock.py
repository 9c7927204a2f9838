"""Run the properties of traffic control on many more random days than the tests do.

Run it from the top of the checkout, as `python -m tests.benchmarks.deadlock`.
"""

import argparse
import sys
from multiprocessing import Pool

from tests.simulation.control import test_random_days

PROPERTIES = [name for name in vars(test_random_days) if name.startswith("test_")]


def day(task):
    """What went wrong, if anything did."""
    name, seed = task
    try:
        getattr(test_random_days, name).hypothesis.inner_test(seed)
    except Exception as error:
        return f"{name}, seed {seed}: {error!r}"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=150, help="for each property")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first day")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.days)
    tasks = [(name, seed) for seed in seeds for name in PROPERTIES]
    with Pool() as pool:
        faults = list(filter(None, pool.map(day, tasks, 10)))
    print(*faults[:20], sep="\n")
    print(f"{len(tasks)} days, of which {len(faults)} went wrong")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
