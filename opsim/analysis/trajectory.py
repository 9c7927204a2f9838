"""A train's motion as points on lines, with constant acceleration between them."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from opsim.dynamics.run import Run
from opsim.network.course import Course
from opsim.network.description import Line
from opsim.simulation.history import History

BRIEF = 2e-3
"""A piece that lasts less than this many seconds is joined to its neighbour."""


class Point(NamedTuple):
    time: float
    line: Line
    position: float
    speed: float


def points(run: Run, course: Course, start: float, end: float) -> Iterator[Point]:
    """A run made from `start` to `end`. Where it changes line there is a point on each."""
    count = bisect_left(run.ts, end - start - 1e-9)
    nodes = [*zip(run.ts[:count], run.xs, run.vs, strict=False)]
    nodes.append((end - start, *run.state(end - start + 1e-9)))
    seams = [x for x in course.seams if nodes[0][1] < x < nodes[-1][1]]
    for time, x, speed in nodes:
        while seams and seams[0] < x:
            seam = seams.pop(0)
            at, passing = run.passing(seam)
            for leaving in (False, True):
                yield Point(start + at, *course.locate(seam, leaving), passing)
        yield Point(start + time, *course.locate(x, leaving=time == 0), speed)


def trace(history: History) -> list[Point]:
    """From entering the network to leaving it."""
    found: list[Point] = []
    if history.entered is not None and history.service.calls[0].stop:
        leg = history.strides[0].leg if history.strides else history.itinerary.stages[0].leg
        found.append(Point(history.entered, *leg.course.locate(0), 0.0))
    for start, end, run, leg, _ in history.strides:
        for point in points(run, leg.course, start, end):
            last = found[-1] if found else None
            if last and point.time == start > last.time and _jump(last, point):
                # It has turned back, so its head is now what was its tail.
                found += [last._replace(time=start), point]
            elif last is None or point.time - last.time >= BRIEF or _jump(last, point):
                found.append(point)
            elif point.speed == 0:
                found[-1] = point
    if history.left is not None and history.left - found[-1].time >= BRIEF:
        found.append(found[-1]._replace(time=history.left))
    return found


def _jump(before: Point, after: Point) -> bool:
    return before.line is not after.line or abs(before.position - after.position) > 1.0
