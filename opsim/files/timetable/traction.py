"""The `stock` column on a train's later rows: it leaves that stop with other locomotives."""

from collections.abc import Mapping
from dataclasses import replace

from opsim.dynamics.stock import Stock
from opsim.files.timetable.rows import Rows
from opsim.files.values import quoted
from opsim.timetable.model import DEFAULT_CHANGE, Service
from opsim.timetable.traction import can_become


def stocks_named(reader: Rows, rows: list[int]) -> dict[int, str]:
    """By the number of the call, each name that differs from the one before."""
    cells, found, last = reader.cells("stock"), {}, ""
    for i, row in enumerate(rows):
        if cells[row] and cells[row] != last:
            found[i] = last = cells[row]
    return found


def with_changes(
    reader: Rows, rows: list[int], service: Service, stocks: Mapping[int, Stock]
) -> Service:
    """The train with the stock that each of some calls names. Notes each change that cannot be."""
    calls, stock, changed = list(service.calls), service.stock, False
    for i, call in enumerate(calls):
        if other := stocks.get(i):
            if cause := _obstacle(stock, other, call.stop, last=i == len(calls) - 1):
                names = f"from {quoted(stock.name)} to {quoted(other.name)}"
                opening = f"train {quoted(service.name)} changes its stock {names}"
                reader.fault(rows[i], f"{opening}{cause}")
            if reader.dwells[rows[i]] is None:
                calls[i] = call._replace(min_dwell=DEFAULT_CHANGE)
            stock, changed = other, True
        if changed:
            calls[i] = calls[i]._replace(stock=stock)
    return replace(service, calls=tuple(calls))


def _obstacle(before: Stock, after: Stock, stop: bool, last: bool) -> str | None:
    if last:
        return " on its last row; a row names the stock with which the train leaves"
    if not stop:
        return " where it does not stop"
    if can_become(before, after):
        return None
    return (
        f", but they are {before.length:g} m and {after.length:g} m long and do not haul the same"
        " vehicles; to add or drop vehicles, split or join trains with turns_into"
    )
