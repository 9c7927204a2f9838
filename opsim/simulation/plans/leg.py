"""A train's way from one stop to the next: all that is known of it before anything runs."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from itertools import zip_longest
from math import inf
from sys import maxsize
from typing import Literal, NamedTuple

from opsim.dynamics.ceiling import braked, clipped, level, lowered
from opsim.dynamics.drive import drive
from opsim.dynamics.run import Run
from opsim.dynamics.stock import Stock
from opsim.network.course import Course, Zone, snap
from opsim.network.description import Rules
from opsim.signalling.cab_supervision import CabSupervision
from opsim.signalling.following import Step
from opsim.signalling.limits import Limits
from opsim.signalling.outlook import Outlook
from opsim.signalling.protection import Continuous, Protection
from opsim.signalling.stopping import Stopping
from opsim.signalling.systems import is_step
from opsim.simulation.plans.holdings import Held, held_with, within_reach


class Kind(IntEnum):
    """What can happen at a place, in the order in which it does when several share one."""

    CLEAR = 0
    CLEAR_STEP = 1
    RELEASE = 2
    RELEASE_STEP = 3
    RELEASE_SPARE = 4
    CLEAR_AND_RELEASE = 5
    CALL = 6
    SIGHT = 7
    NEED = 8
    # These happen only to a train that goes on past the place, not to one that stops on it.
    SIGNAL = 9
    INFILL = 10
    ENTER = 11
    # These belong to one run, and not to the leg.
    ASK = 12
    BALISE = 13
    ALERT = 14
    EMERGENCY = 15
    OVERSPEED = 16
    ZONE = 17


Mark = tuple[float, Kind, int]
"""Something that happens when the head is at x, to the section, signal, block or call."""


Shunt = Literal["out", "back", "along"]
"""A part of a move between two tracks: to where the train changes ends, from there, or all of a
move that needs no reversal."""


class Outline(NamedTuple):
    """Where a leg goes. x is zero at the head when it begins, and it ends at `end`."""

    course: Course
    end: float
    from_rest: bool
    flying: bool
    """Whether the train leaves the network at `end` without stopping."""
    turning: bool
    """Whether it turns back, splits or joins at `end`, and so has no use for the track beyond."""
    passes: tuple[float, ...]
    """The stations on the way that have a row in the timetable."""
    unused: int = 0
    """How many of the course's last blocks lie beyond where the train will next turn back."""
    called_on: bool = False
    """Whether it runs at sight in the block where it stops, up to vehicles that stand there."""
    shunt: Shunt | None = None
    kept: float = 0.0
    """How much track it keeps behind its tail at `end`, for a locomotive that is attached there."""


