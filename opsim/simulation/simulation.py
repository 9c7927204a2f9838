"""One day as it runs: a process for each train, on one clock."""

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


class Simulation:
    """`Simulator.start` makes one. It can be run in parts, and copied between them."""

    def __init__(self, world: World, trains: dict[int, Train], finished: list[History]) -> None:
        self.world, self._finished = world, finished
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

    def finish(self) -> list[History]:
        """Run to the end. Returns each service's history, in order of planned start and name."""
        with collector_paused():
            self.world.clock.run()
            while self.world.control.relent():
                self.world.clock.run()
        histories = list(self._finished)
        for train in self.trains.values():
            histories += endings.unfinished(train, self.trains)
        return sorted(histories, key=lambda each: (each.service.start, each.service.name))

    def fork(self) -> "Simulation":
        """A copy that goes on exactly as this would. The two share their plans and nothing else.

        It is made between calls of `run_until`.
        """
        trains = {number: train.fork() for number, train in self.trains.items()}
        reports = self.world.reports | {number: train.report for number, train in trains.items()}
        world = self.world.fork(reports, {number: each.consist for number, each in trains.items()})
        for train in trains.values():
            train.world = world
        return Simulation(world, trains, self._finished[:])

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
            for number in list(world.listeners):
                receive(self.trains[number], notice, world.clock.now)
        elif train := self.trains.get(notice.train):
            receive(train, notice, world.clock.now)
