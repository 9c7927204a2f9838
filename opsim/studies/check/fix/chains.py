"""The work of one stock as a graph of operations: it stands, hops to its next stand, and so on.

An operation starts on a whole second. A time of the timetable that is not whole keeps its fraction,
so a train that is not moved has just the blocking times that it has now.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, floor, inf

from opsim.analysis.blocking import Hold
from opsim.analysis.hops.ways import Hop, Stand
from opsim.studies.check.fix.freedom import Freedom, Lessons
from opsim.studies.check.fix.layovers import Layover
from opsim.studies.check.fix.runs import Run
from opsim.timetable.model import DEFAULT_DWELL

SLACK = 0.011
"""What is lost to rounding when a time is taken to a whole second."""


def up(seconds: float) -> int:
    return ceil(seconds - SLACK)


def fraction(time: float) -> float:
    return time - round(time)


@dataclass(eq=False)
class Step:
    """A train makes a `hop` from a stand, or with none is at that stand."""

    run: Run
    stand: Stand
    hop: Hop | None = None
    duration: int = 0
    longest: int | None = None
    earliest: int = 0
    latest: int | None = None
    holds: dict[int, tuple[float, float]] = field(default_factory=dict)
    """By section: how long before the step starts it is claimed, and after it ends it is free."""
    following: list["Step"] = field(default_factory=list)
    hurried: bool = False
    aside: bool = False
    """Whether it is a part of a layover that comes after the move away, and so is at no row."""

    @property
    def booked(self) -> bool:
        return self.stand.row in self.run.ways.booked

    @property
    def planned(self) -> float:
        """When it starts in the timetable as it is. Only a booked step has such a time."""
        run, row = self.run, self.stand.row
        return run.departure(row) if self.hop else run.arrival(row)

    @property
    def phase(self) -> float:
        return fraction(self.planned) if self.booked else 0.0

    @property
    def track(self) -> str | None:
        """That of its stand or, where a train ends at a halt to split or join, of the coupling."""
        ends = self.run.service.ends if self.stand.row == self.run.ways.last else None
        return self.stand.track or (ends.stand.track if ends else None)

    def hold(self, section: int, lead: float, release: float) -> None:
        known = self.holds.get(section, (-inf, -inf))
        self.holds[section] = max(known[0], lead), max(known[1], release)


class Chain:
    """Its `steps` are in an order in which each leads only to later ones."""

    def __init__(self, runs: Sequence[Run], freedom: Freedom, lessons: Lessons) -> None:
        self.runs, self._freedom, self._lessons = runs, freedom, lessons
        steps: list[Step] = []
        ends: list[Step] = []
        for run, following in zip(runs, [*runs[1:], None], strict=True):
            own = list(self._steps(run, following))
            begins = [each for each in own if each.stand.row == 0]
            for end in ends:
                track = end.stand.track
                ways_on = (
                    each
                    for each in begins
                    if None in (track, each.stand.track) or each.stand.track == track or run.before
                )
                end.following = list(ways_on)
            ends = [each for each in own if each.stand.row == run.ways.last]
            steps += own
            if run.after and following and ends:
                steps += _aside(ends[0], run.after, fraction(following.service.start))
                ends = steps[-1:]
        self.ends = ends
        alive = set(ends)
        for step in reversed(steps):
            step.following = [each for each in step.following if each in alive]
            if step.following:
                alive.add(step)
        self.begins = [s for s in steps if s.run is runs[0] and s.stand.row == 0 and s in alive]
        reached = set(self.begins)
        for step in steps:
            if step in reached:
                reached.update(step.following)
        self.steps = [each for each in steps if each in reached]

    def _steps(self, run: Run, following: Run | None) -> Iterator[Step]:
        pinned = run.service.name in self._freedom.pinned
        stands: dict[Stand, Step | None] = dict.fromkeys(
            run.stands(0, pinned, self._lessons.tracks)
        )
        for row in range(run.ways.last + 1):
            here = {stand: step for stand, step in stands.items() if stand.row == row}
            yield from filter(None, here.values())
            for stand, standing in here.items() if row < run.ways.last else ():
                for hop, usual in run.hops(stand, pinned, self._lessons.tracks):
                    there = stands.get(hop.end) or self._stand(run, hop.end, following)
                    if step := self._hop(Step(run, stand, hop, following=[there]), usual):
                        stands[hop.end] = there
                        yield step
                        if standing:
                            standing.following.append(step)

    def _bounded(self, step: Step, timed: bool) -> Step:
        """A time that is not planned follows from the others, so it has no bounds of its own."""
        freedom, planned = self._freedom, round(step.planned)
        pinned = step.run.service.name in freedom.pinned
        if timed:
            later = 0 if pinned else freedom.later
            step.earliest = max(0, planned - freedom.earlier * (not pinned))
            step.latest = None if later is None else planned + later
        return step

    def _stand(self, run: Run, stand: Stand, following: Run | None) -> Step:
        step, row, service = Step(run, stand), stand.row, run.service
        call, given = run.ways.rows[row].call, run.call(row)
        more = self._lessons.more[service.name, call.station, False]
        if not step.booked or given is None:
            step.duration = up(DEFAULT_DWELL)
            return step
        if row < run.ways.last:
            step.duration = up(step.phase + call.min_dwell - fraction(run.departure(row))) + more
            if call.departure is None and service.name in self._freedom.pinned:
                step.longest = step.duration
        elif following:
            more = self._lessons.more[following.service.name, call.station, False]
            least = service.turnaround * (following.service.name in service.becomes)
            least = run.after.least if run.after else least
            turned = step.phase + least - fraction(following.service.start)
            step.duration = max(0, up(turned)) + more
        else:
            stays = max(given.min_dwell, (given.departure or 0.0) - step.planned) * given.stop
            step.duration = step.longest = up(stays)
        timed = run.keeps_arrival(row)
        self._bounded(step, timed or (row == run.ways.last and self._freedom.later is not None))
        step.earliest *= timed
        return step

    def _hop(self, step: Step, usual: float | None) -> Step | None:
        """None if it cannot be made within the bounds on its times."""
        run, hop, (there,) = step.run, step.hop, step.following
        assert hop
        row, phase = hop.end.row, step.phase
        kept = row in hop.planned and (not there.booked or run.keeps_arrival(row))
        more = self._lessons.more[run.service.name, run.ways.rows[row].call.station, True]
        seconds = (hop.planned[row] if kept else hop.running) + more
        step.duration = step.longest = up(phase + seconds - there.phase)
        if usual is not None:
            step.longest, step.hurried = up(phase + usual + more - there.phase) - 1, True
        if step.booked:
            self._bounded(step, run.ways.rows[step.stand.row].call.departure is not None)
        if step.stand.row == 0:
            step.earliest = max(step.earliest, up(-min(0.0, *(h.start for h in hop.holds))))
        if hop.opens > -inf:
            step.earliest = max(step.earliest, ceil(hop.opens))
        if hop.closes < inf:
            step.latest = floor(min(hop.closes - 1, inf if step.latest is None else step.latest))
        if step.longest < step.duration or (
            step.latest is not None and step.latest < step.earliest
        ):
            return None
        ends = step.duration - more
        # A train that is formed at a station asks for its way early, even where it sets no route.
        asks = run.ways.network.rules.setup * bool(run.service.starts and not step.stand.row)
        for hold in hop.holds:
            claimed = min(hold.start, -asks) if asks and hold.start < SLACK else hold.start
            step.hold(hold.section, -claimed - phase, hold.end + phase - ends)
        release = run.ways.network.rules.release if row == run.ways.last else 0.0
        for hold in () if run.after and row == run.ways.last else _standing(run, hop):
            step.hold(hold.section, -inf, 0.0)
            there.hold(hold.section, 0.0, release + there.phase * bool(release))
        return step


def _aside(arrived: Step, layover: Layover, phase: float) -> list[Step]:
    """Cut a last stand into the move away, a wait of any length, and the time from when the stock
    is fetched. Returns the last two. `phase` is that of the next departure."""
    waiting, fetched = (Step(arrived.run, arrived.stand, aside=True) for _ in range(2))
    arrived.following, waiting.following = [waiting], [fetched]
    whole, came = arrived.duration, arrived.phase
    arrived.duration = arrived.longest = min(
        whole, up(max((h.end for h in layover.away), default=0))
    )
    needed = up(-min((hold.start for hold in layover.back), default=0))
    fetched.duration = fetched.longest = min(whole - arrived.duration, needed)
    waiting.duration = whole - arrived.duration - fetched.duration
    for hold in layover.away:
        arrived.hold(hold.section, -hold.start - came, hold.end + came - arrived.duration)
    for hold in layover.standing:
        arrived.hold(hold.section, -hold.start - came, 0.0)
        waiting.hold(hold.section, 0.0, 0.0)
        fetched.hold(hold.section, 0.0, hold.end + phase)
    for hold in layover.back:
        fetched.hold(hold.section, -hold.start - phase - fetched.duration, hold.end + phase)
    return [waiting, fetched]


def _standing(run: Run, hop: Hop) -> Iterable[Hold]:
    """What the train holds for as long as it stands at the end of a hop."""
    if hop.end.row < run.ways.last:
        return hop.standing
    gone = hop.running + run.ways.network.rules.release - SLACK
    return (each for each in hop.holds if each.end >= gone and run.service.calls[-1].stop)
