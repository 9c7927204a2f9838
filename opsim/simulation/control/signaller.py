"""Granting routes: a free track, the dispatcher's consent, and no deadlock."""

from bisect import bisect_left
from math import inf
from typing import NamedTuple, Self

from opsim.network.choices import Option, blocks_over, wrong_line
from opsim.network.model import Block
from opsim.simulation.control.automatic import AutomaticBlock, Panel, enters_at_signal
from opsim.simulation.control.coupling_control import CouplingControl
from opsim.simulation.control.dispatcher import Dispatcher
from opsim.simulation.control.diversions import Diversions
from opsim.simulation.control.guard import Guard
from opsim.simulation.control.instructions import Instructions, Sheet
from opsim.simulation.control.messages import (
    ONE_BLOCK,
    Answer,
    Grant,
    Obstacle,
    Reason,
    Refusal,
)
from opsim.simulation.control.picture import Blockage, Picture
from opsim.simulation.control.position import Position, Traveller
from opsim.simulation.control.shunts import too_soon
from opsim.simulation.control.tracks import Route, Tracks, shutting
from opsim.simulation.copying import twin
from opsim.simulation.plans.duty import Duty
from opsim.simulation.track.locks import UNUSED


class Tried(NamedTuple):
    """The routes that a train has been refused, and the blockage that they go round, if any."""

    at: Position
    avoided: Blockage | None
    routes: list[Route]


