"""The trains that are assumed, and how fast they can run on level track."""

from functools import cache, lru_cache
from itertools import takewhile

from opsim.files.gtfs.model import METRO, RAIL, TRAM, Mode
from opsim.files.importing.writing import resistance_keys
from opsim.units import KMH

INERTIA = 1.08
BRISK = 1.3
"""In m/s², about the most that standing passengers bear."""
HIGH_SPEED = RAIL._replace(name="high-speed", top_kmh=320)
CHOICES = {
    mode: [
        mode,
        mode._replace(name=f"{mode.name}-fast", top_kmh=top, acceleration=BRISK, braking=BRISK),
    ]
    + [HIGH_SPEED] * (mode is RAIL)
    for mode, top in ((RAIL, 200), (METRO, 160), (TRAM, 120))
}
"""The trains of each mode, the usual one first. They are of one length."""
DOUBT = 0.3
"""The seconds by which a simulated run may be longer than is worked out here."""


def _force_kn(train: Mode) -> int:
    return round(train.mass_t * INERTIA * train.acceleration)


def _power_kw(train: Mode) -> float:
    return round(train.mass_t * INERTIA * train.acceleration * train.top_kmh * KMH / 2, -2)


def _resistance(train: Mode) -> tuple[float, float, float]:
    return 10 * train.mass_t, train.mass_t / 10, 0.4


def describe(train: Mode) -> dict[str, object]:
    """An entry of the stock file: a multiple unit with power in hand."""
    return {
        "name": train.name,
        "mass_t": train.mass_t,
        "length_m": train.length_m,
        "inertia_factor": INERTIA,
        "max_speed_kmh": train.top_kmh,
        "max_force_kn": _force_kn(train),
        "power_kw": _power_kw(train),
        "resistance": resistance_keys(*_resistance(train)),
        "braking_ms2": train.braking,
        "emergency_braking_ms2": round(train.braking + 0.3, 1),
    }


@cache
def _dashes(train: Mode) -> list[tuple[float, float]]:
    """For each km/h from 1, the metres and seconds that it takes to reach that and stop again."""
    (a, b, c), found = _resistance(train), []
    metres = seconds = 0.0
    for kmh in range(1, train.top_kmh + 1):
        mean, speed = kmh - 0.5, kmh * KMH
        force = min(_force_kn(train), _power_kw(train) / (mean * KMH))
        step = KMH * train.mass_t * INERTIA / (force - (a + b * mean + c * mean**2) / 1000)
        metres, seconds = metres + step * mean * KMH, seconds + step
        found.append((metres + speed**2 / (2 * train.braking), seconds + speed / train.braking))
    return found


@lru_cache(maxsize=50_000)
def reached_kmh(length: float, train: Mode) -> int:
    """The highest speed of a run from rest to rest."""
    return max(1, len(list(takewhile(lambda dash: dash[0] <= length, _dashes(train)))))


def least_time(length: float, train: Mode, limit_kmh: int | None = None) -> float:
    """The seconds of a run from rest to rest."""
    kmh = min(reached_kmh(length, train), limit_kmh or train.top_kmh)
    metres, seconds = _dashes(train)[kmh - 1]
    return seconds + (length - metres) / (kmh * KMH) + DOUBT
