"""Estimates with 95 % confidence intervals, in memory that does not grow with the sample.

The replication is the unit of sampling, since the trains of one day are not independent.
"""

from math import sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Estimate = tuple[Floats, Floats, Floats]
"""Values, and the low and high ends of their intervals. What cannot be told is NaN."""

Z = NormalDist().inv_cdf(0.975)

_FINE = 100
"""Delays are counted to the second up to here, and to 1 % beyond."""
_STEP = np.log1p(1 / _FINE)
BINS = np.concatenate([np.arange(_FINE), _FINE * np.exp(_STEP * np.arange(1200))])


def student(freedom: int) -> float:
    """The 97.5 % point of Student's t: tabulated, and then by its expansion in 1 / freedom."""
    if freedom < 6:
        return (np.nan, 12.706, 4.303, 3.182, 2.776, 2.571)[max(0, freedom)]
    terms = (
        (Z**3 + Z) / 4,
        (5 * Z**5 + 16 * Z**3 + 3 * Z) / 96,
        (3 * Z**7 + 19 * Z**5 + 17 * Z**3 - 15 * Z) / 384,
    )
    return Z + sum(term / freedom**power for power, term in enumerate(terms, start=1))


class Ratios:
    """Several ratios of sums over the replications, such as delay over trains that arrived."""

    def __init__(self, size: int) -> None:
        self.runs = 0
        self.seen = np.zeros(size, dtype=int)
        """The replications that had something to count."""
        self._sums = np.zeros((5, size))

    def add(self, above: ArrayLike, below: ArrayLike) -> None:
        y, x = np.broadcast_arrays(np.asarray(above, float), np.asarray(below, float))
        self.runs += 1
        self.seen += x > 0
        self._sums += np.array([y, x, y * y, x * y, x * x]).reshape(5, -1)

    def _moments(self) -> tuple[Floats, Floats]:
        """Each ratio and the variance of that estimate, by the delta method."""
        y, x, yy, xy, xx = self._sums
        x = np.where(x > 0, x, np.nan)
        ratio = y / x
        squares = yy - 2 * ratio * xy + ratio**2 * xx
        squares = np.where(squares > 1e-12 * yy, squares, 0.0)
        return ratio, squares / x**2 * self.seen / np.where(self.seen > 1, self.seen - 1, np.nan)

    def _student(self) -> Floats:
        return np.array([student(int(seen) - 1) for seen in self.seen])

    def means(self) -> Estimate:
        """For what cannot be negative."""
        mean, variance = self._moments()
        half = self._student() * np.sqrt(variance)
        return mean, np.maximum(0.0, mean - half), mean + half

    def percents(self) -> Estimate:
        """Wilson's interval, for the number of independent trials that would vary as much.

        Where no replication differed, each counts as one trial: the interval never closes up.
        """
        share, variance = self._moments()
        trials = share * (1 - share) / np.where(variance > 0, variance, np.nan)
        k = self._student() ** 2 / np.where(variance > 0, trials, max(1, self.runs))
        middle, half = share + k / 2, np.sqrt(k * share * (1 - share) + k**2 / 4)
        return 100 * share, 100 * (middle - half) / (1 + k), 100 * (middle + half) / (1 + k)


class Difference:
    """One ratio less another, both measured on the same replications."""

    def __init__(self) -> None:
        self._runs = 0
        self._sums, self._products = np.zeros(4), np.zeros((4, 4))

    def add(self, this: tuple[float, float], other: tuple[float, float]) -> None:
        row = np.array([*this, *other], dtype=float)
        self._runs += 1
        self._sums += row
        self._products += np.outer(row, row)

    def estimate(self) -> tuple[float, float, float]:
        y, x, v, u = self._sums
        if not (x and u):
            return np.nan, np.nan, np.nan
        weights = np.array([1 / x, -y / x**2, -1 / u, v / u**2])
        variance = max(0.0, weights @ self._products @ weights) * self._runs
        half = student(self._runs - 1) * sqrt(variance / max(1, self._runs - 1))
        change = y / x - v / u
        return change, change - half, change + half


def bin_of(delays: Floats) -> NDArray[np.intp]:
    """The nearest of `BINS`."""
    coarse = _FINE + np.log(np.maximum(delays, _FINE) / _FINE) / _STEP
    nearest = np.rint(np.where(delays < _FINE, delays, coarse))
    return np.minimum(nearest, len(BINS) - 1).astype(np.intp)


def percentile(counts: NDArray[np.int64], runs: int, share: float) -> tuple[float, float, float]:
    """From the counts in `BINS`, with the interval between two order statistics.

    Where a replication adds several delays they count as one, which can only widen the interval.
    """
    if not runs:
        return np.nan, np.nan, np.nan
    below = np.cumsum(counts)
    half = Z * sqrt(share * (1 - share) / runs) + 0.5 / runs

    def at(share: float) -> float:
        return float(BINS[np.searchsorted(below, share * below[-1] - 1e-9)])

    return (
        at(share),
        at(share - half) if share > half else 0.0,
        at(share + half) if share + half < 1 else np.nan,
    )
