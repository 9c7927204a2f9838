"""Blocking times: when each train keeps each block from others. They come from the simulation's
own record of what it locked, so the two cannot disagree."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from math import inf
from typing import Literal, NamedTuple

from opsim.network.choices import passing_tracks
from opsim.network.model import Block, Network, Span
from opsim.signalling.following import too_early
from opsim.simulation.history import History, Locking
from opsim.simulation.plans.sharing import joining_from, parting_until

TOUCHING = 1e-6
"""Blocking times that overlap by no more than this many seconds only touch."""


class Share(NamedTuple):
    """A hold that the other trains of a coupling may have too."""

    coupling: str
    heading: int
    """That with which its train leaves, or 0 for a train that arrives."""
    after: float = inf
    """How long after the hold's start an arriving train is at rest."""


class Hold(NamedTuple):
    """One section, kept by one train for one block from `start` until it is free at `end`."""

    train: str
    section: int
    block: Block
    step: int
    start: float
    end: float
    fine: "tuple[Locking, float] | None" = None
    """For a step of a moving block, its locking and the release time. `start` and `end` are then
    those of the whole step, so compare two holds with `excess`."""
    shares: tuple[Share, ...] = ()


def kept_from(hold: Hold, shares: Iterable[Share]) -> float:
    """Until when a hold keeps out a train that has these parts in couplings. It may come up to
    vehicles that are at rest, and leave by one end while another portion leaves by the other."""
    end = hold.end
    for theirs in shares:
        for ours in (each for each in hold.shares if each.coupling == theirs.coupling):
            opposite = ours.heading * theirs.heading < 0
            end = min(end, -inf if opposite else hold.start + ours.after)
    return end


def excess(first: Hold, second: Hold) -> float:
    """How much later the second must be to keep behind the first. Time to spare is negative."""
    if first.shares and (end := kept_from(first, second.shares)) < first.end:
        return end - second.start
    whole = first.end - second.start
    if not (first.fine and second.fine):
        return whole
    (ahead, release), claim = first.fine, second.fine[0].claim
    if not (ahead.wake and claim and ahead.wake.step.towards == claim.step.towards):
        return whole
    # The holds may have been moved in time. One that has been made longer ends in no wake.
    moved, free = first.start - ahead.claimed, _released(ahead) + release
    if first.end - moved > free + 1e-3:
        return whole
    return whole - max(0.0, free - claim.time - too_early(claim, ahead.wake, release))


class BlockingTime(NamedTuple):
    """One block, and the instants that divide its time. The parts are never negative."""

    train: str
    block: Block
    step: int
    claimed: float
    sighted: float
    """When the route is set, or at once if there is none to set."""
    warned: float
    """When the head passes the first signal that would have warned of it."""
    entered: float
    passed: float
    """When the head leaves it, or the train ends its run."""
    cleared: float
    free: float

    @property
    def parts(self) -> dict[str, float]:
        names = ("setting", "sighting", "approach", "running", "clearing", "release")
        return {name: b - a for name, (a, b) in zip(names, pairwise(self[3:]), strict=True)}


ConflictKind = Literal["following", "opposing", "crossing", "platform"]


class Overlap(NamedTuple):
    """Two trains want one section, or the two directions of one single line, at once."""

    first: Hold
    second: Hold
    """The one that is claimed later."""

    @property
    def duration(self) -> float:
        return min(excess(self.first, self.second), self.second.end - self.second.start)


def holds(network: Network, history: History) -> list[Hold]:
    """Of a history that was run in detail. A train that never lets go holds for ever."""
    name, release = history.service.name, network.rules.release
    found = [
        Hold(
            name,
            each.section,
            each.block,
            each.step,
            each.claimed,
            _released(each) + release,
            (each, release) if each.claim or each.wake else None,
        )
        for each in history.lockings
    ]
    return (
        [_with_shares(network, history, each) for each in found]
        if history.sources or history.heirs
        else found
    )


def _with_shares(network: Network, history: History, hold: Hold) -> Hold:
    service, duty, arrived, shares = history.service, history.duty, history.arrivals[-1], []
    assert duty
    if history.sources and service.starts and hold.step < parting_until(network, duty.path):
        coupling = service.starts.coupling
        shares.append(Share(coupling.name, coupling.headings[service.name]))
    if (
        history.heirs
        and service.ends
        and arrived is not None
        and hold.step >= joining_from(network, duty.path)
    ):
        shares.append(Share(service.ends.coupling.name, 0, arrived - hold.start))
    return hold._replace(shares=tuple(shares))


def _released(locking: Locking) -> float:
    return inf if locking.released is None else locking.released


def _given_up(locking: Locking, release: float) -> float:
    """When the train lets go of a section or, under moving block, of the start of a step."""
    if not (wake := locking.wake):
        return _released(locking)
    return min(_released(locking), max(wake.gives_up(0.0), wake.opens - release))


