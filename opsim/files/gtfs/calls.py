"""The calls of each trip: their order, their times, and the copies that frequencies make."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, pairwise
from math import isfinite

from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.model import Call, Spot, Trip
from opsim.files.importing.notes import Notes
from opsim.files.text import refusal
from opsim.files.values import quoted
from opsim.units import clock

MAX_TRAINS = 100_000
MAX_CALLS = 1_900_000
DAY = 86_400
LONGEST_TURNAROUND = 3600

_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")


@lru_cache(maxsize=200_000)
def _seconds(text: str) -> int | None:
    found = _TIME.fullmatch(text)
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0) if found else None


def number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if isfinite(value) else None


def _check_size(feed: Feed, trains: int, calls: int) -> None:
    if trains > MAX_TRAINS or calls > MAX_CALLS:
        limit = f"the limit of {MAX_TRAINS:,} trains and {MAX_CALLS:,} calls"
        raise refusal(feed.path, f"the day has more than {limit}; choose with --route or --agency")


def read_calls(feed: Feed, trips: dict[str, Trip]) -> dict[str, int]:
    """Give the trips their calls. Returns a line on which each stop is named."""
    found: dict[str, dict[int, Call]] = defaultdict(dict)
    stops: dict[str, int] = {}
    required = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
    optional = ("pickup_type", "drop_off_type", "shape_dist_traveled")
    count = 0
    for line, row in feed.rows("stop_times", required, optional):
        if row[0] not in trips:
            continue
        key, stop, order, come, go, pickup, drop_off, travelled = row
        _check_size(feed, len(trips), count := count + 1)
        come, go = come or go, go or come
        arrival, departure = _seconds(come), _seconds(go)
        if come and (arrival is None or departure is None):
            bad = come if arrival is None else go
            feed.fault("stop_times", line, f"{quoted(bad)} is not a time written HH:MM:SS")
        elif not order.isdecimal() or len(order) > 18:
            cause = f"stop_sequence must be a whole number, not {quoted(order)}"
            feed.fault("stop_times", line, cause)
        else:
            passes = pickup == drop_off == "1" and arrival == departure
            along = number(travelled) if travelled else None
            call = Call(stop, arrival or 0, departure or 0, bool(come), not passes, along)
            if found[key].setdefault(int(order), call) != call:
                cause = f"trip {quoted(key)} has stop_sequence {order} twice"
                feed.fault("stop_times", line, cause)
            stops.setdefault(stop, line)
    for key, calls in found.items():
        trips[key].calls = [calls[order] for order in sorted(calls)]
    return stops


def complete(trips: list[Trip], spots: dict[str, Spot], notes: Notes) -> list[Trip]:
    """The trips that can be run, with a time at every call."""
    kept, blanks, wrapped = [], 0, []
    unfit: dict[str, list[str]] = defaultdict(list)
    for trip in trips:
        timed = [i for i, call in enumerate(trip.calls) if call.timed]
        if len(trip.calls) < 2:
            unfit["with fewer than two stops"].append(trip.id)
            continue
        if not (trip.calls[0].timed and trip.calls[-1].timed):
            unfit["with no time at their first or last stop"].append(trip.id)
            continue
        if _past_midnight([trip.calls[i] for i in timed]):
            wrapped.append(trip.id)
        times = [t for i in timed for t in (trip.calls[i].arrival, trip.calls[i].departure)]
        if times != sorted(times):
            unfit["whose times run backwards"].append(trip.id)
            continue
        for first, last in pairwise(timed):
            if last > first + 1:
                _interpolate(trip.calls[first : last + 1], spots)
                blanks += last - first - 1
        kept.append(trip)
    for reason, names in unfit.items():
        notes.leave_out.count(f"Trips {reason}", names)
    if blanks:
        notes.assume(f"Blank times, filled in by distance: {blanks:,}")
    notes.assume.count("Trips whose clock starts again at midnight", wrapped)
    return kept


def _past_midnight(calls: list[Call]) -> bool:
    """Mend 00:05 written for 24:05, and say whether there was any."""
    before, mended = calls[0].arrival, False
    for call in calls:
        if call.arrival < before - DAY / 2:
            call.arrival, mended = call.arrival + DAY, True
        if call.departure < call.arrival - DAY / 2:
            call.departure, mended = call.departure + DAY, True
        before = call.departure
    return mended


def _interpolate(calls: list[Call], spots: dict[str, Spot]) -> None:
    along = [call.travelled for call in calls if call.travelled is not None]
    if len(along) < len(calls) or any(b <= a for a, b in pairwise(along)):
        steps = (max(1.0, spots[a.station].to(spots[b.station])) for a, b in pairwise(calls))
        along = list(accumulate(steps, initial=0.0))
    start, span = calls[0].departure, calls[-1].arrival - calls[0].departure
    for call, at in zip(calls[1:-1], along[1:-1], strict=True):
        share = (at - along[0]) / (along[-1] - along[0])
        call.arrival = call.departure = start + round(span * share)


def repeat(feed: Feed, trips: list[Trip], notes: Notes) -> list[Trip]:
    """Replace each trip of frequencies.txt by its copies. None starts at `end_time` itself."""
    starts: dict[str, list[range]] = defaultdict(list)
    wanted, loose = {trip.id for trip in trips}, set[str]()
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for line, (key, start, end, gap, exact) in feed.rows("frequencies", columns, ["exact_times"]):
        if key not in wanted:
            continue
        first, last, step = _seconds(start), _seconds(end), number(gap)
        if first is None or last is None or last < first:
            cause = f"{quoted(start)} to {quoted(end)} is not a period written HH:MM:SS"
            feed.fault("frequencies", line, cause)
        elif step is None or step < 1 or not step.is_integer():
            cause = f"headway_secs must be a whole number from 1, not {quoted(gap)}"
            feed.fault("frequencies", line, cause)
        else:
            starts[key].append(range(first, max(last, first + 1), int(step)))
            if exact != "1":
                loose.add(key)
    feed.check()
    counts = [sum(map(len, starts[trip.id])) if trip.id in starts else 1 for trip in trips]
    _check_size(
        feed, sum(counts), sum(n * len(t.calls) for n, t in zip(counts, trips, strict=True))
    )
    made = [trip for trip in trips if trip.id not in starts]
    for trip in (trip for trip in trips if trip.id in starts):
        for time in sorted({time for period in starts[trip.id] for time in period}):
            shift = time - trip.calls[0].departure
            calls = [
                replace(
                    call, arrival=max(0, call.arrival + shift), departure=call.departure + shift
                )
                for call in trip.calls
            ]
            made.append(replace(trip, calls=calls, block=""))
    notes.assume.count("Trips given only by a headway run at exactly that interval", sorted(loose))
    notes.leave_out.count(
        "The block_id of trips that repeat by frequency",
        (trip.id for trip in trips if trip.block and trip.id in starts),
    )
    return made


def name_trains(trips: list[Trip]) -> None:
    """By the public name or else the id; where trains share it, with the time of departure."""
    names = [(trip.labels[0] or trip.labels[1] or "train")[:150] for trip in trips]
    uses, taken = Counter(name.casefold() for name in names), set[str]()
    for trip, name in zip(trips, names, strict=True):
        if uses[name.casefold()] > 1:
            name = f"{name}-{clock(trip.calls[0].departure)[:-3].replace(':', '')}"
        trip.name, copy = name, 1
        while trip.name.casefold() in taken:
            trip.name = f"{name}-{(copy := copy + 1)}"
        taken.add(trip.name.casefold())


def link_blocks(trips: list[Trip], notes: Notes) -> None:
    """Make turnarounds of `block_id`. The trips are in order of departure."""
    last: dict[str, Trip] = {}
    apart, stabled = [], []
    for trip in trips:
        if trip.block and (before := last.get(trip.block)):
            end, start = before.calls[-1], trip.calls[0]
            wait = start.departure - end.arrival
            if end.station != start.station or wait < 0 or before.mode != trip.mode:
                apart.append(f"{before.name} to {trip.name}")
            elif wait > LONGEST_TURNAROUND:
                stabled.append(f"{before.name} to {trip.name}")
            else:
                before.turns_into = trip
                end.departure, start.arrival = end.arrival, start.departure
        last[trip.block] = trip
    notes.leave_out.count("Turnarounds between trips of a block that do not meet", apart)
    cause = f"Turnarounds of over {LONGEST_TURNAROUND // 60} min, taken as a visit to sidings"
    notes.leave_out.count(cause, stabled)
