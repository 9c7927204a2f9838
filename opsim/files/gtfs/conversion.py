"""The three files, laid out for a person to edit."""

from collections.abc import Iterable, Mapping

from pandas import DataFrame
from yaml import Node

from opsim.files.dumping import Keys
from opsim.files.gtfs.model import USUAL_DWELL, Mode, Trip
from opsim.files.gtfs.trains import describe
from opsim.files.importing.writing import TIMETABLE_COLUMNS, Quoting, plain_yaml
from opsim.units import clock

TURNAROUND = 180
_OPTIONAL_COLUMNS = (
    "stop",
    "min_dwell_s",
    "track",
    "turns_into",
    "min_turnaround_s",
    "route",
    "mode",
)


class _Indented(Quoting):
    """The items of a list stand further in than its key, and a row is on one line."""

    def represent_keys(self, keys: Keys) -> Node:
        row = not any(isinstance(value, list | dict) for value in keys.values())
        return self.represent_mapping("tag:yaml.org,2002:map", keys, flow_style=row)

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


_Indented.add_representer(dict, _Indented.represent_keys)


def network_keys(name: str, lines: list[Keys]) -> Keys:
    return {"name": name, "kvb": False, "lines": lines}


def network_text(name: str, lines: list[Keys]) -> str:
    comment = (
        "Inferred from a GTFS timetable: not the real track. import.txt says what was assumed."
    )
    return plain_yaml(network_keys(name, lines), comment, _Indented)


def _stock_name(train: Mode, units: int) -> str:
    return train.name + f"-x{units}" * (units > 1)


def stock_keys(trains: Iterable[Mode], coupled: Iterable[tuple[Mode, int]] = ()) -> Keys:
    """`coupled` are those that also run as several units, with how many."""
    multiples = [
        {"name": _stock_name(train, units), "like": train.name, "coupled_units": units}
        for train, units in coupled
    ]
    return {"stock": [*map(describe, trains), *multiples]}


def stock_text(trains: Iterable[Mode], coupled: Iterable[tuple[Mode, int]] = ()) -> str:
    comment = "Estimates, chosen to keep the times of a GTFS timetable: not the real trains."
    return plain_yaml(stock_keys(trains, coupled), comment, _Indented)


def multiples(stock: Mapping[Trip, Mode]) -> list[tuple[Mode, int]]:
    return sorted({(train, trip.units) for trip, train in stock.items() if trip.units > 1})


def timetable_table(stock: Mapping[Trip, Mode]) -> DataFrame:
    rows = []
    for trip, train in stock.items():
        for i, call in enumerate(trip.calls):
            first, last = i == 0, i == len(trip.calls) - 1
            stands = call.departure > call.arrival
            # A train leaves the network after the least dwell of its last row.
            stays = last and stands and call.goes_on and not trip.becomes
            dwell = call.departure - call.arrival if stays else call.dwell
            timed = call.stop and (stands or not (first or last)) and dwell != USUAL_DWELL
            rows += [[trip.name, "", name, "", "", "no", *[""] * 6] for name in call.via]
            rows.append(
                [
                    trip.name,
                    _stock_name(train, trip.units) * first,
                    call.station,
                    clock(call.arrival) if stands or (call.stop and not first) else "",
                    clock(call.departure) if stands or not last else "",
                    "" if call.stop else "no",
                    str(dwell) * timed,
                    call.track,
                    *(_turnaround(trip) if last and trip.becomes else ("", "")),
                    trip.route * first,
                    trip.mode.name * first,
                ]
            )
    table = DataFrame(rows, columns=[*TIMETABLE_COLUMNS, *_OPTIONAL_COLUMNS])
    return table.drop(columns=[name for name in _OPTIONAL_COLUMNS if not table[name].any()])


def _turnaround(trip: Trip) -> tuple[str, str]:
    wait = min(each.calls[0].departure for each in trip.becomes) - trip.calls[-1].arrival
    return ";".join(each.name for each in trip.becomes), str(min(TURNAROUND, wait))
