"""The choice of track: the ways by which a train can go on, given what is out of use.

The signaller and the guard both choose here, in a real run and in an unhindered one.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from opsim.network.choices import Option, wrong_line
from opsim.network.description import Line
from opsim.network.model import Block
from opsim.network.pathfinder import Bounds, NoPathError
from opsim.simulation.control.picture import Blockage, Blockages
from opsim.simulation.control.position import Blocks, Position
from opsim.simulation.plans.duty import Duties, Duty
from opsim.simulation.plans.holdings import Holdings
from opsim.simulation.plans.timeline import timeline
from opsim.simulation.track.disruption import Barrier, Disruption
from opsim.timetable.scenario import TrackClosure

CACHED = 2000


class Route(NamedTuple):
    """One way to set: an option, and the blocks from there to where the train can wait."""

    option: Option
    blocks: Blocks
    sections: list[int]
    end: Position


class Hindrance(NamedTuple):
    """A blockage on a train's way, with no other track of the same station to avoid it by."""

    blockage: Blockage
    step: int
    last_chance: int | None
    """The last step at which the train could turn off to go round it, if there is any."""


class Tracks:
    """With `single_line`, a train may go round a closed track by the wrong line or another line."""

    def __init__(self, duties: Duties, single_line: bool = False) -> None:
        self._duties, self._single_line = duties, single_line
        self._shut_steps = lru_cache(CACHED)(_shut_steps)
        self._last_chance = lru_cache(CACHED)(self._find_last_chance)
        self._round = lru_cache(CACHED)(self._find_round)

    def options(
        self, at: Position, blockages: Blockages, tracks: frozenset[str] | None = None
    ) -> list[Option]:
        """The tracks for the next step, best first: those in use, or all if none is. A train that
        splits or joins there keeps to the `tracks` that suit the others."""
        options = at.holdings.options(at.blocks, at.taken)
        if tracks and len(options) > 1:
            berths = self._duties.network.berths_in
            options = [o for o in options if berths[o[0]][-1].track in tracks] or options
        if not blockages or len(options) == 1:
            return options
        if any(each.last_chance == at.taken + 1 for each in self.hindrances(at, blockages)):
            # It must be able to wait here, to be sent round.
            options = [o for o in options if at.holdings.may_wait(at.by(o), at.taken)] or options
        return (
            [each for each in options if not shutting(at.duty, at.taken, each, blockages)]
            or [each for each in options if not shutting(at.duty, at.taken, each[:1], blockages)]
            or options
        )

    def routes(self, at: Position, options: Iterable[Option]) -> Iterator[Route]:
        duty, holdings, _, step = at
        for option in options:
            blocks, end = at.by(option), step + 1
            while not holdings.may_wait(blocks, end - 1):
                end += 1
            sections = [section for i in range(step, end) for section in holdings.needs(blocks, i)]
            yield Route(option, blocks[step:end], sections, Position(duty, holdings, blocks, end))

    def hindrances(self, at: Position, blockages: Blockages) -> Iterator[Hindrance]:
        """The next place at which each blockage stops a train."""
        for blockage in blockages:
            before = -1
            for step in self._shut_steps(at.duty, at.holdings, at.blocks, blockage):
                lasting = _outlasting(blockage, blockages)
                if step >= at.taken and not _has_open_option(at, step, lasting):
                    found = self._last_chance(*at[:3], before, step, blockage, lasting)
                    yield Hindrance(blockage, step, found)
                    break
                before = step if step < at.taken else before

    def detour(self, at: Position, hindrance: Hindrance, blockages: Blockages) -> Position | None:
        """The same position on a path that goes round a hindrance."""
        blockage, step, chance = hindrance
        if chance is None or chance < at.taken:
            return None
        lasting = _outlasting(blockage, blockages)
        duty = self._round(at.duty, at.holdings, at.blocks, chance, step, blockage, lasting)
        if duty is None:
            return None
        holdings = self._duties.holdings(duty, at.holdings.last)
        return Position(duty, holdings, duty.path.blocks, at.taken)

    def works_single_line(self, blockage: Blockage) -> bool:
        barrier = blockage.obstacle
        closure = isinstance(barrier, Barrier) and isinstance(barrier.incident, TrackClosure)
        return self._single_line and closure

    def _find_last_chance(
        self,
        duty: Duty,
        holdings: Holdings,
        blocks: Blocks,
        after: int,
        step: int,
        blockage: Blockage,
        lasting: Blockages,
    ) -> int | None:
        first = max(after + 1, duty.path.trip(step).start)
        chances = [
            i
            for i in holdings.asks
            if first <= i <= step and (i in holdings.heads or holdings.may_wait(blocks, i - 1))
        ]

        def possible(chance: int) -> bool:
            return bool(self._round(duty, holdings, blocks, chance, step, blockage, lasting))

        if not chances or not possible(chances[0]):
            return None
        return next(filter(possible, reversed(chances)))

    def _find_round(
        self,
        duty: Duty,
        holdings: Holdings,
        blocks: Blocks,
        chance: int,
        step: int,
        blockage: Blockage,
        lasting: Blockages,
    ) -> Duty | None:
        """The duty by a path that turns off at one step, and avoids the blockage at another."""
        network, path = self._duties.network, duty.path
        if blocks is not path.blocks:
            path = path.replacing(network, 0, blocks)
        trip, final = path.trip(step), len(path.arrivals) - 1
        last = max(i for i in range(step, trip.stop) if blocks[i] in blockage.blocks)
        until = next((i for i, point in enumerate(path.arrivals) if point.block >= last), final)
        if path.arrivals[until].block >= trip.stop:
            until -= 1
        begun = path.begun(chance)
        if begun and begun.visit >= final:
            return None
        closed, lines = frozenset().union(*(each.blocks for each in lasting)), None
        if not self.works_single_line(blockage):
            closed |= wrong_line(network).difference(blocks)
            lines = frozenset(span.line for block in blocks for span in block.spans)
        try:
            routed = duty.services, duty.visits, path
            found = self._duties.router.round(routed, begun, Bounds(closed, lines), until)
        except NoPathError:
            return None
        if found.blocks[:chance] != blocks[:chance]:
            return None
        if lines and _way(found.blocks) != _way(blocks):
            return None
        made = self._duties.duty(duty.services, duty.visits, found)
        way = found.blocks[chance : self._duties.holdings(made).steps_to(until)]
        return made if way and not shutting(made, chance, way, (blockage,)) else None


