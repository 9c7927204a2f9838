"""One train, as a SimPy process."""

from collections.abc import Generator
from contextlib import suppress
from math import inf

from simpy import Event, Interrupt
from simpy.events import EventPriority

from opsim.network.choices import Option
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty, Itinerary
from opsim.simulation.plans.planner import Plan
from opsim.simulation.train import awareness, mishaps, stops
from opsim.simulation.train.authority import Cab
from opsim.simulation.train.body import Body
from opsim.simulation.train.driver import Driver
from opsim.simulation.train.marks import AHEAD, ON_MARK
from opsim.simulation.train.stops import Process
from opsim.simulation.world import World
from opsim.timetable.scenario import TrainFailure


class _Ended(Exception):
    """The train will never move again."""


class Train:
    """It sleeps until the next thing on its way, and is woken early when its situation changes."""

    def __init__(self, world: World, duty: Duty, rank: int) -> None:
        self.world, self._env = world, world.env
        self.duty = duty
        self.rank = EventPriority(rank)
        self.histories = [History.blank(itinerary) for itinerary in duty.itineraries]
        self.stage = self.taken_up = duty.itineraries[0].stages[0]
        """The stage that it runs, or will run next. It is on the one that it has taken up."""
        self.body = Body(world, self.histories[0], self.stage.leg)
        self.service = duty.services[0]
        self.name = self.service.name
        self.cab = Cab(self, self.body, world)
        self.driver = Driver(self.body)
        leg = self.stage.leg
        for sections in leg.needs[: leg.outlook.next_signal(0.0) + 1]:
            for section in sections:
                world.interlocking.locks[section].entrance = True
        self.watched = self.waiting = False
        self.stalled: str | None = None
        self.resumes = self.expected = -inf
        """When its failure ends, and the time before which it is known not to move."""
        self.free_from = inf
        """The time from which a signal that clears can make no difference to its run."""
        self.failure: TrainFailure | None = None
        calls = (call for each in duty.services for call in each.calls[1:])
        self.timed = world.driving != "flat-out" and any(c.reached is not None for c in calls)
        self._number = self.mark = 0
        self.process = self._env.process(self._day())

    def _day(self) -> Process:
        with suppress(_Ended):
            yield from stops.enter(self)
            ready = stops.ready_time(self, 0)
            for history in self.histories:
                if history is not self.body.history:
                    ready = max(history.service.start, self._env.now + self.service.turnaround)
                    stops.hand_over(self, history)
                for self._number in range(len(history.itinerary.stages)):
                    self.stage = history.itinerary.stages[self._number]
                    if self.stage.leg.from_rest:
                        fresh = history is self.histories[0] and not self._number
                        yield from stops.dwell(self, ready, fresh)
                    yield from self._drive()
                    if not self.stage.leg.flying:
                        stops.arrive(self)
                        ready = stops.ready_time(self, self.stage.last)
            if not self.stage.leg.flying:
                yield from stops.linger(self, ready)
                self.body.history.departures[-1] = self._env.now
            stops.leave(self)

    def _drive(self) -> Process:
        """Run the leg, planning again whenever the signals, the timetable or an incident say so."""
        cab, driver, planner = self.cab, self.driver, self.world.planner
        x, speed = 0.0, 0.0 if self.stage.leg.from_rest else None
        woken = False
        while True:
            if not speed and self.resumes > self._env.now:
                yield from mishaps.stand_failed(self)
            situation = awareness.situation(self, x, speed)
            plan = planner.replan(situation) if woken and speed else planner.plan(situation)
            self.body.start(plan.run)
            self.free_from = self._env.now + plan.free_from
            if speed is None:
                stops.appear(self)
            try:
                x, speed, ran_out = yield from self._follow(plan)
                woken = False
            except Interrupt:
                (x, speed), ran_out, woken = self.body.state(), False, True
            self.body.finish(self.stage.block)
            if woken:
                self._end_if_wrecked()
            if not ran_out:
                continue
            leg = self.body.leg
            if not speed and driver.overran:
                driver.end_overrun((x, 0.0))
            if not speed and driver.brake_acts is not None:
                yield from self.stand(self._env.now + leg.rules.reset)
                driver.brake_acts = None
                self.body.note(f"{leg.protection.name}_reset")
            elif x == leg.end:
                if driver.fails and not speed:
                    mishaps.fail(self, driver.fails)
                return
            elif driver.fails and not speed:
                mishaps.fail(self, driver.fails)
            elif cab.stop_at is not None and x == leg.outlook.signals[cab.stop_at]:
                if speed:
                    mishaps.pass_at_danger(self, (x, speed))
                else:
                    yield from self._wait_at_signal(cab.stop_at)
            else:
                yield from self._wait_on_the_line(plan)

    def _follow(self, plan: Plan) -> Generator[Event, object, tuple[float, float, bool]]:
        """Meet each mark of a plan in turn. Returns the state, and whether the plan ran out.

        When nothing can change its plan, the train does what it can ahead of time, and sleeps on.
        """
        body, cab, env, calm = self.body, self.cab, self._env, self.world.calm
        run, leg, since, last = plan.run, body.leg, body.since, 0.0
        sure = cab.undisturbed_until() - since if calm else -inf
        for entry in plan.agenda():
            if entry.time < sure and (ahead := AHEAD[entry.kind]) and not ahead(self, entry):
                self.mark = entry.behind
                continue
            if entry.time > last:
                last = entry.time
                yield env.alarm(since + last, self.rank)
            self.mark = entry.behind or self.mark
            if ON_MARK[entry.kind](self, entry) or body.leg is not leg:
                return *entry.state, False
            sure = cab.undisturbed_until() - since if calm else -inf
        if run.ts[-1] > last:
            yield env.alarm(since + run.ts[-1], self.rank)
        return run.xs[-1], run.vs[-1], True

    def _wait_at_signal(self, block: int) -> Process:
        signal = self.body.leg.course.blocks[block].signal
        self.body.note("halt", f"{signal}, behind {self.obstacle}")
        yield from mishaps.wait_at_signal(self, block, drawn_up=True)
        self.body.note("restart", signal)

    def _wait_on_the_line(self, plan: Plan) -> Process:
        """Behind a train or before a closure; or stalled, for good unless an incident is to end."""
        leg, runaway = self.body.leg, self.body.leg.limits.runaway
        shortfall = plan.run.stall or (
            runaway if runaway and runaway.x <= plan.run.xs[-1] else None
        )
        if shortfall:
            self.stalled = leg.course.explain(shortfall)
            if not self.world.conditions.pending:
                self.end("stall", self.stalled)
                raise _Ended
            self.body.note("stall", self.stalled)
        yield from self.wait()
        self.stalled = None

    def become(self, history: History) -> None:
        """Go on as the stock's next service."""
        self.body.history, self.service = history, history.service
        self.name = self.body.name = self.service.name
        self.driver.errs = self.driver.errors.get(self.name)

    def take_up_stage(self) -> None:
        """Count positions and blocks from the start of the next stage."""
        stage, before = self.stage, self.taken_up
        self.driver.go_on(before.leg.end)
        self.body.leg, self.mark, self.taken_up = stage.leg, 0, stage
        self.body.stand_at(0.0)
        if not before.leg.turning:
            self.cab.shift(stage.block - before.block)

    def reroute(self, step: int, option: Option) -> None:
        """Take another track through a station."""
        on_it = self.stage is self.taken_up
        self.duty = self.world.duties.rerouted(self.duty, step, option)
        for history, itinerary in zip(self.histories, self.duty.itineraries, strict=True):
            history.itinerary = itinerary
        self.body.history.disturbed = True
        self.stage = self.itinerary.stages[self._number]
        if on_it:
            self.taken_up = self.stage
            leg = self.world.conditions.today(self.stage.leg, self.name)
            awareness.change_leg(self, leg, *self.body.state())

    def stand(self, until: float, wakeful: bool = False) -> Process:
        """Stand until a time or, if `wakeful`, until the situation changes."""
        alarm = self._env.event() if until == inf else self._env.alarm(until, self.rank)
        return self.stand_for(alarm, wakeful)

    def stand_for(self, event: Event, wakeful: bool = False) -> Process:
        while True:
            try:
                yield event
                return
            except Interrupt:
                self._end_if_wrecked()
                if wakeful:
                    return

    def wait(self) -> Process:
        """Stand until another train or an incident lets it go on."""
        self.waiting = True
        if self.world.signaller:
            self.world.signaller.review()
        yield from self.stand(inf, wakeful=True)
        self.waiting = False

    def _end_if_wrecked(self) -> None:
        if self.body.history.reason:
            self.body.stand_at(self.body.state()[0])
            raise _Ended

    @property
    def itinerary(self) -> Itinerary:
        return self.body.history.itinerary

    @property
    def obstacle(self) -> str:
        return self.cab.obstacle.name if self.cab.obstacle else ""

    def history_of(self, name: str) -> History:
        return next(each for each in self.histories if each.service.name == name)

    def wake(self) -> None:
        if self.process.is_alive and self._env.active_process is not self.process:
            self.process.interrupt()

    def end(self, event: str, reason: str) -> None:
        """The train will never move again."""
        self.body.history.reason = self.body.history.reason or reason
        self.body.note(event, reason)
        self.wake()
        if self.world.signaller:
            self.world.signaller.review()

    def look_again(self, time: float) -> None:
        self._env.alarm(time, self.rank).callbacks.append(lambda _: awareness.look(self))
