"""KVB's curves for one case."""

from __future__ import annotations

from opsim.arguments import out_of_range
from opsim.errors import InputError
from opsim.results.page import Page
from opsim.results.result import Charts, Origin, StudyResult, StudyTable, settings_in
from opsim.studies.kvb import words
from opsim.studies.kvb.study import Case
from opsim.units import KMH, PERMILLE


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
    origin = Origin(settings=settings_in(locals()))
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


class KvbResult(StudyResult[Case]):
    """The alert and emergency curves of one case. `opsim.kvb` makes it.

    Its summary has the distances and the verdict.
    """

    curves = StudyTable("Both speeds, and their gap, against the distance to the target.")

    _words = staticmethod(words.brief)

    def _charts(self) -> Charts:
        from opsim.studies.kvb.charts import kvb_chart

        return {"kvb": lambda: kvb_chart(self.summary, self.curves)}

    def _page(self) -> Page:
        from pandas import DataFrame

        figures = words.key_figures(self.summary)
        wordy = [label for label in figures if label.startswith(("Last balise", "At "))]
        notes = [f"{label}: {figures.pop(label)}" for label in wordy]
        return Page(
            "KVB's curves",
            self._headline(),
            figures,
            charts=self._drawn(kvb="Alert and emergency curves"),
            findings={"Along the way": notes},
            tables={"Speeds on the two curves": DataFrame(self.summary["curves"][::-1])},
        )
