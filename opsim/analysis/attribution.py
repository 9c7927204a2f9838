"""Every second that a train loses, charged to what held it and followed back to its first cause.

A train's lateness at a place is the time at which it gets there less the time at which it does
when alone. Each rise is charged to the cause that the simulation recorded last, and each fall is
time made up. What the train loses even alone is charged to its plan.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby, takewhile
from typing import NamedTuple, get_args

from opsim.analysis.blocking import holds, overlaps
from opsim.analysis.delays import margins
from opsim.analysis.references import References
from opsim.network.model import Network
from opsim.signalling.protection import TripKind
from opsim.simulation.history import History, Stride
from opsim.simulation.plans.duty import Stage
from opsim.timetable.changes import Changes

NOISE = 1e-4
"""A change of lateness smaller than this is carried over to the next."""

LEAST_LATE = 1.0
"""A train less late than this passes no delay on."""

LINGERS = 120.0
"""A train goes on losing time for a while after the one that held it has got away."""

MADE_UP = ("made up", "", "")
PASSED_ON = ("train", "connection", "turnaround")


class Root(NamedTuple):
    """A first cause: an incident, a disturbance, a response, boarding, a plan that is too tight,
    or a conflict between two trains that were both on time."""

    kind: str
    name: str


@dataclass(slots=True)
class Charge:
    """Time that one train lost to one cause, or made up if `kind` is "made up"."""

    train: str
    start: float
    end: float
    seconds: float
    kind: str
    name: str
    where: str
    roots: dict[Root, float] = field(default_factory=dict)
    """The seconds by first cause."""
    through: str = ""
    """The train whose earlier losses those causes come from: the other one, or this one. If a
    response or a closure put the two in each other's way, it is the label of that."""


def attribute(
    references: References, histories: Sequence[History], changes: Changes
) -> list[Charge]:
    """All charges in order of time. For a train that arrived, its losses less what it made up
    are its delay at its last row."""
    charges: list[Charge] = []
    for history in histories:
        alone = references.alone(history.service) if history.disturbed else history
        name = history.service.name
        # What a changed train loses even alone is the response's, unless its plan was too tight.
        planned = references.planned(history.service.planned_name) if name in changes.rows else None
        changed = planned and all(each.needed <= each.planned for each in margins(planned))
        plan = ("response", changes.by[name]) if changed and name in changes.by else ("plan", name)
        charges += _charges(history, alone, plan)
    charges.sort(key=lambda charge: (charge.start, charge.train))
    ran = {history.service.name: history for history in histories}

    def in_conflict(*pair: str) -> bool:
        planned = [each.service for name in pair if (each := references.planned(name))]
        if len(planned) < len(pair) or not ran.keys() >= set(pair):
            return False
        alone = (references.alone(each, exact=True) for each in planned)
        return _overlap(references.simulator.duties.network, *alone)

    def meeting(charge: Charge) -> Root | None:
        """What put two trains in each other's way, if it was not their plan or their lateness."""
        if label := changes.by.get(charge.name) or changes.by.get(charge.train):
            return Root("response", label)
        both = (ran[name] for name in (charge.train, charge.name) if name in ran)
        causes = [cause for each in both for cause in each.background if cause.time <= charge.end]
        return Root(*max(causes)[1:3]) if causes else None

    _trace(charges, in_conflict, meeting)
    return charges


@lru_cache(maxsize=4096)
def _overlap(network: Network, first: History, second: History) -> bool:
    """Whether two trains would be in each other's way even if each ran as it does alone."""
    return any(overlaps(network, holds(network, first) + holds(network, second)))


