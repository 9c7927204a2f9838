"""Some trains' journeys as a problem for the optimiser.

The model only proposes. It takes a train that waits to lose just the time that it waits, and knows
nothing of connections. What a plan really leads to is found by a trial.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from opsim.analysis.replanning.journeys import Journey, Tenure
from opsim.analysis.replanning.tracks import Choice, Way, choices
from opsim.optimiser.problem import Cost, Operation, Problem, Use
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.rules import Optimised

RATE = 60
"""The cost of a second's delay to the train that weighs most."""

TRACK_CHANGE = 2 * RATE
"""A train keeps its own track unless another gains more than this."""


class Node(NamedTuple):
    """What an operation stands for: a piece of a journey, by one track if there is a choice."""

    piece: int
    choice: Choice | None = None
    way: Way | None = None


class Graph:
    """The operations of one train."""

    def __init__(self, journey: Journey, picture: Picture) -> None:
        self.journey, self.opposites = journey, picture.duties.network.opposites
        self.choices, self.common = choices(journey, picture)
        within = {piece: choice for choice in self.choices for piece in choice.pieces}
        self.nodes: list[Node] = []
        self._of_piece: list[range] = []
        for piece in range(len(journey.pieces)):
            choice = within.get(piece)
            nodes = [Node(piece, choice, way) for way in choice.ways] if choice else [Node(piece)]
            self._of_piece.append(range(len(self.nodes), len(self.nodes) + len(nodes)))
            self.nodes += nodes
        self._held: list[list[Tenure]] = [[] for _ in journey.pieces]
        for tenure in self.common:
            for piece in range(tenure.first, tenure.last + 1):
                self._held[piece].append(tenure)

    def operations(self, taken: set[int]) -> list[Operation]:
        """`taken` has the sections that other trains hold now. A train that is in one of them too,
        as at sight, does not hold it in the model."""
        shared = {tenure for tenure in self.common if tenure.step < 0 and tenure.section in taken}
        taken.update(tenure.section for tenure in self.common if tenure.step < 0)
        return [self._operation(number, shared) for number in range(len(self.nodes))]

    def _operation(self, number: int, left_out: set[Tenure]) -> Operation:
        piece, choice, way = self.nodes[number]
        run, pieces = self.journey.run, self.journey.pieces
        earliest = self._second(pieces[piece].time)
        if piece == len(pieces) - 1:
            return Operation(earliest=earliest)
        start, end = pieces[piece].time, pieces[piece + 1].time
        duration = min(run.hurried(end) - run.hurried(start), self._second(end) - earliest)
        successors, tenures = tuple(self._of_piece[piece + 1]), self._held[piece]
        if choice and way:
            tenures = tenures + [each for each in way.tenures if each.first <= piece <= each.last]
            ends = (piece == choice.pieces[0]) + (piece == choice.pieces[-1])
            duration += way.extra * ends / 2
            earliest = self._second(max(start, way.opens))
            if piece + 1 in choice.pieces:
                successors = (number + len(choice.ways),)
        uses = self._uses(piece, [each for each in tenures if each not in left_out])
        latest = None if piece else 0
        return Operation(successors, max(0, round(duration)), uses, earliest, latest)

    def _uses(self, piece: int, tenures: list[Tenure]) -> tuple[Use, ...]:
        """The direction of a single line is left out, since its sections keep trains apart."""
        found: dict[int, Use] = {}
        for section, _, first, last, lead, release in tenures:
            if section not in self.opposites:
                use = Use(section, release * (piece == last), lead * (piece == first))
                _, longest, soonest = found.get(section, use)
                found[section] = Use(section, max(use.release, longest), max(use.lead, soonest))
        return tuple(found.values())

    def costs(self, train: int, rates: dict[int, int]) -> Iterator[Cost]:
        """A service's delay counts from where it grows beyond that of the free run."""
        run, pieces = self.journey.run, self.journey.pieces
        for history in run.histories:
            arrived, service = history.arrivals[-1], history.service
            if arrived is None:
                piece, threshold = len(pieces) - 1, pieces[-1].time
                if history.entered is None:
                    continue
            else:
                piece = self.journey.piece_at(arrived)
                due = max(arrived, service.calls[-1].reached or arrived)
                threshold = due - (run.hurried(arrived) - run.hurried(pieces[piece].time))
            for number in self._of_piece[piece]:
                yield Cost(train, number, self._second(threshold), rates[service.precedence])
        for choice in self.choices:
            for number in self._of_piece[choice.pieces[0]][1:]:
                yield Cost(train, number, step=TRACK_CHANGE)

    def _second(self, time: float) -> int:
        return round(time - self.journey.run.now)


def problem(graphs: Sequence[Graph], policy: Optimised) -> Problem:
    services = (service for each in graphs for service in each.journey.run.duty.services)
    weights = {each.precedence: policy.weight(each.precedence) for each in services}
    most, taken = max(weights.values()), set[int]()
    rates = {priority: max(1, round(RATE * each / most)) for priority, each in weights.items()}
    return Problem(
        [graph.operations(taken) for graph in graphs],
        [cost for i, graph in enumerate(graphs) for cost in graph.costs(i, rates)],
    )
