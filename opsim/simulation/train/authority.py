"""A train's movement authority: what it has locked, and what its driver and protection know."""

from collections.abc import Iterable
from math import inf
from typing import TYPE_CHECKING

from opsim.simulation.history import Locking
from opsim.simulation.plans.leg import Leg
from opsim.simulation.track.locks import INSTANT, Holder
from opsim.simulation.track.state import Barrier, can_stop
from opsim.simulation.train.body import Body, State
from opsim.simulation.world import World

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train


class Cab:
    """Blocks are numbered as on the train's present leg, and each count is of the first so many.

    The train has been told of `wanted` blocks, and has asked for `asked`, since a route is asked
    for early. It has `locked` those that it could, and its driver knows of `held` of them. While
    it holds fewer than it wants, it must stop before block `held`.
    """

    def __init__(self, train: "Train", body: Body, world: World) -> None:
        self._train, self._body, self._env = train, body, world.env
        self._world, self._interlocking = world, world.interlocking
        self.wanted = self.asked = self.locked = self.held = 0
        self.gate = 0
        """No block from this one on is asked for yet."""
        self.sections: list[int] = []
        self.obstacle: Holder | None = None
        """What was in the way when a block was last refused."""
        self.blind = False
        """Whether a train is ahead in the same block, so that the blocks beyond are that one's."""
        self.preset = False
        """Whether routes take no time to set, as those of a train that enters at speed."""
        self.ordered: str | None = None
        """The failed signal that the train has an order to pass."""
        self.closed: tuple[int, float] | None = None
        """The block that the protection holds closed, and the x of the next balise."""
        self._conditions = world.conditions
        self._plain = False
        self._lockings: list[Locking] = []
        self._ready: dict[int, float] = {}
        self._refused: set[int] = set()
        self._counted = self._counted_post = -2

    @property
    def stop_at(self) -> int | None:
        held = self.held
        return held if held < self.wanted and held < self._body.leg.gate else None

    @property
    def refused(self) -> bool:
        """Whether it is another train or an incident that keeps the next block from the driver."""
        return self.held < self.wanted and self.held in self._refused

    @property
    def stale(self) -> tuple[int, float] | None:
        """A block that the protection holds closed although it has cleared, and until where."""
        return self._body.leg.stopping.stale(self.closed, self.held)

    def undisturbed_until(self) -> float:
        """Before this time the driver can learn nothing, other than by sighting a signal."""
        block = self.locked
        if self._ready and self.held < block:
            return -inf
        if block >= self.gate or (block >= self.wanted and block >= self.asked):
            return inf
        leg = self._body.leg
        if leg.course.blocks[block].route or not (sections := leg.needs[block]):
            return -inf
        return self._interlocking.not_before(self._train, sections[0])

    def begin_trip(self, leg: Leg) -> bool:
        """Take the blocks under a train that enters, or that turns back onto this leg.

        The signaller may give it another track, and so another leg.
        """
        train, signaller = self._train, self._world.signaller
        blocks = leg.outlook.next_signal(0.0)
        at_signal = not leg.from_rest and leg.outlook.signals[blocks : blocks + 1] == [0.0]
        if at_signal or not signaller:
            sections = [section for needs in leg.needs[: blocks + at_signal] for section in needs]
            if obstacle := self._interlocking.in_the_way(train, sections, self._env.now):
                self.obstacle = obstacle
                return False
        if not signaller and (barrier := self._barrier(range(blocks))):
            self.obstacle = barrier
            return False
        if signaller and not signaller.request(train, signaller.taken(train)):
            return False
        for section in list(self.sections):
            self.release(section, self._env.now)
        self.locked = self.asked = 0
        self.closed, self._ready, self._refused = None, {}, set()
        self._counted = self._counted_post = -2
        train.take_up_stage()
        self._plain = not (self._world.detail or self._conditions.obstructs)
        leg = self._body.leg
        for _ in range(leg.outlook.next_signal(0.0)):
            self._take()
        self.held, self.wanted = self.locked, leg.wanted_at_start
        self.gate = next((i for i in leg.routes if i >= self.held), leg.gate)
        self.extend(hears=True)
        return True

    def open_gate(self, routes_only: bool = False) -> None:
        """Ask for what the train needs to leave its stop; a setting time early, only for routes."""
        leg = self._body.leg
        self.wanted = max(self.wanted, leg.wanted_at_start)
        self.gate = leg.gate
        if routes_only and (routes := [i for i in leg.routes if i < self.wanted]):
            self.gate = routes[-1] + 1
        if self.held < self.wanted or self.locked < self.asked:
            self.extend()

    def claim(self, blocks: int, time: float, early: bool) -> bool:
        """Nearly every signal of a day: one more block of plain line, and it is free by then.

        Where trains only follow each other the time may be to come, since no other can get there
        first unless it enters there.
        """
        block = self.held
        if block != self.wanted or block != self.locked or block < self.asked or not self._plain:
            return False
        if blocks != block + 1 or block >= self.gate or self.blind:
            return blocks <= block
        leg, signaller = self._body.leg, self._world.signaller
        if signaller and (early or leg.course.blocks[block].route):
            return False
        if not self._interlocking.claim(self._train, sections := leg.needs[block], time, early):
            return False
        self.sections += sections
        self.wanted = self.locked = self.held = blocks
        if signaller:
            signaller.progress(self._train)
        return True

    def want(self, blocks: int) -> bool:
        """The driver is being told of this many blocks. True if that changes where to stop."""
        if self._plain and self.claim(blocks, self._env.now, False):
            return False
        before = self.stop_at
        if blocks > self.wanted:
            self.wanted = blocks
        self.extend(hears=True)
        return self.stop_at != before

    def extend(self, hears: bool | None = None) -> None:
        """Lock what is asked for and free, and let the driver know of it where they can."""
        goal, gate = self.wanted if self.wanted > self.asked else self.asked, self.gate
        while self.locked < goal and self.locked < gate and self._lock():
            pass
        body = self._body
        while (block := self.held) < self.locked and block < self.wanted:
            if self._ready and self._ready.get(block, 0.0) > self._env.now + INSTANT:
                break
            if self._conditions.failed and (failure := self.failure(block)):
                self.obstacle = failure
                self._refused.add(block)
                break
            if not hears and not body.leg.outlook.hears(body.state()[0], block):
                break
            self.held += 1

    def _lock(self) -> bool:
        block, leg, now = self.locked, self._body.leg, self._env.now
        route, signaller, count = leg.course.blocks[block].route, self._world.signaller, 1
        if self.blind:
            count = 0
        elif route and signaller:
            count = signaller.request(self._train, self._train.stage.block + block)
        elif self._conditions.barriers and (barrier := self._barrier([block])):
            self.obstacle, count = barrier, 0
        elif obstacle := self._interlocking.in_the_way(self._train, leg.needs[block], now):
            self.obstacle, count = obstacle, 0
        if not count:
            self._refused.add(block)
            return False
        for _ in range(count):
            self._take()
        if route and leg.rules.setup and not self.preset:
            self._ready[block] = now + leg.rules.setup
            self._train.look_again(self._ready[block])
        return True

    def _take(self) -> None:
        leg, block, world = self._body.leg, self.locked, self._world
        sections = leg.needs[block]
        self._interlocking.take(self._train, sections)
        self.sections += sections
        self.locked += 1
        if world.detail:
            step, now = self._train.stage.block + block, self._env.now
            lockings = [Locking(each, step, leg.course.blocks[block], now) for each in sections]
            self._body.history.lockings += lockings
            self._lockings += lockings
        if world.signaller:
            world.signaller.progress(self._train)

    def _barrier(self, blocks: Iterable[int]) -> Barrier | None:
        course = self._body.leg.course
        return self._conditions.barrier(self._train, [course.blocks[i] for i in blocks])

    def failure(self, block: int) -> Barrier | None:
        """What keeps the signal of a block at danger, unless the train has an order to pass it."""
        signal = self._body.leg.course.blocks[block].signal
        failures = self._conditions.failed.get(signal)
        return failures[0] if failures and signal != self.ordered else None

    def heed_failures(self, state: State) -> None:
        """A signal that fails holds any train that can still stop at it."""
        leg, (x, speed) = self._body.leg, state
        for block in range(leg.outlook.next_signal(x + 1e-6 * bool(speed)), self.held):
            if (failure := self.failure(block)) and can_stop(leg, block, state):
                self.held, self.obstacle = block, failure
                self._refused.add(block)
                self.notice(state)
                return

    def blame(self) -> None:
        """Charge the time that the train loses to what is in its way."""
        blocks = self._body.leg.course.blocks
        where = blocks[self.held if self.held < len(blocks) else -1].signal
        if self._body.history.entered is None:
            where = self._train.service.calls[0].station
        if isinstance(self.obstacle, Barrier):
            self._body.blame_incident(self.obstacle.incident, where)
        elif self.obstacle:
            self._body.blame("train", self.obstacle.name, where)

    def force(self) -> None:
        """Go into the next block, whoever has it."""
        if self.locked == self.held:
            self._take()
        self.held += 1
        self.closed = None

    def release(self, section: int, time: float) -> None:
        if self._lockings:
            self._lockings.pop(self.sections.index(section)).released = time
        self.sections.remove(section)
        self._interlocking.release(self._train, section, time)

    def read_balise(self, x: float, reach: int) -> None:
        """The on-board unit learns what a signal that tells of `reach` blocks shows."""
        leg = self._body.leg
        if x not in leg.protection.deaf:
            self.closed = leg.stopping.read_balise(x, self.held, reach)

    def notice(self, state: State) -> None:
        """Count each signal in sight that another train or an incident has made restrictive."""
        held, body = self.held, self._body
        if held >= self.wanted or held not in self._refused:
            return
        outlook = body.leg.outlook
        behind = f"behind {self._train.obstacle}" if self._world.detail else ""
        if outlook.cab[held]:
            # A train that follows another closely is held by block after block: that counts once.
            if held > self._counted + 1:
                signal = body.leg.course.blocks[held].signal
                body.count("restrictive_aspect", f"{signal}: end of authority, {behind}", state)
            self._counted = held
            return
        for post in outlook.in_sight(state[0]):
            x, _, block, reach = outlook.posts[post]
            order = 2 * block - (x < outlook.signals[block])
            if held < reach and order > self._counted_post:
                self._counted_post = order
                shown = f"{self.aspect(post)}, {behind}" if self._world.detail else ""
                body.count("restrictive_aspect", shown, state)

    def aspect(self, post: int) -> str:
        outlook = self._body.leg.outlook
        return f"{outlook.name(post)}: {outlook.aspect(post, self.held)}"

    def shift(self, blocks: int) -> None:
        """The train has gone on to a leg that begins this many blocks further."""
        self.wanted -= blocks
        self.asked -= blocks
        self.locked -= blocks
        self.held -= blocks
        self.gate -= blocks
        self._counted -= blocks
        self._counted_post -= 2 * blocks
        self.closed = self._body.leg.stopping.carried_over(self.closed, blocks)
        if self._ready or self._refused:
            held = self.held + blocks
            self._ready = {i - blocks: time for i, time in self._ready.items() if i >= held}
            self._refused = {i - blocks for i in self._refused if i >= held}
