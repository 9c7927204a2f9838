"""Some trains' journeys as a problem for the optimiser.

The model only proposes. It takes a train that waits to lose just the time that it waits, and knows
nothing of connections. What a plan really leads to is found by a trial.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from opsim.analysis.replanning.journeys import Journey, Tenure
from opsim.analysis.replanning.portions import Point, deadlines, passed_on, ties
from opsim.analysis.replanning.resources import Holder, Resources, resources
from opsim.analysis.replanning.tracks import Choice, Way, choices
from opsim.optimiser.problem import Cost, Link, Moment, Operation, Problem, Use
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.rules import Optimised
from opsim.simulation.plans.duty import Duties
from opsim.timetable.model import Service

RATE = 60
"""The cost of a second's delay to the train that weighs most."""

TRACK_CHANGE = 2 * RATE
"""A train keeps its own track unless another gains more than this."""

LEFT_BEHIND = 3600 * RATE
"""The cost of a portion that comes too late to be joined."""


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
        self._deadlines = list(deadlines(journey, picture.duties))
        self.shared: Resources = {}

    def holders(self) -> Iterator[Holder]:
        chosen = (each for choice in self.choices for way in choice.ways for each in way.tenures)
        return ((each.section, each.right) for each in (*self.common, *chosen))

    def resources(self, tenure: Tenure) -> Sequence[int]:
        """The direction of a single line has none, since its sections keep trains apart."""
        if tenure.section in self.opposites:
            return ()
        return self.shared.get((tenure.section, tenure.right), (tenure.section,))

    def of_piece(self, piece: int) -> tuple[int, ...]:
        return tuple(self._of_piece[piece])

    def operations(self, taken: set[int]) -> list[Operation]:
        """`taken` has the resources that other trains hold now. A train that is in one of them too,
        as at sight, does not hold it in the model."""
        present = {
            each: self.resources(each) for each in self.common if each.step < 0 == each.first
        }
        shared = {tenure for tenure, held in present.items() if not taken.isdisjoint(held)}
        taken.update(*present.values())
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
        found: dict[int, Use] = {}
        for tenure in tenures:
            release = tenure.release * (piece == tenure.last)
            lead = tenure.lead * (piece == tenure.first)
            for each in self.resources(tenure):
                _, longest, soonest = found.get(each, (each, release, lead))
                found[each] = Use(each, max(release, longest), max(lead, soonest))
        return tuple(found.values())

    def costs(
        self, train: int, rates: dict[int, int], heirs: Mapping[Service, float]
    ) -> Iterator[Cost]:
        """A service's delay counts from where it grows beyond that of the free run. So does that of
        the `heirs`, which are made of this train and have some margin each."""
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
        for service, margin in heirs.items():
            piece = len(pieces) - 1 if self.journey.rest is None else self.journey.rest
            time = pieces[piece].time
            threshold = time + run.spare(time, max(time, run.rests or time)) + margin
            for number in self._of_piece[piece]:
                yield Cost(train, number, self._second(threshold), rates[service.precedence])
        for piece, time in self._deadlines:
            for number in self._of_piece[piece]:
                yield Cost(train, number, self._second(time), step=LEFT_BEHIND)
        for choice in self.choices:
            for number in self._of_piece[choice.pieces[0]][1:]:
                yield Cost(train, number, step=TRACK_CHANGE)

    def _second(self, time: float) -> int:
        return round(time - self.journey.run.now)


def graphs_of(journeys: Sequence[Journey], picture: Picture) -> list[Graph]:
    graphs = [Graph(each, picture) for each in journeys]
    shared = resources(holder for each in graphs for holder in each.holders())
    for graph in graphs:
        graph.shared = shared
    return graphs


def problem(graphs: Sequence[Graph], policy: Optimised, duties: Duties) -> Problem:
    def moment(point: Point) -> Moment:
        return Moment(point[0], graphs[point[0]].of_piece(point[1]))

    runs = [each.journey.run for each in graphs]
    heirs = [passed_on(run, runs) for run in runs]
    services = [service for run in runs for service in run.duty.services]
    services += [service for each in heirs for service in each]
    weights = {each.precedence: policy.weight(each.precedence) for each in services}
    most, taken = max(weights.values()), set[int]()
    rates = {priority: max(1, round(RATE * each / most)) for priority, each in weights.items()}
    return Problem(
        [graph.operations(taken) for graph in graphs],
        [cost for i, graph in enumerate(graphs) for cost in graph.costs(i, rates, heirs[i])],
        [
            Link(moment(first), moment(second), least, most)
            for first, second, least, most in ties([each.journey for each in graphs], duties)
        ],
    )
