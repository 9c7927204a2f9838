"""The occupancy of each line section and throat, hour by hour."""

from collections.abc import Iterator
from itertools import groupby
from math import ceil
from typing import TYPE_CHECKING

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.compression import Compressor
from opsim.analysis.frames import frame
from opsim.analysis.line_sections import line_sections, throats
from opsim.analysis.occupancy import Capacity
from opsim.network.model import Network
from opsim.units import HOUR

if TYPE_CHECKING:
    from pandas import DataFrame


def hourly(network: Network, study: Capacity) -> "DataFrame":
    """Each hour from the window's start is compressed alone. The last ends with the window."""
    return frame("section kind start_s end_s trains occupancy_percent", _rows(network, study))


def _rows(network: Network, study: Capacity) -> Iterator[tuple[object, ...]]:
    running = [each for each in study.histories if each.left is not None]
    for place in (*line_sections(network, running), *throats(network, running)):
        compressor = Compressor(network, parallel=place.kind == "throat")
        inside = (p for p in place.passages if study.start <= p.time + TOUCHING < study.end)
        order = sorted(inside, key=lambda each: (each.time, each.train))
        groups = groupby(order, lambda each: int((each.time + TOUCHING - study.start) // HOUR))
        entering = {hour: list(passages) for hour, passages in groups}
        for hour in range(ceil((study.end - study.start) / HOUR)):
            start, passages = study.start + hour * HOUR, entering.get(hour, [])
            end = min(start + HOUR, study.end)
            percent = round(100 * compressor.time(passages) / (end - start), 3)
            yield place.name, place.kind, start, end, len(passages), percent
