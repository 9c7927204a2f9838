"""Running resistance from a coast-down log.

Differences of noisy speeds are mostly noise, so the log is never differentiated. The equation of
motion is integrated instead, and A, B, C and each run's first speed are those whose solution comes
nearest to the logged speeds. Each iteration solves the equation linearised about the last solution.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from opsim.analysis.frames import Records, framed
from opsim.dynamics.coastdown import Array, Coast
from opsim.dynamics.resistance import Davis
from opsim.errors import Fault, InputError, Place
from opsim.units import KMH, G

LEAST_NOISE = 0.005 * KMH
"""No speed is trusted more closely than this, however smooth the log."""
MOST_DOUBT = 0.25
"""The most that a term may be uncertain by, as a share of the resistance at the mean speed."""
MOST_DRIFT = 0.5 * KMH
"""A misfit above this, and well above the noise, is not that of a coasting train."""

_ALL = (0, 1, 2)
_CAUSES = "look for traction or braking in the log, wind, or a gradient that it does not give"


class _Solution(NamedTuple):
    terms: Array
    """A, B and C over the inertial mass."""
    speeds: list[Array]
    misfit: Array
    design: Array
    """How each speed changes with each term, once the runs' first speeds are fitted."""


@dataclass(frozen=True)
class ResistanceFit:
    coasts: Sequence[Coast]
    fitted: Sequence[Array]
    resistance: Davis
    margins: Davis
    """Half the width of each term's 95 % interval."""

    @cached_property
    def summary(self) -> dict[str, Any]:
        speeds = np.concatenate([coast.speeds for coast in self.coasts])
        misfit = speeds - np.concatenate(self.fitted)
        found, margins = self.resistance, self.margins
        figures = {
            "a_n": found.a,
            "b_n_per_kmh": found.b * KMH,
            "c_n_per_kmh2": found.c * KMH**2,
            "a_margin_n": margins.a,
            "b_margin_n_per_kmh": margins.b * KMH,
            "c_margin_n_per_kmh2": margins.c * KMH**2,
            "rms_error_kmh": _rms(misfit) / KMH,
            "max_error_kmh": np.abs(misfit).max() / KMH,
            "min_speed_kmh": speeds.min() / KMH,
            "max_speed_kmh": speeds.max() / KMH,
        }
        counts = {"runs": len(self.coasts), "samples": len(speeds)}
        return {key: float(f"{value:.6g}") for key, value in figures.items()} | counts

    @cached_property
    @framed("run time_s speed_kmh fitted_speed_kmh")
    def samples(self) -> Records:
        for coast, fitted in zip(self.coasts, self.fitted, strict=True):
            for row in zip(coast.times, coast.speeds / KMH, fitted / KMH, strict=True):
                yield coast.name, *row


def fit_resistance(
    coasts: Sequence[Coast], mass: float, inertia_factor: float, place: Place
) -> ResistanceFit:
    """Raises InputError, naming `place`, if the log does not determine the three terms."""

    def refusal(cause: str) -> InputError:
        return InputError([Fault(place, cause)])

    speeds = np.concatenate([coast.speeds for coast in coasts])
    powers = speeds.mean() ** np.arange(3)
    vague = (
        f"the log cannot tell A, B and C apart: it covers {speeds.min() / KMH:.0f} to"
        f" {speeds.max() / KMH:.0f} km/h"
    )
    advice = "log a wider range of speeds, down to a low one, or add runs"
    free = _solve(coasts, inertia_factor, _ALL)
    if free is None:
        raise refusal(f"{vague} and no one curve fits it; {advice}, and {_CAUSES}")
    error, noise = _rms(free.misfit), _rms(np.diff(free.misfit)) / sqrt(2)
    if error > max(MOST_DRIFT, 3 * noise):
        raise refusal(
            f"the speeds stray from the best coasting curve by {error / KMH:.1f} km/h, far more"
            f" than their noise of {noise / KMH:.2f} km/h; {_CAUSES}"
        )
    margins = _margins(free, len(speeds) - len(coasts) - 3)
    total = float(free.terms @ powers)
    if total <= 0:
        raise refusal(f"the train meets no resistance in this log; {_CAUSES}")
    doubts = margins * powers / total
    if doubts.max() > MOST_DOUBT:
        raise refusal(
            f"{vague}, which leaves {'ABC'[doubts.argmax()]} uncertain by"
            f" {100 * doubts.max():,.0f} % of the whole resistance; {advice}"
        )
    negative = (free.terms < -1.5 * margins) & (free.terms * powers < -0.01 * total)
    if negative.any():
        raise refusal(f"the best fit has a negative {'ABC'[negative.argmax()]}; {_CAUSES}")
    best = free
    if free.terms.min() < 0:
        fewer = [kept for count in (1, 2) for kept in combinations(_ALL, count)]
        others = [_solve(coasts, inertia_factor, kept) for kept in fewer]
        sound = [other for other in others if other and other.terms.min() >= 0]
        if not sound:
            raise refusal(f"no resistance with positive terms fits the log; {_CAUSES}")
        best = min(sound, key=lambda other: _rms(other.misfit))
    inertia = mass * inertia_factor
    found, doubt = (Davis(*(terms * inertia).tolist()) for terms in (best.terms, margins))
    return ResistanceFit(coasts, best.speeds, found, doubt)