def shutting(
    duty: Duty, step: int, blocks: Iterable[Block], blockages: Blockages
) -> Blockage | None:
    """What keeps a train out of any of these blocks, which are its steps from `step` on.

    A closure that lies in a block beyond where the train turns back does not.
    """
    for i, block in enumerate(blocks, start=step):
        for blockage in blockages:
            if block in blockage.blocks:
                if not isinstance(barrier := blockage.obstacle, Barrier):
                    return blockage
                lap = timeline(duty).lap(i)
                goes_on = duty.goes_on(lap.service, lap.stage)
                if Disruption(barriers=(barrier,)).barrier([block], lap.stage.leg, goes_on):
                    return blockage
    return None


def _way(blocks: Blocks) -> list[tuple[Line, int]]:
    """The lines that a path runs on in turn, with the direction on each."""
    ways = ((span.line, span.direction) for block in blocks for span in block.spans)
    return [way for way, _ in groupby(ways)]


def _outlasting(blockage: Blockage, blockages: Blockages) -> Blockages:
    """A way round one blockage is of use only if it avoids those that last as long."""
    return tuple([each for each in blockages if each.until >= blockage.until])


def _shut_steps(duty: Duty, holdings: Holdings, blocks: Blocks, blockage: Blockage) -> list[int]:
    steps = (i for i in range(holdings.end) if blocks[i] in blockage.blocks)
    return [i for i in steps if shutting(duty, i, [blocks[i]], (blockage,))]


def _has_open_option(at: Position, step: int, blockages: Blockages) -> bool:
    return any(
        step < first + len(option) and not shutting(at.duty, first, option, blockages)
        for first in range(max(at.taken, step - 2), step + 1)
        for option in at.holdings.choices.get(first, ())
    )
