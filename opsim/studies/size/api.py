"""Sizing a train from a specification."""

from __future__ import annotations

from opsim.results.page import Page
from opsim.results.result import Origin, StudyResult
from opsim.studies.size import words
from opsim.studies.size.specification import specification
from opsim.studies.size.study import Sizing


def size(
    *,
    mass_t: float | None = None,
    inertia_factor: float | None = None,
    a_n: float | None = None,
    b_n_per_kmh: float | None = None,
    c_n_per_kmh2: float | None = None,
    acceleration_ms2: float | None = None,
    force_kn: float | None = None,
    base_speed_kmh: float | None = None,
    start_gradient_permille: float | None = None,
    radius_m: float | None = None,
    kappa: float | None = None,
    max_speed_kmh: float | None = None,
    residual_ms2: float | None = None,
    gradient_permille: float | None = None,
    axle_load_t: float | None = None,
    adhesion: float | None = None,
    driven_axles: int | None = None,
    braking_ms2: float | None = None,
    brake_force_kn: float | None = None,
    brake_adhesion: float | None = None,
    wheel_mm: float | None = None,
    worn_wheel_mm: float | None = None,
    motor_rpm: float | None = None,
    gear_ratio: float | None = None,
    gear_efficiency: float | None = None,
) -> SizeResult:
    """Work out the effort, power, axles, gearing and torque that follow from the figures given.

    Raises `InputError` for every figure that is out of range, or of no use without another.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    return SizeResult(Origin(settings=given), Sizing(specification(given)))


class SizeResult(StudyResult[Sizing]):
    """A sized train. `opsim.size` makes it."""

    _words = staticmethod(words.brief)

    def _page(self) -> Page:
        brief, whole = self._brief(), ""
        figures: dict[str, str] = {}
        parts: dict[str, dict[str, str]] = {}
        for label, value in brief.figures.items():
            if label.startswith(" "):
                parts.setdefault(whole, {})[label.strip().capitalize()] = value
            else:
                whole, figures[label] = label, value
        title = "Sizing of a train"
        return Page(title, brief.headline, figures, findings=brief.findings, more_figures=parts)
