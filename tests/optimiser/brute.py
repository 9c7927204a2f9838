"""Small random problems that use every field, and their answers by trying every plan."""

from itertools import combinations, pairwise, permutations, product
from random import Random

from opsim.optimiser.problem import Cost, Link, Moment, Operation, Problem, Start, Use

END = 7


def random_problem(seed, trains=None, length=(2, 4), end=END, plain=None):
    """A `plain` problem has only the fields of DISPLIB, and leads."""
    rng = Random(seed)
    plain = rng.random() < 0.4 if plain is None else plain
    margins = rng.choice([(0,), (0, 0, 1), (0, 1, 2) if plain else (-2, -1, 0, 0, 1, 2)])
    found, costs, links = [], [], []
    for train in range(trains or rng.randint(2, 3)):
        count = rng.randint(*length)
        operations = []
        for index in range(count):
            later = range(index + 1, min(count, index + 4))
            successors = sorted(rng.sample(later, min(len(later), rng.randint(1, 2))))
            held = rng.sample(range(3), rng.randint(0, 2) if later else int(rng.random() < 0.1))
            duration = rng.choice((0, 1, 1, 2))
            operations.append(
                Operation(
                    tuple(successors),
                    duration,
                    tuple(Use(each, rng.choice(margins), rng.choice(margins)) for each in held),
                    rng.choice((0, 0, 0, 1, 2)),
                    rng.choice((None, None, None, rng.randint(0, end))) if later else end,
                    None if plain or rng.random() < 0.6 else duration + rng.randint(0, 1),
                )
            )
            for _ in range(rng.choice((0, 1, 1, 2))):
                rates = rng.randint(0, 3), rng.choice((0, 0, 4)), 0 if plain else rng.randint(0, 2)
                costs.append(Cost(train, index, rng.randint(0, 5), *rates))
        found.append(operations)
    for _ in range(0 if plain else rng.randint(0, 2)):
        least = rng.randint(-2, 2)
        most = rng.choice((None, least, least + 2))
        links.append(Link(random_moment(rng, found), random_moment(rng, found), least, most))
    return Problem(found, costs, links)


def random_moment(rng, trains):
    train = rng.randrange(len(trains))
    chosen = rng.sample(range(len(trains[train])), 2)
    together = any(set(chosen) <= set(path) for path in paths(trains[train]))
    return Moment(train, tuple(chosen[:1] if together else chosen))


def paths(operations, index=0):
    successors = operations[index].successors
    if not successors:
        return [[index]]
    return [[index, *rest] for each in successors for rest in paths(operations, each)]


def runs(operations):
    """Every path of a train with every choice of times."""
    found = []
    for path in paths(operations):
        for times in product(range(END + 1), repeat=len(path)):
            run = list(map(Start, path, times)) if list(times) == sorted(times) else None
            if run and keeps_its_times(operations, run):
                found.append(run)
    return found


def keeps_its_times(operations, run):
    for index, time in run:
        own = operations[index]
        if time < own.earliest or (own.latest is not None and time > own.latest):
            return False
    for (index, start), (following, end) in pairwise(run):
        own = operations[index]
        if following not in own.successors or end - start < own.duration:
            return False
        if own.longest is not None and end - start > own.longest:
            return False
    return run[0].operation == 0 and run[-1].operation == len(operations) - 1


def price(problem, train, run):
    return sum(
        cost.early_rate * (cost.threshold - time)
        if time < cost.threshold
        else cost.step + cost.rate * (time - cost.threshold)
        for index, time in run
        for cost in problem.costs
        if (cost.train, cost.operation) == (train, index)
    )


def agree(problem, plan):
    """Whether the runs of the first trains keep their links and share their resources."""
    for link in problem.links:
        if max(link.first.train, link.second.train) < len(plan):
            times = [[t for i, t in plan[m.train] if i in m.operations] for m in link[:2]]
            for first, second in product(*times):
                if second - first < link.least:
                    return False
                if link.most is not None and second - first > link.most:
                    return False
    events = [(train, place) for train, run in enumerate(plan) for place in range(len(run))]
    instants = {}
    for pair in combinations(events, 2):
        if pair[0][0] == pair[1][0]:
            continue
        ways = [way(problem, plan, *each) for each in (pair, pair[::-1])]
        if True not in ways:
            if not (arcs := [each for each in ways if each]):
                return False
            train, place = arcs[0][0]
            instants.setdefault(plan[train][place].time, []).append(arcs)
    return all(map(can_be_ordered, instants.values()))


def way(problem, plan, first, second):
    """Whether the first can come before the second, or the two events that must be in order."""
    one, other = (problem.trains[t][plan[t][place].operation] for t, place in (first, second))
    gaps = [a.release + b.lead for a in one.uses for b in other.uses if a.resource == b.resource]
    if not gaps:
        return True
    if not one.successors:
        return False
    apart = plan[second[0]][second[1]].time - plan[first[0]][first[1] + 1].time
    if apart == max(gaps) == 0:
        return (first[0], first[1] + 1), second
    return apart >= max(gaps)


def can_be_ordered(choices):
    events = sorted({event for arcs in choices for arc in arcs for event in arc})
    for trains in set(permutations([train for train, _ in events])):
        slots = sorted(range(len(events)), key=trains.__getitem__)
        place = dict(zip(events, slots, strict=True))
        if all(any(place[a] < place[b] for a, b in arcs) for arcs in choices):
            return True
    return False


def least_cost(problem):
    """None if there is no plan."""
    options = [
        sorted((price(problem, train, run), run) for run in runs(operations))
        for train, operations in enumerate(problem.trains)
    ]
    if not all(options):
        return None
    best = None

    def extend(plan, cost):
        nonlocal best
        if len(plan) == len(options):
            best = cost
            return
        rest = sum(each[0][0] for each in options[len(plan) + 1 :])
        for own, run in options[len(plan)]:
            if best is not None and cost + own + rest >= best:
                return
            if agree(problem, [*plan, run]):
                extend([*plan, run], cost + own)

    extend([], 0)
    return best
