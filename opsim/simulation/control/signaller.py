"""Granting routes: a free track, the dispatcher's consent, and no deadlock."""

from collections.abc import Iterator
from typing import NamedTuple, Self

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.control.automatic import AutomaticBlock, Panel, enters_at_signal
from opsim.simulation.control.dispatcher import Dispatcher
from opsim.simulation.control.guard import Guard
from opsim.simulation.control.messages import (
    ONE_BLOCK,
    Answer,
    Grant,
    Obstacle,
    Reason,
    Refusal,
)
from opsim.simulation.control.travellers import by


class Route(NamedTuple):
    """One way to set: an option, and the blocks from there to where the train can wait."""

    option: Option
    blocks: tuple[Block, ...]
    sections: list[int]
    own: bool
    """Whether it is the way that the train means to take."""


class Signaller(AutomaticBlock):
    """Control for a railway with points, single track or trains that turn back."""

    follows = True

    def __init__(self, panel: Panel, guard: Guard, dispatcher: Dispatcher | None = None) -> None:
        super().__init__(panel)
        self._guard, self._dispatcher = guard, dispatcher
        self._refusals: dict[int, Refusal] = {}
        """The last answer to each train that has yet to get its route."""
        self._holds: dict[int, int] = {}
        """The rival that each train is held for."""
        self._watchers: dict[int, tuple[int, ...]] = {}
        """Those that look again when a train takes a step."""

    def ask_to_begin(self, train: int, time: float) -> Answer:
        leg = self._reports[train].stage.leg
        if enters_at_signal(leg) and (refusal := self._start_locked(train, leg, time)):
            return refusal
        return self._route(train, self._guard.travellers[train].taken, time)

    def ask(self, train: int, step: int, block: Block, sections: list[int], time: float) -> Answer:
        if not block.route:
            return AutomaticBlock.ask(self, train, step, block, sections, time)
        if step < len(self._reports[train].path.blocks):
            return self._route(train, step, time)
        # Beyond where it leaves the network, a train needs only that the track is free.
        refusal = self._locked(train, sections, time)
        return self._refuse(train, refusal) if refusal else ONE_BLOCK

    def advance(self, train: int, step: int) -> None:
        if self._guard.advance(train, step + 1):
            if self._dispatcher:
                self._dispatcher.note_step(train, step, self._clock.now)
            if train in self._watchers:
                self._tell_watchers(train)

    def will_grant(self, sections: list[int], time: float) -> bool:
        return False

    def _route(self, train: int, step: int, time: float) -> Answer:
        """Try each track in turn. The train gets the blocks up to where it can wait, or none."""
        self._holds.pop(train, None)
        options, rival = self._options(train, step, time)
        if rival and not options:
            self._holds[train] = rival
            self._watch(train, rival)
            return self._refuse(train, Refusal(Reason.GIVE_WAY, (rival,)))
        refusals: list[Refusal] = []
        for route in self._routes(train, step, options):
            refusal = self._closed(train, route.blocks) or self._locked(train, route.sections, time)
            if refusal:
                refusals.append(refusal)
                if route.own and self._worth_waiting(train, step, route, refusal.obstacles[0]):
                    break
            elif refusal := self._unsafe(train, step, route):
                refusals.append(refusal)
            else:
                self._refusals.pop(train, None)
                if route.own:
                    return Grant(len(route.blocks))
                obstacle = refusals[0].obstacles[0] if refusals else rival
                return Grant(len(route.blocks), (step, route.option), obstacle)
        obstacles = tuple(obstacle for each in refusals for obstacle in each.obstacles)
        return self._refuse(train, Refusal(refusals[0].reason, obstacles))

    def _options(self, train: int, step: int, time: float) -> tuple[list[Option], int | None]:
        """The tracks to try, in order, and the train that this one is to give way to."""
        holdings = self._guard.travellers[train].holdings
        options = holdings.options(self._reports[train].path.blocks, step)
        if self._dispatcher:
            return self._dispatcher.consult(train, step, options, time)
        return options, None

    def _routes(self, train: int, step: int, options: list[Option]) -> Iterator[Route]:
        holdings, own = self._guard.travellers[train].holdings, self._reports[train].path.blocks
        for option in options:
            blocks, end = by(own, step, option), step + 1
            while not holdings.may_wait(blocks, end - 1):
                end += 1
            sections = [section for i in range(step, end) for section in holdings.needs(blocks, i)]
            yield Route(option, blocks[step:end], sections, blocks is own)

    def _unsafe(self, train: int, step: int, route: Route) -> Refusal | None:
        """Put a free route to the guard, and tell the trains that its answer concerns."""
        answer = self._guard.ask(train, route.option, step + len(route.blocks))
        if isinstance(answer, Refusal):
            for other in answer.obstacles:
                self._watch(train, other)
            return answer
        for other in answer.reordered:
            self._tell_watchers(other)
            if other in self._refusals and other != train:
                self._clock.remind(other, self._clock.now)
        return None

    def _worth_waiting(self, train: int, step: int, route: Route, obstacle: Obstacle) -> bool:
        """A train that does not stop is not diverted round one that has its route out already."""
        stage = self._reports[train].stage
        stops = stage.block + stage.leg.gate == step + 1 or not step
        if stops or not isinstance(obstacle, int):
            return False
        other, theirs = self._reports[obstacle], self._guard.travellers[obstacle]
        if other.expected > self._clock.now or other.stranded or not other.moving:
            return False
        if route.option[0] not in theirs.blocks[max(0, theirs.taken - 6) : theirs.taken - 1]:
            return False
        stays = () if theirs.done else theirs.holdings.footprint(theirs.blocks, theirs.taken - 1)
        return set(route.sections).isdisjoint(stays)

    def _refuse(self, train: int, refusal: Refusal) -> Answer:
        self._refusals[train] = refusal
        return refusal

    def _watch(self, train: int, other: Obstacle) -> None:
        if isinstance(other, int) and train not in (watchers := self._watchers.get(other, ())):
            self._watchers[other] = (*watchers, train)

    def _tell_watchers(self, train: int) -> None:
        for watcher in self._watchers.pop(train, ()):
            self._clock.remind(watcher, self._clock.now)

    def review(self) -> None:
        """End each hold that could never end by itself."""
        for train, rival in list(self._holds.items()):
            if self._reports[train].waiting and self._hopeless(train, rival):
                self._end_hold(train)

    def relent(self) -> bool:
        if not self._holds:
            return False
        self._end_hold(min(self._holds))
        return True

    def _end_hold(self, train: int) -> None:
        assert self._dispatcher
        self._dispatcher.waive(train, self._holds.pop(train))
        self._clock.remind(train, self._clock.now)

    def _hopeless(self, train: int, rival: int) -> bool:
        """Whether a rival waits, directly or through others, for this train or a stranded one."""
        seen, queue = {rival}, [rival]
        while queue:
            report = self._reports[other := queue.pop()]
            if other == train or report.stranded:
                return True
            if report.waiting:
                refusal = self._refusals.get(other)
                obstacles = refusal.obstacles if refusal else [report.obstacle]
                found = {each for each in obstacles if isinstance(each, int)} - seen
                queue += found
                seen |= found
        return False

    def fork(self, panel: Panel) -> Self:
        control = super().fork(panel)
        control._guard = self._guard.fork()
        if self._dispatcher:
            control._dispatcher = self._dispatcher.fork(panel.reports, control._guard.travellers)
        control._refusals, control._holds = self._refusals.copy(), self._holds.copy()
        control._watchers = self._watchers.copy()
        return control
