"""Where on a course a train learns of each block, and what the signals show it."""

from bisect import bisect_left, bisect_right
from itertools import accumulate
from math import inf
from typing import NamedTuple

from opsim.dynamics.motion import Motion
from opsim.network.course import Course, snap
from opsim.network.description import Rules
from opsim.signalling.approach import CourseApproach
from opsim.signalling.system import Notice
from opsim.signalling.systems import system_in
from opsim.units import KMH

STARTER = 1000.0
"""A route's signal within this distance of a stop is seen from the stop."""


class Post(NamedTuple):
    """A lineside signal. It stands before `block`: at its start, or as its distant signal."""

    x: float
    sight: float
    block: int
    reach: int
    """How many blocks a train must hold for it to show clear."""


class Outlook:
    """The signalling of one course for one train.

    A train that holds the first n blocks may run to the start of block n, and what each signal
    shows it follows from n alone.
    """

    def __init__(self, course: Course, motion: Motion, rules: Rules, from_rest: bool) -> None:
        self.course = course
        self.signals = signals = course.signals
        blocks = course.blocks
        systems = [system_in(blocks[0]), *map(system_in, blocks)]
        approach = CourseApproach(signals, systems, motion, rules)
        self.cab = [system.cab for system in systems]
        """For each block, whether the train is told of it in the cab."""
        self.notices = [Notice(signals[0]), *map(approach.notice, range(1, len(blocks)))]
        self.starter = self._starter() if from_rest else None
        """The block of the route that the train waits for before it leaves its stop."""
        self.posts = self._posts(rules)
        self._xs = [post.x for post in self.posts]
        self._sights = [post.sight for post in self.posts]
        reaches = [post.reach for post in self.posts]
        self.warned = [
            None if self.cab[i] else bisect_right(reaches, i) for i in range(len(blocks))
        ]
        """For each block, the first lineside signal that tells of it."""
        self.needs = [self._need(block) for block in range(len(blocks))]
        """Where the train first needs each block; None if that depends on its speed."""

    def _need(self, block: int) -> float | None:
        x, post = self.notices[block].x, self.warned[block]
        if x is None or post is None:
            return x
        return min(x, self._sights[post]) if self.in_cab(x, block) else self._sights[post]

    def in_cab(self, x: float, block: int) -> bool:
        """Whether a driver at x is told of a block in the cab. That includes the first lineside
        signals beyond a cab system, for as long as the train is under that system."""
        return self.cab[block] or self.cab[bisect_right(self.signals, x)]

    def _starter(self) -> int | None:
        block = self.next_signal(0.0)
        near = block < len(self.signals) and self.signals[block] <= STARTER
        return block if near and self.course.blocks[block].route else None

    def _posts(self, rules: Rules) -> list[Post]:
        signals, cab = self.signals, self.cab
        places = {x: i for i, x in enumerate(signals) if not (cab[i] and cab[i + 1])}
        told = [(i, x) for i, (x, _) in enumerate(self.notices) if x is not None and not cab[i]]
        places |= {x: i for i, x in told if i and x > signals[i - 1]}  # the distant signals
        xs = sorted(places)
        reach = [places[x] + 1 for x in xs]
        for i, x in told:
            post = bisect_left(xs, x)
            reach[post] = max(reach[post], i + 1)
        sights = [snap(x - rules.sighting * self.course.line_speed(x)) for x in xs]
        if self.starter is not None:
            seen = bisect_right(xs, signals[self.starter])
            sights[:seen] = [min(0.0, sight) for sight in sights[:seen]]
        columns = xs, accumulate(sights, max), [places[x] for x in xs], accumulate(reach, max)
        return [Post._make(post) for post in zip(*columns, strict=True)]

    def next_signal(self, x: float) -> int:
        """The first block that a head at x has not entered."""
        return bisect_left(self.signals, x)

    def wanted_at(self, x: float) -> int:
        """How many blocks a train has been told of by x, whatever its speed."""
        told = (i + 1 for i, need in enumerate(self.needs) if need is not None and need <= x)
        return max(told, default=1)

    def reach_behind(self, x: float) -> int:
        """How many blocks the last signal before x tells of."""
        post = bisect_left(self._xs, x)
        return self.posts[post - 1].reach if post else 0

    def in_sight(self, x: float) -> range:
        """The posts that a driver at x can see."""
        return range(bisect_left(self._xs, x), bisect_right(self._sights, x))

    def hears(self, x: float, block: int) -> bool:
        """Whether a driver at x would learn at once that a block has become free."""
        furthest = self.posts[i] if (i := bisect_right(self._sights, x) - 1) >= 0 else None
        return self.in_cab(x, block) or (
            furthest is not None and furthest.x >= x and furthest.reach > block
        )

    def next_balise(self, x: float) -> float:
        """Where a head at x next learns of the signals ahead."""
        post = bisect_left(self._xs, x)
        signal = self._xs[post] if post < len(self._xs) else inf
        for at, _ in self.course.balises:
            if x <= at < signal:
                return at
        return signal

    def name(self, post: int) -> str:
        x, _, block, _ = self.posts[post]
        return self.course.blocks[block].signal + " distant" * (x < self.signals[block])

    def aspect(self, post: int, held: int) -> str:
        """What a signal shows to a train that holds this many blocks."""
        x, _, block, reach = self.posts[post]
        if held >= reach:
            return self._clear_aspect(x, block, reach)
        if x == self.signals[block] and held <= block:
            return "absolute red" if self.course.blocks[block].absolute else "red"
        if any(x < at for at, _ in self.notices[held].speeds):
            return "flashing green"
        between = bisect_left(self._xs, self.signals[held]) - post
        return "yellow" if between <= 1 else "flashing yellow"

    def _clear_aspect(self, x: float, block: int, reach: int) -> str:
        """Green, unless a route at this signal or the next takes points at a low speed."""
        at_signal = x == self.signals[block]
        for i in range(block, min(reach, block + 1 + at_signal)):
            limit = self.course.blocks[i].spans[0].limit
            if limit <= 60 * KMH + 1e-9:
                return f"slow {limit / KMH:.0f}" + ("" if at_signal and i == block else " ahead")
        return "green"
