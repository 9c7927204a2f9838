"""Planned works, as holds that trains' blocking times can be compared with.

Each closure has a section of its own, numbered below zero. The works hold it for as long as they
last, and a train holds it for as long as it needs the closed track.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold, holds
from opsim.network.model import Network
from opsim.simulation.control.picture import Blockage
from opsim.simulation.control.tracks import shutting
from opsim.simulation.history import History
from opsim.simulation.incidents import effects
from opsim.simulation.track.disruption import Barrier
from opsim.timetable.scenario import Lasting, Scenario

LONG_AGO = -1e6
"""Works with no start began then."""


class Closure(NamedTuple):
    barrier: Barrier
    hold: Hold
    """Its `train` is the closure's label."""


class Intrusion(NamedTuple):
    """A train needs closed track. `hold` is its first need of it, and lasts to the end of them."""

    closure: Closure
    hold: Hold

    @property
    def start(self) -> float:
        return max(self.hold.start, self.closure.hold.start)

    @property
    def duration(self) -> float:
        return min(self.hold.end, self.closure.hold.end) - self.start


class Works:
    def __init__(self, network: Network, scenario: Scenario) -> None:
        self._network = network
        self.closures: list[Closure] = []
        for incident in (each for each in scenario.incidents if isinstance(each, Lasting)):
            for effect in effects(incident, network):
                if isinstance(effect, Barrier) and effect.blocks:
                    block = min(effect.blocks, key=lambda each: each.name)
                    section, times = (
                        -1 - len(self.closures),
                        (max(incident.start, LONG_AGO), incident.end),
                    )
                    hold = Hold(incident.label, section, block, 0, *times)
                    self.closures.append(Closure(effect, hold))

    def needs(self, history: History) -> list[Hold]:
        """A train's holds of the closures' sections, whether or not they are closed then."""
        return [hold for closure in self.closures for hold in self._needs(closure, history)]

    def intrusions(self, history: History) -> Iterator[Intrusion]:
        for closure in self.closures:
            needs = (Intrusion(closure, hold) for hold in self._needs(closure, history))
            if met := [each.hold for each in needs if each.duration > TOUCHING]:
                yield Intrusion(closure, met[0]._replace(end=max(hold.end for hold in met)))

    def _needs(self, closure: Closure, history: History) -> Iterator[Hold]:
        barrier, duty = closure.barrier, history.duty
        inside = [each for each in holds(self._network, history) if each.block in barrier.blocks]
        blockages, passed = (Blockage(barrier, barrier.blocks, inf),), _passed(barrier, history)
        for hold in inside:
            if duty and shutting(duty, hold.step, [hold.block], blockages):
                end = min([hold.end, *(time for time in passed if time > hold.start)])
                yield hold._replace(section=closure.hold.section, end=end)


def _passed(barrier: Barrier, history: History) -> list[float]:
    """Each time at which a train's tail leaves the closed part of a line."""
    found = []
    for start, end, run, leg, _ in history.strides:
        parts = barrier.on(leg)
        for x in {high for _, high in parts} - {low for low, _ in parts}:
            if run.xs[0] < x + leg.stock.length <= run.state(end - start)[0]:
                found.append(start + run.passing(x + leg.stock.length)[0])
    return found
