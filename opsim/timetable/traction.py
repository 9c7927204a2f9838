"""A train that gets other locomotives at a stop, while the vehicles that it hauls stay."""

from itertools import takewhile

from opsim.dynamics.stock import Stock
from opsim.network.course import snap
from opsim.network.paths import Change


def can_become(before: Stock, after: Stock) -> bool:
    """Whether the two can be one train with other locomotives."""
    return before.length == after.length or haul_the_same(before, after)


def change(before: Stock, after: Stock) -> Change | None:
    """None if the train stands just where it did."""
    hauled = (_ahead(before), _ahead(after)) if haul_the_same(before, after) else (0.0, 0.0)
    moves = before.length != after.length or any(hauled)
    return Change(after.length, *hauled) if moves else None


def haul_the_same(one: Stock, other: Stock) -> bool:
    ours, theirs = (
        sorted((each.name, each.length) for each in stock.vehicles if not each.powered)
        for stock in (one, other)
    )
    return bool(ours) and ours == theirs


def _ahead(stock: Stock) -> float:
    """How far the middle of the hauled vehicles is ahead of that of the train."""
    front, rear = (
        sum(each.length for each in takewhile(lambda each: each.powered, vehicles))
        for vehicles in (stock.vehicles, stock.vehicles[::-1])
    )
    return snap((rear - front) / 2)