def _charges(history: History, alone: History, plan: tuple[str, str]) -> list[Charge]:
    """`plan` is the kind and the name of the cause of what the train loses even alone."""
    name, causes = history.service.name, history.causes
    found: list[Charge] = []

    def add(start: float, end: float, change: float, cause: tuple[str, str, str]) -> None:
        cause = cause if change > 0 else MADE_UP
        if found and (found[-1].kind, found[-1].name, found[-1].where) == cause:
            found[-1].end, found[-1].seconds = end, found[-1].seconds + abs(change)
        else:
            found.append(Charge(name, start, end, abs(change), *cause))

    counted = late = 0.0
    before = None
    for time, late in _lateness(history, alone) if alone is not history else ():
        if abs(change := max(0.0, late) - counted) > NOISE:
            i = bisect_left(causes, time - 1e-9, key=lambda cause: cause.time)
            i = i or int(bool(causes) and causes[0].kind == "turnaround")
            start = time - max(0.0, change) if before is None else before
            add(start, time, change, causes[i - 1][1:] if i else ("plan", name, ""))
            counted += change
        before = time
    tight = behind = 0.0
    for time, station, behind in _against_plan(history, alone):
        if abs(change := max(0.0, behind) - tight) > NOISE:
            add(time, time, change, (*plan, station))
            tight += change
    if history.left is not None and (slack := counted + tight - max(0.0, late + behind)) > NOISE:
        add(history.left, history.left, -slack, MADE_UP)
    return found


def _against_plan(history: History, alone: History) -> Iterator[tuple[float, str, float]]:
    """How late the train is at each row when alone. At the last, with no planned time, it is 0."""
    calls = history.service.calls
    for i, call in enumerate(calls[1:], start=1):
        time, best = history.arrivals[i], alone.arrivals[i]
        if time is not None and best is not None:
            if call.reached is not None:
                yield time, call.station, best - call.reached
            elif i == len(calls) - 1:
                yield time, call.station, 0.0


def _lateness(history: History, alone: History) -> Iterator[tuple[float, float]]:
    """The time, and the lateness then, wherever either the motion or the cause changes."""
    marks, late = [cause.time for cause in history.causes], 0.0

    def between(start: float, end: float) -> list[float]:
        return marks[bisect_right(marks, start) : bisect_left(marks, end)]

    for ours, theirs in _side_by_side(history, alone):
        left, due = ours.left, theirs.left
        if left is None or due is None:
            return
        if late < left - due:
            yield due + max(0.0, late), late
            yield from ((time, time - due) for time in between(due + max(0.0, late), left))
        yield left, (late := left - due)
        stood = left
        for stride in ours.strides:
            start, end, run = stride[:3]
            nodes = (start + time for time in run.ts if start + time < end)
            for time in sorted({*between(stood, end), *nodes, end}):
                x = run.state(time - start)[0]
                if 0 < x < ours.end and (then := _time_at(theirs.strides, x)) is not None:
                    yield time, (late := time - then)
                elif x == 0:
                    yield time, (late := time - due)
            stood = end
        if ours.arrived is not None and theirs.arrived is not None:
            yield ours.arrived, (late := ours.arrived - theirs.arrived)


class _Ran(NamedTuple):
    """How a train ran one stage, which ends at x = `end`."""

    left: float | None
    strides: list[Stride]
    end: float
    arrived: float | None


def _side_by_side(history: History, alone: History) -> Iterator[tuple[_Ran, _Ran]]:
    """Each stage in the day and alone, from the moves that bring the stock to its first track."""
    yield from zip(_moves(history), _moves(alone), strict=False)
    for stage in history.itinerary.stages:
        yield _ran(history, stage), _ran(alone, stage)


def _moves(history: History) -> Iterator[_Ran]:
    left = history.departures[0]
    before = takewhile(lambda each: left is None or each.start < left, history.strides)
    for _, group in groupby(before, key=lambda each: (each.step, each.leg.shunt)):
        if strides := [each for each in group if each.end > each.start]:
            yield _Ran(strides[0].start, strides, strides[-1].leg.end, None)


def _ran(history: History, stage: Stage) -> _Ran:
    left = history.departures[stage.first]
    strides = _strides(history, stage.first, stage.last)
    strides = [each for each in strides if each.leg.shunt == stage.leg.shunt]
    if not stage.leaves:
        left = strides[0].start if strides and left is not None else None
    arrived = history.arrivals[stage.last] if stage.arrives else None
    return _Ran(left, strides, stage.places[-1], arrived)


