"""Train protection: what the simulation asks of the unit on board that supervises the driver."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from math import sqrt
from typing import Literal, NamedTuple, Protocol

from opsim.dynamics.ceiling import Ceiling
from opsim.dynamics.run import Run
from opsim.dynamics.track import Steps

TripKind = Literal["kvb_trip", "cab_intervention"]


class Target(NamedTuple):
    """What the on-board unit holds from `start` to `until`: be at `speed` by `x`.

    A speed of zero is a closed signal. Its curves never fall below `floor` and their margins.
    """

    start: float
    until: float
    x: float
    speed: float
    floor: float
    delay: float
    deceleration: float


class Breach(NamedTuple):
    """Where a run goes over a curve. `target` is the x of the limit or signal behind it."""

    x: float
    target: float


class Protection(Protocol):
    """The supervision of one train on one course. Once it has braked, the train comes to rest."""

    name: str
    """It begins the names of its events, as in `kvb_alert`."""
    kind: TripKind
    """What the time that its braking costs is charged to."""
    emergency: bool
    """Whether it applies the emergency brake, or the service brake."""
    delay: float
    """The seconds from its order to brake until that brake acts."""
    reaction: float
    """The seconds that an alert leaves the driver, on top of `delay`."""
    fitted: Steps
    """True where both the line and the train have it."""
    targets: Sequence[Target]
    """The lower limits that it is told of, in running order."""

    def supervises(self, x: float) -> bool:
        """Whether it supervises a train that comes up to x."""

    def breaches(self, run: Run, targets: Sequence[Target]) -> tuple[list[Breach], Breach | None]:
        """The alerts on a run, in order, and the first place where it would apply the brake."""


class Intermittent(Protection, Protocol):
    """That of lineside signals. It learns of what is ahead only at balises."""

    deceleration: float
    """That of the emergency brake on the level."""
    deaf: Collection[float]
    """The x of each signal and limit whose balise has failed."""
    infills: Sequence[float]
    """The places between signals at which it learns of the signals ahead."""

    def before_signal(self, start: float, x: float, release_speed: float) -> Target:
        """The target that it reads at `start`, if the signal at x is closed."""

    def careful(self, target: Target, top: float) -> Ceiling:
        """The speed, up to `top`, of a careful driver who wants no alert from a target."""


class Continuous(Protection, Protocol):
    """That of cab signalling. It always knows the train's authority, and keeps it within that."""

    blocks: Sequence[int]
    """Those that it lets no train enter without authority, in running order."""

    def before_block(self, block: int) -> list[Target]:
        """What it supervises while the train's authority ends before a block."""

    def needed_at(self, block: int, run: Run, after: float) -> float | None:
        """Where, from `after` on, it needs a block so as to alert the driver in time, if at all."""

    def warns(self, x: float, speed: float) -> bool:
        """Whether a driver who did not brake here would be alerted for a lower limit."""


def distance(speed: float, target: float, delay: float, deceleration: float) -> float:
    """D = T·v + (v² − v_t²) / (2·(γ + g·i)): the distance to come from a speed to a target."""
    return delay * speed + (speed * speed - target * target) / (2 * deceleration)


def speed_at(distance: float, target: float, delay: float, deceleration: float) -> float:
    """The speed from which the target can just be met in a distance."""
    lag = delay * deceleration
    return sqrt(lag * lag + target * target + 2 * deceleration * distance) - lag


def over_limits(run: Run, limits: Steps, margin: float) -> list[Breach]:
    """Where a run first exceeds each steady limit by a margin."""
    if (top := max(run.vs)) <= min(limits.values) + margin:
        return []
    found = []
    for start, end, limit in limits.pieces(run.xs[0], run.xs[-1]):
        if top > (limit := limit + margin + 1e-9):
            for x0, x1, v0, v1 in run.pieces(start, end):
                if max(v0, v1) > limit:
                    share = 0.0 if v0 > limit else (limit**2 - v0 * v0) / (v1 * v1 - v0 * v0)
                    begins = limits.xs[bisect_right(limits.xs, start) - 1]
                    found.append(Breach(x0 + (x1 - x0) * share, begins))
                    break
    return found
