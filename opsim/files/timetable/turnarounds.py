"""The `turns_into` column: which train each one's stock works next."""

import re
from bisect import bisect_left
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from opsim.files.timetable.patterns import SLACK, Roster
from opsim.files.timetable.portions import SPARE, Division, divide
from opsim.files.values import quoted
from opsim.timetable.model import DEFAULT_TURNAROUND, Call, Service
from opsim.units import DAY, clock


class _Wish(NamedTuple):
    """What one row asks. Either name may be a pattern's."""

    train: str
    into: str
    turnaround: float
    row: int


def turn_round(roster: Roster) -> None:
    """Link the trains of a roster, and note each link that cannot be worked."""
    wishes, divisions = _sort(roster, *_read(roster))
    links: dict[str, tuple[str, _Wish]] = {}
    """For each train that is turned into, the one that it comes from."""
    for wish in wishes:
        if wish.into not in roster.patterns:
            links[wish.into] = wish.train, wish
    _match(roster, [wish for wish in wishes if wish.into in roster.patterns], links)
    _check_rings(roster, links)
    following = {name: into for into, (name, _) in links.items()}
    for wish in wishes:
        stable_at = _stable_at(roster, wish.train)
        for name in roster.copies(wish.train):
            into, service = following.get(name), roster.services[name]
            last, first = service.calls[-1], roster.services[roster.copies(wish.into)[0]].calls[0]
            last = last._replace(stable_at=stable_at or None, changes_track=_apart(last, first))
            roster.services[name] = replace(
                service,
                calls=(*service.calls[:-1], last),
                turns_into=into,
                turnaround=wish.turnaround,
            )
    for division in divisions:
        _check_stays(roster, division)
    divide(roster, divisions)


def _apart(last: Call, first: Call) -> bool:
    return bool(last.track and first.track and last.track != first.track)


def _stable_at(roster: Roster, train: str) -> str:
    return roster.reader.shared("stable_at", train, roster.rows[train])


def _check_stays(roster: Roster, division: Division) -> None:
    """Trains split and join where they stand."""
    reader, train = roster.reader, quoted(division.train)
    advice = "to shunt a train that splits or joins, give it a row for each track"
    if _stable_at(roster, division.train):
        reader.fault(division.row, f"stable_at needs a train that turns round whole; {advice}")
    last = roster.services[roster.copies(division.train)[0]].calls[-1]
    for into in division.named:
        if _apart(last, first := roster.services[roster.copies(into)[0]].calls[0]):
            cause = f"it ends on track {last.track}, and the other starts on track {first.track}"
            reader.fault(
                division.row, f"train {train} cannot turn into {quoted(into)}: {cause}; {advice}"
            )


def _sort(
    roster: Roster, asked: list[Division], faulty: set[str]
) -> tuple[list[_Wish], list[Division]]:
    """The trains that turn round whole, and those that split or join. Nothing more is checked of
    a train that a `faulty` link leads to."""
    asked = [each for each in asked if faulty.isdisjoint(each.into)]
    sources = Counter(into for each in asked for into in each.into)
    wishes, divisions = [], []
    for division in asked:
        train, (_, *others), turnaround, row = division
        into = division.named[0]
        ours, theirs = (roster.services[roster.copies(name)[0]] for name in (train, into))
        lengths = ours.last_stock.length, theirs.stock.length
        alone = sources[into] == 1 and not others
        if lengths[0] == lengths[1] and (alone or (into in roster.patterns and not others)):
            wishes.append(_Wish(train, into, turnaround, row))
        elif alone:
            cause = "it is {:g} m long, and the other {:g} m".format(*lengths)
            roster.reader.fault(
                row, f"train {quoted(train)} cannot turn into {quoted(into)}: {cause}"
            )
        else:
            divisions.append(division)
    return wishes, divisions


