"""The part of its path on which a train that splits or joins shares the track with the others."""

from collections.abc import Iterable
from functools import lru_cache
from math import inf

from opsim.network.model import Berth, Block, Network
from opsim.network.paths import Path
from opsim.simulation.plans.duty import Duties, Duty
from opsim.timetable.couplings import SAME_LENGTH, Coupling


def berth_at(network: Network, block: Block, station: str) -> Berth | None:
    return next((b for b in network.berths_in.get(block, ()) if b.station == station), None)


@lru_cache(maxsize=4096)
def joining_from(network: Network, path: Path) -> int:
    """The first step of a train's last approach to the station at which its path ends."""
    last, berth, _ = path.arrivals[-1]
    steps = range(path.trip(last).start, last)
    calls = (i + 1 for i in steps if berth_at(network, path.blocks[i], berth.station))
    return max(calls, default=steps.start)


@lru_cache(maxsize=4096)
def parting_until(network: Network, path: Path) -> int:
    """The first step at which a train has turned back, or has come round to where it began."""
    first, berth, _ = path.departures[0]
    steps = range(first + 1, path.trip(first).stop)
    calls = (i for i in steps if berth_at(network, path.blocks[i], berth.station))
    return next(calls, steps.stop)


def zone(duties: Duties, duty: Duty, coupling: Coupling) -> int:
    """The first step in which an arriving train could find the vehicles of another."""
    holdings, point = duties.holdings(duty), duty.path.arrivals[-1]
    begins = duty.path.distance(point) - point.shift - coupling.length / 2
    if point.berth.block.room < inf:
        return min(point.block, holdings.end - 1)
    return min(holdings.step_at(begins + SAME_LENGTH, point.block), holdings.end - 1)


def tracks_for(
    duties: Duties, coupling: Coupling, arriving: Iterable[Duty], leaving: Iterable[Duty]
) -> frozenset[str]:
    """The tracks that every train of a coupling can use, and that hold all their vehicles."""
    ends = [(duty, duty.path.arrivals[-1]) for duty in arriving]
    ends += [(duty, duty.path.departures[0]) for duty in leaving]
    found = []
    for duty, (step, own, _) in ends:
        options = duties.holdings(duty).choices.get(step, ())
        berths = (berth_at(duties.network, option[0], own.station) for option in options)
        long = (b.track for b in berths if b and coupling.length <= b.length + SAME_LENGTH)
        found.append({own.track, *long})
    return frozenset(set.intersection(*found) or found[0])
