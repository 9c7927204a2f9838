"""Run a timetable."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from opsim.analysis import tables
from opsim.analysis.attribution import Charge, attribute
from opsim.analysis.delays import Delays
from opsim.analysis.energy import Account, accounts, totals
from opsim.analysis.fleet import table as fleet_table
from opsim.analysis.fleet.roster import Roster, needs, roster
from opsim.analysis.fleet.workings import as_planned, as_run
from opsim.analysis.frames import Frame
from opsim.analysis.orders import NO_ORDERS, Orders, with_margins
from opsim.analysis.references import References
from opsim.analysis.responses import idle_responses, respond
from opsim.analysis.summary import flat_batteries, summarise
from opsim.arguments import Driving
from opsim.network.model import Network
from opsim.simulation.control.rules import Policy, first_come
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duties
from opsim.simulation.simulator import Simulator
from opsim.timetable.changes import Changes
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import Scenario

if TYPE_CHECKING:
    from opsim.analysis.replanning.savings import Savings


@dataclass(eq=False, repr=False)
class Outcome:
    """What happened when a timetable ran. Each table is made when it is first asked for."""

    day: "Day"
    histories: list[History]
    """Each has its service as the scenario amended it."""
    scenario: Scenario | None = None
    detail: bool = True
    changes: Changes = field(default_factory=Changes)
    savings: "Savings | None" = None

    @property
    def network(self) -> Network:
        return self.day.network

    @property
    def timetable(self) -> Timetable:
        """As it was planned."""
        return self.day.timetable

    @property
    def delays(self) -> Delays:
        return self.day.delays

    @cached_property
    def summary(self) -> dict[str, Any]:
        idle = idle_responses(self.scenario or Scenario(), self.histories, self.changes)
        return summarise(self.histories, self.delays, self.changes) | {
            "idle_responses": idle,
            "fleet": needs(self.day.roster.units),
            "arrivals_from_margin": self.day.from_margin,
            "energy": totals(self.accounts) if self.detail else None,
            **({"flat_batteries": flat_batteries(self.histories)} if self.has_batteries else {}),
            **self._decisions(),
        }

    def _decisions(self) -> dict[str, Any]:
        if not self.savings:
            return {}
        return {"decisions": self.savings.decisions(self.histories, self.changes)}

    @cached_property
    def accounts(self) -> list[Account]:
        return accounts(self.network, self.histories)

    @property
    def detailed(self) -> "Outcome":
        """This outcome or, if it was recorded without detail, that of the same day run again."""
        return self if self.detail else self._repeated

    @cached_property
    def _repeated(self) -> "Outcome":
        return self.day.run(scenario=self.scenario)

    @cached_property
    def charges(self) -> list[Charge]:
        return attribute(self.delays.references, self.detailed.histories, self.changes)

    @cached_property
    def energy(self) -> Frame:
        return tables.energy(self.detailed.histories, self.detailed.accounts)

    @cached_property
    def has_batteries(self) -> bool:
        stages = (stage for each in self.histories for stage in each.itinerary.stages)
        return any(stage.leg.stock.drivetrain.battery for stage in stages)

    @cached_property
    def charge(self) -> Frame:
        return tables.charge(self.detailed.histories)

    @cached_property
    def trains(self) -> Frame:
        return tables.trains(self.detailed.histories, self.delays)

    @cached_property
    def stops(self) -> Frame:
        return tables.stops(self.detailed.histories, self.delays)

    @cached_property
    def occupations(self) -> Frame:
        return tables.occupations(self.detailed.histories)

    @cached_property
    def events(self) -> Frame:
        return tables.events(self.detailed.histories)

    @cached_property
    def trajectories(self) -> Frame:
        return tables.trajectories(self.detailed.histories)

    @cached_property
    def losses(self) -> Frame:
        return tables.losses(self.charges)

    @cached_property
    def causes(self) -> Frame:
        return tables.first_causes(self.charges)

    @cached_property
    def roster(self) -> Roster:
        """The units of the day as it ran, in the kinds that the timetable has."""
        return roster(as_run(self.network, self.histories), self.day.roster.kinds)

    @cached_property
    def units(self) -> Frame:
        return fleet_table.units(self.detailed.roster, self.detailed.histories)


class Day:
    """A timetable made ready on a network, to be run as often as a study needs."""

    def __init__(
        self,
        network: Network,
        timetable: Timetable,
        driving: Driving = "timetable",
        orders: Orders = NO_ORDERS,
        rule: Policy = first_come,
        simulator: Simulator | None = None,
    ) -> None:
        self.network = network
        self.simulator = simulator = simulator or Simulator(Duties(network), driving, rule)
        self.timetable = timetable = simulator.duties.berthed(orders.given_to_all(timetable))
        """With `orders` worked into it."""
        self.duties = simulator.duties.of(timetable)
        self.from_margin = None
        """How many arrivals were planned from a margin, if there was one."""
        if orders.has_margin:
            itineraries = (each for duty in self.duties for each in duty.itineraries)
            timed = tuple(with_margins(each, orders).service for each in itineraries)
            self.timetable = simulator.duties.berthed(Timetable(timed))
            self.duties = simulator.duties.of(self.timetable)
            self.from_margin = _untimed(timetable) - _untimed(self.timetable)
        self.delays = Delays(References(simulator, self.duties))

    @cached_property
    def roster(self) -> Roster:
        """The units that the timetable needs, whatever happens on the day."""
        return roster(as_planned(self.network, self.duties))

    def run(self, detail: bool = True, scenario: Scenario | None = None) -> Outcome:
        """Without `detail` no event is recorded, and the summary leaves out the energy."""
        histories, changes, savings = respond(
            self.delays, self.simulator, self.timetable, self.duties, scenario or Scenario(), detail
        )
        if scenario is None and self.simulator.rule is first_come:
            self.delays.references.learn(histories)
        return Outcome(self, histories, scenario, detail, changes, savings)


def _untimed(timetable: Timetable) -> int:
    return sum(call.arrival is None for service in timetable.services for call in service.calls)
