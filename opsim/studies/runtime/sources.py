"""The power and energy of a train with two modes at each instant of its run, source by source."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from opsim.dynamics.power.charge import Flow
from opsim.units import KW, KWH


class Meter:
    """Reads a series of flows at any time."""

    def __init__(self, flows: Sequence[Flow]) -> None:
        self._flows, self._starts = flows, [flow.start for flow in flows]
        self._electricity = [0.0, *accumulate(f.supplied * (f.end - f.start) for f in flows)]
        self._fuel = [0.0, *accumulate(f.fuel * (f.end - f.start) for f in flows)]

    def _index(self, time: float) -> int:
        return max(0, bisect_right(self._starts, time) - 1)

    def powers(self, time: float) -> tuple[float, float]:
        """Electricity and fuel for all but traction, in W."""
        flow = self._flows[self._index(time)]
        return (flow.supplied, flow.fuel) if time < flow.end or not flow.flat else (0.0, 0.0)

    def energies(self, time: float) -> tuple[float, float]:
        """The same from the start, in J."""
        flow = self._flows[i := self._index(time)]
        since = min(time, flow.end) - flow.start
        return self._electricity[i] + flow.supplied * since, self._fuel[i] + flow.fuel * since

    def second_source(self, time: float, fuel_power: float, fuel: float) -> tuple[float, ...]:
        """The charge in per cent or, with no battery, these figures in kW and kWh."""
        share = self._flows[self._index(time)].until(time).after
        return (fuel_power / KW, fuel / KWH) if share is None else (100 * share,)
