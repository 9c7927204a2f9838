"""What the trains of one simulation share."""

from dataclasses import dataclass, field, replace

from opsim.arguments import Driving
from opsim.simulation.clock import Clock
from opsim.simulation.control.automatic import AutomaticBlock, Panel
from opsim.simulation.control.messages import Obstacle, Report
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.planner import Planner
from opsim.simulation.plans.reserves import Reserves
from opsim.simulation.track.disruption import Barrier, Disruption
from opsim.simulation.track.locks import Locks
from opsim.simulation.track.occupation import Occupation
from opsim.simulation.track.stations import Stations
from opsim.simulation.train.consist import Consist


@dataclass(slots=True, eq=False)
class World:
    duties: Duties
    planner: Planner
    driving: Driving
    reserves: Reserves
    calm: bool
    """Whether only a refused block can disturb a moving train, which may then act ahead of time."""
    clock: Clock
    locks: Locks
    occupation: Occupation
    stations: Stations
    disruption: Disruption
    control: AutomaticBlock
    reports: dict[int, Report]
    """What each train has told of itself."""
    consists: dict[int, Consist] = field(default_factory=dict)
    """What a driver who runs at sight can see of each train."""
    listeners: dict[int, None] = field(default_factory=dict)
    """The trains that are told of incidents, in the order in which they came to the network."""
    onlookers: tuple[int, ...] = ()
    """Drivers at sight who will look again when any train starts, changes its plan or leaves."""

    def name(self, obstacle: Obstacle | None) -> str:
        if isinstance(obstacle, Barrier):
            return obstacle.incident.label
        return self.reports[obstacle].service.name if obstacle else ""

    def fork(self, reports: dict[int, Report], consists: dict[int, Consist]) -> "World":
        """A copy of all that changes, round the copies of the trains. Plans are shared."""
        clock, disruption = self.clock.fork(), self.disruption.fork()
        locks = self.locks.fork(clock.remind)
        return replace(
            self,
            clock=clock,
            locks=locks,
            occupation=self.occupation.fork(),
            stations=self.stations.fork(),
            disruption=disruption,
            control=self.control.fork(Panel(clock, locks, disruption, reports)),
            reports=reports,
            consists=consists,
            listeners=self.listeners.copy(),
        )
