"""What control knows: how far each train's authority reaches, and what track is out of use."""

from dataclasses import dataclass, field, replace

from opsim.network.model import Block
from opsim.simulation.control.automatic import Panel
from opsim.simulation.control.dependence import prerequisites
from opsim.simulation.control.meetings import Meetings
from opsim.simulation.control.messages import Obstacle
from opsim.simulation.control.position import Position, Traveller
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.holdings import Holdings
from opsim.simulation.plans.timeline import timeline


@dataclass(frozen=True, eq=False)
class Blockage:
    """Blocks that an incident has closed, or that a train which cannot move is in.

    Control learns of it when it begins, and is told then how long it will last.
    """

    obstacle: Obstacle
    blocks: frozenset[Block]
    until: float


Blockages = tuple[Blockage, ...]

Knot = dict[int, None]
"""Trains that can never all finish from where they stand, whatever any other train does."""

Place = tuple[int, Holdings, int, frozenset[int], Blockages]
"""A train, its path, how many steps it has taken, what it holds, and what is out of use."""

Proof = tuple[Knot, list[Place]]


@dataclass(slots=True, eq=False)
class Picture:
    panel: Panel
    duties: Duties
    travellers: dict[int, Traveller]
    meetings: Meetings
    blockages: Blockages = ()
    bound: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """For each station track, the trains that have come onto the network with no way round it."""
    proofs: dict[Place, tuple[Proof, ...]] = field(default_factory=dict)
    """The deadlocks that took the guard long to prove, under each of their places."""
    given_up: int = 0
    """How many of its searches were too hard."""
    arrived: dict[int, float] = field(default_factory=dict)
    """When each train came to rest for others to take over its vehicles."""

    def position(self, train: int) -> Position:
        return self.travellers[train].position

    def note_path(self, train: int) -> None:
        """A train has come onto the network, or has another path."""
        for section in self.travellers[train].holdings.bound_to:
            others = (each for each in self.bound.get(section, ()) if self.needs(each, section))
            self.bound[section] = (*(each for each in others if each != train), train)

    def needs(self, train: int, section: int) -> bool:
        """Whether a train has yet to take a station track that it has no way round."""
        traveller = self.travellers[train]
        return 0 < traveller.taken <= traveller.holdings.bound_to.get(section, -1)

    def in_force(self, until: float) -> Blockages:
        """Those that last beyond a time."""
        return tuple([each for each in self.blockages if each.until > until])

    def affecting(self, train: int) -> Blockages:
        """Those that are in force now, other than the train itself."""
        return tuple([b for b in self.in_force(self.panel.clock.now) if b.obstacle != train])

    def prerequisites(self, train: int, step: int) -> dict[int, int]:
        """The trains that one needs before it can take a step, and how many steps of each."""
        if train not in self.meetings:
            return {}
        return prerequisites(self.meetings, self.position, train, step)

    def is_yet_to_part(self, train: int) -> bool:
        """Whether a train is made of others, and has not begun to leave."""
        return train in self.meetings.starts and not self.travellers[train].taken

    def soonest(self, train: int) -> float:
        """The time before which a train will not move. One that is made of others needs their
        vehicles, and those that stand on its way out must go first."""
        soonest = max(self.panel.clock.now, self.panel.reports[train].expected)
        if not self.is_yet_to_part(train):
            return soonest
        meetings, service = self.meetings, self.travellers[train].duty.services[0]
        sources, formed = meetings.sources(train), service.start
        for i, ready in enumerate(sorted(map(self._handed_over, sources))):
            if i and service.join_wait is not None and ready > formed + service.join_wait:
                formed += service.join_wait
                break
            formed = max(formed, ready)
        ahead = (e for e in meetings.before_starting(train, self.position) if e not in sources)
        return max(soonest, formed, *map(self.soonest, ahead))

    def _handed_over(self, train: int) -> float:
        """When the vehicles that a train brings will be ready to leave."""
        traveller = self.travellers[train]
        if not traveller.duty.services:  # its stock is to come back onto the network for that
            return self.panel.clock.now
        if (arrival := self.arrived.get(train)) is None:
            arrival = self.expected_at(train, len(traveller.duty.path.blocks))
        return arrival + traveller.duty.services[-1].turnaround

    def lateness(self, train: int) -> float:
        """How late a train must be when it comes to the end of its authority."""
        traveller = self.travellers[train]
        return max(0.0, self.soonest(train) - timeline(traveller.duty).at(traveller.taken))

    def expected_at(self, train: int, step: int) -> float:
        """When a train will come to the block of a step, if nothing else delays it."""
        traveller = self.travellers[train]
        times = timeline(traveller.duty)
        made_up = max(0.0, times.spare(step) - times.spare(traveller.taken))
        return times.at(step) + max(0.0, self.lateness(train) - made_up)

    def fork(self, panel: Panel) -> "Picture":
        travellers = {
            train: Traveller(each.duty, each.holdings, each.taken)
            for train, each in self.travellers.items()
        }
        bound, proofs = self.bound.copy(), self.proofs.copy()
        meetings, arrived = self.meetings.fork(), self.arrived.copy()
        return replace(
            self,
            panel=panel,
            travellers=travellers,
            meetings=meetings,
            bound=bound,
            proofs=proofs,
            arrived=arrived,
        )
