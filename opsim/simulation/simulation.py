"""One day as it runs: a process for each train, on one clock."""

from collections.abc import Callable
from math import inf
from typing import cast

from simpy import Event

from opsim.memory import collector_paused
from opsim.progress import watcher
from opsim.simulation import endings
from opsim.simulation.clock import News, Notice
from opsim.simulation.history import History
from opsim.simulation.process import drive
from opsim.simulation.train.notices import receive
from opsim.simulation.train.phases import Phase
from opsim.simulation.train.train import Train
from opsim.simulation.train.world import World

REACTION = 1e-3
"""How long after an incident comes to light a run can be paused for it."""

Steer = Callable[["Simulation"], None]

Again = Callable[[list[int], float], "Simulation | None"]
"""The same day from its start, with the guard more cautious for some trains from a time on."""


class Simulation:
    """`Simulator.start` makes one. It can be run in parts, and copied between them."""

    def __init__(
        self, world: World, trains: dict[int, Train], finished: list[History], again: Again
    ) -> None:
        self.world, self._finished, self._again = world, finished, again
        self.trains = trains
        """Those that have not left the network, by number."""
        clock = world.clock
        clock.deliver = self._deliver
        for number, sleep in clock.sleeps.items():
            clock.processes[number] = clock.process(drive(trains[number], sleep or clock.event()))
            clock.processes[number].callbacks.append(self._retire)

    def run_until(self, time: float) -> None:
        """Let everything happen that is due before this time."""
        clock = self.world.clock
        while True:
            while clock.peek() < time:
                clock.step()
            if clock.peek() < inf or not self.world.control.relent():
                return

    def run_until_news(self, time: float) -> float:
        """The same, but only to just after an instant in which an incident comes to light.

        Returns the time before which everything has happened.
        """
        clock, disruption = self.world.clock, self.world.disruption
        known = disruption.news
        while clock.peek() < time and disruption.news == known:
            clock.step()
        if disruption.news != known:
            time = min(time, clock.now + REACTION)
        self.run_until(time)
        return time

    def finish(self, steer: Steer | None = None) -> list[History]:
        """Run to the end. Returns each service's history, in order of planned start and name.

        If trains are deadlocked, the guard did not look far enough. The day is then run again, and
        this simulation takes the place of the first run that leaves fewer trains stuck.

        Each of these runs is first handed to `steer`, which takes it as far as it likes.
        """
        run: Simulation | None = self
        fewest = inf
        while run:
            if steer:
                steer(run)
            stuck = run._run_out()
            if len(stuck) < fewest:
                fewest, best = len(stuck), run
            since = min((run.trains[each].now for each in stuck), default=inf)
            run = run._again(stuck, since) if stuck else None
        self.world, self.trains, self._finished = best.world, best.trains, best._finished
        histories = list(self._finished)
        for train in self.trains.values():
            histories += endings.unfinished(train, self.trains)
        return sorted(histories, key=lambda each: (each.service.start, each.service.name))

    def _run_out(self) -> list[int]:
        with collector_paused():
            self.world.clock.run()
            while self.world.control.relent():
                self.world.clock.run()
        return self.world.control.deadlocked()

    def fork(self) -> "Simulation":
        """A copy that goes on exactly as this would. The two share their plans and nothing else.

        It is made between calls of `run_until`.
        """
        trains = {number: train.fork() for number, train in self.trains.items()}
        reports = self.world.reports | {number: train.report for number, train in trains.items()}
        world = self.world.fork(reports, {number: each.consist for number, each in trains.items()})
        for train in trains.values():
            train.world = world
        return Simulation(world, trains, self._finished[:], self._again)

    def _retire(self, ended: Event) -> None:
        """A train's process has ended. One that is stranded stays in the way."""
        if isinstance(ended.value, BaseException):
            raise ended.value
        world, train = self.world, cast(Train, ended.value)
        world.clock.forget(train.number)
        if train.phase is Phase.LEFT:
            self._finished += train.recorder.histories(train.duty)
            del self.trains[train.number], world.consists[train.number]
        if (tell := watcher.get()) and (total := len(world.reports)) > 1:
            tell(total - len(world.clock.sleeps), total)

    def _deliver(self, notice: Notice) -> None:
        world = self.world
        if notice.news is News.INCIDENT:
            world.disruption.change(*notice.detail)
            world.control.note_incident()
            for number in list(world.listeners):
                receive(self.trains[number], notice, world.clock.now)
        elif notice.news is News.IN_FORCE:
            world.control.put_in_force(notice.detail)
        elif notice.news is News.FAILURE:
            world.disruption.news += 1
            # An order may have given the service to other stock, or it may have split or joined.
            for train in self.trains.values():
                names = *train.formed, *(each.name for each in train.duty.services)
                if notice.detail.train in names and not train.handed_over:
                    receive(train, notice, world.clock.now)
        elif notice.train in self.trains:
            receive(self.trains[notice.train], notice, world.clock.now)
