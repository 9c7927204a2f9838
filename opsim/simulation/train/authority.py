"""A train's movement authority: what it has locked, and what its driver knows of that."""

from dataclasses import dataclass, field
from math import inf

from opsim.signalling.following import Wake
from opsim.signalling.stopping import Closed
from opsim.simulation.copying import twin
from opsim.simulation.plans.leg import Leg


@dataclass(slots=True, eq=False)
class Authority:
    """Blocks are numbered as on the train's present leg, and each count is of the first so many.

    The train has been told of `wanted` blocks, and has asked for `asked`, since a route is asked
    for early. It has `locked` those that it could, and its driver knows of `held` of them. While
    it holds fewer than it wants, it must stop before block `held`.
    """

    wanted: int = 0
    asked: int = 0
    locked: int = 0
    held: int = 0
    gate: int = 0
    """No block from this one on is asked for yet."""
    sections: list[int] = field(default_factory=list)
    """Those that it has locked and not yet released."""
    wakes: dict[int, Wake] = field(default_factory=dict)
    """How it will give up those of them that are steps of a moving block behind its tail."""
    wake_is_due: bool = False
    """Whether it needs more authority before it can say that of a step."""
    refused: frozenset[int] = frozenset()
    """The blocks that another train or an incident has kept from it."""
    setting: tuple[tuple[int, float], ...] = ()
    """Each route that it has locked, with the time at which that is set."""
    ordered: str | None = None
    """The failed signal that the train has an order to pass."""
    closed: Closed | None = None
    """The block that train protection holds closed, and the x of the next balise."""
    counted_block: int = -2
    counted_post: int = -2
    """The last end of authority, and the last lineside signal, counted as a restrictive aspect."""

    def stop_at(self, leg: Leg) -> int | None:
        held = self.held
        return held if held < self.wanted and held < leg.gate else None

    @property
    def hindered(self) -> bool:
        """Whether it is another train or an incident that keeps the next block from the driver."""
        return self.held < self.wanted and self.held in self.refused

    def stale(self, leg: Leg) -> Closed | None:
        """A block that train protection holds closed though its signal has cleared; until where."""
        return leg.stopping.stale(self.closed, self.held)

    def set_at(self, block: int) -> float:
        """When a block that is locked can be signalled."""
        return next((time for route, time in self.setting if route == block), -inf)

    def want(self, blocks: int) -> None:
        if blocks > self.wanted:
            self.wanted = blocks

    def read_balise(self, leg: Leg, x: float, reach: int) -> None:
        """The on-board unit learns what a signal that tells of `reach` blocks shows."""
        if x not in leg.protection.deaf:
            self.closed = leg.stopping.read_balise(x, self.held, reach)

    def shift(self, blocks: int, leg: Leg) -> None:
        """The train has gone on to a leg that begins this many blocks further."""
        if self.setting or self.refused:
            self.setting = tuple((i - blocks, time) for i, time in self.setting if i >= self.held)
            self.refused = frozenset(i - blocks for i in self.refused if i >= self.held)
        self.wanted -= blocks
        self.asked -= blocks
        self.locked -= blocks
        self.held -= blocks
        self.gate -= blocks
        self.counted_block -= blocks
        self.counted_post -= 2 * blocks
        if self.closed:
            self.closed = leg.stopping.carried_over(self.closed, blocks)

    def fork(self) -> "Authority":
        authority = twin(self)
        authority.sections, authority.wakes = self.sections[:], self.wakes.copy()
        return authority