class Leg:
    """Trains of one stock with the same way share a leg, and so its runs."""

    def __init__(
        self,
        outline: Outline,
        stock: Stock,
        rules: Rules,
        zones: tuple[Zone, ...] = (),
        deaf: tuple[float, ...] = (),
    ) -> None:
        self.outline, self.stock, self.rules, self.zones = outline, stock, rules, zones
        course, end, from_rest, flying, turning, passes, unused, called_on, self.shunt, _ = outline
        self.course, self.end = course, end
        self.from_rest, self.flying, self.turning = from_rest, flying, turning
        self.limits = Limits(course, stock, end, flying, zones=zones, deaf=deaf)
        self.protection = self.limits.protection
        self.outlook = Outlook(course, self.limits.motion, rules, from_rest)
        self.stopping = Stopping(self.outlook, self.limits, rules)
        blocks = course.blocks
        beyond = range(len(blocks) if flying else self.outlook.next_signal(end), len(blocks))
        gate = next((i for i in beyond if turning or blocks[i].route), len(blocks))
        self.gate = min(gate, len(blocks) - unused)
        """The first block that is not asked for until the train is to leave its stop."""
        ceiling = self.stopping.cautious(self.limits.ceiling)
        if self.gate < len(blocks):
            ceiling = lowered(ceiling, self.stopping.curve(self.gate))
        if self.shunt:
            ceiling = lowered(ceiling, level(rules.shunting_speed, 0.0, end))
        if called_on:
            start = max(0.0, course.signals[self.outlook.next_signal(end) - 1])
            at_sight = lowered(ceiling, level(rules.sight_speed, start, end))
            ceiling = braked(at_sight, self.limits.motion.braking)
        self.ceiling = clipped(ceiling, 0.0, end)
        self.routes = [i for i, block in enumerate(blocks[: self.gate]) if block.route]
        self.on_curve = [i for i, x in enumerate(self.outlook.needs[: self.gate]) if x is None]
        """The blocks that are needed where the train comes to its braking curve."""
        self.under: list[int] = []
        """The sections under the train when the leg begins."""
        self.needs: list[list[int]] = [[] for _ in blocks]
        """The sections of each block, less those that the train has left behind."""
        self.steps: dict[int, Step] = {}
        """The blocks that are steps of a moving block."""
        marks, going_on = self._section_marks() + self._signal_marks(), Kind.SIGNAL
        marks = [m for m in marks if (0 <= m[0] < end if m[1] >= going_on else 0 < m[0] <= end)]
        self.marks = sorted(marks + [(x, Kind.CALL, i) for i, x in enumerate(passes)])

    @cached_property
    def cab(self) -> Continuous:
        """It has nothing to do while the driver is careful, so most legs never make it."""
        return CabSupervision(self.outlook, self.limits.motion)

    @property
    def protections(self) -> tuple[Protection, Protection]:
        """A breach has the number of the one that found it."""
        return self.protection, self.cab

    @cached_property
    def wanted_at_start(self) -> int:
        """How many blocks the train needs to know of before it moves, or enters at speed.

        Steps of a moving block that lie ahead are left out, since they depend on its own speed.
        """
        wanted = max(self.outlook.wanted_at(0.0), (self.outlook.starter or 0) + 1)
        if self.from_rest:
            return wanted
        ahead = (block for block, step in self.steps.items() if step.start > 0)
        return max(wanted, min(self.wanted_on(self.run_at_speed, wanted), next(ahead, maxsize)))

    def wanted_on(self, run: Run, wanted: int) -> int:
        """How many blocks a train needs to enter on a run, if it needs at least `wanted`."""
        for block in self.on_curve[bisect_left(self.on_curve, wanted) :]:
            if self.stopping.needed_at(block, run) != 0:
                break
            wanted = block + 1
        return wanted

    @cached_property
    def waits_at_stop(self) -> int | None:
        """The block whose signal, if red, keeps the train at its stop: one that the driver can see,
        where drawing up to it would free nothing behind."""
        outlook, block = self.outlook, self.outlook.next_signal(0.0)
        if block == len(outlook.signals):
            return None
        x = outlook.signals[block]
        seen = block == outlook.starter or any(outlook.posts[i].x == x for i in outlook.in_sight(0))
        frees = any(at <= x and kind <= Kind.CLEAR_AND_RELEASE for at, kind, _ in self.marks)
        return block if seen and not frees else None

    @cached_property
    def run_from_rest(self) -> Run:
        """The flat-out run of a train that nothing hinders."""
        return drive(self.limits.motion, self.ceiling, 0.0, 0.0)

    @cached_property
    def run_at_speed(self) -> Run:
        """The same for a train that enters the network on the move."""
        return drive(self.limits.motion, self.ceiling, 0.0, None)

    @property
    def flat_out(self) -> Run:
        """Whichever of the two the leg begins with."""
        return self.run_from_rest if self.from_rest else self.run_at_speed

    def is_in(self, sections: frozenset[int], x: float) -> bool:
        """Whether the middle of a train whose head is at x is in any of these."""
        return not sections.isdisjoint(self.course.span_at(x - self.stock.length / 2).span.sections)

    def steps_in_margin(self, x: float) -> Iterator[Step]:
        """Those that a train with its head at x has left, and has yet to release."""
        for block in reversed(range(bisect_right(self.course.signals, x - self.stock.length))):
            if (step := self.steps.get(block)) and step.cleared <= x < step.passed:
                yield step
            if self.course.signals[block] < x - self.stock.length - self.rules.moving_block_margin:
                return

    def _section_marks(self) -> list[Mark]:
        marks: list[Mark] = []
        blocks = self.course.blocks
        steps = {i for i, block in enumerate(blocks) if is_step(block)}
        for block, start, end, held in self._held():
            section, cleared = held.section, snap(end + self.stock.length)
            released = snap(cleared + held.overlap) if held.overlap else cleared
            if released <= self.end < released + self.outline.kept:
                released = snap(released + self.outline.kept)
            if released > 0:
                self.needs[block].append(section)
            if not held.track:
                # From step to step, a train has locked its direction again before it lets go.
                spare = (
                    block in steps and block + 1 in steps and section in blocks[block + 1].sections
                )
                marks.append((released, Kind.RELEASE_SPARE if spare else Kind.RELEASE, section))
                continue
            marks.append((start, Kind.ENTER, section))
            if block in steps:
                begun = snap(start + self.stock.length + self.rules.moving_block_margin)
                xs = cleared, min(begun, released), released
                self.steps[block] = Step(
                    section, blocks[block].spans[0].end, start, end - start, *xs
                )
                marks += [(cleared, Kind.CLEAR_STEP, block), (released, Kind.RELEASE_STEP, section)]
            elif released == cleared:
                marks.append((cleared, Kind.CLEAR_AND_RELEASE, section))
            else:
                marks += [(cleared, Kind.CLEAR, section), (released, Kind.RELEASE, section)]
            if start < 0 < cleared:
                self.under.append(section)
        return marks

    def _held(self) -> Iterator[tuple[int, float, float, Held]]:
        """Each section of each block: the block's number, and the x at both ends of the section."""
        blocks, spans, first = self.course.blocks, self.course.spans, 0
        rooms = [inf]
        for block in blocks[:0:-1]:
            rooms.append(within_reach(block, rooms[-1], self.rules))
        for i, (block, following) in enumerate(zip_longest(blocks, blocks[1:])):
            for held in held_with(block, following, self.rules, rooms[-1 - i]):
                yield i, spans[first + held.first].start, spans[first + held.last].end, held
            first += len(block.spans)

    def _signal_marks(self) -> list[Mark]:
        outlook = self.outlook
        return [
            *((post.sight, Kind.SIGHT, i) for i, post in enumerate(outlook.posts)),
            *((post.x, Kind.SIGNAL, i) for i, post in enumerate(outlook.posts)),
            *((x, Kind.INFILL, 0) for x in self.protection.infills),
            *(
                (x, Kind.NEED, i)
                for i, x in enumerate(outlook.needs)
                if x is not None and outlook.in_cab(x, i)
            ),
        ]
