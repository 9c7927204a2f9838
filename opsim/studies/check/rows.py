"""The findings of a check, as the rows of its summary and its tables."""

from collections.abc import Iterable, Iterator
from math import ceil, inf
from typing import Any

from opsim.analysis.blocking import TOUCHING, Hold, blocking_times, kind_of, span_of
from opsim.analysis.planned import PlannedDay
from opsim.analysis.works import Intrusion
from opsim.network.description import Line
from opsim.simulation.history import History
from opsim.studies.check.allowances import Allowance
from opsim.units import KM

Row = dict[str, Any]


def meeting(day: PlannedDay, first: Hold, second: Hold) -> Row:
    span = span_of(second)
    middle, end = (span.start + span.end) / 2, span.end
    if second.section in day.network.opposites:
        held = day.holds[second.train]
        along = (span_of(each) for each in held if each.section == second.section)
        ends = (each.end for each in along if each.line is span.line)
        end = max(ends, key=lambda each: each * span.direction)
    return {
        "trains": [first.train, second.train],
        "kind": kind_of(day.network, first, second),
        "block": second.block.name,
        "line": span.line.name,
        "km": round(span.start / KM, 3),
        "to_km": round(end / KM, 3),
        "near": _nearest(span.line, middle),
        "time_s": round(second.start, 2),
    }


def legs(allowances: Iterable[Allowance]) -> list[Row]:
    return [
        {"train": each.train, "from": each.other, "to": each.station}
        | {"planned_s": round(each.planned, 2), "needed_s": round(each.needed, 2)}
        | {"margin_s": round(-each.lack, 2) + 0.0, "too_fast": each.short}
        | {"margin_percent": round(-100 * each.lack / each.needed, 2) if each.needed else None}
        for each in allowances
        if each.kind == "leg"
    ]


def blocking(day: PlannedDay) -> Iterator[tuple[object, ...]]:
    """Train, block, line, its two ends, when it is claimed and free, and the six parts."""
    for history in day.histories.values():
        for each in blocking_times(day.network, history):
            if each.free < inf:
                line = each.block.line
                spans = [span for span in each.block.spans if span.line is line]
                place = line.name, spans[0].start / KM, spans[-1].end / KM
                times = each.claimed, each.free, *each.parts.values()
                yield each.train, each.block.name, *place, *times


def _nearest(line: Line, position: float) -> str:
    return min(line.stations, key=lambda each: abs(each.position - position)).name


def in_works(intrusion: Intrusion, ran: History) -> Row:
    """Running earlier is no cure for a train whose stock then stays on the closed track."""
    (barrier, works), hold = intrusion
    span = hold.block.spans[-1]
    line, low, high = barrier.extent[:3] if barrier.extent else (span.line, span.start, span.end)
    ends = line.stations[0].position, line.stations[-1].position
    low, high = low if low > -inf else ends[0], high if high < inf else ends[1]
    stays = ran.service.becomes and hold.end >= (ran.left or inf)
    return {
        "train": hold.train,
        "works": works.train,
        "block": hold.block.name,
        "line": line.name,
        "km": round(low / KM, 3),
        "to_km": round(high / KM, 3),
        "near": _nearest(line, (low + high) / 2),
        "time_s": round(intrusion.start, 2),
        "overlap_s": max(0.01, round(intrusion.duration, 2)) if hold.end < inf else None,
        "later_s": _at_least(works.end - hold.start),
        "earlier_s": None
        if stays or hold.end - works.start > ran.service.start
        else _at_least(hold.end - works.start),
    }


def _at_least(seconds: float) -> float | None:
    return ceil(100 * (seconds - TOUCHING)) / 100 if seconds < inf else None


def too_fast(leg: Allowance) -> Row:
    station, track, by, _ = leg.diversion or (None,) * 4
    sent = {"sent_to_station": station, "sent_to_track": track, "sent_by": by}
    return (
        {"train": leg.train, "from": leg.other, "to": leg.station}
        | figures(leg)
        | sent
        | {"wrong_line": leg.wrong_line}
    )


def other_track(history: History) -> Iterator[Row]:
    service, berths, _ = history.itinerary
    for call, berth in zip(service.calls, berths, strict=True):
        if call.track and call.track != berth.track:
            tracks = {"planned_track": call.track, "track": berth.track}
            yield {"train": service.name, "station": call.station} | tracks


def figures(allowance: Allowance) -> Row:
    return {
        "planned_s": round(allowance.planned, 2),
        "needed_s": round(allowance.needed, 2),
        "short_by_s": round(allowance.lack, 2),
    }


def too_long(history: History) -> Iterator[Row]:
    service, berths, _ = history.itinerary
    stops: dict[tuple[str, str, float], float] = {}
    for row, berth in enumerate(berths):
        if service.calls[row].stop:
            key = berth.station, berth.track, berth.length
            stops[key] = max(stops.get(key, 0.0), service.length_at(row))
    for (station, track, length), longest in stops.items():
        if longest > length + 1e-6:
            yield {"train": service.name, "station": station, "track": track} | {
                "length_m": round(longest, 2),
                "platform_m": round(length, 2),
            }
