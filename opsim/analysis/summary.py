"""The figures that sum up a run."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from opsim.analysis.delays import ON_TIME, Delays, margins
from opsim.simulation.history import History
from opsim.timetable.changes import Changes
from opsim.timetable.couplings import SAME_LENGTH
from opsim.units import KMH

COUNTED = {
    "restrictive_aspects": "restrictive_aspect",
    "kvb_alerts": "kvb_alert",
    "kvb_emergency_brakings": "kvb_emergency_braking",
    "cab_interventions": "cab_intervention",
    "signals_passed_at_danger": "signal_passed_at_danger",
    "section_conflicts": "section_conflict",
    "overspeeds": "overspeed",
    "collisions": "collision",
}

UNSAFE = "signal_passed_at_danger", "section_conflict", "collision"

NOTICEABLE = 0.05
"""A leg is planned too fast when it lacks more than this many seconds."""


def summarise(histories: list[History], delays: Delays, changes: Changes) -> dict[str, Any]:
    """No train that was cancelled or cut short is punctual. One that is run in parts counts once,
    with the delay of its latest part."""
    cancelled = [{"train": name, "reason": why} for name, why in changes.cancelled.items()]
    trains = len({each.service.planned_name for each in histories}) + len(cancelled)
    late = final_delays(histories, delays, changes)
    arrived = list(late)
    counts: Counter[str] = Counter()
    for history in histories:
        counts.update(history.counts)
    whole = (each for each in arrived if each.service.planned_name not in changes.cut_short)
    on_time = sum(late[each] < ON_TIME for each in whole)
    return {
        "trains": trains,
        "arrived": len(arrived),
        "total_delay_s": round(sum(late.values(), 0.0), 2),
        "max_delay_s": max(late.values(), default=0.0),
        "punctuality_percent": round(100 * on_time / max(1, trains), 2),
        **{key: counts[event] for key, event in COUNTED.items()},
        "missed_connections": sum(len(h.missed) for h in histories) + len(changes.broken),
        "track_changes": sum(map(_track_changes, histories)),
        "first_departure_s": min(_times(h.departures[0] for h in histories), default=None),
        "last_arrival_s": max(_times(h.arrivals[-1] for h in histories), default=None),
        "latest": [
            {
                "train": history.service.name,
                "station": history.service.calls[-1].station,
                "delay_s": late[history],
            }
            for history in sorted(arrived, key=lambda history: -late[history])[:5]
            if late[history] >= 1
        ],
        "too_fast": [
            {
                "train": history.service.name,
                "from": margin.origin,
                "to": margin.destination,
                "short_by_s": round(margin.needed - margin.planned, 2),
            }
            for history in histories
            if (planned := delays.references.planned(history.service.name))
            for margin in margins(planned)
            if margin.needed - margin.planned > NOTICEABLE
        ],
        "overruns": [
            {
                "train": history.service.name,
                "signal": overrun.signal,
                "speed_kmh": round(overrun.speed / KMH, 2),
                "overrun_m": round(overrun.distance, 2),
            }
            for history in histories
            for overrun in history.overruns
        ],
        "unfinished": unfinished(histories) + cancelled,
        "cancelled_trains": len(cancelled),
        "dropped_calls": len(changes.dropped),
        "cancelled": cancelled,
        "dropped": [{"train": t, "station": s, "reason": why} for t, s, why in changes.dropped],
        "parts": [{"train": whole, "part": part} for part, whole in changes.parts.items()],
        "diverted": [{"train": name, "reason": why} for name, why in changes.diverted.items()],
        "couplings": couplings(histories),
        "short_trains": short_trains(histories, delays),
    }


def couplings(histories: Iterable[History]) -> list[dict[str, Any]]:
    """Each train that was formed by a split or a join, with its portions from the head."""
    return [
        {
            "train": history.service.name,
            "station": history.service.calls[0].station,
            "formed_of": [source.train for source in history.sources],
            "without": list(history.missing),
            "spare_for": list(history.service.spares),
        }
        for history in histories
        if history.sources
    ]


def short_trains(histories: Iterable[History], delays: Delays) -> list[dict[str, Any]]:
    """Each train that ran without some of its vehicles."""
    began = (each for each in histories if each.duty and each.duty.services[0].starts)
    planned = (
        (each.service, delays.references.planned(each.service.planned_name)) for each in began
    )
    return [
        {"train": ran.name, "length_m": round(ran.stock.length, 2)}
        | {"planned_length_m": round(plan.service.stock.length, 2)}
        for ran, plan in planned
        if plan and ran.stock.length < plan.service.stock.length - SAME_LENGTH
    ]


def final_delays(
    histories: list[History], delays: Delays, changes: Changes
) -> dict[History, float]:
    """Of each train that arrived."""
    ends = _latest_parts(histories, delays) if changes.parts else histories
    stopped = {each.service.planned_name for each in histories if each.left is None}
    arrived = (each for each in ends if each.service.planned_name not in stopped)
    return {history: round(delays.at(history, -1) or 0.0, 2) for history in arrived}


def _latest_parts(histories: list[History], delays: Delays) -> list[History]:
    in_order = sorted(histories, key=lambda each: delays.at(each, -1) or 0.0)
    last = {each.service.planned_name: each for each in in_order}
    return [each for each in histories if last[each.service.planned_name] is each]


def unfinished(histories: Iterable[History]) -> list[dict[str, Any]]:
    """Each train that did not finish, with the reason, as summaries list them."""
    return [{"train": h.service.name, "reason": h.reason} for h in histories if h.left is None]


def flat_batteries(histories: Iterable[History]) -> list[dict[str, Any]]:
    """Each train whose battery went flat, but which finished. The others are `unfinished`."""
    return [
        {"train": h.service.name, "reason": h.flat}
        for h in histories
        if h.flat and h.left is not None
    ]


def _track_changes(history: History) -> int:
    service, berths, _ = history.itinerary
    return sum(
        history.arrivals[i] is not None or history.departures[i] is not None
        for i, call in enumerate(service.calls)
        if call.track is not None and call.track != berths[i].track
    )


def _times(times: Iterable[float | None]) -> list[float]:
    return [round(time, 2) for time in times if time is not None]
