"""Trains that split or join: how many metres of each train go on as each other one."""

from bisect import bisect_left
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from opsim.files.timetable.patterns import SLACK, Roster
from opsim.files.values import quoted
from opsim.timetable.couplings import SAME_LENGTH, Portion
from opsim.timetable.model import exchanges
from opsim.units import DAY

SPARE = "-"
"""In `turns_into`, a portion that leaves the network."""


class Division(NamedTuple):
    """What one row asks. Any name may be a pattern's."""

    train: str
    into: tuple[str, ...]
    turnaround: float
    row: int

    @property
    def named(self) -> list[str]:
        return [name for name in self.into if name != SPARE] or [SPARE]


Lengths = dict[tuple[str, str], float]
"""By the train that arrives and the one that leaves."""


def divide(roster: Roster, wishes: list[Division]) -> None:
    """Give the trains of a roster their portions, and note each link that cannot be worked."""
    asked = {wish.train: wish for wish in wishes}
    portions: dict[str, list[Portion]] = {}
    taken = {service.turns_into for service in roster.services.values()}
    for arriving, leaving in exchanges({wish.train: wish.named for wish in wishes}):
        group = [asked[name] for name in arriving]
        if lengths := _lengths(roster, group, leaving):
            portions |= _copies(roster, group, lengths, taken)
    for wish in wishes:
        for name in filter(portions.__contains__, roster.copies(wish.train)):
            roster.services[name] = replace(
                roster.services[name], portions=tuple(portions[name]), turnaround=wish.turnaround
            )
    _check_rings(roster)
    _read_waits(roster, asked)


def _length(roster: Roster, name: str, arriving: bool) -> float:
    service = roster.services[roster.copies(name)[0]]
    return (service.last_stock if arriving else service.stock).length


def _lengths(roster: Roster, group: list[Division], leaving: list[str]) -> Lengths | None:
    """A train that has only one link left puts all its remaining length into that."""
    left = {(wish.train, True): _length(roster, wish.train, True) for wish in group}
    left |= {(name, False): _length(roster, name, False) for name in leaving}
    links, found = [((w.train, True), (name, False)) for w in group for name in w.into], Lengths()
    sums = [sum(each for (_, side), each in left.items() if side is way) for way in (True, False)]
    listed = [
        " and ".join(f"{quoted(n)} ({each:g} m)" for (n, side), each in left.items() if side is way)
        for way in (True, False)
    ]
    cause = f"{listed[0]} cannot turn into {listed[1]}"
    if any(SPARE in wish.into for wish in group):
        left[SPARE, False] = sums[0] - sums[1]
    if (
        abs(sums[0] - sums[1]) > SAME_LENGTH
        if (SPARE, False) not in left
        else left[SPARE, False] <= SAME_LENGTH
    ):
        figures = f"{sums[0]:g} m arrive, and {sums[1]:g} m leave"
        roster.reader.fault(group[-1].row, f"{cause}: the lengths do not add up; {figures}")
        return None
    while links:
        ends = [end for link in links for end in link]
        link, end = next(((k, e) for k in links for e in k if ends.count(e) == 1), (None, None))
        if not (link and end) or (length := left[end]) <= SAME_LENGTH:
            roster.reader.fault(group[-1].row, f"{cause}: it is not clear which vehicles go where")
            return None
        links.remove(link)
        found[link[0][0], link[1][0]] = round(length, 6)
        for each in link:
            left[each] -= length
    return found


def _copies(
    roster: Roster, group: list[Division], lengths: Lengths, taken: set[str | None]
) -> dict[str, list[Portion]]:
    """The portions of each train. A copy of a pattern that some portion cannot reach has
    stock of its own, and a portion that finds no copy leaves the network."""
    links = {
        (wish.train, into): _match(roster, wish, into, taken)
        for wish in group
        for into in wish.named
    }
    whole = {
        into: set.intersection(
            *(set(each.values()) for (_, to), each in links.items() if to == into)
        )
        for _, into in links
    }
    found = {}
    for wish in group:
        for name in roster.copies(wish.train):
            portions: list[Portion] = []
            for into in wish.into:
                to, length = (
                    links.get((wish.train, into), {}).get(name, ""),
                    lengths[wish.train, into],
                )
                if to not in whole.get(into, ()):
                    to, length = (
                        "",
                        length
                        + (portions.pop().length if portions and not portions[-1].train else 0.0),
                    )
                portions.append(Portion(to, length))
            if (
                len(portions) - (spare := sum(not each.train for each in portions)) > 0
                and spare < 2
            ):
                found[name] = portions
        for into in (each for each in wish.named if not whole[each]):
            cause = f"no free copy of {quoted(into)} leaves"
            if into in roster.patterns:
                cause += f" after train {quoted(wish.train)} arrives, with all its other portions"
            else:
                cause = f"another train already turns into {quoted(into)}"
            roster.reader.fault(wish.row, cause)
    taken.update(*whole.values())
    return found


def _match(roster: Roster, wish: Division, into: str, taken: set[str | None]) -> dict[str, str]:
    """Each train takes the first copy that leaves after it arrives, and that the one before it has
    not. Too short a time to couple is then a finding, and no reason to wait for the next copy."""
    services, found, index = roster.services, {}, 0
    free = [name for name in roster.copies(into) if name not in taken]
    for name in roster.copies(wish.train):
        if into in roster.patterns:
            ready = (services[name].calls[-1].planned_arrival or 0.0) - SLACK
            index = bisect_left(free, ready, index, key=lambda copy: services[copy].start)
        if index < len(free):
            found[name], index = free[index], index + 1
    return found


def _check_rings(roster: Roster) -> None:
    services = roster.services
    if any(each.portions for each in services.values()):
        try:
            TopologicalSorter({name: each.becomes for name, each in services.items()}).prepare()
        except CycleError as error:
            ring = error.args[1][::-1]
            names = " into ".join(map(quoted, ring[:6])) + " and so on" * (len(ring) > 6)
            roster.reader.fault(roster.first_row(ring[0]), f"turns_into makes a ring: {names}")


def _read_waits(roster: Roster, asked: dict[str, Division]) -> None:
    reader, column = roster.reader, "max_join_wait_s"
    waits = reader.numbers(column, 0, DAY)
    for name, rows in roster.rows.items() if reader.filled(column) else ():
        wait, row = reader.setting(column, name, rows, waits), reader.first(column, rows)
        if wait is None or row is None or not roster.copies(name):
            continue
        names = {name, *roster.copies(name)}
        joining = [wish for wish in asked.values() if not names.isdisjoint(wish.into)]
        if len(joining) < 2:
            if not reader.faults:
                reader.fault(row, f"{column} has no effect: no two trains join into {quoted(name)}")
        elif part := next((wish.train for wish in joining if len(wish.into) > 1), None):
            cause = f"it has only a part of {quoted(part)}, which cannot run by itself"
            reader.fault(row, f"train {quoted(name)} cannot leave without a portion: {cause}")
        for copy in roster.copies(name):
            roster.services[copy] = replace(roster.services[copy], join_wait=wait)
