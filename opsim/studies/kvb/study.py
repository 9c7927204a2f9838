"""KVB's two curves for one case, by the bare formula: no margin, and no release speed."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, log10, sqrt
from typing import Any

from opsim.analysis.frames import Frame, frame, record
from opsim.dynamics.motion import LEAST_BRAKING
from opsim.errors import InputError
from opsim.signalling import kvb
from opsim.signalling.protection import distance, speed_at
from opsim.units import KMH, PERMILLE, G

COLUMNS = "distance_m alert_speed_kmh emergency_speed_kmh gap_kmh"

_ROWS = 12
_FINER = 20
"""The summary's table has at most `_ROWS` steps, and the DataFrame cuts each into this many."""


@dataclass(frozen=True)
class Case:
    """A train at `speed` that must be down to `target`, perhaps `distance` further on."""

    speed: float
    target: float
    gamma: float
    gradient: float
    delay: float
    distance: float | None

    def __post_init__(self) -> None:
        if self.deceleration < LEAST_BRAKING:
            raise InputError(
                f"a brake of {self.gamma:g} m/s² cannot hold a descent of"
                f" {-self.gradient / PERMILLE:g} ‰, which pulls with {-G * self.gradient:.3f} m/s²:"
                " no distance is enough"
            )

    @property
    def deceleration(self) -> float:
        return self.gamma + G * self.gradient

    @cached_property
    def summary(self) -> dict[str, Any]:
        emergency, alert = self._needs(self.speed), self._needs(self.speed, kvb.REACTION)
        facts = {
            "speed_kmh": self.speed / KMH,
            "target_kmh": self.target / KMH,
            "braking_ms2": self.gamma,
            "gradient_permille": self.gradient / PERMILLE,
            "delay_s": self.delay,
            "deceleration_ms2": self.deceleration,
            "emergency_distance_m": emergency,
            "alert_distance_m": alert,
            "gap_m": alert - emergency,
            "last_balise_m": emergency,
            "last_balise_with_margin_m": self._needs(self.speed + kvb.EMERGENCY_MARGIN),
        }
        summary = record(" ".join(facts), list(facts.values()))
        if self.distance is not None:
            summary |= record(COLUMNS, self._row(self.distance))
            summary |= self._verdict(self.distance, emergency, alert)
        return summary | {"curves": [record(COLUMNS, self._row(x)) for x in self._distances(1)]}

    @cached_property
    def curves(self) -> Frame:
        return frame(COLUMNS, map(self._row, self._distances(_FINER)))

    def _needs(self, speed: float, reaction: float = 0.0) -> float:
        return distance(speed, self.target, self.delay + reaction, self.deceleration)

    def _row(self, distance: float) -> tuple[float, float, float, float]:
        alert, emergency = (
            speed_at(distance, self.target, self.delay + reaction, self.deceleration) / KMH
            for reaction in (kvb.REACTION, 0.0)
        )
        return distance, alert, emergency, emergency - alert

    def _verdict(self, distance: float, emergency: float, alert: float) -> dict[str, object]:
        columns = "verdict speed_at_target_kmh overrun_m"
        if self.speed <= self.target or distance >= alert - 1e-9:
            return record(columns, ("clear", None, 0.0))
        if distance >= emergency - 1e-9:
            return record(columns, ("alert", None, 0.0))
        braking = max(0.0, distance - self.delay * self.speed)
        left = sqrt(self.speed**2 - 2 * self.deceleration * braking)
        return record(columns, ("emergency", left / KMH, emergency - distance))

    def _distances(self, parts: int) -> list[float]:
        """Round steps from the target to beyond both the alert and the train."""
        reach = max(self._needs(self.speed, kvb.REACTION), self.distance or 0.0, 10.0)
        unit = 10.0 ** floor(log10(reach / _ROWS))
        step = next(unit * n for n in (1, 2, 5, 10) if unit * n * _ROWS >= reach - 1e-9)
        return [i * step / parts for i in range(ceil(reach / step) * parts + 1)]
