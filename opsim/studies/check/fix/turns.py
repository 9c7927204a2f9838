"""The turns that the trains of a coupling take on their track."""

from collections.abc import Collection, Iterator
from itertools import combinations, pairwise
from math import inf
from typing import NamedTuple

import networkx as nx

from opsim.analysis.blocking import Hold, excess, shared
from opsim.simulation.plans.duty import Duty
from opsim.studies.check.study import Feasibility
from opsim.timetable.berthing import berthed
from opsim.timetable.couplings import Coupling
from opsim.timetable.routing import Routed

TIGHT = 1.5
"""A train with fewer seconds to spare behind another is as early as whole seconds let it be."""


class Turn(NamedTuple):
    """A train comes onto the track of a coupling, or `leaves` it."""

    train: str
    leaves: bool


Pair = tuple[Turn, Turn]


def couplings(duties: Collection[Duty]) -> list[Coupling]:
    ends = (duty.services[-1].ends for duty in duties)
    return list({each.coupling.name: each.coupling for each in ends if each}.values())


def order(check: Feasibility, coupling: Coupling, swapped: Collection[Pair] = ()) -> list[Turn]:
    """As in the check, so far as that is possible. It begins with an arrival, and ends with a
    departure."""
    graph = _musts(coupling)
    graph.add_edges_from(pairwise(Turn(each.train, False) for each in coupling.arrivals))
    for first, second in swapped:
        if first in graph and second in graph and not nx.has_path(graph, first, second):
            graph.add_edge(second, first)

    def time(turn: Turn) -> tuple[float, Turn]:
        ran, hold = check.histories[turn.train], _hold(check, turn)
        return (hold.end if hold and turn.leaves else ran.arrivals[-1] or inf), turn

    return list(nx.lexicographical_topological_sort(graph, time))


def _musts(coupling: Coupling) -> "nx.DiGraph[Turn]":
    graph: nx.DiGraph[Turn] = nx.DiGraph()
    for name, _, _ in coupling.arrivals:
        before = [Turn(each, False) for each in coupling.before(name)]
        before += [Turn(each, True) for each in coupling.displaced_by(name)]
        graph.add_edges_from((each, Turn(name, False)) for each in before)
    for name in coupling.headings:
        before = [Turn(each.arriving, False) for each in coupling.taken_by(name)]
        before += [Turn(each, True) for each in coupling.ahead_of(name)]
        graph.add_edges_from((each, Turn(name, True)) for each in before)
    return graph


def apart(coupling: Coupling, first: Turn, second: Turn) -> bool:
    """Whether the two leave by opposite ends, so that neither is in the other's way."""
    ways = coupling.headings
    return first.leaves and second.leaves and ways[first.train] != ways[second.train]


def free(check: Feasibility) -> Iterator[Pair]:
    """Each two turns in a row that could as well be taken the other way round."""
    for coupling in couplings(check.day.duties):
        musts = _musts(coupling)
        yield from (pair for pair in pairwise(order(check, coupling)) if not musts.has_edge(*pair))


def pressed(check: Feasibility) -> Iterator[tuple[Coupling, Turn, Turn]]:
    """Each turn that could be no sooner for an earlier one, which comes first."""
    for coupling in couplings(check.day.duties):
        for first, second in combinations(order(check, coupling), 2):
            if apart(coupling, first, second):
                theirs, ours = _hold(check, first), _hold(check, second)
                spare = ours.end - theirs.end if ours and theirs else inf
            else:
                held = shared(
                    check.network, *(check.planned.holds[e.train] for e in (first, second))
                )
                gaps = (-excess(a, b) for a, b in held if a.start <= b.start)
                spare = min(gaps, default=inf) - check.buffer
            if spare < TIGHT and first.train != second.train:
                yield coupling, first, second


def _hold(check: Feasibility, turn: Turn) -> Hold | None:
    """That of the track on which the train begins or ends."""
    berth = check.histories[turn.train].itinerary.berths[0 if turn.leaves else -1]
    held = check.planned.holds[turn.train][:: 1 if turn.leaves else -1]
    return next((each for each in held if each.section == berth.platform.section), None)


def duties_with(check: Feasibility, swapped: Collection[Pair]) -> list[Duty]:
    """Those of the day if some trains arrive the other way round. Raises `InputError`."""
    day, ranks = check.day, dict[str, int]()
    for coupling in couplings(day.duties):
        ranks |= {each.train: rank for rank, each in enumerate(coupling.arrivals)}
    arrivals = [(a.train, b.train) for a, b in swapped if not (a.leaves or b.leaves)]
    if not arrivals:
        return list(day.duties)
    for first, second in arrivals:
        ranks[first], ranks[second] = ranks[second], ranks[first]

    def rank(routed: Routed) -> float:
        return ranks[routed[0][-1].name]

    duties = day.simulator.duties
    routes = duties.router.route_all(berthed(day.timetable, duties.router, rank))
    return [duties.duty(*each) for each in routes]


def same_trains(given: Feasibility, other: Feasibility) -> bool:
    """Whether each joined train is made up as it was. That follows from the order of arrival."""
    ours, theirs = (
        {tuple(a.train for a in e.arrivals) for e in couplings(check.day.duties) if not e.any_order}
        for check in (given, other)
    )
    return theirs <= ours
