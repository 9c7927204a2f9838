"""Trips that run as one train, for all of their way or for a part of it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, groupby, pairwise

from opsim.files.gtfs.calls import name_trains
from opsim.files.gtfs.model import TRAM, Trip, groups
from opsim.files.importing.notes import Notes

SHARED_END = 240
SHARED_MIDDLE = 600
"""For how many seconds two trips must have the same times before that is more than chance: where
both begin or end together, and elsewhere. The second also takes two legs or more."""
MOST_UNITS = 8

Leg = tuple[Trip, int]
"""From the call of that index to the next."""
Link = tuple[Trip, Trip]


def couple(trips: list[Trip], notes: Notes) -> list[Trip]:
    """The trains that really run, by departure. The trips have their names and their links."""
    same = {leg: group for group in groups(_shared(trips)) for leg in group}
    if not same and not any(trip.portions for trip in trips):
        return trips
    parts = _parts(trips, same)
    trains = list(dict.fromkeys(part for each in parts.values() for part in each))
    firm = [link for each in parts.values() for link in pairwise(each)]
    firm += [(parts[trip][-1], parts[each][0]) for trip in trips for each in trip.portions]
    loose = [(parts[t][-1], parts[t.turns_into][0]) for t in trips if t.turns_into]
    inner = {link[0] for each in parts.values() for link in pairwise(each)}
    firm, whole = _mend(list(dict.fromkeys(firm)), inner)
    trains = [train for train in trains if whole.get(train, train) is train]
    trains.sort(key=lambda train: (train.calls[0].departure, train.id))
    name_trains(trains)
    _count_units(firm)
    parted = {train for link in firm for train in link}
    ends, starts = {a for a, _ in firm}, {b for _, b in firm}
    loose = [(whole.get(a, a), whole.get(b, b)) for a, b in loose]
    loose = [(a, b) for a, b in dict.fromkeys(loose) if a not in ends and b not in starts]
    kept = [*firm, *_turnarounds([link for link in loose if _meet(*link)], parted)]
    for exchange in exchanges(kept):
        for before, after in exchange:
            before.calls[-1].departure = before.calls[-1].arrival
            after.calls[0].arrival = after.calls[0].departure
            if len(exchange) == 1:
                before.turns_into = after
            else:
                before.portions += (after,)
    notes.leave_out.count(
        "Turnarounds of coupled trips whose units do not add up",
        (f"{a.name} to {b.name}" for a, b in loose if b not in a.becomes),
    )
    owners = defaultdict(list)
    for trip, each in parts.items():
        owners[frozenset(whole.get(part, part) for part in each)].append(trip.name)
    notes.assume.count(
        "Trips with identical times, which are one train",
        (" = ".join(names) for names in owners.values() if len(names) > 1),
        shown=4,
    )
    return trains


def companions(trips: list[Trip]) -> dict[Link, tuple[str, str]]:
    """The pairs of trips that run as one train, with the first and the last station of that."""
    found: dict[Link, tuple[str, str]] = {}
    for (first, i), (second, _) in _shared(trips):
        start, end = first.stations[i : i + 2]
        found[first, second] = found.get((first, second), (start, end))[0], end
    return found


def exchanges(links: list[Link]) -> list[list[Link]]:
    """The links, in groups that exchange vehicles at one stop."""
    ties = [((a, True), (b, False)) for a, b in links]
    rank = {end: i for i, group in enumerate(groups(ties)) for end in group}
    found: dict[int, list[Link]] = defaultdict(list)
    for link in links:
        found[rank[link[0], True]].append(link)
    return list(found.values())


def _meet(before: Trip, after: Trip) -> bool:
    end, start = before.calls[-1], after.calls[0]
    in_order = before.calls[0].departure < start.departure >= end.arrival
    return end.station == start.station and in_order


def _shared(trips: list[Trip]) -> Iterator[tuple[Leg, Leg]]:
    """Each leg that two trips make as one train."""
    alike: dict[tuple[str, int, str, int], list[Leg]] = defaultdict(list)
    for trip in trips:
        for i, (a, b) in enumerate(pairwise(trip.calls)):
            alike[a.station, a.departure, b.station, b.arrival].append((trip, i))
    common: dict[tuple[Trip, Trip, int], list[int]] = defaultdict(list)
    for legs in alike.values():
        for (first, i), (second, j) in combinations(legs, 2) if len(legs) < 20 else pairwise(legs):
            if first is not second:
                common[first, second, j - i].append(i)
    for (first, second, shift), found in common.items():
        for _, run in groupby(enumerate(sorted(found)), lambda each: each[1] - each[0]):
            shared = [i for _, i in run]
            if _one_train(first, second, shared[0], shared[-1] + 1, shift):
                yield from (((first, i), (second, i + shift)) for i in shared)


def _one_train(first: Trip, second: Trip, start: int, end: int, shift: int) -> bool:
    begins = start == 0, start + shift == 0
    ends = end == len(first.calls) - 1, end + shift == len(second.calls) - 1
    time, legs = first.calls[end].arrival - first.calls[start].departure, end - start
    if all(begins) and all(ends):
        return True
    if first.mode is TRAM:  # they follow each other on sight, within one minute
        return False
    if all(begins) or all(ends):
        return time >= SHARED_END
    within = (begins[0] and ends[0]) or (begins[1] and ends[1])
    return time >= SHARED_END if within else time >= SHARED_MIDDLE and legs > 1


def _parts(trips: list[Trip], same: dict[Leg, list[Leg]]) -> dict[Trip, list[Trip]]:
    """Each trip, cut wherever its company changes. Trips share the parts that they run together."""
    rank = {trip: i for i, trip in enumerate(trips)}
    made: dict[frozenset[Leg], Trip] = {}
    parts: dict[Trip, list[Trip]] = {}
    for trip in trips:
        legs = [same.get((trip, i), [(trip, i)]) for i in range(len(trip.calls) - 1)]
        company = [frozenset((other, j - i) for other, j in leg) for i, leg in enumerate(legs)]
        parts[trip] = []
        for _, run in groupby(range(len(legs)), company.__getitem__):
            first, *_ = each = list(run)
            if (key := frozenset(legs[first])) not in made:
                members = sorted((other for other, _ in key), key=rank.__getitem__)
                names = dict.fromkeys(other.labels[0] or other.labels[1] for other in members)
                calls = [replace(call) for call in trip.calls[first : each[-1] + 2]]
                made[key] = replace(
                    trip, labels=("+".join(names), ""), calls=calls, turns_into=None, portions=()
                )
            parts[trip].append(made[key])
    return parts


def _mend(links: list[Link], inner: set[Trip]) -> tuple[list[Link], dict[Trip, Trip]]:
    """Make one train again of parts between which nothing else comes or goes.

    Returns the other links, and the train that each such part is now in.
    """
    whole: dict[Trip, Trip] = {}
    kept = []
    for exchange in sorted(exchanges(links), key=lambda each: _order(each[0][1])):
        (before, after), *others = exchange
        train = whole.get(before, before)
        if others or before not in inner:
            kept += exchange
            for a, b in exchange:
                for call in (whole.get(a, a).calls[-1], b.calls[0]):
                    call.stop = call.exact = True
        else:
            train.calls[-1].departure = after.calls[0].departure
            train.calls += after.calls[1:]
            whole[after] = train
    for part in whole:  # a part that was mended before the one that leads to it
        while whole[part] in whole:
            whole[part] = whole[whole[part]]
    kept = [(whole.get(a, a), whole.get(b, b)) for a, b in kept]
    return [link for link in kept if _meet(*link)], whole


def _order(train: Trip) -> tuple[int, int]:
    return train.calls[0].departure, train.calls[-1].arrival


def _count_units(links: list[Link]) -> None:
    """Send a unit through each link that has none yet, as far back and on as links lead."""
    into, out_of = defaultdict(list), defaultdict(list)
    for link in links:
        out_of[link[0]].append(link)
        into[link[1]].append(link)
    used, units = Counter[Link](), Counter[Trip]()
    for link in sorted(links, key=lambda link: _order(link[0])):
        if not used[link]:
            path = [link]
            while earlier := into[path[0][0]]:
                path.insert(0, min(earlier, key=used.__getitem__))
            while later := out_of[path[-1][1]]:
                path.append(min(later, key=used.__getitem__))
            used.update(path)
            units.update([path[0][0], *(after for _, after in path)])
    for train, count in units.items():
        train.units = min(count, MOST_UNITS)


def _turnarounds(links: list[Link], parted: set[Trip]) -> list[Link]:
    """Those whose units add up. A train that neither splits nor joins takes any number."""
    kept, simple = [], []
    for exchange in exchanges(links):
        arriving, leaving = (dict.fromkeys(side) for side in zip(*exchange, strict=True))
        if len(exchange) > 1 and sum(t.units for t in arriving) == sum(t.units for t in leaving):
            kept += exchange
            parted = parted.union(arriving, leaving)
        else:
            simple.append(exchange[0])
    simple.sort(key=lambda link: _order(link[0]))
    for giver, taker in [*simple, *(link[::-1] for link in simple[::-1])]:
        if giver in parted and taker not in parted:
            taker.units = giver.units
            parted = parted | {taker}
    return kept + [(a, b) for a, b in simple if a.units == b.units]
