"""Trains on a single line with loops, as problems for the optimiser."""

from itertools import pairwise
from random import Random

from opsim.optimiser.problem import Cost, Operation, Problem, Use


def single_line(seed, trains=6, stations=4, release=0, on_the_line=0):
    """Each station has two tracks. The first trains start on a track of a station."""
    rng = Random(seed)
    found, costs = [], []
    for train in range(trains):
        order = list(range(stations))[:: 1 if train % 2 else -1]
        if placed := train < on_the_line:
            order = order[train // 2 :]
        time = 0 if placed else rng.randrange(100 * trains)
        first = (Use(3 * order[0] + train % 2, release),) if placed else ()
        operations = [Operation((1,), 0, first, latest=0)]
        for here, there in pairwise(order):
            index, running = len(operations), rng.randrange(100, 300)
            section = (Use(3 * min(here, there) + 2, release),)
            operations.append(Operation((index + 1, index + 2), running, section, time))
            dwell = rng.choice((0, 30))
            for track in (0, 1):
                operations.append(
                    Operation((index + 3,), dwell, (Use(3 * there + track, release),))
                )
            time += running + dwell
        costs.append(Cost(train, len(operations), time, rng.randint(1, 3)))
        found.append([*operations, Operation()])
    return Problem(found, costs)
