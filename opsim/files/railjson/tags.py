"""Which limit binds a train with a speed limit tag, where its own tag may have none."""

from collections.abc import Mapping, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

_LADDERS = (
    "V200 V160 V140 V120 ME100 MA100 MA90 MA80",
    "MVGV MV160 ME140 ME120 ME100",
    *(f"{kind}{top} V{top}" for kind in ("R", "AR") for top in (120, 140, 160, 200)),
    "E32C E30C E20C E16C E14C E14N",
    "E20C E20N E16N E14N E12N V120",
    "E20N V200",
    "E16C E16N V160",
    "E14F E14R E14Q E14P E14N V140",
    "E14F E14C",
    "E14P E12Q E12N",
    "E12C E12N",
    "B16C T16C T14C T14N T12N V120",
    "T16C V160",
    "T14C T12C T12N",
    "T14N V140",
    "E10C ME100",
    "HLP ME100",
    "TM MA90",
    "EVO MA80",
)
"""SNCF's classes of train as OSRD ranks them. Each may use the limits of all that lie below it."""


class Limits(NamedTuple):
    """Those of one speed section. Its tags are in lower case."""

    general: float
    by_tag: Mapping[str, float]


@cache
def fallbacks(tag: str) -> frozenset[str]:
    """All the tags below one, in lower case."""
    ladders = (each.casefold().split() for each in _LADDERS)
    below = {each[each.index(tag) + 1] for each in ladders if tag in each[:-1]}
    return frozenset(below).union(*map(fallbacks, below))


def limit_for(tag: str, sections: Sequence[Limits]) -> float:
    """The limit at a place where these sections overlap, or infinity.

    A tag that none of them names gets the highest limit of those fallbacks that one does name.
    """
    named = {each for section in sections for each in section.by_tag}
    usable = named & {tag} or named & fallbacks(tag) or {tag}
    return max(
        min((each.by_tag.get(name, each.general) for each in sections), default=inf)
        for name in usable
    )
