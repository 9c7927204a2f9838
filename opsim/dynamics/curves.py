"""Curves: the resistance that they add, and the speed that they allow. Lengths are in metres."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

CurveResistance = Callable[[float], float]
"""From a radius to the gradient, as rise over distance, that resists as much."""

TRAM_KAPPA = 150.0

_KAPPAS = {1.435: 800.0, 1.0: 525.0, 0.75: 375.0, 0.6: 210.0}
_NARROW_ROECKL = {1.0: (400, 20), 0.75: (300, 10), 0.6: (200, 5)}


@dataclass(frozen=True, slots=True)
class Desdouits:
    """κ/R ‰. It holds above a radius of 80 m."""

    kappa: float

    def __call__(self, radius: float) -> float:
        return self.kappa / radius / 1000


@dataclass(frozen=True, slots=True)
class VonRoeckl:
    """χ/(R − ρ) ‰, for radii above ρ."""

    chi: float
    rho: float

    def __call__(self, radius: float) -> float:
        return self.chi / (radius - self.rho) / 1000


@dataclass(frozen=True, slots=True)
class StandardRoeckl:
    """Von Röckl on standard gauge: 650/(R − 55) ‰ from 300 m up, and 500/(R − 30) ‰ below."""

    share: float = 1.0
    rho: float = 30.0

    def __call__(self, radius: float) -> float:
        chi, rho = (650, 55) if radius >= 300 else (500, self.rho)
        return VonRoeckl(chi * self.share, rho)(radius)


MAIN_LINE = Desdouits(800)


def usual_kappa(gauge: float) -> float:
    """Desdouits' κ for the nearest gauge that has one."""
    return _KAPPAS[_nearest(gauge)]


def usual_roeckl(gauge: float, share: float = 1.0) -> VonRoeckl | StandardRoeckl:
    """Von Röckl's formula for the nearest gauge that has one, times `share`."""
    if terms := _NARROW_ROECKL.get(_nearest(gauge)):
        return VonRoeckl(terms[0] * share, terms[1])
    return StandardRoeckl(share)


def _nearest(gauge: float) -> float:
    return min(_KAPPAS, key=lambda known: abs(known - gauge))


def curve_speed(radius: float, cant: float, uncompensated: float, gauge: float = 1.435) -> float:
    """v = √(R·(D/0.153 + a)) in m/s: on standard gauge, 153 mm of cant offsets 1 m/s²."""
    return sqrt(radius * (cant / (0.153 * gauge / 1.435) + uncompensated))
