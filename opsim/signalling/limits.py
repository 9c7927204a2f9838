"""The speed that a careful driver keeps to on a course where no signal is against them."""

from collections.abc import Collection, Iterable
from math import inf

from opsim.dynamics.ceiling import Ceiling, braked, level, lowered, stepped
from opsim.dynamics.coasting import coasting_before_braking
from opsim.dynamics.drive import drive
from opsim.dynamics.motion import Motion
from opsim.dynamics.stock import Stock
from opsim.dynamics.track import Steps
from opsim.network.course import Course, Zone
from opsim.signalling.kvb import KVB
from opsim.signalling.protection import Intermittent


class Limits:
    """What bounds a train from x = 0 to `end`, where it is at rest unless `flying`."""

    def __init__(
        self,
        course: Course,
        stock: Stock,
        end: float,
        flying: bool = False,
        spread: bool = True,
        zones: Iterable[Zone] = (),
        deaf: Collection[float] = (),
    ) -> None:
        self.motion = motion = Motion(stock, course.track(stock, zones), spread)
        self.top = max(motion.permitted.values)
        self.runaway = motion.runaway(0.0, end)
        """A descent that the brakes cannot hold. The ceiling ends at rest before it."""
        self.protection: Intermittent = KVB(course, motion, deaf)
        if self.runaway:
            end, flying = self.runaway.x, False
        kept = motion.permitted
        if stock.speed_share < 1:
            kept = Steps((x, limit * stock.speed_share) for x, limit in kept)
        ceiling = stepped(kept, 0.0, course.end if flying else end)
        if stock.speed_cap < self.top:
            ceiling = lowered(ceiling, level(stock.speed_cap, 0.0, course.end))
        for target in self.protection.targets:
            ceiling = lowered(ceiling, self.protection.careful(target, self.top))
        self.ceiling: Ceiling = braked(ceiling, motion.braking, inf if flying else 0.0)
        """With `flying` it goes on past `end`, to the end of the course."""
        if stock.coasting:
            fastest = drive(motion, self.ceiling, 0.0, 0.0)
            self.ceiling = coasting_before_braking(
                motion, self.ceiling, fastest, lambda speed: speed * (1 - stock.coasting), end
            )
