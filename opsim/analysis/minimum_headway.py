"""The minimum headway: the least shift that leaves two trains' blocking times no overlap."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold, blocking_times, excess, holds, shared, span_of
from opsim.analysis.passings import passings
from opsim.analysis.retiming import shifted
from opsim.network.model import Network
from opsim.simulation.history import History
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import Service

STEP = 0.25
"""Another platform is taken only if it gains more than this many seconds."""
ROUNDS = 8


class Contact(NamedTuple):
    """A hold of the leader, and one of the follower that may not begin before it ends."""

    leader: Hold
    follower: Hold

    @property
    def shift(self) -> float:
        """How much later the follower must run for the two to touch."""
        return excess(self.leader, self.follower)

    @property
    def same_way(self) -> bool:
        ours, theirs = map(span_of, self)
        alike = ours.line is theirs.line and ours.direction == theirs.direction
        return alike and self.leader.section == self.follower.section

    @property
    def on_plain_line(self) -> bool:
        """Not on points, and not on a track of a station that has some."""
        block, span = self.follower.block, span_of(self.follower)
        points = block.route and span is block.spans[0]
        track = block.room < inf and span.sections == block.spans[-1].sections
        return self.follower.section in span.sections and not (points or track)


class Pair(NamedTuple):
    """Two runs, and the contact that keeps them furthest apart."""

    leader: History
    follower: History
    contact: Contact
    following: bool
    """Whether they share a line in one direction. If not, they only cross or oppose."""

    @property
    def gap(self) -> float:
        """The least time from the leader's planned start to the follower's."""
        first, second = (each.service.start for each in self[:2])
        return self.contact.shift + second - first

    def headway(self, network: Network) -> float:
        """Between their times at the first station that they share. The follower stays behind."""
        _, first, second = reference(network, self.leader, self.follower)
        return self.contact.shift + second - first

    def parts(self, network: Network) -> dict[str, float]:
        """What the headway is made of: the follower's time before the critical block, the leader's
        from entering it, and how much longer the leader takes to get there."""
        ahead, behind = (
            next(each for each in blocking_times(network, history) if each.step == hold.step)
            for history, hold in zip((self.leader, self.follower), self.contact, strict=True)
        )
        # Points are freed before the rest of their block.
        cleared = self.contact.follower.start + self.contact.shift - network.rules.release
        passed = min(ahead.passed, cleared)
        entered = min(ahead.entered, passed)
        parts = {name: behind.parts[name] for name in ("setting", "sighting", "approach")} | {
            "running": passed - entered,
            "clearing": cleared - passed,
            "release": network.rules.release,
        }
        return parts | {"difference": self.headway(network) - sum(parts.values())}


def paired(network: Network, leader: History, follower: History) -> Pair | None:
    """A train that follows stays behind where the two run the same way, and keeps clear of the
    leader elsewhere. One that only crosses or opposes goes second at every place."""
    contacts = [
        Contact(*each) for each in shared(network, holds(network, leader), holds(network, follower))
    ]
    behind = [each for each in contacts if each.same_way]
    following = any(each.on_plain_line for each in behind)
    if (best := _greatest(behind if following else contacts)) is None:
        return None
    for each in sorted(contacts, key=lambda each: each.leader.start - each.follower.end):
        if each.leader.start - each.follower.end + TOUCHING < best.shift < each.shift - TOUCHING:
            best = each
    return Pair(leader, follower, best, following)


def tightest(network: Network, leader: Sequence[Hold], follower: Sequence[Hold]) -> Contact | None:
    return _greatest(Contact(*each) for each in shared(network, leader, follower))


def _greatest(contacts: Iterable[Contact]) -> Contact | None:
    """The one that needs the greatest shift, and of equals the first."""
    best, most = None, -inf
    for each in contacts:
        if (shift := each.shift) > most + TOUCHING or best is None:
            best, most = each, shift
    return best


def reference(
    network: Network, leader: History, follower: History
) -> tuple[str | None, float, float]:
    """The leader's first station that is also on the follower's way, and each train's time there.

    With no such station, their times at their own first stations.
    """
    ours, theirs = passings(network, leader), passings(network, follower)
    times = {each.station: each.time for each in reversed(theirs)}
    for each in ours:
        if each.station in times:
            return each.station, each.time, times[each.station]
    return None, ours[0].time, theirs[0].time


def run_alone(simulator: Simulator, service: Service) -> History:
    """One service on its own tracks, as if its stock did nothing else."""
    return simulator.alone(simulator.duties.alone(_moved(service, service.name, 0.0)))[0]


def closest(simulator: Simulator, pair: Pair) -> Pair:
    """The same two trains, closer if one of them can take another track of a station, as it would
    in a run."""
    if not any(each.block.route for run in pair[:2] for each in run.lockings):
        return pair
    for _ in range(ROUNDS):
        nearer = _together(simulator, pair, pair.gap - STEP)
        # At the gap that these tracks allow, the trains may be given others.
        for _ in range(ROUNDS):
            if nearer is None or nearer.gap > pair.gap - STEP:
                return pair
            proof = _together(simulator, pair, nearer.gap + 1e-3)
            if proof and proof.contact.shift <= 0:
                break
            nearer = proof
        else:
            return pair
        pair = nearer
    return pair


def _together(simulator: Simulator, pair: Pair, gap: float) -> Pair | None:
    """Run the two with this gap between their starts, neither ever held."""
    first, second = pair.leader.service, pair.follower.service
    shift = first.start + gap - second.start
    services = _moved(first, "1", max(0.0, -shift)), _moved(second, "2", max(0.0, shift))
    runs = simulator.run_unhindered([simulator.duties.alone(each) for each in services])
    if any(each.left is None for each in runs):
        return None
    runs.sort(key=lambda each: each.service.name)
    return paired(simulator.duties.network, *runs)


def _moved(service: Service, name: str, by: float) -> Service:
    """So much later, under another name, and with no link to any other train."""
    calls = tuple(call._replace(connections=()) for call in shifted(service, by).calls)
    return replace(service.apart(), name=name, calls=calls)


def kinds(simulator: Simulator, services: Iterable[Service]) -> list[list[Service]]:
    """Trains of one stock, path and stopping pattern, each group in order of start."""
    groups: dict[object, list[Service]] = {}
    for service in sorted(services, key=lambda each: (each.start, each.name)):
        path = simulator.duties.alone(service).path
        stops = tuple(call.station for call in service.calls if call.stop)
        ends = service.calls[0].station, service.calls[-1].station
        groups.setdefault((service.stocks, path.blocks, stops, ends), []).append(service)
    return list(groups.values())
