"""The three files, laid out for a person to edit."""

import json
import re
from collections.abc import Iterable, Mapping

from pandas import DataFrame

from opsim.files.gtfs.model import USUAL_DWELL, Mode, Trip
from opsim.files.gtfs.speeds import describe
from opsim.files.importing.writing import TIMETABLE_COLUMNS, Keys
from opsim.units import clock

TURNAROUND = 180
_OPTIONAL_COLUMNS = ("stop", "min_dwell_s", "track", "turns_into", "min_turnaround_s")


def _flow(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if not isinstance(value, str):
        return json.dumps(value)
    plain = re.fullmatch(r"[^\W\d_][\w .'()/-]*", value)
    if plain and value.lower() not in ("null", "true", "false", "yes", "no", "on", "off"):
        return value
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _items(items: Iterable[Keys]) -> str:
    rows = []
    for item in items:
        for i, (key, value) in enumerate(item.items()):
            lead = f"  {' ' if i else '-'} {key}:"
            if isinstance(value, list):
                rows += [lead, *(f"      - {_flow(row)}" for row in value)]
            else:
                rows.append(f"{lead} {_flow(value)}")
    return "\n".join(rows) + "\n"


def network_text(name: str, lines: list[Keys]) -> str:
    return (
        "# Inferred from a GTFS timetable: not the real track. import.txt says what was assumed.\n"
        f"format: 1\nname: {_flow(name)}\nkvb: false\nlines:\n{_items(lines)}"
    )


def stock_text(trains: Iterable[Mode]) -> str:
    return (
        "# Estimates, chosen to keep the times of a GTFS timetable: not the real trains.\n"
        f"format: 1\nstock:\n{_items(map(describe, trains))}"
    )


def timetable_table(stock: Mapping[Trip, Mode]) -> DataFrame:
    rows = []
    for trip, train in stock.items():
        for i, call in enumerate(trip.calls):
            first, last = i == 0, i == len(trip.calls) - 1
            stands = call.departure > call.arrival
            timed = call.stop and (stands or not (first or last)) and call.dwell != USUAL_DWELL
            row = [
                trip.name,
                train.name * first,
                call.station,
                clock(call.arrival) if stands or (call.stop and not first) else "",
                clock(call.departure) if stands or not last else "",
                "" if call.stop else "no",
                str(call.dwell) * timed,
                call.track,
                "",
                "",
            ]
            if last and trip.turns_into:
                wait = trip.turns_into.calls[0].departure - call.arrival
                row[-2:] = trip.turns_into.name, str(min(TURNAROUND, wait))
            rows.append(row)
    table = DataFrame(rows, columns=[*TIMETABLE_COLUMNS, *_OPTIONAL_COLUMNS])
    return table.drop(columns=[name for name in _OPTIONAL_COLUMNS if not table[name].any()])
