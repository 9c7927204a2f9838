"""The three files, laid out for a person to edit."""

from collections.abc import Iterable, Mapping

from pandas import DataFrame
from yaml import Node

from opsim.files.dumping import Keys
from opsim.files.gtfs.model import USUAL_DWELL, Mode, Trip
from opsim.files.gtfs.speeds import describe
from opsim.files.importing.writing import TIMETABLE_COLUMNS, Quoting, plain_yaml
from opsim.units import clock

TURNAROUND = 180
_OPTIONAL_COLUMNS = ("stop", "min_dwell_s", "track", "turns_into", "min_turnaround_s")


class _Indented(Quoting):
    """The items of a list stand further in than its key, and a row is on one line."""

    def represent_keys(self, keys: Keys) -> Node:
        row = not any(isinstance(value, list | dict) for value in keys.values())
        return self.represent_mapping("tag:yaml.org,2002:map", keys, flow_style=row)

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


_Indented.add_representer(dict, _Indented.represent_keys)


def network_text(name: str, lines: list[Keys]) -> str:
    comment = (
        "Inferred from a GTFS timetable: not the real track. import.txt says what was assumed."
    )
    document = {"name": name, "kvb": False, "lines": lines}
    return plain_yaml(document, comment, _Indented)


def stock_text(trains: Iterable[Mode]) -> str:
    comment = "Estimates, chosen to keep the times of a GTFS timetable: not the real trains."
    document = {"stock": list(map(describe, trains))}
    return plain_yaml(document, comment, _Indented)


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
