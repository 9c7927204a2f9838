"""The other tracks that the model offers a train at the stations of its journey."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

from opsim.analysis.replanning.free_runs import FreeRun
from opsim.analysis.replanning.journeys import Journey, Tenure
from opsim.network.choices import Option
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.tracks import shutting
from opsim.simulation.plans.duty import Duty

MOST_TRACKS = 3


class Way(NamedTuple):
    """One track, with the tenures that not every other track of the choice has too."""

    option: Option
    tenures: list[Tenure]
    extra: float = 0.0
    """How much longer it takes than the train's own track."""
    opens: float = -inf


class Choice(NamedTuple):
    """The first way is the train's own."""

    step: int
    pieces: range
    ways: list[Way]


def choices(journey: Journey, picture: Picture) -> tuple[list[Choice], list[Tenure]]:
    """Also returns the tenures that the train makes whichever tracks it takes."""
    found: list[Choice] = []
    free_from, replaced = 0, set[Tenure]()
    for stretch, (step, time) in enumerate(journey.asks[:-1]):
        ways = list(_ways(journey, picture, step, time)) if step >= free_from else []
        if len(ways) > 1:
            free_from = step + len(ways[0].option)
            common = set(ways[0].tenures).intersection(*(way.tenures for way in ways))
            ways = [w._replace(tenures=[c for c in w.tenures if c not in common]) for w in ways]
            replaced.update(ways[0].tenures)
            last = max((tenure.last for way in ways for tenure in way.tenures), default=0)
            first = journey.starts[stretch]
            found.append(Choice(step, range(first, max(first, last) + 1), ways))
    for i, (choice, following) in enumerate(pairwise(found[:])):
        stop = min(choice.pieces.stop, following.pieces.start)
        found[i] = choice._replace(pieces=range(choice.pieces.start, stop))
    return found, [tenure for tenure in journey.tenures if tenure not in replaced]


def _ways(journey: Journey, picture: Picture, step: int, time: float) -> Iterator[Way]:
    duty, holdings = journey.run.duty, journey.run.holdings
    if step not in holdings.choices:
        return
    blocks = duty.path.blocks
    own, *others = holdings.options(blocks, step)
    if _couples(journey.run, range(step, step + len(own))):
        return
    tenures = [each for each in journey.tenures if step <= each.step < step + len(own)]
    yield Way(own, tenures)
    blockages = picture.in_force(time)
    for option in others[: MOST_TRACKS - 1]:
        by = blocks[:step] + option + blocks[step + len(option) :]
        shut = shutting(duty, step, option, blockages)
        fits = holdings.may_wait(by, step) or not holdings.may_wait(blocks, step)
        if fits and not (shut and shut.until == inf):
            extra = _extra(duty, picture.duties.rerouted(duty, step, option))
            moved = list(_moved(tenures, step, own, option))
            yield Way(option, moved, extra, shut.until if shut else -inf)


def _couples(run: FreeRun, steps: range) -> bool:
    """Whether a train splits or joins on the track of some steps. It has no choice of its own."""
    path = run.duty.path
    leaves = bool(run.histories[0].sources) and steps.start <= path.departures[0].block
    return leaves or (run.rests is not None and path.arrivals[-1].block < steps.stop)


def _moved(tenures: list[Tenure], step: int, own: Option, other: Option) -> Iterator[Tenure]:
    """The other track and its points are held for as long as the train's own would be."""
    our_track, their_track = (each[0].spans[-1].sections for each in (own, other))
    for i, (ours, theirs) in enumerate(zip(own, other, strict=True), start=step):
        made = [each for each in tenures if each.step == i]
        yield from (each for each in made if each.section in theirs.sections)
        for section in theirs.sections:
            alike = (c for c in made if (c.section in our_track) == (section in their_track))
            if section not in ours.sections and (tenure := next(alike, None)):
                yield tenure._replace(section=section)


def _extra(duty: Duty, other: Duty) -> float:
    return sum(
        theirs.leg.flat_out.ts[-1] - ours.leg.flat_out.ts[-1]
        for before, after in zip(duty.itineraries, other.itineraries, strict=True)
        for ours, theirs in zip(before.stages, after.stages, strict=True)
        if ours.leg is not theirs.leg
    )