class Signaller(CouplingControl):
    """Control for a railway with points, single track or trains that turn back."""

    follows = True

    def __init__(
        self,
        picture: Picture,
        tracks: Tracks,
        guard: Guard | None = None,
        dispatcher: Dispatcher | None = None,
    ) -> None:
        super().__init__(picture, guard)
        self._tracks, self._dispatcher, self._diversions = tracks, dispatcher, Diversions(tracks)
        self.instructions = Instructions()

    @property
    def picture(self) -> Picture:
        return self._picture

    def instruct(self, time: float, sheet: Sheet) -> None:
        """Put other instructions in force. All that is due before `time` has happened."""
        for train in self._waits.holds.keys() & self.instructions.by_train.keys():
            if hold := self.instructions.hold(self._picture, train, self._waits.waived):
                self.instructions.note_lifting(hold, sheet, time)
        for train in self.instructions.issue(time, sheet):
            if train in self._waits.holds:
                self._clock.remind(train, time)

    def stand_aside(self) -> None:
        super().stand_aside()
        self._guard, self.instructions = None, Instructions()

    def ask_to_begin(self, train: int, time: float) -> Answer:
        leg = self._reports[train].stage.leg
        if refusal := self._behind_a_portion(train):
            return refusal
        if enters_at_signal(leg) and (refusal := self._start_locked(train, leg, time)):
            return self._waits.refuse(train, refusal)
        return self._route(train, time)

    def ask(self, train: int, step: int, block: Block, sections: list[int], time: float) -> Answer:
        if not block.route:
            if self._coupler and train in self._picture.meetings:
                refusal = self._closed(train, [block]) or self._out_of_turn(train, step + 1)
                return refusal or self._locked(train, sections, time) or ONE_BLOCK
            return AutomaticBlock.ask(self, train, step, block, sections, time)
        if not self._travellers[train].done:
            return self._route(train, time)
        # Beyond where it leaves the network, a train needs only that the track is free.
        return self._locked(train, sections, time) or ONE_BLOCK

    def advance(self, train: int, step: int) -> None:
        traveller = self._travellers[train]
        if traveller.taken <= step and not traveller.done:
            if self._guard and not traveller.taken:
                self._picture.note_path(train)
            if self._coupler and not traveller.taken:
                self._coupler.tell(train)
            traveller.taken = step + 1
            if self._dispatcher:
                self._dispatcher.note_step(train, step, self._clock.now)
            if train in self._waits.watchers:
                decided = traveller.done or traveller.holdings.stretch(step).start == step
                self._waits.tell(train, None if decided else traveller.duty.path.blocks[step])

    def give_back(self, train: int, step: int) -> None:
        traveller = self._travellers[train]
        traveller.taken = min(traveller.taken, step)
        self._ask_all_again()

    def will_grant(self, sections: list[int], time: float) -> bool:
        return False

    def note_incident(self) -> None:
        picture = self._picture
        known = {each.obstacle: each for each in picture.blockages}
        trains = [each for each in picture.blockages if isinstance(each.obstacle, int)]
        barriers = self._disruption.barriers
        closed = [known.get(each) or Blockage(each, each.blocks, each.end) for each in barriers]
        picture.blockages = (*closed, *trains)

    def note_standstill(self, train: int, sections: list[int], until: float) -> None:
        picture = self._picture
        others = [each for each in picture.in_force(self._clock.now) if each.obstacle != train]
        if any(each.obstacle == train and each.until == until for each in picture.blockages):
            return
        blocks = blocks_over(picture.duties.network, sections)
        picture.blockages = (*others, Blockage(train, blocks, until))
        self._diversions.forget(train)
        self._ask_all_again()

    def leave(self, train: int) -> Duty | None:
        traveller = self._travellers[train]
        traveller.taken = max(traveller.taken, traveller.holdings.end)
        self._waits.forget(train)
        self._diversions.forget(train)
        self._waits.tell(train, None)
        if self._coupler:
            self._coupler.note_gone(train)
        return None

    def _route(self, train: int, time: float) -> Answer:
        """Try each track in turn. The train gets the blocks up to where it can wait, or none."""
        self._waits.forget(train)
        picture, at, avoided = self._picture, self._travellers[train].position, None
        if blockages := picture.blockages and picture.affecting(train):
            at, avoided = self._diversions.way_on(picture, train)
        bound = picture.meetings.tracks(train, picture.position) if self._coupler else None
        options, rival = self._tracks.options(at, blockages, bound and bound[0]), None
        own = self._tracks.options(at, (), bound and bound[0])[0]
        shut = None if own in options else shutting(at.duty, at.taken, own, blockages)
        refusals = [Refusal(Reason.CLOSED, (shut.obstacle,))] if shut else []
        if not avoided and not self._is_on_the_wrong_line(at):
            options, rival = self._consult(train, options, time)
        tried = []
        for route in self._tracks.routes(at, options):
            if not (refusal := self._refusal(train, at, route, time)):
                obstacle = refusals[0].obstacles[0] if refusals else rival
                if train in self.instructions.by_train:
                    if held := self._held(train, at):
                        return self._turn_down(train, Tried(at, avoided, [route]), [held])
                    route, obstacle = self._sent(train, at, options, route) or (route, obstacle)
                return self._grant(train, at, route, avoided, obstacle)
            tried.append(route)
            if refusal.reason is Reason.GIVE_WAY:
                refusals = [refusal]
                break
            refusals.append(refusal)
            if blockages or self._diversions.wishes(train):
                self._note_refusal(train, route)
            if route.option is own and self._worth_waiting(train, route, refusal.obstacles[0]):
                break
        if rival and not options:
            refusals = [Refusal(Reason.GIVE_WAY, (rival,))]
        return self._turn_down(train, Tried(at, avoided, tried), refusals)

    def _held(self, train: int, at: Position) -> Refusal | None:
        """An instruction can hold a train that could go, but can never let one go."""
        hold = self.instructions.hold(self._picture, train, self._waits.waived)
        if not (hold and hold.rival):
            return None
        self.instructions.note_effect(self._picture, hold, at)
        self._clock.remind(train, self.instructions.sheet[hold])
        both = (self._travellers[each].position for each in (train, hold.rival))
        ahead = {block for each in both for block in each.blocks[each.taken :]}
        closed = (
            b.obstacle for b in self._picture.affecting(train) if not ahead.isdisjoint(b.blocks)
        )
        return Refusal(Reason.GIVE_WAY, (hold.rival,), next(closed, None))

    def _sent(
        self, train: int, at: Position, options: list[Option], usual: Route
    ) -> tuple[Route, Obstacle | None] | None:
        """Another route that an instruction names, and for whom, if the train can have that too."""
        sent = self.instructions.diversion(self._picture, train)
        if sent and sent.track is not usual.option[0]:
            for route in self._tracks.routes(at, (o for o in options if o[0] is sent.track)):
                if not self._refusal(train, at, route, self._clock.now):
                    self.instructions.note_effect(self._picture, sent, at)
                    return route, sent.rival
        return None

    def _turn_down(self, train: int, tried: Tried, refusals: list[Refusal]) -> Answer:
        """The train can have none of the routes. It waits for the first that comes free."""
        if refusals[0].reason is Reason.GIVE_WAY:
            self._waits.hold(train, refusal := refusals[0])
        else:
            for blockage in self._picture.affecting(train):
                if isinstance(blockage.obstacle, int) and blockage.until < inf:
                    self._clock.remind(train, blockage.until)
            obstacles = tuple(obstacle for each in refusals for obstacle in each.obstacles)
            refusal = self._waits.refuse(
                train, Refusal(refusals[0].reason, obstacles, self._background(train, obstacles))
            )
        self.review()
        return refusal

    def _background(self, train: int, obstacles: tuple[Obstacle, ...]) -> Obstacle | None:
        """Track out of use at the next stations, but for which these trains might have passed."""
        for blockage in self._picture.blockages and self._picture.affecting(train):
            for each in (train, *(other for other in obstacles if isinstance(other, int))):
                traveller = self._travellers[each]
                holdings, step = traveller.holdings, traveller.taken
                near = holdings.asks[bisect_left(holdings.asks, step) :][:4]
                options = (option for i in near for option in holdings.choices.get(i, ()))
                if not all(map(blockage.blocks.isdisjoint, options)):
                    return blockage.obstacle
        return None

    def _is_on_the_wrong_line(self, at: Position) -> bool:
        """No train is held there, since it would stop the other direction."""
        network = self._picture.duties.network
        return bool(self._dispatcher and at.taken) and at.blocks[at.taken - 1] in wrong_line(
            network
        )

    def _consult(
        self, train: int, options: list[Option], time: float
    ) -> tuple[list[Option], int | None]:
        """The tracks to try, in order, and the train that this one is to give way to."""
        if self._dispatcher:
            return self._dispatcher.consult(train, options, time, self._waits.waived)
        return options, None

    def _refusal(self, train: int, at: Position, route: Route, time: float) -> Refusal | None:
        if at.duty is self._travellers[train].duty:
            closed = self._closed(train, route.blocks)
        else:  # the train's own leg does not tell how near it would come to a closure
            shut = shutting(at.duty, at.taken, route.blocks, self._picture.affecting(train))
            closed = Refusal(Reason.CLOSED, (shut.obstacle,)) if shut else None
        if self._coupler and not closed:
            closed = self._out_of_turn(train, route.end.taken)
        if refusal := closed or self._locked(train, route.sections, time):
            return refusal
        if at.duty.path.reversals and (refusal := too_soon(self._picture, self._tracks, train, at)):
            return refusal
        rival = self._diversions.whose_turn(self._picture, train, at, route, self._waits.holds)
        if rival and (train, rival) not in self._waits.waived:
            return Refusal(Reason.GIVE_WAY, (rival,))
        return self._objection(train, at, route)

    def _objection(self, train: int, at: Position, route: Route) -> Refusal | None:
        if not (self._guard and (found := self._guard.objection(self._picture, train, route.end))):
            return None
        for other in found.trains:
            self._waits.watch(train, other, frozenset(route.sections))
        if found.until < inf:
            self._clock.remind(train, found.until)
        return Refusal(Reason.DEADLOCK, found.trains)

    def _note_refusal(self, train: int, route: Route) -> None:
        wished = self._diversions.wishes(train)
        self._diversions.note_refusal(self._picture, train, route)
        if wished and not self._diversions.wishes(train):
            self._waits.tell(train, None)

    def _grant(
        self,
        train: int,
        at: Position,
        route: Route,
        avoided: Blockage | None,
        obstacle: Obstacle | None,
    ) -> Grant:
        traveller, duty = self._travellers[train], at.duty
        self._diversions.forget(train)
        if route.end.blocks is not at.blocks:
            duty = self._picture.duties.rerouted(duty, at.taken, route.option)
        if duty is traveller.duty:
            return Grant(len(route.blocks))
        before, traveller.duty = traveller.duty, duty
        if not avoided:
            return Grant(len(route.blocks), duty, obstacle)
        self._waits.waived |= {(train, other) for other in self._passed(before, duty)}
        self._assign(train, Traveller(duty, at.holdings, at.taken))
        return Grant(len(route.blocks), duty, avoided.obstacle, self._note_detour(train, avoided))

    def _note_detour(self, train: int, avoided: Blockage) -> str | None:
        """Returns the response under which a train goes round a blockage, if there is one."""
        return None

    def _passed(self, before: Duty, after: Duty) -> list[int]:
        """The trains on the track that a detour goes round. It is of no use to wait for them."""
        left = set(before.path.blocks).difference(after.path.blocks)
        sections = (section for block in left for section in block.sections)
        return [other for each in sections for other in self._locks.sections.get(each, UNUSED)[0]]

    def _assign(self, train: int, new: Traveller) -> None:
        """A train has another path, whose steps are no longer those of the old."""
        self._travellers[train] = new
        self._picture.note_path(train)
        if self._dispatcher:
            self._dispatcher.note_change(train)
        self._ask_all_again()

    def _ask_all_again(self) -> None:
        for train in self._waits.refusals:
            self._clock.remind(train, self._clock.now)

    def _worth_waiting(self, train: int, route: Route, obstacle: Obstacle) -> bool:
        """A train that does not stop is not diverted round one that has its route out already."""
        stage, step = self._reports[train].stage, self._travellers[train].taken
        stops = stage.block + stage.leg.gate == step + 1 or not step
        if stops or not isinstance(obstacle, int):
            return False
        other, theirs = self._reports[obstacle], self._travellers[obstacle].position
        if other.expected > self._clock.now or other.stranded or not other.moving:
            return False
        behind = theirs.blocks[max(0, theirs.taken - 6) : theirs.taken - 1]
        return route.option[0] in behind and theirs.holds.isdisjoint(route.sections)

    def review(self) -> None:
        self._waits.review()
        if self._coupler:
            self._coupler.review(self._waits.is_there_for_good)

    def relent(self) -> bool:
        return self._waits.relent()

    def deadlocked(self) -> list[int]:
        return self._waits.deadlocked()

    def fork(self, panel: Panel) -> Self:
        control = super().fork(panel)
        if self._dispatcher:
            control._dispatcher = self._dispatcher.fork(control._picture)
        control._diversions = self._diversions.fork()
        control.instructions = twin(self.instructions)
        return control
