"""Setting up a day: its trains, its incidents, and the control that it needs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

from simpy.events import URGENT

from opsim.arguments import Driving
from opsim.memory import collector_paused
from opsim.simulation.clock import FIRST_NUMBER, Clock, News, Notice
from opsim.simulation.control.automatic import AutomaticBlock, Panel
from opsim.simulation.control.controller import Controller
from opsim.simulation.control.dispatcher import Dispatcher
from opsim.simulation.control.forecast import Forecast
from opsim.simulation.control.guard import Caution, Guard
from opsim.simulation.control.meetings import Meetings
from opsim.simulation.control.messages import Report
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.position import Traveller
from opsim.simulation.control.rules import Optimised, Policy, first_come
from opsim.simulation.control.signaller import Signaller
from opsim.simulation.control.tracks import Tracks
from opsim.simulation.control.unhindered import Unhindered
from opsim.simulation.history import History
from opsim.simulation.incidents import effects
from opsim.simulation.plans.duty import Duties, Duty
from opsim.simulation.plans.loops import with_loops
from opsim.simulation.plans.planner import Planner
from opsim.simulation.plans.reserves import Reserves, reserves
from opsim.simulation.recorder import Recorder
from opsim.simulation.simulation import Simulation
from opsim.simulation.track.disruption import Disruption
from opsim.simulation.track.locks import Locks
from opsim.simulation.track.occupation import Occupation
from opsim.simulation.track.stations import Stations
from opsim.simulation.train.entering import new_train
from opsim.simulation.train.train import Mishaps
from opsim.simulation.train.world import World
from opsim.timetable.amendments import Amender, Times
from opsim.timetable.model import Service, Timetable
from opsim.timetable.responses import SingleLineWorking, StandingOrder
from opsim.timetable.scenario import (
    AtStop,
    ClosedPlatform,
    ErringDriver,
    Incident,
    Lasting,
    PointsFailure,
    Scenario,
    SlowRunning,
    TrackClosure,
    TrainFailure,
)

UNDISTURBED = Scenario()

SHUTTING = TrackClosure | ClosedPlatform | PointsFailure


@dataclass(frozen=True)
class Setting:
    """All that makes one day."""

    duties: tuple[Duty, ...]
    detail: bool = True
    scenario: Scenario = UNDISTURBED
    amender: Amender | None = None
    """The timetable with the responses that are known from the start."""
    unhindered: bool = False
    caution: Caution = field(default_factory=Caution)


class Roll(NamedTuple):
    """The trains of a day by number, as they are planned for each other."""

    duties: dict[int, Duty]
    reserves: Reserves


@dataclass(frozen=True)
class Simulator:
    """A network and a way of working it. What one run computes, the next ones reuse."""

    duties: Duties
    driving: Driving = "timetable"
    rule: Policy = first_come
    planner: Planner = field(default_factory=Planner)
    guarded: bool = True
    """Without it, routes are granted with no thought of deadlock."""
    traced: bool = True
    """Without it, a run with no detail records no stride and no cause either."""
    works: Scenario = UNDISTURBED
    """Planned works and restrictions. They are the scenario of every run that is given none."""
    _alone: dict[tuple[object, ...], list[History]] = field(default_factory=dict)
    _rolls: dict[tuple[Duty, ...], Roll] = field(default_factory=dict)
    _forecasts: dict[tuple[Duty, ...], Forecast] = field(default_factory=dict)
    """These two are kept for the last day alone, since Monte Carlo runs one day many times."""

    def run(
        self, duties: Sequence[Duty], detail: bool = True, scenario: Scenario | None = None
    ) -> list[History]:
        """The history of each service, in order of planned start and then of name."""
        return self.start(duties, detail, scenario).finish()

    def run_unhindered(self, duties: Sequence[Duty]) -> list[History]:
        """The day in detail as it would be if no train were ever held by another, or by works."""
        return self._start(Setting(tuple(duties), scenario=self.works, unhindered=True)).finish()

    def under(self, works: Scenario) -> "Simulator":
        """The same railway with these planned works."""
        return replace(self, works=works, _alone={}, _forecasts={})

    def driven(self, driving: Driving) -> "Simulator":
        """The same railway with trains driven in another way."""
        return replace(self, driving=driving, _alone={}, _rolls={}, _forecasts={})

    def alone(self, duty: Duty, detail: bool = True) -> list[History]:
        """One train with no other and no incident. It waits for no connection."""
        return replace(self, rule=first_come).run([duty], detail)

    def unhindered(self, duty: Duty) -> list[History]:
        """The same in detail, kept for the next time that it is asked for."""
        if (key := (duty.path, *duty.services)) not in self._alone:
            self._alone[key] = self.alone(duty)
        return self._alone[key]

    def times_alone(self, service: Service) -> tuple[Times, Times]:
        (history,) = self.unhindered(self.duties.alone(service))
        return history.arrivals, history.departures

    def start(
        self,
        duties: Sequence[Duty],
        detail: bool = True,
        scenario: Scenario | None = None,
        amender: Amender | None = None,
    ) -> Simulation:
        """A day on which nothing has happened yet."""
        return self._start(Setting(tuple(duties), detail, scenario or self.works, amender))

    @collector_paused()
    def _start(self, day: Setting) -> Simulation:
        roll, incidents = self.roll(day.duties), day.scenario.incidents
        world = self._world(roll, day)
        mishaps, trains, detail = _mishaps(incidents), {}, day.detail
        for number, duty in roll.duties.items():
            recorder = Recorder(detail, self.traced or detail, History.blank(duty.itineraries[0]))
            trains[number] = new_train(world, number, duty, mishaps, recorder)
        _post_incidents(world, incidents)
        _post_orders(world, day.scenario)

        def again(stuck: list[int], since: float) -> Simulation | None:
            caution = day.caution.after(stuck, since) if self.guarded else None
            return caution and self._start(replace(day, caution=caution))

        return Simulation(world, trains, [], again)

    def roll(self, duties: tuple[Duty, ...]) -> Roll:
        """Trains are numbered by priority, planned start and name. That is the order in which they
        act at one instant, so the order of the input changes nothing."""
        if len(duties) == 1:
            return Roll({FIRST_NUMBER: duties[0]}, {})
        if duties not in self._rolls:
            planned = with_loops(self.duties, sorted(duties, key=_rank))
            paced, eco = self.driving != "flat-out", self.driving == "eco"
            kept = reserves(self.duties, planned, eco) if paced else {}
            self._rolls.clear()
            self._rolls[duties] = Roll(dict(enumerate(planned, start=FIRST_NUMBER)), kept)
        return self._rolls[duties]

    def _world(self, roll: Roll, day: Setting) -> World:
        network, clock, disruption = self.duties.network, Clock(), Disruption()
        rules, duties, reports = network.rules, roll.duties, {}
        locks = Locks(rules.release, network.opposites, clock.remind)
        for number, duty in duties.items():
            stage = duty.itineraries[0].stages[0]
            reports[number] = Report(duty.services[0], stage, duty.goes_on(0, stage))
        control = self._control(Panel(clock, locks, disruption, reports), duties, day)
        stations = Stations.for_day([each for duty in duties.values() for each in duty.itineraries])
        steered = control.gives_orders or isinstance(self.rule, Optimised)
        foreseeable = not steered and all(
            isinstance(each, AtStop | SlowRunning) for each in day.scenario.incidents
        )
        orderly = control.keeps_apart and not rules.permissive and rules.release > 0
        orderly = orderly and not any(map(control.is_formed_of_others, duties))
        return World(
            self.duties,
            self.planner,
            self.driving,
            roll.reserves,
            calm=foreseeable and orderly and not stations.feeders,
            clock=clock,
            locks=locks,
            occupation=Occupation(),
            stations=stations,
            disruption=disruption,
            control=control,
            reports=reports,
        )

    def _control(self, panel: Panel, duties: Mapping[int, Duty], day: Setting) -> AutomaticBlock:
        """The least control that this day needs."""
        travellers = {n: Traveller(duty, self.duties.holdings(duty)) for n, duty in duties.items()}
        meetings = Meetings.of(self.duties, duties)
        picture, incidents = (
            Picture(panel, self.duties, travellers, meetings),
            day.scenario.incidents,
        )
        responses = day.scenario.responses
        single_line = any(isinstance(each, SingleLineWorking) for each in responses)
        tracks = Tracks(self.duties, single_line)
        guard = Guard(tracks, day.caution) if self.guarded and len(duties) > 1 else None
        dispatcher = None
        if callable(self.rule) and self.rule is not first_come and len(duties) > 1:
            forecast, paced = self._forecast(duties, day), self.driving != "flat-out"
            dispatcher = Dispatcher(self.rule, forecast, picture, self.unhindered, paced)
        if day.unhindered:
            return Unhindered(picture, tracks, guard, dispatcher)
        for_good = any(isinstance(each, SHUTTING) and each.end == inf for each in incidents)
        if single_line or for_good or any(isinstance(each, StandingOrder) for each in responses):
            services = tuple(each for duty in day.duties for each in duty.services)
            amender = day.amender or Amender(Timetable(services), self.times_alone)
            return Controller(picture, tracks, guard, dispatcher, amender.copy(), responses)
        blocked = any(isinstance(each, SHUTTING | TrainFailure) for each in incidents)
        dispatched = dispatcher or isinstance(self.rule, Optimised)
        plain = not meetings and all(each.holdings.plain for each in travellers.values())
        if dispatched or blocked or not plain:
            return Signaller(picture, tracks, guard, dispatcher)
        return AutomaticBlock(panel)

    def _forecast(self, duties: Mapping[int, Duty], day: Setting) -> Forecast:
        if day.duties not in self._forecasts:
            free = replace(self, rule=first_come, guarded=False).run_unhindered(day.duties)
            ran = {each.service.name: each for each in free}
            worked = {n: [ran[each.name] for each in duty.services] for n, duty in duties.items()}
            self._forecasts.clear()
            self._forecasts[day.duties] = Forecast(worked, self.duties.network.opposites)
        return self._forecasts[day.duties]


def _rank(duty: Duty) -> tuple[int, float, str]:
    first = duty.services[0]
    return first.precedence, first.start, first.name


def _mishaps(incidents: Iterable[Incident]) -> Mishaps:
    at_stops, errors = defaultdict(list), {}
    for incident in incidents:
        if isinstance(incident, ErringDriver):
            errors[incident.train] = incident
        elif isinstance(incident, AtStop):
            at_stops[incident.train, incident.station].append(incident)
    return Mishaps(dict(at_stops), errors)


def _post_orders(world: World, scenario: Scenario) -> None:
    """Orders that begin together are put in force together, after that instant's incidents."""
    together = defaultdict[float, tuple[StandingOrder, ...]](tuple)
    for order in scenario.responses:
        if isinstance(order, StandingOrder) and order.later_than is None:
            together[order.start] += (order,)
    for start, orders in together.items():
        world.clock.post(start, URGENT, Notice(News.IN_FORCE, 0, orders))


def _post_incidents(world: World, incidents: Iterable[Incident]) -> None:
    """Incidents come before whatever trains do at the same instant."""
    for incident in incidents:
        if isinstance(incident, TrainFailure):
            world.clock.post(incident.at, URGENT, Notice(News.FAILURE, 0, incident))
        elif not isinstance(incident, AtStop | ErringDriver):
            lasts = incident if isinstance(incident, Lasting) else Lasting()
            for effect in effects(incident, world.duties.network):
                world.clock.post(lasts.start, URGENT, Notice(News.INCIDENT, 0, (effect, True)))
                if lasts.end < inf:
                    world.disruption.pending += 1
                    world.clock.post(lasts.end, URGENT, Notice(News.INCIDENT, 0, (effect, False)))
