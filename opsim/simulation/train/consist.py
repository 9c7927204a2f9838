"""A train as a physical thing: where it is, what it covers, and the plan that it follows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import tee

from opsim.dynamics.run import Run
from opsim.network.course import Laid
from opsim.simulation.copying import twin
from opsim.simulation.plans.agenda import Entry
from opsim.simulation.plans.braking import State
from opsim.simulation.plans.leg import Leg
from opsim.simulation.train.battery import BatteryState

AT_THE_START = Run(0.0, 0.0)


@dataclass(slots=True, eq=False)
class Consist:
    leg: Leg
    """The leg that it is on, as incidents have left it."""
    run: Run = AT_THE_START
    since: float = 0.0
    """When that run began."""
    opening: Run | None = None
    """The run on which it means to enter at speed, while it asks for steps of a moving block."""
    sections: list[int] = field(default_factory=list)
    """Those that it is in."""
    mark: int = 0
    """How many of the leg's marks are behind it."""
    awaited: Entry | None = None
    """What it will come to next on its run, or None for the run's end."""
    agenda: Iterator[Entry] | None = None
    """What it will come to after that. Plans work this out only as far as it is used."""
    charge: BatteryState | None = None
    """A copy of its battery's state, while it stands for other trains to be formed of it."""

    def state(self, time: float) -> State:
        # The nudge keeps a train that is at the very end of its run from being just short of it.
        return self.run.state(time - self.since + 1e-9)

    def spans(self, time: float) -> Iterator[Laid]:
        """Those that the train is on."""
        head = self.state(time)[0]
        tail = head - self.leg.stock.length
        return (laid for laid in self.leg.course.spans if laid.start <= head and laid.end >= tail)

    def fork(self) -> "Consist":
        consist = twin(self)
        consist.sections = self.sections[:]
        if self.agenda:
            self.agenda, consist.agenda = tee(self.agenda)
        return consist
