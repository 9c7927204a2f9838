"""The signalling systems, by the name that a network file gives them."""

from math import inf

from opsim.dynamics.stock import Stock
from opsim.network.description import Rules
from opsim.network.model import Block, Network
from opsim.signalling.bal import BAL, BAPR
from opsim.signalling.cab import ETCS2, TVM, MovingBlock
from opsim.signalling.system import System

SYSTEMS: dict[str, System] = {
    "BAL": BAL(),
    "BAPR": BAPR(),
    "TVM300": TVM(270, 220, 160),
    "TVM430": TVM(270, 230, 170),
    "ETCS-L2": ETCS2(),
    "moving-block": MovingBlock(),
}


def horizon(network: Network, stock: Stock) -> tuple[float, float, int]:
    """How much track can matter to a train: metres behind its tail, and metres and then blocks
    ahead of its head."""
    rules, lines = network.rules, network.lines.values()
    systems = {SYSTEMS[line.signalling] for line in lines}
    fastest = max(step.value for line in lines for step in line.speed_limits)
    ahead = rules.sighting * fastest
    if any(system.cab for system in systems):
        speed = min(fastest, stock.max_speed)
        ahead = max(ahead, speed * stock.brake_delay + speed * speed / (2 * stock.braking))
    behind = max(system.overlap(rules) for system in systems)
    return behind, ahead, max(system.depth for system in systems)


def system_in(block: Block) -> System:
    """The system under which a train comes to the end of a block."""
    return SYSTEMS[block.spans[-1].line.signalling]


def is_step(block: Block) -> bool:
    """Whether a block is a step of a moving block. Routes and station tracks are fixed blocks."""
    plain = not (block.route or block.sets_back) and block.room == inf and len(block.spans) == 1
    return plain and len(block.spans[0].sections) == 1 and isinstance(system_in(block), MovingBlock)


def overlap_after(block: Block, following: Block, rules: Rules, room: float) -> float:
    """How far a tail must be past a block to free it. That is never more than the `room`."""
    system = system_in(block)
    return min(room, max(system.overlap(rules), following.length if system.buffered else 0.0))


def room_before(following: Block, beyond: float) -> float:
    """How far it is from a block's start to the end of the next points, if it is `beyond` from its
    end. An overlap ends there, so that a train which stands clear in a loop holds no more."""
    return following.spans[0].length if following.route else following.length + beyond
