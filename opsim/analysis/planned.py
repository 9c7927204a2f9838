"""The day as it is planned: run with no train held, so that its lockings are blocking times."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold, Overlap, holds, overlaps
from opsim.analysis.conflicts import encounters, joined, merged
from opsim.network.model import Network, Platform
from opsim.network.places import platform_of
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import DEFAULT_DWELL


class Stay(NamedTuple):
    """A stock on a station track, from claiming it until it is free again.

    `rows` are its timetable's rows there, each as a service and the number of a call. A train that
    only passes may have none, and then it has no times of its own either.
    """

    platform: Platform
    hold: Hold
    rows: tuple[tuple[str, int], ...]
    arrival: float | None
    departure: float | None

    @property
    def trains(self) -> list[str]:
        return list(dict.fromkeys([self.hold.train, *(name for name, _ in self.rows)]))


class PlannedDay:
    def __init__(self, simulator: Simulator, duties: Sequence[Duty]) -> None:
        self.simulator, self.duties, self.network = simulator, duties, simulator.duties.network
        self.histories = {each.service.name: each for each in simulator.run_unhindered(duties)}
        self.stock_of = {each.name: d.services[0].name for d in duties for each in d.services}
        """For each service, the first service of its duty, which names its physical train."""

    @cached_property
    def holds(self) -> dict[str, list[Hold]]:
        """By service, block by block."""
        return {name: ended_holds(self.network, each) for name, each in self.histories.items()}

    @cached_property
    def unbroken(self) -> dict[str, list[Hold]]:
        """By service, each hold from when its stock takes the section until it lets go."""
        found: dict[str, list[Hold]] = {name: [] for name in self.histories}
        for duty in self.duties:
            for hold in joined(hold for each in duty.services for hold in self.holds[each.name]):
                found[hold.train].append(hold)
        return found

    def all_holds(self) -> Iterator[Hold]:
        return (hold for each in self.unbroken.values() for hold in each)

    @cached_property
    def kept(self) -> list[Hold]:
        """All holds, with those of trains that split or join as one while they share a section."""
        shared = [hold for hold in self.all_holds() if hold.shares]
        return [*(hold for hold in self.all_holds() if not hold.shares), *merged(shared)]

    def partners(self, name: str) -> list[str]:
        """The other trains of the coupling in which a service ends, if it does end in one."""
        ends = self.histories[name].service.ends
        names = (
            [*(each.train for each in ends.coupling.arrivals), *ends.coupling.headings]
            if ends
            else []
        )
        return [each for each in names if each != name and each in self.histories]

    @cached_property
    def overlaps(self) -> list[Overlap]:
        return list(overlaps(self.network, self.all_holds(), self.stock_of))

    @cached_property
    def conflicts(self) -> list[Overlap]:
        return encounters(self.network, self.overlaps, self.histories, self.stock_of)

    @cached_property
    def stays(self) -> list[Stay]:
        """At each station with points, and at each halt where a stock lays over. In order of time.

        Elsewhere a halt's track is only a piece of the line.
        """
        network = self.network
        berths = (b for at in network.berths for b in network.tracks_at(at) if b.block.room < inf)
        halts = (each for platform in self.layovers for each in network.berths[platform.station])
        tracks = (platform_of(network, each) for each in (*halts, *berths))
        platforms = {each.section: each for each in tracks}
        found = (stay for duty in self.duties for stay in self._stays(duty, platforms))
        return self._together(sorted(found, key=lambda each: (each.hold.start, each.hold.train)))

    def _together(self, stays: list[Stay]) -> list[Stay]:
        """Trains that split or join make one stay, from the first one's arrival to the last one's
        departure."""
        found = [each for each in stays if not each.hold.shares]
        shared = [each for each in stays if each.hold.shares]
        if not shared:
            return stays
        wholes: dict[int, list[Hold]] = {}
        for hold in merged(each.hold for each in shared):
            wholes.setdefault(hold.section, []).append(hold)
        parts: dict[Hold, list[Stay]] = {}
        for stay in shared:
            keys, start = {each.coupling for each in stay.hold.shares}, stay.hold.start
            there = [h for h in wholes[stay.hold.section] if h.start <= start <= h.end]
            whole = next((h for h in there if any(e.coupling in keys for e in h.shares)), there[-1])
            parts.setdefault(whole, []).append(stay)
        for whole, (first, *others) in parts.items():
            rows = tuple([row for each in (first, *others) for row in each.rows])
            left = max(
                (e.departure for e in (first, *others) if e.departure is not None), default=None
            )
            found.append(Stay(first.platform, whole, rows, first.arrival, left))
        return sorted(found, key=lambda each: (each.hold.start, each.hold.train))

    @cached_property
    def layovers(self) -> set[Platform]:
        """Where some stock turns back, or stands for longer than a stop before or after its run."""
        return {each for duty in self.duties for each in self._layovers(duty)}

    def _layovers(self, duty: Duty) -> Iterator[Platform]:
        for service in duty.services:
            history, last = self.histories[service.name], len(service.calls) - 1
            berths, stages = history.itinerary[1:]
            turns = {stage.last for stage in stages if stage.leg.turning and stage.arrives}
            for i in sorted({0, last, *turns}):
                came, left = history.arrivals[i], history.departures[i]
                left = history.left if left is None else left
                stood = came is not None and (left or inf) - came > DEFAULT_DWELL + TOUCHING
                if stood or i in turns or (i == 0 and history.sources):
                    yield platform_of(self.network, berths[i])

    def _stays(self, duty: Duty, platforms: dict[int, Platform]) -> Iterator[Stay]:
        calls: dict[int, list[tuple[str, int, Platform, float | None, float | None]]] = {}
        for service in duty.services:
            ran = self.histories[service.name]
            for i, berth in enumerate(ran.itinerary.berths):
                if (section := platform_of(self.network, berth).section) in platforms:
                    call = service.name, i, berth.platform, ran.arrivals[i], ran.departures[i]
                    if berth.station == platforms[section].station:
                        calls.setdefault(section, []).append(call)
        for hold in (hold for each in duty.services for hold in self.unbroken[each.name]):
            if hold.section in platforms:
                here = [
                    call
                    for call in calls.get(hold.section, ())
                    if any(t is not None and hold.start <= t <= hold.end for t in call[3:])
                ]
                rows = tuple(call[:2] for call in here)
                times = (here[0][3], here[-1][4]) if here else (None, None)
                yield Stay(platforms[hold.section], hold, rows, *times)


def ended_holds(network: Network, history: History) -> list[Hold]:
    """Without those of a train that stands for ever, which no retiming would clear."""
    return [hold for hold in holds(network, history) if hold.end < inf]
