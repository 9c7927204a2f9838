"""Trains that can never get through, and must not stand in the way of those that can."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from opsim.network.choices import blocks_over
from opsim.simulation.control.messages import Obstacle
from opsim.simulation.control.picture import Blockage, Blockages, Picture
from opsim.simulation.control.position import Position
from opsim.simulation.control.tracks import Hindrance, Tracks


class Withdrawal(NamedTuple):
    """A train is to be taken off the line at a visit, because of what lies beyond."""

    train: int
    visit: int
    obstacle: Obstacle


def withdrawals(picture: Picture, tracks: Tracks) -> Iterator[Withdrawal]:
    """Each train that is cut off and would be in the way, with the last stop that it can reach.

    One that can reach no stop stays where it comes to a stand, and may cut others off in turn.
    """
    blockages, caught = picture.in_force(1e300), set[int]()
    while blockages:
        ways = {
            train: _way(tracks, each.position, tuple(b for b in blockages if b.obstacle != train))
            for train, each in picture.travellers.items()
            if not each.done and train not in caught and not picture.panel.reports[train].stranded
        }
        stops = {
            train: _last_stop(picture, train, at, hindrance.step)
            for train, (at, hindrance) in ways.items()
            if hindrance
        }
        more = [_standing(picture, t, *ways[t]) for t, visit in stops.items() if visit is None]
        if not more:
            yield from _in_the_way(picture, ways, stops)
            return
        caught.update(train for train, visit in stops.items() if visit is None)
        blockages += tuple(more)


def _way(tracks: Tracks, at: Position, blockages: Blockages) -> tuple[Position, Hindrance | None]:
    """A train on the path that gets it furthest, and what stops it there, if anything does."""
    found = None
    for _ in at.blocks:
        found = min(tracks.hindrances(at, blockages), key=lambda each: each.step, default=None)
        if not (found and (detour := tracks.detour(at, found, blockages))):
            break
        at = detour
    return at, found


def _last_stop(picture: Picture, train: int, at: Position, step: int) -> int | None:
    report, duty = picture.panel.reports[train], at.duty
    row = report.stage.first if report.at_stop else report.stage.last
    soonest = duty.visit(duty.number_of(report.service), row)
    reached = (
        visit
        for visit in range(soonest, len(duty.visits))
        if duty.visits[visit].stop and at.holdings.steps_to(visit) <= step
    )
    return max(reached, default=soonest if report.at_stop else None)


def _standing(picture: Picture, train: int, at: Position, found: Hindrance | None) -> Blockage:
    assert found
    network = picture.duties.network
    sections = at._replace(taken=found.step).holds.difference(network.opposites)
    return Blockage(train, blocks_over(network, sections), inf)


def _in_the_way(
    picture: Picture,
    ways: dict[int, tuple[Position, Hindrance | None]],
    stops: dict[int, int | None],
) -> Iterator[Withdrawal]:
    opposites, users = picture.duties.network.opposites, defaultdict[int, set[int]](set)
    for train, (at, _) in ways.items() if stops else ():
        end = at.holdings.end
        if (visit := stops.get(train)) is not None:
            ends = (at.duty.last_visit(i) for i in range(len(at.duty.services) - 1))
            end = max((at.holdings.steps_to(each) for each in ends if each <= visit), default=0)
        for block in at.blocks[at.taken : end]:
            for section in block.sections:
                users[opposites.get(section, section)].add(train)
    for train, visit in stops.items():
        at, found = ways[train]
        assert found
        assert visit is not None
        steps = range(at.taken, max(1, found.step))
        ahead = (i for i, uses in at.holdings.where.items() if any(s in steps for s, _ in uses))
        awaited = train in picture.meetings  # others would wait for it, or keep a track for it
        if awaited or any(users[section] - {train} for section in at.holds.union(ahead)):
            yield Withdrawal(train, visit, found.blockage.obstacle)
