"""Running resistance."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Davis:
    """a + b·v + c·v², in N with v in m/s."""

    a: float
    b: float
    c: float

    def __call__(self, speed: float, tunnel_factor: float = 1.0, wind: float = 0.0) -> float:
        """A tunnel multiplies the v² term, and a head wind adds to the speed in it."""
        air = speed + wind
        return self.a + self.b * speed + tunnel_factor * self.c * air * abs(air)

    at = __call__
    """The same, for inner loops: Python calls a method faster than it calls an object."""

    def __add__(self, other: "Davis") -> "Davis":
        return Davis(self.a + other.a, self.b + other.b, self.c + other.c)
