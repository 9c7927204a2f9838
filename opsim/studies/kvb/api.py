"""KVB's curves for one case."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.arguments import out_of_range
from opsim.errors import InputError
from opsim.results.result import Origin, Result
from opsim.studies.kvb.study import Case
from opsim.studies.kvb.words import kvb_headline
from opsim.units import KMH, PERMILLE

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


def kvb(
    *,
    speed_kmh: float,
    braking_ms2: float,
    gradient_permille: float = 0.0,
    target_kmh: float = 0.0,
    distance_m: float | None = None,
    delay_s: float = 2.0,
) -> KvbResult:
    """Where KVB alerts and brakes a train that must come down to a target speed.

    `braking_ms2` is the emergency brake's γ, and `delay_s` its delay. Uphill is positive. With
    `distance_m`, the result also says what KVB does that far from the target.

    Raises `InputError` for figures out of range, and for a descent that the brake cannot hold.
    """
    origin = Origin(settings=dict(locals()))
    faults = [
        *out_of_range("speed_kmh", speed_kmh, 0, 1000),
        *out_of_range("braking_ms2", braking_ms2, 0.01, 10),
        *out_of_range("gradient_permille", gradient_permille, -500, 500),
        *out_of_range("target_kmh", target_kmh, 0, 1000),
        *out_of_range("distance_m", distance_m, 0, 100_000),
        *out_of_range("delay_s", delay_s, 0, 120),
    ]
    if faults:
        raise InputError(faults)
    if target_kmh > speed_kmh:
        raise InputError(
            f"--target-kmh {target_kmh:g} is above --speed-kmh {speed_kmh:g}:"
            " there is nothing to brake for"
        )
    distance = None if distance_m is None else float(distance_m)
    speed, target, gradient = speed_kmh * KMH, target_kmh * KMH, gradient_permille * PERMILLE
    case = Case(speed, target, float(braking_ms2), gradient, float(delay_s), distance)
    return KvbResult(origin, case)


class KvbResult(Result):
    """The alert and emergency curves of one case. `opsim.kvb` makes it."""

    def __init__(self, origin: Origin, case: Case) -> None:
        super().__init__(origin)
        self._case = case

    def _headline(self) -> str:
        return kvb_headline(self.summary)

    @property
    def summary(self) -> dict[str, Any]:
        """The distances and the verdict: what `opsim kvb --json` prints."""
        return self._case.summary

    @property
    def curves(self) -> DataFrame:
        """Both speeds, and the gap between them, against the distance to the target."""
        return self._case.curves

    def _files(self, folder: Path) -> Mapping[str, Callable[[], DataFrame]]:
        return {"curves.csv": lambda: self.curves}

    def _charts(self) -> Mapping[str, Callable[[], Figure]]:
        from opsim.studies.kvb.charts import kvb_chart

        return {"kvb": lambda: kvb_chart(self.summary, self.curves)}

    def _page(self) -> Page:
        from opsim.results.train_pages import kvb_page

        return kvb_page(self.summary, self.figure())
