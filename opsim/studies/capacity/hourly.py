"""The occupancy of each line section and throat, hour by hour."""

from itertools import groupby
from math import ceil

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.frames import Records, framed
from opsim.analysis.occupancy import Capacity
from opsim.units import HOUR


@framed("section kind start_s end_s trains occupancy_percent")
def hourly(study: Capacity) -> Records:
    """Each hour from the window's start is compressed alone. The last ends with the window."""
    for place, order, compressor, _ in study.loads:
        groups = groupby(order, lambda each: int((each.time + TOUCHING - study.start) // HOUR))
        entering = {hour: list(passages) for hour, passages in groups}
        for hour in range(ceil((study.end - study.start) / HOUR)):
            start, passages = study.start + hour * HOUR, entering.get(hour, [])
            end = min(start + HOUR, study.end)
            percent = round(100 * compressor.time(passages) / (end - start), 3)
            yield place.name, place.kind, start, end, len(passages), percent
