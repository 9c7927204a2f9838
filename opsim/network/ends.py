"""Where the track ends. The longest train must be able to enter and leave at any station."""

from collections.abc import Iterator

from opsim.network.corridors import RUN_OFF
from opsim.network.model import Block, Network, Span

GAP = 0.001
"""Places nearer than this, in metres, are the same."""


def short_ends(network: Network) -> Iterator[tuple[str, Block, int]]:
    """Each station that is too near an end of the track, with the block that is there.

    The number is 0 if the track begins with that block, and -1 if it ends with it.
    """
    for berth in (berth for berths in network.berths.values() for berth in berths):
        for neighbours, length, end in (
            (network.behind, berth.offset, 0),
            (network.ahead, berth.block.length - berth.offset, -1),
        ):
            block, seen = berth.block, set[Block]()
            while length < RUN_OFF - GAP and block not in seen:
                seen.add(block)
                if others := neighbours(block):
                    block, length = others[0], length + others[0].length
                else:
                    yield berth.station, block, end


def lengthen(network: Network) -> None:
    """Add to a network's layout a block at each short end, on which a long train can stand."""
    layout = network.layout
    ends = {
        (block.exit if end else block.signal, end): block for _, block, end in short_ends(network)
    }
    for (signal, end), block in ends.items():
        span = block.spans[end]
        name = f"{'beyond' if end else 'up to'} {signal}"
        while name in network.blocks or name in network.leaving:
            name += "."
        sections, length = (layout.add_section(name),), span.direction * RUN_OFF
        if end:
            more = Span(span.line, span.end, span.end + length, sections, span.limit)
            ends_at = signal, f"{name}."
        else:
            locks = () if block.route else block.sections
            locks = tuple(each for each in locks if each in layout.opposites)
            more = Span(span.line, span.start - length, span.start, sections, span.limit, locks)
            ends_at = name, signal
        layout.blocks.append(Block(name, (more,), *ends_at, release_speed=span.line.release_speed))
