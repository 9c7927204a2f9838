"""A plan of the optimiser as instructions: who goes after whom, when, and by which track."""

from collections.abc import Iterator, Sequence

from opsim.analysis.replanning.model import Graph
from opsim.analysis.replanning.placings import (
    Booking,
    Placing,
    Succession,
    by_resource,
    close_up,
    successions_in,
)
from opsim.optimiser.problem import Plan, Problem
from opsim.simulation.control.instructions import Instruction, Sheet
from opsim.units import MINUTE

GRACE = 15 * MINUTE
"""An instruction lapses this long after the plan has it done with."""

SHORTEST_HOLD = 5

Lapsing = Iterator[tuple[Instruction, float]]


def sheet_of(graphs: Sequence[Graph], problem: Problem, plan: Plan) -> Sheet:
    """The whole order of the plan. Most of it will come about with no train held."""
    placings = [Placing(*each) for each in zip(graphs, problem.trains, plan, strict=True)]
    successions = successions_in(by_resource(placings, lambda each: each.time))
    close_up(placings, successions, problem.links)
    sections: dict[int, list[Booking]] = {}
    for booking in sorted((b for each in placings for b in each.bookings), key=lambda b: b.time):
        sections.setdefault(booking.tenure.section, []).append(booking)
    tracks = (each for placing in placings for each in _tracks(placing, sections))
    return dict([*_orders(successions), *_departures(successions), *tracks])


def _orders(successions: list[Succession]) -> Lapsing:
    """A train waits until the other has taken the first section of a stretch that both want. For a
    station track it waits until the other leaves, or it would be given another."""
    found: dict[tuple[int, int, int, int], tuple[int, float]] = {}
    for (theirs, tenure, _), after in successions:
        ours, ask = after.placing.run, after.placing.ask(after.tenure.first)
        stretch = theirs.ask(tenure.last + 1 if after.chosen else tenure.first)
        step = stretch if after.chosen else tenure.step
        if ask >= 0 and step >= 0:
            key, hold = (
                (ours.number, ask, theirs.run.number, stretch),
                (step, ours.now + after.time),
            )
            found[key] = min(found.get(key, hold), hold)
    for (train, ask, rival, _), (step, time) in sorted(found.items()):
        yield Instruction(train, ask, rival, step), time + GRACE


def _departures(successions: list[Succession]) -> Lapsing:
    """A train that would catch up with another may lose less by waiting at its last stop before,
    since it then need not brake and start again."""
    found: dict[tuple[Placing, int], tuple[int, Booking]] = {}
    for before, after in successions:
        placing, piece = after.placing, after.tenure.first
        if (stop := placing.journey.last_stop(piece)) is not None:
            time = before.allows(after) - (placing.running[piece] - placing.running[stop])
            ready = placing.times[stop - 1] + placing.operations[stop - 1].duration
            least = max(ready, placing.operations[stop].earliest) + SHORTEST_HOLD
            if time > found.get((placing, stop), (least,))[0]:
                found[placing, stop] = time, before
    for (placing, stop), (time, before) in found.items():
        until = float(round(placing.run.now + time))
        whom = before.placing.run.number, max(0, before.tenure.step)
        yield Instruction(placing.run.number, placing.ask(stop), *whom, time=until), until


def _tracks(placing: Placing, sections: dict[int, list[Booking]]) -> Lapsing:
    """A train is sent to another track for the train that has its own nearest in time."""
    for piece, choice, way in placing.nodes:
        if choice and way and way is not choice.ways[0] and piece == choice.pieces[0]:
            time, own = placing.planned[piece], choice.ways[0].option[0].spans[-1].sections[0]
            others = (each for each in sections.get(own, ()) if each.placing is not placing)
            rival = min(others, key=lambda each: abs(each.time - time), default=None)
            whom, step = (
                (rival.placing.run.number, max(0, rival.tenure.step)) if rival else (None, 0)
            )
            sent = Instruction(placing.run.number, choice.step, whom, step, way.option[0])
            yield sent, placing.run.now + time + GRACE
