"""When each train would take each piece of line if none were held: what a dispatcher plans by."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from opsim.simulation.history import History, Locking

HORIZON = 4 * 3600.0
"""Trains that are planned further apart than this, delays aside, are not rivals."""


@dataclass(slots=True)
class Use:
    """A train's hold on a section, over the steps from `first` to `last`."""

    train: int
    section: int
    first: int
    last: int
    claimed: float
    released: float
    planned: float
    """When it would claim it if it left its last stop as the timetable says."""


class Clash(NamedTuple):
    """Two trains that want the same line, with both on time."""

    first: int
    last: int
    """The other train's steps on it."""
    opposing: bool
    planned_first: bool
    loss: float
    wait: float


class Forecast:
    def __init__(
        self, histories: Mapping[int, Iterable[History]], opposites: Mapping[int, int]
    ) -> None:
        self.opposites = opposites
        self.claims: dict[int, dict[int, float]] = {}
        """When each train takes each step."""
        self._by_step: dict[tuple[int, int], list[Use]] = {}
        self._by_section: dict[int, list[Use]] = {}
        for train, worked in histories.items():
            self._add(train, (found for history in worked for found in _lockings(history)))
        for uses in self._by_section.values():
            uses.sort(key=lambda use: use.claimed)

    def _add(self, train: int, lockings: Iterable[tuple[Locking, float]]) -> None:
        claims = self.claims[train] = {}
        latest: dict[int, Use] = {}
        for each, late in lockings:
            block, released = each.block, inf if each.released is None else each.released
            claims.setdefault(each.step, each.claimed)
            # Station tracks and points are left out, since a train may be given others.
            if block.room < inf or (block.route and each.section in block.spans[0].sections):
                continue
            if (use := latest.get(each.section)) and use.last == each.step - 1:
                use.last, use.released = each.step, released
                continue
            use = Use(
                train,
                each.section,
                each.step,
                each.step,
                each.claimed,
                released,
                each.claimed - late,
            )
            latest[each.section] = use
            self._by_step.setdefault((train, each.step), []).append(use)
            self._by_section.setdefault(each.section, []).append(use)

    def uses(self, train: int, steps: range) -> list[Use]:
        return [use for step in steps for use in self._by_step.get((train, step), ())]

    def meetings(self, ours: Use, delay: float) -> Iterator[tuple[int, Clash]]:
        """Each other train that takes the line of one use."""
        opposing = ours.section in self.opposites
        uses = self._by_section.get(self.opposites.get(ours.section, ours.section), [])
        low = bisect_left(uses, ours.claimed - HORIZON, key=lambda use: use.claimed)
        high = bisect_left(uses, ours.claimed + delay + HORIZON, key=lambda use: use.claimed)
        for theirs in uses[low:high]:
            if theirs.train != ours.train:
                loss, wait = ours.released - theirs.claimed, theirs.released - ours.claimed
                first = theirs.planned < ours.planned
                yield theirs.train, Clash(theirs.first, theirs.last, opposing, first, loss, wait)


def joined(clashes: list[Clash], steps: int) -> list[Clash]:
    """The clashes of two trains on a line of so many steps, as one for each time that they meet.

    If one is planned first on some sections and the other on others, that is two meetings, unless
    their times overlap somewhere.
    """
    tangled = any(min(each.loss, each.wait) > 0 for each in clashes)
    found: list[Clash] = []
    for clash in clashes:
        for i, known in enumerate(found):
            near = known.first - steps <= clash.first <= known.last + steps
            if near and (tangled or known.planned_first == clash.planned_first):
                found[i] = Clash(
                    min(known.first, clash.first),
                    max(known.last, clash.last),
                    known.opposing or clash.opposing,
                    clash.planned_first if clash.opposing else known.planned_first,
                    max(known.loss, clash.loss),
                    max(known.wait, clash.wait),
                )
                break
        else:
            found.append(clash)
    return found


def _lockings(history: History) -> Iterator[tuple[Locking, float]]:
    """Each locking, and how late the train left the stop before it, though nothing held it."""
    service, _, stages = history.itinerary
    late, firsts = [], []
    for stage in stages:
        planned, actual = service.calls[stage.first].departure, history.departures[stage.first]
        if planned is not None and actual is not None:
            late.append(max(0.0, actual - planned))
            firsts.append(stage.block + stage.leg.outlook.next_signal(0.0))
    for each in history.lockings:
        since = bisect_right(firsts, each.step)
        yield each, late[since - 1] if since else 0.0