def _read(roster: Roster) -> tuple[list[Division], set[str]]:
    """The sound links, and the trains that the others lead to."""
    reader, asked, faulty = roster.reader, [], set[str]()
    times = reader.numbers("min_turnaround_s", 0, DAY)
    for name, rows in roster.rows.items():
        cell = reader.shared("turns_into", name, rows)
        least = reader.setting("min_turnaround_s", name, rows, times)
        if (row := reader.first("turns_into", rows)) is None:
            for column in ("min_turnaround_s", "stable_at"):
                if (row := reader.first(column, rows)) is not None:
                    reader.fault(row, f"{column} has no effect without turns_into")
            continue
        names = [cell] if roster.knows(cell) else [each.strip() for each in re.split("[;,|]", cell)]
        if "" in names or len(set(names)) < len(names):
            reader.fault(
                row, f"turns_into must name each portion once, as in front;rear, not {quoted(cell)}"
            )
            continue
        named = [each for each in names if each != SPARE] or names
        found = [roster.find(each, "turns_into", row) for each in named]
        if all(found) and (ours := roster.copies(name)):
            ends = (rows[-1], ours[0], -1), *((roster.first_row(f[0]), f[0], 0) for f in found)
            dwells = [
                roster.services[train].calls[call].min_dwell
                for at, train, call in ends
                if reader.cells("min_dwell_s")[at]
            ]
            least = max([DEFAULT_TURNAROUND if least is None else least, *dwells])
            faults = [
                f"train {quoted(name)} cannot turn into {quoted(into)}: {cause}"
                for into, theirs in zip(named, found, strict=True)
                for cause in _obstacles(
                    roster,
                    _Wish(name, into, least, row),
                    *(roster.services[n[0]] for n in (ours, theirs)),
                )
            ]
            for fault in faults:
                reader.fault(row, fault)
            if not faults:
                asked.append(Division(name, tuple(names), least, row))
                continue
        faulty.update(named)
    return asked, faulty


def _obstacles(roster: Roster, wish: _Wish, ours: Service, theirs: Service) -> list[str]:
    last, first, causes = ours.calls[-1], theirs.calls[0], []
    if last.station != first.station:
        causes.append(f"it ends at {last.station}, and the other starts at {first.station}")
    elif not (last.stop and first.stop):
        causes.append(f"both must stop at {last.station}")
    if last.dwell_growth or first.dwell_growth:
        causes.append("passengers_per_min has no effect on a turnaround; use min_turnaround_s")
    if wish.into in roster.patterns:
        if last.planned_arrival is None:
            causes.append("to pick a copy of that pattern, it needs an arrival on its last row")
    elif wish.train in roster.patterns:
        causes.append("it is a pattern, and its copies cannot all turn into one train")
    elif theirs.start < ours.start:
        causes.append(
            f"the other leaves at {clock(theirs.start)}, before it starts at {clock(ours.start)}"
            + (
                "; write a time on the next day as 24:00 or more"
                * (ours.start - theirs.start > DAY / 2)
            )
        )
    return causes


def _match(roster: Roster, wishes: list[_Wish], links: dict[str, tuple[str, _Wish]]) -> None:
    """In the order in which they are ready, trains take the first free copy that they can make."""
    services = roster.services
    ready = sorted(
        ((services[name].calls[-1].planned_arrival or 0.0) + wish.turnaround, name, wish)
        for wish in wishes
        for name in roster.copies(wish.train)
    )
    passed: dict[str, int] = {}
    for time, name, wish in ready:
        copies, low = roster.patterns[wish.into], passed.get(wish.into, 0)
        index = bisect_left(copies, time - SLACK, low, key=lambda copy: services[copy].start)
        while index < len(copies) and copies[index] in links:
            index += 1
        passed[wish.into] = index
        if index < len(copies):
            links[copies[index]] = name, wish
    met = {wish for _, wish in links.values()}
    for wish in wishes:
        if wish not in met:
            cause = f"no free copy of {quoted(wish.into)} leaves {wish.turnaround:g} s or more"
            roster.reader.fault(wish.row, f"{cause} after train {quoted(wish.train)} arrives")


def _check_rings(roster: Roster, links: dict[str, tuple[str, _Wish]]) -> None:
    following = {name: into for into, (name, _) in links.items()}
    for name in [name for name in following if name not in links]:
        while name in following:
            name = following.pop(name)
    while following:
        ring = [next(iter(following))]
        while ring[-1] in following:
            ring.append(following.pop(ring[-1]))
        names = " into ".join(map(quoted, ring[:6])) + " and so on" * (len(ring) > 6)
        roster.reader.fault(links[ring[1]][1].row, f"turns_into makes a ring: {names}")
