"""What the trains of one simulation share."""

from collections import defaultdict
from math import inf
from typing import TYPE_CHECKING, Literal

from simpy import Event, Resource

from opsim.network.model import Berth
from opsim.simulation.clock import Clock
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.planner import Planner
from opsim.simulation.track.locks import Interlocking
from opsim.simulation.track.state import Conditions

if TYPE_CHECKING:
    from opsim.simulation.control.signaller import Signaller
    from opsim.simulation.train.body import Body
    from opsim.simulation.train.train import Train

Driving = Literal["timetable", "flat-out", "eco"]


class Occupants:
    """The trains in one section, and the last to leave it, which may have booked that ahead."""

    __slots__ = ("cleared_at", "inside", "last")

    def __init__(self) -> None:
        self.inside: list[Body] = []
        self.cleared_at = -inf
        self.last: Body | None = None


class World:
    def __init__(
        self, duties: Duties, planner: Planner, driving: Driving, detail: bool, ghosts: bool
    ) -> None:
        self.env = Clock()
        self.duties = duties
        self.network = network = duties.network
        self.planner = planner
        self.driving = driving
        self.detail = detail
        self.traced = True
        """Whether strides and causes are recorded."""
        self.calm = not (detail or ghosts or network.rules.permissive) and network.rules.release > 0
        """Whether only a refused block can disturb a moving train, and nobody is recording."""
        self.trains: dict[str, Train] = {}
        """By the name of each service that they work."""
        self.signaller: Signaller | None = None
        """None where trains only follow each other along plain line."""
        self.boarding = False
        """Whether any dwell depends on the gap since the last train."""
        self.last_departures: dict[tuple[str, object], float] = {}
        self.awaited: dict[tuple[str, str], list[Train]] = {}
        """The trains that wait for a connection, by its train and station."""
        self.conditions = Conditions(duties)
        self.interlocking = Interlocking(network.rules.release, network.opposites, ghosts)
        self.occupants: defaultdict[int, Occupants] = defaultdict(Occupants)
        """Who is in each section. It is kept apart from the locks, so that it can check them."""
        self.gates: defaultdict[Berth, Resource] = defaultdict(lambda: Resource(self.env))
        """Trains that enter the network at one place queue for it, and only the first one looks."""
        self.first_at_gate: dict[Berth, str] = {}
        self.stirred: Event | None = None

    def stirring(self) -> Event:
        """The next time that any train starts, changes its plan or leaves."""
        if self.stirred is None:
            self.stirred = self.env.event()
        return self.stirred

    def stir(self) -> None:
        if self.stirred is not None:
            self.stirred.succeed()
            self.stirred = None
