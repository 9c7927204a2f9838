"""Courses that, between them, come up to every block of a network in every possible way."""

from collections.abc import Callable, Iterator

from opsim.network.course import Course
from opsim.network.model import Block, Network
from opsim.signalling.kvb import LOOK_BACK
from opsim.signalling.systems import SYSTEMS

CONTEXT = 10_000.0
"""The metres of track added at each end of a course, for early balises and long overruns."""

Chain = tuple[Block, ...]


def approaches(network: Network) -> Iterator[tuple[Course, range]]:
    """Each course, with those of its blocks that no earlier course came up to in the same way.

    Two ways are the same if they share as many blocks as a warning can come early, and as much
    track as places a limit's balise.
    """
    depth = max(SYSTEMS[line.signalling].depth for line in network.lines.values())

    def enough(chain: Chain) -> bool:
        return len(chain) > depth and sum(block.length for block in chain[:-1]) >= LOOK_BACK

    def ways_to(block: Block) -> Iterator[Chain]:
        chains: list[Chain] = [(block,)]
        while chains:
            chain = chains.pop()
            if enough(chain) or not (behind := network.behind(chain[0])):
                yield chain
            else:
                chains += [(other, *chain) for other in reversed(behind)]

    def onward(way: Chain) -> Iterator[Chain]:
        for block in network.ahead(way[-1]):
            chain = (*way, block)
            while enough(chain[1:]):
                chain = chain[1:]
            yield chain

    seen: set[Chain] = set()
    for block in network.blocks.values():
        for first in ways_to(block):
            if first in seen:
                continue
            blocks = [*_beyond(first[0], network.behind)[::-1], *first[:-1]]
            start = len(blocks)
            way: Chain | None = first
            while way:
                seen.add(way)
                blocks.append(way[-1])
                way = next((chain for chain in onward(way) if chain not in seen), None)
            course = Course([*blocks, *_beyond(blocks[-1], network.ahead)], 0.0)
            yield course, range(start, len(blocks))


def _beyond(block: Block, neighbours: Callable[[Block], list[Block]]) -> list[Block]:
    blocks, left = [], CONTEXT
    while left > 0 and (others := neighbours(block)):
        blocks.append(block := others[0])
        left -= block.length
    return blocks
