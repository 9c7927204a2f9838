"""What a train holds: until where it keeps each section, and so what it holds where it waits."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import inf
from typing import NamedTuple

from opsim.network.choices import Option, choices, on_running_line
from opsim.network.course import snap
from opsim.network.description import Rules
from opsim.network.model import Block, Network
from opsim.network.paths import Path, Visit, lengths
from opsim.signalling.systems import overlap_after, room_before


class Held(NamedTuple):
    """A section that a train takes with a block, for that block's spans `first` to `last`.

    The train frees it when its tail is `overlap` past the end of the last of these spans.
    """

    section: int
    track: bool
    """False for what is held besides track, such as the direction of a single line."""
    first: int
    last: int
    overlap: float


@lru_cache(maxsize=50_000)
def held_with(block: Block, following: Block | None, rules: Rules, room: float) -> tuple[Held, ...]:
    """All that is taken with a block. Only the track just before the next signal has an overlap."""
    found: dict[tuple[int, bool], Held] = {}
    for i, span in enumerate(block.spans):
        at_signal = i == len(block.spans) - 1
        overlap = overlap_after(block, following, rules, room) if following and at_signal else 0.0
        for track, sections in ((True, span.sections), (False, span.locks)):
            for section in sections:
                first = found[section, track].first if (section, track) in found else i
                found[section, track] = Held(section, track, first, i, overlap if track else 0.0)
    return tuple(found.values())


def within_reach(following: Block, beyond: float, rules: Rules) -> float:
    """The room for an overlap before a block, or infinity if that is more than any could need."""
    room = room_before(following, beyond)
    return room if following.route or room < max(rules.overlap, rules.moving_block_margin) else inf


class Holdings:
    """A path as control sees it: blocks to take in turn, and what is held while waiting.

    Step i takes block i. `blocks` arguments are the path's, with any options in their place.
    """

    def __init__(
        self, network: Network, path: Path, visits: Sequence[Visit], length: float, last: int | None
    ) -> None:
        self._network, self._path, self._sizes = network, path, lengths(visits, length)
        self._lengths = [(0, length)]
        """The train's length from each step on."""
        self._kept: dict[int, float] = {}
        """The track that it keeps behind it where it is to be made longer."""
        self.blocks = path.blocks
        self.last = last
        """The visit at which the train is taken off the line, if it is not to finish its path."""
        self.stays = path.stays and last is None
        """Whether its vehicles keep their track at the end, to become other trains."""
        last = len(visits) - 1 if self.stays else last
        self.end = len(path.blocks) if last is None else self.steps_to(last)
        """When it has taken so many steps, it needs no more."""
        self.choices = choices(network, path, visits, length)
        self.wished = {p.block for p, each in zip(path.arrivals, visits, strict=True) if each.track}
        """The steps onto a track that the timetable names."""
        self.heads: dict[int, int] = {}
        """For the first step of each trip, the step whose block the head is in. Those from one to
        the other are taken together."""
        self._short: dict[tuple[int, bool], float] = {}
        """How far short of its block's end the head is, where a trip begins (True) or ends."""
        for i, (arrival, departure) in enumerate(zip(path.arrivals, path.departures, strict=True)):
            if i and arrival == departure:
                continue
            came, length = self._sizes[i : i + 2]
            if i:
                step = self._head_at(path.distance(arrival) + came / 2, arrival.block, False)
            if visits[i].change:
                self._lengths.append((path.trip(departure.block).start, length))
                self._kept[step] = path.grows_back(i, came, length)
            head = path.distance(departure) + length / 2 * visits[i].stop
            self.heads[path.trip(departure.block).start] = self._head_at(
                head, departure.block, True
            )
        for out, short, back, gap in path.reversals.values():
            self.heads[out + 1] = back - 1
            self._short |= {(out, False): short, (back - 1, True): gap}
        if self.stays:
            self._head_at(
                path.distance(path.arrivals[-1]) + self._sizes[-1] / 2, len(path.blocks) - 1, False
            )
        self._within = {i for first, head in self.heads.items() for i in range(first, head)}
        self._entering = set(self.heads.values())
        self._options: dict[int, dict[Block, list[Option]]] = {}
        self._footprints: dict[object, frozenset[int]] = {}
        self._depths: dict[int, int] = {}
        """On how many blocks before each step the footprint there can depend."""
        self._along: dict[int, dict[int, int]] = {}

    def steps_to(self, visit: int) -> int:
        """How many steps the train has taken when it stands at a visit."""
        point = self._path.arrivals[visit]
        return self.step_at(self._path.distance(point) + self._sizes[visit] / 2, point.block) + 1

    def _length(self, step: int) -> float:
        if len(self._lengths) == 1:
            return self._sizes[0]
        return self._lengths[bisect_right(self._lengths, (step, inf)) - 1][1]

    def step_at(self, distance: float, block: int) -> int:
        """The step that a head at a distance along the path is in, on the trip of a block."""
        trip = self._path.trip(block)
        return (
            min(trip.stop, max(trip.start + 1, bisect_left(self._path.starts, distance - 1e-6))) - 1
        )

    def _head_at(self, distance: float, block: int, begins: bool) -> int:
        starts, step = self._path.starts, self.step_at(distance, block)
        if step not in self.choices and step - 1 not in self.choices:
            self._short[step, begins] = max(0.0, snap(starts[step + 1] - distance))
        return step

    @cached_property
    def plain(self) -> bool:
        """Whether the train only follows others along one track, and so can be in no deadlock."""
        special = any(b.route or any(span.locks for span in b.spans) for b in self.blocks)
        return not special and not self._path.turns

    @cached_property
    def where(self) -> dict[int, list[tuple[int, Block]]]:
        """Each step and block, options included, that needs each section."""
        found: dict[int, list[tuple[int, Block]]] = {}
        options = (
            (first + i, block)
            for first, each in self.choices.items()
            for option in each[1:]
            for i, block in enumerate(option)
        )
        for step, block in (*enumerate(self.blocks), *options):
            for section in block.sections:
                found.setdefault(section, []).append((step, block))
        return found

    @cached_property
    def asks(self) -> list[int]:
        """The steps that control decides on: each route and each trip's first, and then the end.
        From one to the next the train only follows others along plain line."""
        steps = (i for i, block in enumerate(self.blocks) if block.route or i in self.heads)
        return [*(i for i in steps if i < self.end and i - 1 not in self._within), self.end]

    @cached_property
    def bound_to(self) -> dict[int, int]:
        """The station tracks that the train has no way round, each with its last step there."""
        chosen = {
            first + i for first, each in self.choices.items() for i in range(len(each[0]) - 1 or 1)
        }
        return {
            berth.platform.section: step
            for step, block in enumerate(self.blocks[: self.end])
            if block.room < inf and step not in chosen
            for berth in self._network.berths_in.get(block, ())
        }

    def stretch(self, step: int) -> range:
        """The steps from the last that control decides on, at or before this one, to the next."""
        i = bisect_right(self.asks, step)
        return range(self.asks[i - 1], self.asks[min(i, len(self.asks) - 1)])

    def along(self, stretch: range) -> dict[int, int]:
        """The sections that would shut the plain line of a stretch, each with its first step."""
        if stretch.start not in self._along:
            opposites = self._network.opposites
            self._along[stretch.start] = {
                opposites.get(section, section): step
                for step in reversed(stretch[1:])
                for section in self.blocks[step].sections
            }
        return self._along[stretch.start]

    def needs(self, blocks: tuple[Block, ...], step: int) -> Sequence[int] | frozenset[int]:
        """What must be free for a step. A trip begins with just what is under the train."""
        if step in self._entering:
            return self.footprint(blocks, step, standing=True)
        return () if step in self._within else blocks[step].sections

    def may_wait(self, blocks: tuple[Block, ...], step: int) -> bool:
        """Whether a train may be left to wait after a step: not in a station track too short."""
        if step in self._within:
            return False
        ends = step + 1 >= self.end or step + 1 in self.heads
        return ends or step in self._entering or self._length(step) <= blocks[step].room

    def footprint(
        self, blocks: tuple[Block, ...], step: int, standing: bool = False
    ) -> frozenset[int]:
        """What a train holds once it has drawn up to the end of a step's block, or is where it
        turns back. With `standing`, what it holds where its trip begins."""
        depth = self._depths.get(step, 0)
        key = step, standing, blocks[max(0, step - depth) : step + 1]
        if (found := self._footprints.get(key)) is None:
            short = self._short.get((step, standing), 0.0)
            found, used = self._walk_back(blocks, step, self._path.trip(step).start, short)
            self._depths[step] = depth = max(depth, used)
            self._footprints[step, standing, blocks[max(0, step - depth) : step + 1]] = found
        return found

    def _walk_back(
        self, blocks: tuple[Block, ...], step: int, first: int, short: float
    ) -> tuple[frozenset[int], int]:
        """What is still held with the head `short` of the end of a step's block, and from how many
        blocks that follows. Before step `first` the train is taken to have come straight."""
        held: set[int] = set()
        length, rules = self._length(step) + self._kept.get(step, 0.0), self._network.rules
        block, following, past, used = blocks[step], None, snap(-short), 0
        room = inf
        while True:
            past_ends: list[float] = []  # how far the head is past the end of each span
            for span in reversed(block.spans):
                past_ends.insert(0, past)
                past = snap(past + span.length)
            kept = False
            for section, _, _, last, overlap in held_with(block, following, rules, room):
                if past_ends[last] < length + overlap:
                    held.add(section)
                    kept = True
            step, used = step - 1, used + 1
            earlier = [blocks[step]] if step >= first else self._network.behind(block)
            if not (kept and earlier):
                return frozenset(held), used
            block, following, room = earlier[0], block, within_reach(block, room, rules)

    def options(self, blocks: tuple[Block, ...], step: int) -> list[Option]:
        """The ways on from a step, with the one in `blocks` first. A train that is meant for a
        loop tries the other loops before the running line."""
        if step not in self.choices:
            return [(blocks[step],)]
        if (own := blocks[step]) not in self._options.setdefault(step, {}):
            aside = own.route and self.is_aside(own)
            self._options[step][own] = sorted(
                self.choices[step],
                key=lambda each: (each[0] is not own, aside and not self.is_aside(each[0])),
            )
        return self._options[step][own]

    def is_aside(self, block: Block) -> bool:
        """Whether the station track that a block leads to is off the running line."""
        return not on_running_line(self._network, self._network.berths_in[block][-1])