def _solve(coasts: Sequence[Coast], inertia_factor: float, kept: Sequence[int]) -> _Solution | None:
    """The least-squares fit of the terms in `kept`, or None if there is no single one."""
    terms, speeds = np.zeros(3), [coast.speeds for coast in coasts]
    logged = np.concatenate(speeds)
    starts = np.cumsum([len(run) for run in speeds])[:-1]
    for _ in range(50):
        with np.errstate(all="ignore"):
            system = np.vstack(
                [
                    _linearised(coast, about, terms, inertia_factor)
                    for coast, about in zip(coasts, speeds, strict=True)
                ]
            )
            design, target = system[:, list(kept)], system[:, 3]
            scale = np.linalg.norm(design, axis=0)
        if not (np.isfinite(system).all() and np.isfinite(scale).all() and scale.all()):
            return None
        found, _, rank, _ = np.linalg.lstsq(design / scale, target, rcond=1e-9)
        if rank < len(kept):
            return None
        terms[list(kept)] = found / scale
        misfit = target - design @ (found / scale)
        change = np.abs(logged - misfit - np.concatenate(speeds)).max()
        speeds = np.split(logged - misfit, starts)
        if change < 1e-7:
            return _Solution(terms, speeds, misfit, design)
    return None


def _linearised(coast: Coast, about: Array, terms: Array, inertia_factor: float) -> Array:
    """A column for each term, and one of the speeds that they must explain."""
    steps = np.diff(coast.times)

    def integral(rates: Array) -> Array:
        return np.concatenate([[0.0], np.cumsum(steps * (rates[1:] + rates[:-1]) / 2)])

    damping = terms[1] + 2 * terms[2] * about
    memory = np.exp(-integral(damping))  # how much of a change in the first speed is left
    known = damping * about - G * coast.gradients / inertia_factor
    columns = [-memory * integral(about**power / memory) for power in _ALL]
    system = np.column_stack([*columns, coast.speeds - memory * integral(known / memory)])
    system -= np.outer(memory, memory @ system / (memory @ memory))  # fits the first speed
    return system


def _margins(solution: _Solution, freedom: int) -> Array:
    """The 95 % margins of the terms, widened where each error resembles the one before."""
    misfit = solution.misfit
    squares = float(misfit @ misfit)
    likeness = max(0.0, float(misfit[1:] @ misfit[:-1]) / squares) if squares else 0.0
    variance = max(squares / freedom * (1 + likeness) / (1 - likeness), LEAST_NOISE**2)
    student = 1.96 + 2.4 / freedom + 3 / freedom**2
    scale = np.linalg.norm(solution.design, axis=0)
    spread = np.linalg.norm(np.linalg.pinv(solution.design / scale), axis=1) / scale
    return np.asarray(student * sqrt(variance) * spread, dtype=np.float64)


def _rms(values: Array) -> float:
    return sqrt(float(values @ values) / len(values))
