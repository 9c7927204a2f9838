"""Granting routes: a free track, the dispatcher's consent, and no deadlock."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import TYPE_CHECKING

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.control.dispatcher import Advice, Dispatcher
from opsim.simulation.control.guard import Blocks, Guard, Traveller, by
from opsim.simulation.track.locks import Holder
from opsim.simulation.world import World

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train


class Signaller:
    def __init__(self, world: World, trains: Iterable["Train"], guarded: bool = True) -> None:
        self._world = world
        self._guard = Guard(world.network.opposites)
        self._guarded = guarded
        self.dispatcher: Dispatcher | None = None
        self.travellers: dict[Train, Traveller] = {}
        for train in trains:
            _, visits, path, _ = train.duty
            steps = world.duties.holdings(path, visits, train.service.stock.length)
            self.travellers[train] = Traveller(steps)
        self._trains = {traveller: train for train, traveller in self.travellers.items()}
        self._watchers: dict[Train, dict[Train, None]] = {}
        """Those that look again when a train takes a step."""
        self._awaits: dict[Train, list[Holder]] = {}
        self._holds: dict[Train, Train] = {}

    def taken(self, train: "Train") -> int:
        return self.travellers[train].taken

    def progress(self, train: "Train") -> None:
        """A train has locked another block."""
        traveller, taken = self.travellers[train], train.stage.block + train.cab.locked
        if taken > traveller.taken and not traveller.done:
            self._guard.advance(traveller, taken)
            if self.dispatcher:
                self.dispatcher.note_step(train, taken - 1)
            self._tell(train)

    def _tell(self, train: "Train") -> None:
        for watcher in self._watchers.pop(train, ()):
            watcher.look_again(self._world.env.now)

    def request(self, train: "Train", step: int) -> int:
        """How many blocks a train may lock from a step on: none, or those up to where it can wait.

        It may be moved to another track first. If refused, it is told when to ask again.
        """
        traveller, world = self.travellers[train], self._world
        steps, own = traveller.steps, train.duty.path.blocks
        self._holds.pop(train, None)
        if step >= len(own):
            # Beyond where it leaves the network, a train needs only that the track is free.
            sections = train.body.leg.needs[train.cab.locked]
            other = world.interlocking.in_the_way(train, sections, world.env.now)
            return self._refuse(train, [other]) if other else 1
        options, advised = steps.options(own, step), None
        if world.interlocking.ghosts and step in steps.wished:
            options = options[:1]
        if self.dispatcher:
            options, advice = self._consult(self.dispatcher, train, own, step, options)
            advised = advice.train if advice else None
            if advice and not options:
                self._holds[train] = advice.train
                self._watchers.setdefault(advice.train, {})[train] = None
                return self._refuse(train, [advice.train])
        obstacles: list[Holder] = []
        count = 0
        for option in options:
            blocks, end = by(own, step, option), step + 1
            while not steps.may_wait(blocks, end - 1):
                end += 1
            sections = [section for i in range(step, end) for section in steps.needs(blocks, i)]
            count = count or end - step
            obstacle: Holder | None = world.conditions.barrier(train, blocks[step:end])
            if obstacle := obstacle or world.interlocking.holder(train, sections, world.env.now):
                obstacles.append(obstacle)
                if blocks is own and self._worth_waiting(
                    train, step, option[0], sections, obstacle
                ):
                    break
            elif self._guarded and (others := self._guard.allows(traveller, option, end)):
                for each in map(self._trains.__getitem__, others):
                    self._watchers.setdefault(each, {})[train] = None
                    obstacles.append(each)
            else:
                if blocks is not own:
                    train.cab.obstacle = obstacles[0] if obstacles else advised
                    train.cab.blame()
                    train.reroute(step, option)
                for each in map(self._trains.__getitem__, self._guard.replanned):
                    self._tell(each)
                    if each in self._awaits and each is not train:
                        each.look_again(world.env.now)
                self._awaits.pop(train, None)
                return end - step
        return count if world.interlocking.ghosts else self._refuse(train, obstacles)

    def _refuse(self, train: "Train", obstacles: list[Holder]) -> int:
        self._awaits[train] = obstacles
        train.cab.obstacle = obstacles[0]
        return 0

    def _worth_waiting(
        self, train: "Train", step: int, block: Block, sections: list[int], obstacle: Holder
    ) -> bool:
        """A train that does not stop is not diverted round one that has its route out already."""
        other = self._world.trains.get(obstacle.name)
        stops = train.stage.block + train.body.leg.gate == step + 1 or not step
        if (
            other is None
            or stops
            or other.expected > self._world.env.now
            or other.body.history.reason
        ):
            return False
        theirs = self.travellers[other]
        if block not in theirs.blocks[max(0, theirs.taken - 6) : theirs.taken - 1]:
            return False
        stays = () if theirs.done else theirs.steps.footprint(theirs.blocks, theirs.taken - 1)
        return other.body.moving and set(sections).isdisjoint(stays)

    def _consult(
        self,
        dispatcher: Dispatcher,
        train: "Train",
        own: Blocks,
        step: int,
        options: list[Option],
    ) -> tuple[list[Option], Advice | None]:
        """The options to try and the rival to give way to. With no option, the train is held here;
        otherwise it is sent first to the tracks on which the rival can pass it."""
        steps = self.travellers[train].steps
        here = steps.footprint(own, step - 1) if step else frozenset()
        head = steps.heads.get(step, step)
        if own[head].room == inf:
            advice = dispatcher.advice(train, own, head, here)
            return [] if advice else options, advice
        ends = step in steps.heads or step + 1 == len(own) or step + 1 in steps.heads
        if ends or not (advice := dispatcher.advice(train, own, step + 1, ())):
            return options, None
        ways = [(option, by(own, step, option)) for option in options]
        good = [
            option
            for option, blocks in ways
            if steps.may_wait(blocks, step)
            and dispatcher.can_pass(advice, steps.footprint(blocks, step))
        ]
        if not good:
            return [] if dispatcher.can_pass(advice, here) else options, advice
        if not advice.clash.opposing:
            # The one that is overtaken takes the loop, and leaves the straight way free.
            good.sort(key=lambda option: not _diverges(option))
        return [*good, *(option for option in options if option not in good)], advice

    def review(self) -> None:
        """End each hold that could never end by itself."""
        for train, rival in list(self._holds.items()):
            if train.waiting and self.dispatcher and self._hopeless(train, rival):
                self.dispatcher.waived.add((train, rival))
                del self._holds[train]
                train.look_again(self._world.env.now)

    def _hopeless(self, train: "Train", rival: "Train") -> bool:
        seen, queue = {rival}, [rival]
        while queue:
            other = queue.pop()
            if other is train or other.body.history.reason:
                return True
            if other.waiting:
                causes = self._awaits.get(other) or filter(None, [other.cab.obstacle])
                found = {self._world.trains.get(each.name) for each in causes}
                queue += [each for each in found if each and each not in seen]
                seen.update(queue)
        return False

    def relent(self) -> bool:
        """Nothing is left to happen: end the first hold, if there is any."""
        if not self._holds or not self.dispatcher:
            return False
        train = min(self._holds, key=lambda each: each.rank)
        self.dispatcher.waived.add((train, self._holds.pop(train)))
        train.look_again(self._world.env.now)
        return True


def _diverges(option: Sequence[Block]) -> bool:
    return option[0].spans[0].limit < inf
