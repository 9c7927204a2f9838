"""The running tracks of a line, which are known by the names of their sections, as in `main/1`."""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import inf
from typing import NamedTuple

from opsim.network.description import Line
from opsim.network.model import Block, Network, Span


class RunningTrack(NamedTuple):
    sections: frozenset[int]
    """In a station with points, those of the way straight on: one track, and its points."""
    normal: frozenset[int]
    """The directions in which it is run other than as the wrong line."""
    directions: frozenset[int]
    """All those in which it can be run."""


@lru_cache(maxsize=256)
def running_tracks(network: Network, line: Line) -> dict[int, RunningTrack]:
    """By number, from 1. A layout that names its sections in another way has none."""
    pattern = re.compile(rf"{re.escape(line.name)}/([1-9]\d*)(?: |$)")
    numbers = {
        section: int(match[1])
        for section, name in enumerate(network.sections)
        if (match := pattern.match(name))
    }
    found: dict[int, list[tuple[Block, Span]]] = {}
    for block in network.blocks.values():
        for span in block.spans:
            if span.line is line and span.sections[0] in numbers:
                found.setdefault(numbers[span.sections[0]], []).append((block, span))
    tracks = {}
    for number, parts in sorted(found.items()):
        spans = [span for _, span in parts]
        straight = _straight_on(network, [block for block, _ in parts])
        sections = (each for span in (*spans, *straight) for each in span.sections)
        tracks[number] = RunningTrack(
            frozenset(each for each in sections if numbers.get(each, number) == number),
            frozenset(span.direction for block, span in parts if not block.contrary),
            frozenset(span.direction for span in spans),
        )
    return tracks


def _straight_on(network: Network, blocks: list[Block]) -> Iterator[Span]:
    """The points and the station tracks that are in line with the blocks of a running track."""
    for block in blocks:
        if (ahead := network.ahead(block)) and _ends_in_station(ahead[0]):
            yield from ahead[0].spans
    ways_out: dict[str, Block] = {}
    for block in sorted(blocks, key=lambda each: each.penalty):
        if block.route:
            ways_out.setdefault(block.exit, block)
    for block in ways_out.values():
        if (behind := network.behind(block)) and _ends_in_station(behind[0]):
            yield from (behind[0].spans[-1], block.spans[0])


def _ends_in_station(block: Block) -> bool:
    return block.room < inf
