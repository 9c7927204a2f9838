"""The occupancy of each place, hour by hour."""

from math import ceil

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.frames import Records, framed
from opsim.analysis.occupancy.ranking import GROUP, TRACK
from opsim.analysis.occupancy.study import Capacity
from opsim.units import HOUR


@framed("section kind start_s end_s trains occupancy_percent")
def hourly(study: Capacity) -> Records:
    """Each hour from the window's start is compressed alone. The last ends with the window.

    Station tracks are given by group, where they are used and no line section covers them.
    """
    starts = [study.start + hour * HOUR for hour in range(ceil((study.end - study.start) / HOUR))]
    hours = [(start, min(start + HOUR, study.end)) for start in starts]
    for load in study.loads:
        for start, end in hours:
            shapes = [each.shape for each in load.order if start <= each.time + TOUCHING < end]
            percent = round(100 * load.compressor.time(shapes) / (end - start), 3)
            yield load.place.name, load.place.kind, start, end, len(shapes), percent
    for whole, tracks in study.groups:
        for hour in hours if whole.apart and whole.holds else ():
            kind = GROUP if tracks[1:] else TRACK
            yield whole.name, kind, *hour, whole.trains(*hour), whole.percent(*hour)
