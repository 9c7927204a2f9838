"""A timetable as the rows of its file."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from opsim.dynamics.formation import LOAD_CASES
from opsim.dynamics.stock import Stock
from opsim.files.stock.fleet import Fleet
from opsim.files.timetable.headings import COLUMNS, REQUIRED
from opsim.files.timetable.portions import SPARE
from opsim.files.timetable.rows import DEFAULT_BOARDING
from opsim.files.values import time_text
from opsim.timetable.model import DEFAULT_DWELL, Call, Service, Timetable
from opsim.units import HOUR, MINUTE

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_PASSENGERS = 10_000


def timetable_table(timetable: Timetable, fleet: Fleet, patterns: bool = False) -> "DataFrame":
    """Text cells that read back as the same timetable, with each copy of a pattern written out.
    With `patterns`, the first copy of each is written to stand for all.

    `fleet` is the one that the timetable was read with. A train's load is told from its mass there.
    """
    from pandas import DataFrame

    variant = cache(lambda train: _variant(fleet, train))
    trains = _folded(timetable) if patterns else ((each, {}) for each in timetable.services)
    rows = [row for each, more in trains for row in _rows(each, variant(each.stock) | more)]
    used = {column for row in rows for column, cell in row.items() if cell}
    columns = [column for column in COLUMNS if column in REQUIRED or column in used]
    return DataFrame([[row.get(column, "") for column in columns] for row in rows], columns=columns)


def _folded(timetable: Timetable) -> Iterator[tuple[Service, dict[str, str]]]:
    """Each single train, and each pattern as one train with the cells that repeat it."""
    stems = {each.name: each.pattern or each.name for each in timetable.services}
    groups: dict[str, list[Service]] = {}
    for service in timetable.services:
        groups.setdefault(stems[service.name], []).append(service)
    for name, copies in groups.items():
        first, last = copies[0], copies[-1]
        if first.pattern is None:
            yield first, {}
            continue
        calls = []
        for row, call in enumerate(first.calls):
            feeders = (
                each for copy in copies for c in copy.calls[row : row + 1] for each in c.connections
            )
            waits = dict.fromkeys(each._replace(train=stems[each.train]) for each in feeders)
            calls.append(call._replace(connections=tuple(waits)))
        into = next((stems[each.turns_into] for each in copies if each.turns_into), None)
        period = (last.start - first.start) / (len(copies) - 1) if copies[1:] else HOUR
        cells = {"every_min": _number(period / MINUTE), "until": _time(last.start)}
        whole = max((each.portions for each in copies), key=lambda p: sum(bool(n) for n, _ in p))
        portions = tuple(each._replace(train=stems.get(each.train, "")) for each in whole)
        yield (
            replace(first, name=name, calls=tuple(calls), turns_into=into, portions=portions),
            cells,
        )


def _variant(fleet: Fleet, stock: Stock) -> dict[str, str]:
    """How a train differs from its description."""
    cells = {"kvb": "yes" if stock.kvb else "no"}
    if (train := fleet.find(stock.name)) is None:
        return cells
    if stock.kvb == train.stock.kvb:
        cells = {}
    if train.takes_passengers and train.run_as().mass != stock.mass:
        loads = (load for load in LOAD_CASES if train.run_as(load).mass == stock.mass)
        cells["load"] = next(loads, "")
    return cells


def _rows(service: Service, variant: dict[str, str]) -> Iterator[dict[str, str]]:
    whole = variant | {"stock": service.stock.name, "category": service.category}
    whole |= {"route": service.route, "mode": service.mode}
    if service.priority is not None:
        whole["priority"] = str(service.priority)
    if service.join_wait is not None:
        whole["max_join_wait_s"] = _number(service.join_wait)
    changes = dict(service.changes)
    for i, call in enumerate(service.calls):
        row = {"train": service.name} | _cells(call) | ({} if i else whole)
        if i in changes:
            row |= {"stock": changes[i].name, "min_dwell_s": _number(call.min_dwell)}
        if service.becomes and i == len(service.calls) - 1:
            names = [each.train or SPARE for each in service.portions]
            row["turns_into"] = service.turns_into or ";".join(names)
            row["min_turnaround_s"] = _number(service.turnaround)
            row["stable_at"] = call.stable_at or ""
        yield row


def _cells(call: Call) -> dict[str, str]:
    cells = {"station": call.station, "track": call.track or ""}
    if not call.stop:
        return cells | {"stop": "no", "departure": _time(call.reached)}
    cells |= {"arrival": _time(call.arrival), "departure": _time(call.departure)}
    if call.min_dwell != DEFAULT_DWELL:
        cells["min_dwell_s"] = _number(call.min_dwell)
    if call.dwell_growth:
        boarding = max(DEFAULT_BOARDING, call.dwell_growth * MINUTE / _MOST_PASSENGERS)
        cells["passengers_per_min"] = _number(call.dwell_growth * MINUTE / boarding)
        cells["boarding_s"] = _number(boarding)
    if call.connections:
        cells["waits_for"] = ";".join(each.train for each in call.connections)
        cells["transfer_s"] = _number(call.connections[0].transfer)
        cells["max_wait_s"] = _number(call.connections[0].longest_wait)
    return cells


def _number(value: float) -> str:
    return f"{value:.9f}".rstrip("0").rstrip(".")


def _time(seconds: float | None) -> str:
    return "" if seconds is None else time_text(seconds)
