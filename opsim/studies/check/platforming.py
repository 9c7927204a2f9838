"""A platform plan: a track for each row that the timetable leaves open.

A signaller gives each train the first track that is free, with no thought for later trains. Where
that ends in a conflict, the plan looks ahead for the tracks that leave the fewest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold
from opsim.analysis.planned import PlannedDay, Stay
from opsim.network.choices import Option
from opsim.simulation.plans.sharing import tracks_for
from opsim.timetable.model import Timetable

WIDTH = 64
"""How many plans of a station are kept as its trains are taken in turn."""


class Way(NamedTuple):
    """A stay by one track, and when it would hold that track and the points at its ends."""

    track: str
    holds: tuple[tuple[int, float, float], ...]


class _Partial(NamedTuple):
    clashes: int
    changes: int
    ways: tuple[int, ...]


def wish(day: PlannedDay, stay: Stay) -> str | None:
    """The track that the timetable names."""
    wishes = (day.histories[name].service.calls[i].track for name, i in stay.rows)
    return next(filter(None, wishes), None)


def is_open(day: PlannedDay, stay: Stay) -> bool:
    """Whether a stay has a row to name a track in, names none, and has more than one to take."""
    return bool(stay.rows) and not wish(day, stay) and len(_options(day, stay)) > 1


def propose(day: PlannedDay, stations: set[str], buffer: float) -> dict[Stay, str]:
    """Other tracks for the stays at these stations, where that leaves fewer clashes there."""
    at: dict[str, list[Stay]] = {}
    for stay in day.stays:
        if stay.platform.station in stations:
            at.setdefault(stay.platform.station, []).append(stay)
    found = {}
    for stays in at.values():
        ways = [_ways(day, stay) for stay in stays]
        for stay, each, chosen in zip(stays, ways, _best(day, stays, ways, buffer), strict=True):
            if chosen:
                found[stay] = each[chosen].track
    return found


def with_tracks(timetable: Timetable, tracks: dict[Stay, str]) -> Timetable:
    wishes = {stay.rows[0]: track for stay, track in tracks.items()}
    return Timetable(
        tuple(
            replace(
                service,
                calls=tuple(
                    call._replace(track=wishes.get((service.name, i), call.track))
                    for i, call in enumerate(service.calls)
                ),
            )
            for service in timetable.services
        )
    )


def _options(day: PlannedDay, stay: Stay) -> Sequence[Option]:
    """The one that it took comes first."""
    duty = day.histories[stay.hold.train].duty
    choices = day.simulator.duties.holdings(duty).choices if duty else {}
    options = choices.get(stay.hold.step, [])
    if (ends := day.histories[stay.hold.train].service.ends) and stay.hold.shares:
        worked = [
            day.histories[name].duty for name in (stay.hold.train, *day.partners(stay.hold.train))
        ]
        ins = [
            d for d in worked if d and (e := d.services[-1].ends) and e.coupling == ends.coupling
        ]
        outs = [
            d for d in worked if d and (e := d.services[0].starts) and e.coupling == ends.coupling
        ]
        tracks = tracks_for(day.simulator.duties, ends.coupling, ins, outs)
        options = [each for each in options if day.network.berths_in[each[0]][-1].track in tracks]
    return options


def _ways(day: PlannedDay, stay: Stay) -> list[Way]:
    """Another track is taken to be held for the same times as the one that the train had."""
    step, station = stay.hold.step, stay.platform.station
    names = [*stay.trains, day.histories[stay.trains[-1]].service.turns_into]
    held = [h for name in names if name for h in day.holds[name] if step <= h.step <= step + 2]
    if stay.hold.shares:  # the other trains have steps of their own, and keep the track for longer
        held = [stay.hold, *(h for h in held if h.train == stay.hold.train)]
    options = _options(day, stay) or [tuple(dict.fromkeys(hold.block for hold in held))]
    ways = []
    for option in options:
        berths = day.network.berths_in.get(option[0], ())
        track = next((b.track for b in berths if b.station == station), stay.platform.track)
        ways.append(Way(track, tuple(_held(held, options[0], option))))
    named = [way for way in ways if way.track == wish(day, stay)]
    return ways if is_open(day, stay) else (named or ways)[:1]


def _held(held: list[Hold], own: Option, option: Option) -> Iterator[tuple[int, float, float]]:
    for ours, block in zip(own, option, strict=True):
        for end in (0, -1):
            sections = ours.spans[end].sections
            hold = next((h for h in held if h.block is ours and h.section in sections), None)
            if hold and (ours.room < inf or (ours.route and not end)):
                yield from ((each, hold.start, hold.end) for each in block.spans[end].sections)


def _best(
    day: PlannedDay, stays: list[Stay], ways: list[list[Way]], buffer: float
) -> tuple[int, ...]:
    """The number of each stay's way. Plans that agree on the trains still there are as one."""

    @cache
    def clash(i: int, a: int, j: int, b: int) -> bool:
        return any(
            section == other and max(start, since) < min(end, until) + buffer - TOUCHING
            for section, start, end in ways[i][a].holds
            for other, since, until in ways[j][b].holds
        )

    ends = [max((end for *_, end in each[0].holds), default=0.0) + buffer for each in ways]
    plans, there = [_Partial(0, 0, ())], list[int]()
    for j, stay in enumerate(stays):
        stock = day.stock_of[stay.hold.train]
        there = [i for i in there if ends[i] > stay.hold.start]
        rivals = [i for i in there if day.stock_of[stays[i].hold.train] != stock]
        grown = sorted(
            _Partial(
                plan.clashes + sum(clash(i, plan.ways[i], j, b) for i in rivals),
                plan.changes + bool(b),
                (*plan.ways, b),
            )
            for plan in plans
            for b in range(len(ways[j]))
        )
        there.append(j)
        alike: dict[tuple[int, ...], _Partial] = {}
        for plan in grown:
            alike.setdefault(tuple(plan.ways[i] for i in there), plan)
        plans = list(alike.values())[:WIDTH]
    return plans[0].ways