def _strides(history: History, first: int, last: int) -> list[Stride]:
    """Those between two calls."""
    strides, start, end = history.strides, history.departures[first], history.arrivals[last]
    low = bisect_left(strides, start or 0.0, key=lambda stride: stride.start)
    high = len(strides) if end is None else bisect_left(strides, end, key=lambda each: each.start)
    return [stride for stride in strides[low:high] if stride.end > stride.start]


def _time_at(strides: list[Stride], x: float) -> float | None:
    i = bisect_left(strides, x, key=lambda stride: stride.run.xs[0]) - 1
    return strides[i].start + strides[i].run.passing(x)[0] if i >= 0 else None


def _trace(
    charges: list[Charge],
    in_conflict: Callable[[str, str], bool],
    meeting: Callable[[Charge], Root | None],
) -> None:
    """Give each charge its first causes.

    Time lost to a late train has that train's causes, in their shares. Time lost to a punctual one
    has the causes that took this train out of its own path. Where the plan itself has the two in
    conflict, a train that is n seconds late explains at most n seconds, and the rest is the
    conflict's. Where it has not, the cause may be a response that changed either train, or a
    closure that left them fewer tracks.
    """
    of: dict[str, list[Charge]] = {}
    for charge in charges:
        of.setdefault(charge.train, []).append(charge)
    explained: dict[tuple[str, str], float] = {}
    for charge in charges:
        if charge.kind not in PASSED_ON:
            charge.roots = {_own_root(charge): charge.seconds} if charge.kind != "made up" else {}
            continue
        pair, through = (charge.train, charge.name), charge.name
        owed = _outstanding(of.get(through, ()), charge.start, charge.end)
        if sum(owed.values()) < LEAST_LATE:
            through, owed = charge.train, _outstanding(of[charge.train], charge.start, charge.start)
        conflict = Root("conflict", " and ".join(sorted(pair)))
        if charge.kind == "train" and (root := meeting(charge)) and not in_conflict(*pair):
            conflict = root
            if through == charge.train:
                owed = {}
        late, passed = sum(owed.values()), charge.seconds
        if late < LEAST_LATE:
            passed = 0.0
        elif charge.kind == "train" and in_conflict(*pair):
            passed = min(passed, max(0.0, late - explained.get(pair, 0.0)))
            explained[pair] = explained.get(pair, 0.0) + passed
        if passed:
            charge.roots = {root: passed * seconds / late for root, seconds in owed.items()}
        if passed < charge.seconds:
            charge.roots[conflict] = charge.roots.get(conflict, 0.0) + charge.seconds - passed
        otherwise = "" if conflict.kind == "conflict" else conflict.name
        charge.through = through if 2 * passed > charge.seconds else otherwise


def _own_root(charge: Charge) -> Root:
    """The first cause of a trip is the driver's error, which is an incident."""
    erred = charge.name and charge.kind in get_args(TripKind)
    return Root("incident" if erred else charge.kind, charge.name)


def _outstanding(charges: Sequence[Charge], start: float, end: float) -> dict[Root, float]:
    """What a train has lost by `end`, by first cause, less what it had made up before `start`."""
    owed: dict[Root, float] = {}
    for charge in charges:
        if charge.start > end:
            break
        if charge.kind == "made up":
            if charge.end <= start - LINGERS and (whole := sum(owed.values())):
                left = max(0.0, 1 - charge.seconds / whole)
                owed = {
                    root: seconds * left for root, seconds in owed.items() if seconds * left > NOISE
                }
        else:
            primary = {} if charge.kind in PASSED_ON else {_own_root(charge): charge.seconds}
            for root, seconds in (charge.roots or primary).items():
                owed[root] = owed.get(root, 0.0) + seconds
    return owed