def blocking_times(network: Network, history: History) -> list[BlockingTime]:
    """Each block that the train locked, in running order, including those that it never enters."""
    entered, warned = _passings(history)
    name, rules = history.service.name, network.rules
    found = []
    for (step, block), group in groupby(history.lockings, lambda each: (each.step, each.block)):
        lockings = list(group)
        claimed, cleared = (
            lockings[0].claimed,
            max(_given_up(each, rules.release) for each in lockings),
        )
        # A train that begins in a block is in it from the start, and one that ends its run before
        # a block approaches it to the last.
        begins = step < min(entered, default=inf) and claimed == history.lockings[0].claimed
        head_in = entered.get(step, claimed if begins else cleared)
        sighted = claimed + rules.setup * block.route
        instants = [claimed, sighted, warned.get(step, sighted), head_in]
        instants += [entered.get(step + 1, cleared), cleared]
        for i in range(4, 0, -1):
            instants[i] = max(claimed, min(instants[i], instants[i + 1]))
        instants[2] = max(instants[1], instants[2])
        found.append(BlockingTime._make([name, block, step, *instants, cleared + rules.release]))
    return found


def _passings(history: History) -> tuple[dict[int, float], dict[int, float]]:
    """By step, when the head entered each block, and when it passed the signal that warns of it."""
    entered: dict[int, float] = {}
    warned: dict[int, float] = {}
    for start, end, run, leg, first in history.strides:
        outlook, reached = leg.outlook, run.state(end - start + 1e-9)[0]
        for i, (signal, post) in enumerate(zip(outlook.signals, outlook.warned, strict=True)):
            if run.xs[0] <= signal < reached:
                entered[first + i] = start + run.passing(signal)[0]
            if post is not None and run.xs[0] <= outlook.posts[post].x < reached:
                warned[first + i] = start + run.passing(outlook.posts[post].x)[0]
    return entered, warned


def by_place(network: Network, all_holds: Iterable[Hold]) -> dict[int, list[Hold]]:
    """The holds of each section. The two directions of a single line count as one."""
    found: dict[int, list[Hold]] = {}
    for hold in all_holds:
        place = min(hold.section, network.opposites.get(hold.section, hold.section))
        found.setdefault(place, []).append(hold)
    return found


def shutting(network: Network, all_holds: Iterable[Hold]) -> dict[int, list[Hold]]:
    """For each section, the holds that keep other trains out of it."""
    found: dict[int, list[Hold]] = {}
    for hold in all_holds:
        found.setdefault(network.opposites.get(hold.section, hold.section), []).append(hold)
    return found


def overlaps(
    network: Network, all_holds: Iterable[Hold], stock_of: Mapping[str, str] | None = None
) -> Iterator[Overlap]:
    """Every overlap between two trains. Services with one `stock_of` are one train."""
    opposites, same = network.opposites, stock_of or {}
    by_section = by_place(network, all_holds)
    for section in sorted(by_section):
        open_holds: list[Hold] = []
        for hold in sorted(by_section[section], key=lambda each: (each.start, each.train)):
            open_holds = [each for each in open_holds if each.end > hold.start + TOUCHING]
            rival = opposites.get(hold.section, hold.section)
            for other in open_holds:
                apart = same.get(other.train, other.train) != same.get(hold.train, hold.train)
                if other.section == rival and apart and excess(other, hold) > TOUCHING:
                    yield Overlap(other, hold)
            open_holds.append(hold)


def kind_of(network: Network, first: Hold, second: Hold) -> ConflictKind:
    if first.section != second.section:
        return "opposing"
    ours, theirs = (
        next(span for span in each.block.spans if each.section in span.sections)
        for each in (first, second)
    )
    if first.block.room < inf and ours.sections == first.block.spans[-1].sections:
        berths = network.berths_in.get(first.block, ())
        line = not (
            passing_tracks(network, first.block) or any(b.platform.dead_end for b in berths)
        )
        return "following" if line and ours == theirs else "platform"
    if first.block is second.block or ours == theirs:
        return "following"
    on_points = first.block.route and ours is first.block.spans[0]
    return "crossing" if on_points else "opposing"


def span_of(hold: Hold) -> Span:
    """The part of its block that a hold is for."""
    spans = hold.block.spans
    return next((span for span in spans if hold.section in span.sections + span.locks), spans[0])


def shared(
    network: Network, first: Sequence[Hold], second: Sequence[Hold]
) -> Iterator[tuple[Hold, Hold]]:
    """Each pair of holds, one of each train, that must not overlap, whenever they are."""
    by_section = shutting(network, first)
    for hold in second:
        for other in by_section.get(hold.section, ()):
            yield other, hold
