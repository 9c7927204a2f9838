"""The most power that the electric trains of a run draw together."""

import numpy as np
from numpy.typing import NDArray

from opsim.analysis.energy import Account, reach
from opsim.dynamics.energy import instant, slices
from opsim.dynamics.motion import Motion
from opsim.dynamics.run import Run
from opsim.simulation.history import History

Ramps = NDArray[np.float64]
"""Rows of (start, end, power at the start, power at the end), with a straight line between."""

_DECIMALS = 3
"""Times are rounded, so that what ends as something else begins is not counted with it."""


def peak_demand(
    histories: list[History], accounts: list[Account]
) -> tuple[float | None, list[float]]:
    """When traction, auxiliaries and charging draw most, and what each train draws then, in W.

    What braking trains give back is not taken off. The time is None if nothing is ever drawn.
    """
    known: dict[tuple[Run, float], Ramps] = {}
    trains = [_train(*each, known) for each in zip(histories, accounts, strict=True)]
    start, end, first, last = np.concatenate([np.empty((0, 4)), *trains]).T
    if not len(start):
        return None, [0.0] * len(trains)
    times, index = np.unique(np.concatenate([start, end]), return_inverse=True)
    rate = (last - first) / (end - start)
    slopes = np.cumsum(np.bincount(index, np.concatenate([rate, -rate])))
    jumps = np.bincount(index, np.concatenate([first, -last]))
    after = np.cumsum(jumps + np.append(0.0, slopes[:-1] * np.diff(times)))
    # The sum is a straight line between times, so it is greatest just before or after one.
    sides = np.column_stack([after - jumps, after]).ravel()
    at, later = divmod(int(np.argmax(sides >= sides.max() * (1 - 1e-7))), 2)
    when = float(times[at])
    return when, [_power(ramps, when, bool(later)) for ramps in trains]


def _train(history: History, account: Account, known: dict[tuple[Run, float], Ramps]) -> Ramps:
    steady = [(start, end, d.auxiliaries) for d, start, end in account.periods if not d.diesel]
    steady += [(flow.start, flow.end, flow.supplied) for flow, *_ in history.readings]
    parts = [np.array([(*row, row[2]) for row in steady]).reshape(-1, 4)]
    for stride in history.strides:
        if stride.leg.stock.drivetrain.diesel:
            continue
        key = stride.run, reach(stride)
        if key not in known:
            known[key] = _traction(stride.leg.limits.motion, *key)
        part = known[key].copy()
        part[:, :2] = np.minimum(part[:, :2] + stride.start, stride.end)
        parts.append(part)
    ramps = np.concatenate(parts)
    ramps[:, :2] = ramps[:, :2].round(_DECIMALS)
    kept: Ramps = ramps[(ramps[:, 1] > ramps[:, 0]) & (ramps[:, 2] + ramps[:, 3] > 0)]
    return kept


def _traction(motion: Motion, run: Run, end: float) -> Ramps:
    rows, time = [], 0.0
    for part in slices(motion, run, end):
        powers = [instant(motion, part, share)[1].drawn for share in (0, 1)]
        drive = part.cell.stock.drivetrain
        if max(powers) > 1e-3 and not (drive.diesel or drive.on_battery):
            rows.append((time, time + part.duration, *powers))
        time += part.duration
    return np.array(rows).reshape(-1, 4)


def _power(ramps: Ramps, when: float, later: bool) -> float:
    start, end = ramps[:, 0], ramps[:, 1]
    live = (start <= when) & (when < end) if later else (start < when) & (when <= end)
    start, end, first, last = ramps[live].T
    return float(np.sum(first + (last - first) * (when - start) / (end - start)))
