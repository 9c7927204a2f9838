"""The `turns_into` column: which train each one's stock works next."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

from opsim.files.timetable.patterns import SLACK, Roster
from opsim.files.values import quoted
from opsim.timetable.model import DEFAULT_TURNAROUND, Service
from opsim.units import DAY, clock


class _Wish(NamedTuple):
    """What one row asks. Either name may be a pattern's."""

    train: str
    into: str
    turnaround: float
    row: int


def turn_round(roster: Roster) -> None:
    """Link the trains of a roster, and note each link that cannot be worked."""
    wishes = _read(roster)
    links: dict[str, tuple[str, _Wish]] = {}
    """For each train that is turned into, the one that it comes from."""
    for wish in wishes:
        if wish.into in roster.patterns:
            continue
        if wish.into in links:
            both = f"{quoted(links[wish.into][0])} and {quoted(wish.train)}"
            roster.reader.fault(wish.row, f"trains {both} both turn into {quoted(wish.into)}")
        else:
            links[wish.into] = wish.train, wish
    _match(roster, [wish for wish in wishes if wish.into in roster.patterns], links)
    _check_rings(roster, links)
    following = {name: into for into, (name, _) in links.items()}
    for wish in wishes:
        for name in roster.copies(wish.train):
            into, least = following.get(name), wish.turnaround
            roster.services[name] = replace(
                roster.services[name], turns_into=into, turnaround=least
            )


def _read(roster: Roster) -> list[_Wish]:
    reader, wishes = roster.reader, []
    times = reader.numbers("min_turnaround_s", 0, DAY)
    for name, rows in roster.rows.items():
        into = reader.shared("turns_into", name, rows)
        least = reader.setting("min_turnaround_s", name, rows, times)
        if (row := reader.first("turns_into", rows)) is None:
            if (row := reader.first("min_turnaround_s", rows)) is not None:
                reader.fault(row, "min_turnaround_s has no effect without turns_into")
        elif (theirs := roster.find(into, "turns_into", row)) and (ours := roster.copies(name)):
            ends = (rows[-1], name, -1), (roster.first_row(theirs[0]), theirs[0], 0)
            dwells = [
                roster.services[roster.copies(train)[0]].calls[call].min_dwell
                for at, train, call in ends
                if reader.cells("min_dwell_s")[at]
            ]
            least = max([DEFAULT_TURNAROUND if least is None else least, *dwells])
            wish = _Wish(name, into, least, row)
            causes = _obstacles(roster, wish, roster.services[ours[0]], roster.services[theirs[0]])
            for cause in causes:
                reader.fault(row, f"train {quoted(name)} cannot turn into {quoted(into)}: {cause}")
            if not causes:
                wishes.append(wish)
    return wishes


def _obstacles(roster: Roster, wish: _Wish, ours: Service, theirs: Service) -> list[str]:
    last, first, causes = ours.calls[-1], theirs.calls[0], []
    if last.station != first.station:
        causes.append(f"it ends at {last.station}, and the other starts at {first.station}")
    elif not (last.stop and first.stop):
        causes.append(f"both must stop at {last.station}")
    elif last.track and first.track and last.track != first.track:
        causes.append(f"it ends on track {last.track}, and the other starts on track {first.track}")
    if ours.stock.length != theirs.stock.length:
        causes.append(
            f"it is {ours.stock.length:g} m long, and the other {theirs.stock.length:g} m"
        )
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
