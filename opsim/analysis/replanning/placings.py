"""The trains of a plan, section by section in their order, and as early as that order allows."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from opsim.analysis.replanning.journeys import Tenure
from opsim.analysis.replanning.model import Graph
from opsim.optimiser.problem import Link, Moment, Operation, Plan, Problem, Start
from opsim.simulation.history import History

LEEWAY = 1800
"""The model may need this much longer than a trial to run trains in the same order."""


class Placing:
    """The way of one train in a plan. Its lists have an item for each piece of its journey."""

    def __init__(self, graph: Graph, operations: Sequence[Operation], starts: list[Start]) -> None:
        self.graph, self.journey, self.run = graph, graph.journey, graph.journey.run
        self.nodes = [graph.nodes[start.operation] for start in starts]
        self.operations = [operations[start.operation] for start in starts]
        self.numbers = [start.operation for start in starts]
        self.planned = [start.time for start in starts]
        self.times = [each.earliest for each in self.operations]
        """The plan's own may be later for no reason. These become the earliest in its order."""
        self.running = [0, *accumulate(each.duration for each in self.operations)]
        self.bookings = [Booking(self, each, False) for each in graph.common]
        for piece, choice, way in self.nodes:
            if choice and way and piece == choice.pieces[0]:
                track = way.option[0].spans[-1].sections
                self.bookings += [
                    Booking(self, each, each.section in track and each.step == choice.step)
                    for each in way.tenures
                ]

    def ask(self, piece: int) -> int:
        """The step with which the stretch of a piece begins. For the first, it is below zero."""
        return self.journey.asks[self.journey.pieces[piece].stretch].step


class Booking(NamedTuple):
    placing: Placing
    tenure: Tenure
    chosen: bool
    """Whether it is a station track for which the train could take another."""

    @property
    def time(self) -> int:
        return self.placing.planned[self.tenure.first] - self.tenure.lead

    def allows(self, following: "Booking") -> int:
        """When the piece can begin in which another train takes the section after this one."""
        freed = self.placing.times[self.tenure.last + 1] + self.tenure.release
        return freed + following.tenure.lead


Succession = tuple[Booking, Booking]
"""Two trains that have a section one after the other."""


def by_resource(
    placings: list[Placing], when: Callable[[Booking], float]
) -> dict[int, list[Booking]]:
    found: dict[int, list[Booking]] = {}
    for placing in placings:
        for booking in placing.bookings:
            for resource in placing.graph.resources(booking.tenure):
                found.setdefault(resource, []).append(booking)
    return {resource: sorted(bookings, key=when) for resource, bookings in found.items()}


def successions_in(resources: dict[int, list[Booking]]) -> list[Succession]:
    pairs = (pair for bookings in resources.values() for pair in pairwise(bookings))
    return [(before, after) for before, after in pairs if before.placing is not after.placing]


def close_up(placings: list[Placing], successions: list[Succession], links: Sequence[Link]) -> None:
    """Find the `times` of each train. None is later than it is planned."""
    waits: dict[tuple[Placing, int], list[Succession]] = {}
    for each in successions:
        waits.setdefault((each[1].placing, each[1].tenure.first), []).append(each)

    def place(moment: Moment) -> tuple[Placing, int]:
        placing = placings[moment.train]
        return placing, placing.graph.nodes[moment.operations[0]].piece

    linked: dict[tuple[Placing, int], list[tuple[Placing, int, int]]] = {}
    for first, second, least, most in links:
        linked.setdefault(place(second), []).append((*place(first), least))
        if most is not None:
            linked.setdefault(place(first), []).append((*place(second), -most))
    pieces = [(placing, piece) for placing in placings for piece in range(1, len(placing.times))]
    pieces.sort(key=lambda each: each[0].planned[each[1]])
    moved = True
    while moved:
        moved = False
        for placing, piece in pieces:
            ready = placing.times[piece - 1] + placing.operations[piece - 1].duration
            free = [before.allows(after) for before, after in waits.get((placing, piece), ())]
            free += [other.times[i] + gap for other, i, gap in linked.get((placing, piece), ())]
            if (time := min(max([ready, *free]), placing.planned[piece])) > placing.times[piece]:
                placing.times[piece], moved = time, True


def plan_of_trial(
    graphs: Sequence[Graph], problem: Problem, histories: Mapping[int, list[History]]
) -> Plan:
    """The orders and tracks of a detailed trial, for the optimiser to start from.

    The model is more cautious than the railway, so this is not always a valid plan.
    """
    ran = [_Taken(graph, histories[graph.journey.run.number]) for graph in graphs]
    taken = {
        Placing(each.graph, operations, list(each.starts())): each
        for each, operations in zip(ran, problem.trains, strict=True)
    }
    held = by_resource(list(taken), lambda each: taken[each.placing].at(each.tenure.step))
    close_up(list(taken), successions_in(held), problem.links)
    return [list(map(Start, each.numbers, each.times)) for each in taken]


class _Taken:
    """When a train took each step in a trial."""

    def __init__(self, graph: Graph, histories: list[History]) -> None:
        self.graph, self._now = graph, graph.journey.run.now
        same = [each for each in histories if each.duty is histories[0].duty]
        self._lockings = [locking for each in same for locking in each.lockings]

    def at(self, step: int) -> float:
        if step < 0 or not self._lockings:
            return self._now
        first = bisect_left(self._lockings, step, key=lambda each: each.step)
        return self._lockings[min(first, len(self._lockings) - 1)].claimed

    def starts(self) -> Iterator[Start]:
        """With the latest time for each."""
        journey, blocks = self.graph.journey, {(each.step, each.block) for each in self._lockings}
        for number, (piece, choice, way) in enumerate(self.graph.nodes):
            if choice:
                used = (each for each in choice.ways if (choice.step, each.option[0]) in blocks)
                if way is not next(used, choice.ways[0]):
                    continue
            time, stretch = journey.pieces[piece]
            step, asked = journey.asks[stretch]
            late = max(0.0, self.at(step) - asked)
            yield Start(number, round(time + late - self._now) + LEEWAY)
