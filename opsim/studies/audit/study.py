"""The signals and lower limits of which a train is told too late."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import sqrt
from typing import Any, NamedTuple

from opsim.analysis.frames import Frame, frame, record
from opsim.dynamics.ceiling import clipped, speed_under
from opsim.dynamics.stock import Stock
from opsim.network.course import Course
from opsim.network.description import Rules
from opsim.network.model import Network
from opsim.signalling import kvb
from opsim.signalling.limits import Limits
from opsim.signalling.outlook import Outlook
from opsim.signalling.protection import Target, distance
from opsim.signalling.stopping import Stopping
from opsim.signalling.systems import SYSTEMS
from opsim.studies.audit.approaches import approaches
from opsim.studies.audit.trips import Trips
from opsim.units import KM, KMH

FAILURES = ("unsupervised", "runaway", "emergency", "adhesion")
KINDS = (*FAILURES, "descent", "warning", "alert")
COLUMNS = (
    "train kind severity line direction km target speed_kmh available_m needed_m short_by_m"
    " excess_kmh reached_kmh overrun_m"
)

_NOTHING = 1e-6


class Gap(NamedTuple):
    """What is wrong at one place. A figure that its kind does not have is None."""

    kind: str
    speed: float | None = None
    available: float | None = None
    needed: float | None = None
    excess: float | None = None
    reached: float | None = None
    overrun: float | None = None

    @property
    def short_by(self) -> float | None:
        if self.needed is None or self.available is None:
            return None
        return max(0.0, self.needed - self.available)


@dataclass(frozen=True)
class Audit:
    summary: dict[str, Any]

    @cached_property
    def findings(self) -> Frame:
        return frame(COLUMNS, (list(row.values()) for row in self.summary["findings"]))


def audit_network(network: Network, stocks: Sequence[Stock]) -> Audit:
    """Check each train on every way to every signal and lower limit, and keep the worst way."""
    worst: dict[tuple[str, str, str, int, float, str], Gap] = {}
    checked = set()
    for course, blocks in approaches(network):
        for stock in stocks:
            for x, target, gaps in _Inspection(course, stock, network.rules).of(blocks):
                line, position = course.locate(x, leaving=True)
                direction = course.span_at(x, leaving=True).span.direction
                place = line.name, direction, round(position, 3), target
                checked.add(place)
                for gap in gaps:
                    known = worst.setdefault(key := (stock.name, gap.kind, *place), gap)
                    if (gap.short_by or 0.0) > (known.short_by or 0.0):
                        worst[key] = gap
    worst |= {key: Gap("unsupervised") for key in _unsupervised(network, stocks)}
    rows = [_row(*key, gap) for key, gap in worst.items()]
    rows.sort(key=lambda row: (KINDS.index(row["kind"]), -(row["short_by_m"] or 0.0)))
    failures = sum(row["severity"] == "failure" for row in rows)
    return Audit(
        {
            "network": network.name,
            "trains": [stock.name for stock in stocks],
            "passes": not failures,
            "signals": sum(target.startswith("signal") for *_, target in checked),
            "limits": sum(target.startswith("limit") for *_, target in checked),
            "failures": failures,
            "notices": len(rows) - failures,
            "findings": rows,
        }
    )


def _unsupervised(
    network: Network, stocks: Sequence[Stock]
) -> Iterator[tuple[str, str, str, int, float, str]]:
    for line in network.lines.values():
        for stock in stocks:
            if not (SYSTEMS[line.signalling].cab or kvb.is_fitted(line, stock)):
                lacking = "train without KVB" if line.kvb else "line without KVB"
                yield stock.name, "unsupervised", line.name, 0, line.stations[0].position, lacking


def _row(
    train: str, kind: str, line: str, direction: int, position: float, target: str, gap: Gap
) -> dict[str, Any]:
    speed, excess, reached = (
        None if each is None else each / KMH for each in (gap.speed, gap.excess, gap.reached)
    )
    severity = "failure" if kind in FAILURES else "notice"
    way = {1: "increasing", -1: "decreasing", 0: "both"}[direction]
    place = train, kind, severity, line, way, position / KM, target
    figures = speed, gap.available, gap.needed, gap.short_by, excess, reached, gap.overrun
    return record(COLUMNS, (*place, *figures))


class _Inspection:
    """One train on one course, as the simulation sees it."""

    def __init__(self, course: Course, stock: Stock, rules: Rules) -> None:
        self._course = course
        self._limits = Limits(course, stock, course.end, flying=True)
        self._motion = self._limits.motion
        self._outlook = Outlook(course, self._motion, rules, from_rest=False)
        self._stopping = Stopping(self._outlook, self._limits, rules)

    def of(self, blocks: range) -> Iterator[tuple[float, str, list[Gap]]]:
        """The x, the name and the findings of each signal and lower limit in these blocks."""
        course = self._course
        for block in filter(None, blocks):  # nothing comes up to the start of the track
            gaps = list(self._warning(block))
            if target := self._stopping.target(block):
                gaps += self._supervision(target)
            if self._outlook.needs[block] is not None:
                yield course.signals[block], f"signal {course.blocks[block].signal}", gaps
        edges = [*course.signals, course.end]
        start, end = edges[blocks.start], edges[blocks.stop]
        for target in self._limits.protection.targets:
            if start <= target.x < end:
                name = f"limit of {target.speed / KMH:.0f} km/h"
                yield target.x, name, list(self._supervision(target))
        if runaway := self._motion.runaway(start, end):
            yield runaway.x, f"descent of {-1000 * runaway.gradient:.1f} ‰", [Gap("runaway")]

    def _warning(self, block: int) -> Iterator[Gap]:
        """Whether `Stopping.cautious` slows a lone train before it is told of this block."""
        told, signal = self._outlook.needs[block], self._course.signals[block]
        motion, ceiling = self._motion, self._limits.ceiling
        if told is None or told <= 0:
            return
        speed = motion.permitted.before(told)
        acts = self._stopping.brake_acts(block, told)
        if ceiling and told < ceiling[-1][1]:
            speed = min(speed, speed_under(ceiling, told))
        curve = clipped(self._stopping.curve(block), 0.0, acts)
        allowed, w = sqrt(curve[-1][3]), speed * speed
        if speed - allowed <= _NOTHING:
            return
        leaves = (curve[0][2] - w) / (2 * motion.braking.at(0.0))
        for x0, x1, w0, w1 in curve:
            if w0 >= w:
                leaves = x1 if w1 >= w else x0 + (x1 - x0) * (w0 - w) / (w0 - w1)
        available = signal - told
        yield Gap("warning", speed, available, available + acts - leaves, speed - allowed)

    def _supervision(self, target: Target) -> Iterator[Gap]:
        trips = Trips(self._limits, target)
        # A train that starts beyond the first balise of the track knows the target already.
        if target.start > 0:
            permitted = self._motion.permitted.before(target.start)
            highest = permitted + kvb.EMERGENCY_MARGIN
            if gap := _late("emergency", kvb.Curve.emergency(target), highest):
                reached, overrun = trips.outcome(target.start, highest)
                yield gap._replace(reached=reached, overrun=overrun)
            if gap := _late("alert", kvb.Curve.alert(target), permitted):
                yield gap
        yield from self._beyond_the_formula(target, trips)

    def _beyond_the_formula(self, target: Target, trips: Trips) -> Iterator[Gap]:
        """The formula knows neither of speed gained during the delay nor of a slippery rail."""
        motion, end, allowed = self._motion, target.x, 0.0
        if not target.speed:
            end = trips.run(target.x, trips.floor).xs[-1]
            past = self._limits.protection.before_signal(target.x, end, target.floor)
            allowed = distance(trips.floor, 0.0, past.delay, past.deceleration)
        slippery = min(motion.level_braking.over(target.start, end)) < trips.gamma
        if not slippery and min(motion.steepest.over(target.start, end)) >= 0:
            return
        reached, overrun = trips.worst()
        excess = max(0.0, reached - trips.floor)
        if (excess if target.speed else overrun - allowed) > _NOTHING:
            kind = "adhesion" if slippery else "descent"
            yield Gap(kind, trips.floor, allowed, overrun, excess, reached, overrun)


def _late(kind: str, curve: kvb.Curve, speed: float) -> Gap | None:
    """The gap, if a train at this speed is already over a curve as it reads the balise."""
    target = curve.target
    if (excess := speed - curve.speed(target.start)) <= _NOTHING:
        return None
    return Gap(kind, speed, target.x - target.start, curve.distance(speed), excess)
