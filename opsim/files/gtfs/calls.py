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
LEEWAY = 0.1
"""An approximate time may be this share of the time between two exact ones from an even pace."""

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
    optional = ("pickup_type", "drop_off_type", "shape_dist_traveled", "timepoint")
    count = 0
    for line, row in feed.rows("stop_times", required, optional):
        if row[0] not in trips:
            continue
        key, stop, order, come, go, pickup, drop_off, travelled, timepoint = row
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
            call.exact = call.timed and (not timepoint or number(timepoint) != 0)
            if found[key].setdefault(int(order), call) != call:
                cause = f"trip {quoted(key)} has stop_sequence {order} twice"
                feed.fault("stop_times", line, cause)
            stops.setdefault(stop, line)
    for key, calls in found.items():
        trips[key].calls = [calls[order] for order in sorted(calls)]
    return stops


def complete(trips: list[Trip], spots: dict[str, Spot], notes: Notes) -> list[Trip]:
    """The trips that can be run, with a time at every call."""
    kept, blanks, moved, wrapped = [], 0, 0, []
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
        trip.calls[0].exact = trip.calls[-1].exact = True
        exact = [i for i in timed if trip.calls[i].exact]
        if not _in_order([trip.calls[i] for i in exact]):
            unfit["whose times run backwards"].append(trip.id)
            continue
        for first, last in pairwise(exact):
            if last > first + 1:
                moved += _estimate(trip.calls[first : last + 1], spots)
        blanks += len(trip.calls) - len(timed)
        kept.append(trip)
    for reason, names in unfit.items():
        notes.leave_out.count(f"Trips {reason}", names)
    if blanks:
        notes.assume(f"Blank times, filled in by distance: {blanks:,}")
    if moved:
        notes.assume(f"Approximate times (timepoint 0), replaced by an even pace: {moved:,}")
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


def _in_order(calls: list[Call]) -> bool:
    times = [time for call in calls for time in (call.arrival, call.departure)]
    return times == sorted(times)


def _estimate(calls: list[Call], spots: dict[str, Spot]) -> int:
    """Time the calls between two exact ones. Returns how many approximate times were unlikely."""
    given = [i for i, call in enumerate(calls) if call.timed]
    even = [replace(call) for call in calls]
    spread(even, _steps(calls, spots))
    leeway = max(60, LEEWAY * (calls[-1].arrival - calls[0].departure))
    likely = _in_order([calls[i] for i in given]) and all(
        abs(calls[i].arrival - even[i].arrival) <= leeway for i in given
    )
    for first, last in pairwise(given if likely else (0, len(calls) - 1)):
        spread(part := calls[first : last + 1], _steps(part, spots))
    return 0 if likely else len(given) - 2


def _steps(calls: list[Call], spots: dict[str, Spot]) -> list[float]:
    along = [call.travelled for call in calls if call.travelled is not None]
    if len(along) < len(calls) or not all(0 < b - a < 1e9 for a, b in pairwise(along)):
        return [max(1.0, spots[a.station].to(spots[b.station])) for a, b in pairwise(calls)]
    return [b - a for a, b in pairwise(along)]


def spread(calls: list[Call], weights: list[float]) -> None:
    """Share out the running time from the first call to the last by the weight of each leg."""
    start, span = calls[0].departure, calls[-1].arrival - calls[0].departure
    stands = [max(0, call.departure - call.arrival) for call in calls[1:-1]]
    if sum(stands) > span / 2:
        stands = [0] * len(stands)
    pace = (span - sum(stands)) / sum(weights)
    for call, stand, done in zip(calls[1:-1], stands, accumulate(weights), strict=False):
        call.arrival = start + round(pace * done)
        call.departure, start = call.arrival + stand, start + stand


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
            starts[key].append(range(first, last, int(step)))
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
            made.append(replace(trip, calls=calls, block="", linked=()))
    notes.leave_out.count(
        "Trips whose periods in frequencies.txt are all empty",
        (key for key, periods in starts.items() if not any(periods)),
    )
    notes.assume.count("Trips given only by a headway run at exactly that interval", sorted(loose))
    notes.leave_out.count(
        "The block_id and the links of trips that repeat by frequency",
        (trip.id for trip in trips if (trip.block or trip.linked) and trip.id in starts),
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
