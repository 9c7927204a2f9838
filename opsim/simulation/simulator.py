"""Setting up a day: its trains, its incidents, and the control that it needs."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from simpy.events import URGENT

from opsim.arguments import Driving
from opsim.memory import collector_paused
from opsim.simulation.clock import FIRST_NUMBER, Clock, News, Notice
from opsim.simulation.control.automatic import AutomaticBlock, Panel
from opsim.simulation.control.dispatcher import Dispatcher
from opsim.simulation.control.forecast import Forecast
from opsim.simulation.control.guard import Guard
from opsim.simulation.control.messages import Report
from opsim.simulation.control.rules import Rule, first_come
from opsim.simulation.control.signaller import Signaller
from opsim.simulation.control.unhindered import Unhindered
from opsim.simulation.history import History
from opsim.simulation.incidents import effects
from opsim.simulation.plans.duty import Duties, Duty
from opsim.simulation.plans.holdings import Holdings
from opsim.simulation.plans.planner import Planner
from opsim.simulation.recorder import Recorder
from opsim.simulation.simulation import Simulation
from opsim.simulation.track.disruption import Disruption
from opsim.simulation.track.locks import Locks
from opsim.simulation.track.occupation import Occupation
from opsim.simulation.track.stations import Stations
from opsim.simulation.train.entering import new_train
from opsim.simulation.train.train import Mishaps
from opsim.simulation.train.world import World
from opsim.timetable.model import Service
from opsim.timetable.scenario import (
    AtStop,
    ErringDriver,
    Incident,
    Lasting,
    Scenario,
    SlowRunning,
    TrainFailure,
)

MakeControl = Callable[[Panel, Mapping[int, Duty]], AutomaticBlock]


@dataclass(frozen=True)
class Simulator:
    """A network and a way of working it. What one run computes, the next ones reuse."""

    duties: Duties
    driving: Driving = "timetable"
    rule: Rule = first_come
    planner: Planner = field(default_factory=Planner)
    guarded: bool = True
    """Without it, routes are granted with no thought of deadlock."""
    traced: bool = True
    """Without it, a run with no detail records no stride and no cause either."""
    _alone: dict[tuple[object, ...], list[History]] = field(default_factory=dict)

    def run(
        self, duties: Sequence[Duty], detail: bool = True, scenario: Scenario | None = None
    ) -> list[History]:
        """The history of each service, in order of planned start and then of name."""
        return self.start(duties, detail, scenario).finish()

    def run_unhindered(self, duties: Sequence[Duty]) -> list[History]:
        """The day in detail as it would be if no train were ever held by another."""
        return self.start(duties, control=self._unhindered).finish()

    def alone(self, duty: Duty, detail: bool = True) -> list[History]:
        """One train with no other and no incident. It waits for no connection."""
        return replace(self, rule=first_come).run([duty], detail)

    def unhindered(self, duty: Duty) -> list[History]:
        """The same in detail, kept for the next time that it is asked for."""
        if (key := (duty.path, *duty.services)) not in self._alone:
            self._alone[key] = self.alone(duty)
        return self._alone[key]

    @collector_paused()
    def start(
        self,
        duties: Sequence[Duty],
        detail: bool = True,
        scenario: Scenario | None = None,
        control: MakeControl | None = None,
    ) -> Simulation:
        """A day on which nothing has happened yet.

        Trains are numbered by priority, planned start and name. That is the order in which they act
        at one instant, so the order of the input changes nothing.
        """
        numbered = dict(enumerate(sorted(duties, key=_rank), start=FIRST_NUMBER))
        incidents = scenario.incidents if scenario else ()
        world = self._world(numbered, incidents, control or self._control)
        services = {each.name: each for duty in duties for each in duty.services}
        mishaps, trains = _mishaps(incidents, services), {}
        for number, duty in numbered.items():
            recorder = Recorder(detail, self.traced or detail, History.blank(duty.itineraries[0]))
            trains[number] = new_train(world, number, duty, mishaps, recorder)
        _post_incidents(world, incidents, numbered)
        return Simulation(world, trains, [])

    def _world(
        self, duties: Mapping[int, Duty], incidents: Iterable[Incident], make_control: MakeControl
    ) -> World:
        network, clock, disruption = self.duties.network, Clock(), Disruption()
        rules = network.rules
        locks = Locks(rules.release, network.opposites, clock.remind)
        reports = {
            number: Report(duty.services[0], duty.path, duty.itineraries[0].stages[0])
            for number, duty in duties.items()
        }
        control = make_control(Panel(clock, locks, disruption, reports), duties)
        stations = Stations.for_day([each for duty in duties.values() for each in duty.itineraries])
        foreseeable = all(isinstance(each, AtStop | SlowRunning) for each in incidents)
        orderly = control.keeps_apart and not rules.permissive and rules.release > 0
        return World(
            self.duties,
            self.planner,
            self.driving,
            calm=foreseeable and orderly and not stations.feeders,
            clock=clock,
            locks=locks,
            occupation=Occupation(),
            stations=stations,
            disruption=disruption,
            control=control,
            reports=reports,
        )

    def _control(self, panel: Panel, duties: Mapping[int, Duty]) -> AutomaticBlock:
        """The least control that these trains need."""
        holdings, opposites = self._holdings(duties), self.duties.network.opposites
        guard = Guard(holdings, opposites, wary=self.guarded and len(duties) > 1)
        if self.rule is not first_come and len(duties) > 1:
            alone = {number: self.unhindered(duty) for number, duty in duties.items()}
            forecast = Forecast(alone, opposites)
            dispatcher = Dispatcher(self.rule, forecast, panel.reports, guard.travellers)
            return Signaller(panel, guard, dispatcher)
        plain = all(each.plain for each in holdings.values())
        return AutomaticBlock(panel) if plain else Signaller(panel, guard)

    def _unhindered(self, panel: Panel, duties: Mapping[int, Duty]) -> AutomaticBlock:
        opposites = self.duties.network.opposites
        return Unhindered(panel, Guard(self._holdings(duties), opposites, wary=False))

    def _holdings(self, duties: Mapping[int, Duty]) -> dict[int, Holdings]:
        return {
            number: self.duties.holdings(duty.path, duty.visits, duty.services[0].stock.length)
            for number, duty in duties.items()
        }


def _rank(duty: Duty) -> tuple[int, float, str]:
    first = duty.services[0]
    return first.precedence, first.start, first.name


def _mishaps(incidents: Iterable[Incident], services: Mapping[str, Service]) -> Mishaps:
    at_stops, errors = defaultdict(list), {}
    for incident in incidents:
        if isinstance(incident, ErringDriver):
            errors[incident.train] = incident
        elif isinstance(incident, AtStop):
            calls = services[incident.train].calls
            rows = (i for i, call in enumerate(calls) if call.station == incident.station)
            if (row := next((i for i in rows if calls[i].stop or not i), None)) is not None:
                at_stops[incident.train, row].append(incident)
    return Mishaps(dict(at_stops), errors)


def _post_incidents(
    world: World, incidents: Iterable[Incident], duties: Mapping[int, Duty]
) -> None:
    """Incidents come before whatever trains do at the same instant."""
    numbers = {each.name: number for number, duty in duties.items() for each in duty.services}
    for incident in incidents:
        if isinstance(incident, TrainFailure):
            notice = Notice(News.FAILURE, numbers[incident.train], incident)
            world.clock.post(incident.at, URGENT, notice)
        elif not isinstance(incident, AtStop | ErringDriver):
            lasts = incident if isinstance(incident, Lasting) else Lasting()
            for effect in effects(incident, world.duties.network):
                world.clock.post(lasts.start, URGENT, Notice(News.INCIDENT, 0, (effect, True)))
                if lasts.end < inf:
                    world.disruption.pending += 1
                    world.clock.post(lasts.end, URGENT, Notice(News.INCIDENT, 0, (effect, False)))
