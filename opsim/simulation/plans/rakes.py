"""What a train is made of when some of its planned vehicles are missing."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from opsim.dynamics.formation import coupled
from opsim.dynamics.stock import Stock
from opsim.errors import InputError
from opsim.timetable.couplings import SAME_LENGTH


class Part(NamedTuple):
    """Some of the vehicles that a train is planned to have."""

    length: float
    stock: Stock | None
    """None if they are only some of a stock's, and so cannot run by themselves."""
    missing: str | None = None
    """If they are not there, the train that should have brought them."""


Rake = tuple[Part, ...]
"""From the head."""


def cut(rake: Rake, start: float, length: float) -> Rake:
    """The parts from so many planned metres behind the head."""
    found, at = [], 0.0
    for part in rake:
        inside = min(start + length, at + part.length) - max(start, at)
        if inside > SAME_LENGTH:
            whole = inside >= part.length - SAME_LENGTH
            found.append(part if whole else Part(inside, None, part.missing))
        at += part.length
    return tuple(found)


def present(rake: Iterable[Part]) -> Rake:
    return tuple([part for part in rake if not part.missing])


@lru_cache(maxsize=256)
def stock_of(parts: Rake, planned: Stock) -> Stock | None:
    """The train that these make, run as the planned one is. None if they cannot run."""
    stocks = [part.stock for part in parts if part.stock]
    if not stocks or len(stocks) < len(parts):
        return None
    try:
        stock = coupled(" + ".join(each.name for each in stocks), stocks)
    except InputError:
        return None
    return replace(stock, category=planned.category, kvb=planned.kvb)
