"""A track diagram from the network: each section as a stretch of a line in a lane."""

import re
from math import inf
from typing import NamedTuple

from opsim.network.model import Block, Network, Span
from opsim.network.yards import lane_order

_RUNNING = re.compile(r"/([1-4]) \S+$")


class Stroke(NamedTuple):
    """A section from one position to another. A move over points changes lane, and has none."""

    section: int
    line: str
    start: float
    end: float
    lane: float
    end_lane: float


class Post(NamedTuple):
    """A lineside signal, and the blocks that begin at it."""

    name: str
    line: str
    position: float
    direction: int
    lane: float
    route: bool
    blocks: list[Block]


def diagram(network: Network) -> tuple[list[Stroke], list[Post], dict[int, float]]:
    """The strokes, the lineside signals, and the lane of each section that has one."""
    lanes = _lanes(network)
    strokes: dict[Stroke, None] = {}
    posts = []
    for signal, blocks in network.leaving.items():
        before = network.behind(blocks[0])
        lane = lanes.get(before[0].spans[-1].sections[0]) if before else None
        for block in blocks:
            for span, following in zip(block.spans, [*block.spans[1:], None], strict=True):
                own = lanes.get(span.sections[0])
                if own is not None:
                    a, b = sorted((span.start, span.end))
                    strokes[Stroke(span.sections[0], span.line.name, a, b, own, own)] = None
                elif lane is not None and following and following.sections[0] in lanes:
                    to = lanes[following.sections[0]]
                    (a, first), (b, last) = sorted([(span.start, lane), (span.end, to)])
                    strokes[Stroke(-1, span.line.name, a, b, first, last)] = None
        if lane is not None and blocks[0].line.signalling != "moving-block":
            span = blocks[0].spans[0]
            posts.append(
                Post(
                    signal,
                    span.line.name,
                    span.start,
                    span.direction,
                    lane,
                    blocks[0].route,
                    blocks,
                )
            )
    return list(strokes), posts, lanes


def _lanes(network: Network) -> dict[int, float]:
    """Running tracks and station tracks lie as the line description lays them out. Any other
    section goes in the first lane that is free beside it."""
    lanes: dict[int, float] = {}
    for berths in network.berths.values():
        sections = sorted({each.platform.section for each in berths if each.block.room < inf})
        if sections and network.sections[sections[0]].startswith(f"{berths[0].station} track "):
            width = max(each.line.tracks for each in berths)
            order = lane_order(width, max(width, len(sections)))
            sidings = sorted(
                {b.platform.section for b in network.sidings.get(berths[0].station, ())}
            )
            order += range(len(order), len(order) + len(sidings))
            lanes |= {each: _offset(order, width, i) for i, each in enumerate(sections + sidings)}
    taken: dict[tuple[str, float], list[Span]] = {}
    for block in sorted(network.blocks.values(), key=lambda each: each.penalty):
        lane = 0.0
        for span in block.spans:
            section, name = span.sections[0], network.sections[span.sections[0]]
            if section in lanes or re.search(r" (rising|falling) points | beyond the ", name):
                continue
            width = span.line.tracks
            if running := _RUNNING.search(name):
                lanes[section] = lane_order(width, width).index(min(width, int(running[1])) - 1)
                continue
            tried = (float(each) for each in (lane, *range(len(taken) + 1)))
            lane = next(
                each for each in tried if _free(taken.get((span.line.name, each), []), span)
            )
            lanes[section] = lane
            taken.setdefault((span.line.name, lane), []).append(span)
    return lanes


def _offset(order: list[int], width: int, track: int) -> float:
    """The lane of a station track, such that running tracks keep theirs."""
    running = [each for each in order if each < width]
    place = order.index(track)
    before = sum(order.index(each) < place for each in running)
    if track < width:
        return before
    if before in (0, width):
        edge = running[0] if not before else running[-1]
        return running.index(edge) + 0.7 * (place - order.index(edge))
    return before - 0.5


def _free(others: list[Span], span: Span) -> bool:
    low, high = sorted((span.start, span.end))
    return not any(min(e.start, e.end) < high and max(e.start, e.end) > low for e in others)
