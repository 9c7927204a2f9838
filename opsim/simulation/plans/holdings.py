"""What a train holds: until where it keeps each section, and so what it holds where it waits."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from opsim.network.choices import Option, choices
from opsim.network.course import snap
from opsim.network.description import Rules
from opsim.network.model import Block, Network
from opsim.network.paths import Path, Visit
from opsim.signalling.systems import overlap_after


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
def held_with(block: Block, following: Block | None, rules: Rules) -> tuple[Held, ...]:
    """All that is taken with a block. Only the track just before the next signal has an overlap."""
    found: dict[tuple[int, bool], Held] = {}
    for i, span in enumerate(block.spans):
        at_signal = i == len(block.spans) - 1
        overlap = overlap_after(block, following, rules) if following and at_signal else 0.0
        for track, sections in ((True, span.sections), (False, span.locks)):
            for section in sections:
                first = found[section, track].first if (section, track) in found else i
                found[section, track] = Held(section, track, first, i, overlap if track else 0.0)
    return tuple(found.values())


class Holdings:
    """A path as control sees it: blocks to take in turn, and what is held while waiting.

    Step i takes block i. `blocks` arguments are the path's, with any options in their place.
    """

    def __init__(
        self, network: Network, path: Path, visits: Sequence[Visit], length: float
    ) -> None:
        self._network, self._path, self._length = network, path, length
        self.blocks = path.blocks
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
            if i:
                self._head_at(path.distance(arrival) + length / 2, arrival.block, False)
            head = path.distance(departure) + length / 2 * visits[i].stop
            self.heads[path.trip(departure.block).start] = self._head_at(
                head, departure.block, True
            )
        self._within = {i for first, head in self.heads.items() for i in range(first, head)}
        self._entering = set(self.heads.values())
        self._footprints: dict[object, frozenset[int]] = {}

    def _head_at(self, distance: float, block: int, begins: bool) -> int:
        starts, trip = self._path.starts, self._path.trip(block)
        step = min(trip.stop, max(block + 1, bisect_left(starts, distance - 1e-6))) - 1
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
    def shut_by(self) -> list[tuple[int, ...]]:
        """For each step, the sections that may stand in its way when they are held. All the steps
        of an option count as its first."""
        found = [block.sections for block in self.blocks]
        for step in self._entering:
            found[step] += tuple(self.needs(self.blocks, step))
        for first, options in self.choices.items():
            for step in range(first + 1, first + len(options[0])):
                found[first], found[step] = found[first] + found[step], ()
            found[first] += tuple(i for each in options[1:] for b in each for i in b.sections)
        if opposites := self._network.opposites:
            return [tuple([opposites.get(i, i) for i in sections]) for sections in found]
        return found

    @cached_property
    def through(self) -> dict[int, list[tuple[Option, Sequence[int] | None]]]:
        """Each choice's options with what they need; None where a trip begins, as that varies."""
        special = self._entering | self._within

        def needs(first: int, option: Option) -> list[int] | None:
            usual = special.isdisjoint(range(first, first + len(option)))
            return [i for block in option for i in block.sections] if usual else None

        return {
            first: [(option, needs(first, option)) for option in options]
            for first, options in self.choices.items()
        }

    def needs(self, blocks: Sequence[Block], step: int) -> Sequence[int] | frozenset[int]:
        """What must be free for a step. A trip begins with just what is under the train."""
        if step in self._entering:
            return self.footprint(blocks, step, standing=True)
        return () if step in self._within else blocks[step].sections

    def may_wait(self, blocks: Sequence[Block], step: int) -> bool:
        """Whether a train may be left to wait after a step: not in a station track too short."""
        if step in self._within:
            return False
        ends = step + 1 == len(blocks) or step + 1 in self.heads
        return ends or step in self._entering or self._length <= blocks[step].room

    def footprint(
        self, blocks: Sequence[Block], step: int, standing: bool = False
    ) -> frozenset[int]:
        """What a train holds once it has drawn up to the end of a step's block, or is where it
        turns back. With `standing`, what it holds where its trip begins."""
        own = blocks is self.blocks and not standing
        key = step if own else (step, standing, *blocks[step - 3 if step > 3 else 0 : step + 1])
        if (found := self._footprints.get(key)) is None:
            short = self._short.get((step, standing), 0.0)
            found, used = self._walk_back(blocks, step, self._path.trip(step).start, short)
            if own or used <= 4:
                self._footprints[key] = found
        return found

    def _walk_back(
        self, blocks: Sequence[Block], step: int, first: int, short: float
    ) -> tuple[frozenset[int], int]:
        """What is still held with the head `short` of the end of a step's block, and of how many
        blocks. Before step `first` the train is taken to have come the straight way."""
        held: set[int] = set()
        length, rules = self._length, self._network.rules
        block, following, past, used = blocks[step], None, snap(-short), 0
        while True:
            past_ends: list[float] = []  # how far the head is past the end of each span
            for span in reversed(block.spans):
                past_ends.insert(0, past)
                past = snap(past + span.length)
            kept = False
            for section, _, _, last, overlap in held_with(block, following, rules):
                if past_ends[last] < length + overlap:
                    held.add(section)
                    kept = True
            step, used = step - 1, used + kept
            earlier = [blocks[step]] if step >= first else self._network.behind(block)
            if not (kept and earlier):
                return frozenset(held), used
            block, following = earlier[0], block

    def options(self, blocks: Sequence[Block], step: int) -> list[Option]:
        """The ways on from a step, with the one in `blocks` first."""
        if step not in self.choices:
            return [(blocks[step],)]
        return sorted(self.choices[step], key=lambda option: option[0] is not blocks[step])
