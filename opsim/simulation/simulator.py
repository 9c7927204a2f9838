"""Run trains on a network."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from opsim.memory import collector_paused
from opsim.progress import watcher
from opsim.simulation.clock import FIRST_RANK
from opsim.simulation.control.dispatcher import Dispatcher
from opsim.simulation.control.forecast import Forecast
from opsim.simulation.control.rules import Rule, first_come
from opsim.simulation.control.signaller import Signaller
from opsim.simulation.history import History
from opsim.simulation.incidents import arrange
from opsim.simulation.plans.duty import Duties, Duty
from opsim.simulation.plans.planner import Planner
from opsim.simulation.train.endings import conclude
from opsim.simulation.train.train import Train
from opsim.simulation.world import Driving, World
from opsim.timetable.scenario import AtStop, Scenario, SlowRunning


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
        self,
        duties: Sequence[Duty],
        detail: bool = True,
        scenario: Scenario | None = None,
        ghosts: bool = False,
    ) -> list[History]:
        """The history of each service, in order of planned start and then of name.

        Trains that act at the same instant go in order of priority, and then in that order.
        With `ghosts` no train is ever held by another: each gets a free platform if there is one
        and it wishes for none, and otherwise takes what it needs. Their lockings are then the
        timetable's blocking times, and if none overlap, the real run is this very run.
        """
        world = World(self.duties, self.planner, self.driving, detail, ghosts)
        world.traced = self.traced or detail
        ranked = sorted(duties, key=_rank)
        trains = [Train(world, each, rank) for rank, each in enumerate(ranked, start=FIRST_RANK)]
        services = [(each, train) for train in trains for each in train.duty.services]
        world.trains = {service.name: train for service, train in services}
        world.boarding = any(call.dwell_growth for each, _ in services for call in each.calls)
        dispatched = self.rule is not first_come and len(trains) > 1 and not ghosts
        if dispatched or not all(_plain(self.duties, duty) for duty in ranked):
            world.signaller = signaller = Signaller(
                world, trains, self.guarded and len(trains) > 1 and not ghosts
            )
            if dispatched:
                alone = {train: self.unhindered(train.duty) for train in trains}
                forecast = Forecast(alone, world.network.opposites)
                signaller.dispatcher = Dispatcher(world, self.rule, forecast, signaller.travellers)
        for incident in scenario.incidents if scenario else ():
            arrange(incident, world)
            world.calm &= isinstance(incident, AtStop | SlowRunning)
        if (tell := watcher.get()) and len(trains) > 1:
            finished = count(1)
            for train in trains:
                train.process.callbacks.append(lambda _: tell(next(finished), len(trains)))
        with collector_paused():
            world.env.run()
            while world.signaller and world.signaller.relent():
                world.env.run()
        histories = [history for train in trains for history in conclude(train)]
        return sorted(histories, key=lambda h: (h.service.start, h.service.name))

    def alone(self, duty: Duty, detail: bool = True) -> list[History]:
        """One train with no other and no incident. It waits for no connection."""
        return replace(self, rule=first_come).run([duty], detail)

    def unhindered(self, duty: Duty) -> list[History]:
        """The same in detail, kept for the next time that it is asked for."""
        if (key := (duty.path, *duty.services)) not in self._alone:
            self._alone[key] = self.alone(duty)
        return self._alone[key]


def _rank(duty: Duty) -> tuple[int, float, str]:
    first = duty.services[0]
    return first.precedence, first.start, first.name


def _plain(duties: Duties, duty: Duty) -> bool:
    services, visits, path, _ = duty
    return duties.holdings(path, visits, services[0].stock.length).plain
