"""The charge of a battery through a series of needs, and where each joule came from."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from opsim.dynamics.halting import halting
from opsim.dynamics.motion import Motion, Shortfall, Source
from opsim.dynamics.power.needs import Need
from opsim.dynamics.run import Run
from opsim.dynamics.stock import Battery
from opsim.units import KWH, clock


class Flow(NamedTuple):
    """Steady powers, in W, from `start` to `end`. Traction by wire or by fuel is not in them."""

    start: float
    end: float
    source: Source
    before: float | None
    after: float | None
    """The shares of charge at the two ends. None with no battery."""
    auxiliaries: float = 0.0
    """From the wire or a charger."""
    fuel: float = 0.0
    """For auxiliaries."""
    charging: float = 0.0
    """From the wire or a charger, for the battery."""
    stored: float = 0.0
    """The part of that which the battery keeps."""
    used: float = 0.0
    """From the battery, for traction and auxiliaries."""
    regained: float = 0.0
    """From the brake into the battery."""
    peak: float = 0.0
    """The most that the wire or a charger gives."""
    current: float = 0.0
    flat: bool = False
    """Whether the battery is flat at the end. Nothing flows after that."""

    @property
    def supplied(self) -> float:
        return self.auxiliaries + self.charging

    def until(self, time: float) -> "Flow":
        """Its first part."""
        if time >= self.end:
            return self
        after = self.after
        if after is not None and self.before is not None:
            after -= (after - self.before) * (self.end - time) / (self.end - self.start)
        return self._replace(end=time, after=after, flat=False)


def flows(
    battery: Battery | None, share: float, needs: Iterable[Need], start: float, end: float = inf
) -> Iterator[Flow]:
    """From a share of charge at `start`, until `end`, the last need or a flat battery."""
    for need in needs:
        until = min(end, start + need.duration)
        while start < until:
            flow = (
                _charged(battery, share, need, start, until)
                if battery
                else _plain(need, start, until)
            )
            yield flow
            if flow.flat:
                return
            start, share = flow.end, flow.after or 0.0
        if start >= end:
            return


def _plain(need: Need, start: float, end: float) -> Flow:
    flow = Flow(start, end, need.source, None, None)
    if need.source == "fuel":
        return flow._replace(fuel=need.auxiliaries)
    peak = need.peak + need.auxiliaries
    return flow._replace(auxiliaries=need.auxiliaries, peak=peak, current=peak / need.voltage)


def _charged(battery: Battery, share: float, need: Need, start: float, end: float) -> Flow:
    """It ends early if the battery becomes full or flat."""
    fed = min(need.supply, need.auxiliaries)
    used, regained = need.traction + need.auxiliaries - fed, need.regained
    charging = min(battery.charging, need.supply - fed)
    if share >= 1:
        charging, regained = 0.0, min(regained, used)
    stored = charging * battery.efficiency
    rate = (stored + regained - used) / battery.capacity
    after, bound = share + rate * (end - start), 1.0 if rate > 0 else min(share, battery.least)
    if reached := bool(rate) and (after - bound) * rate >= 0:
        end, after = min(end, start + (bound - share) / rate), bound
    peak = need.peak + fed + charging
    powers = fed, 0.0, charging, stored, used, regained, peak, peak / need.voltage
    return Flow(start, end, need.source, share, after, *powers, flat=reached and rate < 0)


def cut_short(motion: Motion, run: Run, time: float) -> Run:
    """The run of a train whose battery is flat after this time: it brakes to rest."""
    x, speed = run.state(time)
    rest = [(x0, x1, v0 * v0, v1 * v1) for x0, x1, v0, v1 in run.pieces(x, inf)]
    braking = halting(motion, x, speed, 0.0, None, rest)
    if speed and not run.vs[-1] and braking.xs[-1] > run.xs[-1] - 1e-3:
        return run  # it was braking to rest anyway
    cut = Run(run.xs[0], run.vs[0])
    for _, to, _, reached in run.pieces(-inf, x):
        cut.extend(to, reached)
    if len(braking.xs) > 1:
        cut.follow(braking)
    if not cut.vs[-1]:
        needed = motion.start(cut.xs[-1])
        cut.stall = Shortfall(needed.x, needed.gradient, needed.needed, 0.0, "supply")
    return cut


def flat_words(battery: Battery, place: str, time: float, standing: bool, filled: float) -> str:
    """`filled` is the share that the battery held when it was last charged."""
    used = (filled - battery.least) * battery.capacity
    return (
        f"had a flat battery at {clock(time)}, {'standing ' * standing}at {place}: it had used"
        f" {used / KWH:z,.1f} kWh since its last charge, from {filled * 100:.1f} % to"
        f" {battery.least * 100:.1f} % of {battery.capacity / KWH:,g} kWh"
    )
