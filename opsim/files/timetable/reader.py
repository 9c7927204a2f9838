"""The timetable file: one row for each train and station, or a grid."""

from collections.abc import Collection

from opsim.errors import Fault
from opsim.files.headings import Headings
from opsim.files.sources import Source
from opsim.files.stock.fleet import DEFAULT_CATEGORY, Fleet
from opsim.files.tables import Table, as_table, choose_sheet, load_sheets
from opsim.files.text import raise_faults, refusal
from opsim.files.timetable.connections import connect
from opsim.files.timetable.grid import read_grids
from opsim.files.timetable.headings import COLUMNS, LINKING, REQUIRED, SYNONYMS
from opsim.files.timetable.patterns import MAX_TRAINS, Roster
from opsim.files.timetable.rows import Rows
from opsim.files.timetable.traction import stocks_named, with_changes
from opsim.files.timetable.turnarounds import turn_round
from opsim.files.values import quoted
from opsim.memory import collector_paused
from opsim.timetable.model import Service, Timetable

_SHEETS = ("timetable", "horaire", "horaires")
_LEAST_HEADINGS = 3
"""A row with this many of our headings begins the long form; a grid has fewer."""


@collector_paused()
def read_timetable(
    path: str | Source,
    stock: Fleet | None,
    stations: Collection[str] | None,
    categories: Collection[str] = (),
) -> Timetable:
    """Read a timetable. Raises InputError with all its faults.

    With None for `stock` or `stations` those names are not checked. Without stock no service can
    be made, so a sound file then gives an empty timetable. `categories` are those that have limits
    of their own, in lower case.
    """
    faults: list[Fault] = []
    table = _read_table(path, stations or (), faults)
    if not table.lines:
        faults.append(Fault(table.place, "the timetable has no trains"))
    reader = Rows(table, faults)
    if stations is not None:
        reader.check_known("station", stations)
    if stock is not None and not all(map(stock.find, set(reader.cells("stock")) - {""})):
        note = "" if stock else "; it is not built in, and no stock file was given (--stock)"
        reader.check_known("stock", stock.names(), note)

    services, trains = [], reader.trains()
    if len(trains) > MAX_TRAINS:
        raise refusal(path, f"the timetable has more than the limit of {MAX_TRAINS:,} trains")
    for name, rows in trains.items():
        calls = reader.calls(name, rows)
        kinds, category = stocks_named(reader, rows), reader.shared("category", name, rows)
        kind = next(iter(kinds.values()), "")
        place = table.place_of(rows[0])
        if not kind and "stock" in table.columns:
            faults.append(Fault(place, f"train {quoted(name)} has no stock"))
        load = reader.setting("load", name, rows, reader.loads)
        kvb = reader.setting("kvb", name, rows, reader.kvb)
        priority = reader.setting("priority", name, rows, reader.priorities)
        route, mode = (
            reader.shared("route", name, rows),
            reader.setting("mode", name, rows, reader.modes),
        )
        if stock is None or not kind or (train := stock.find(kind)) is None:
            continue
        if load and not train.takes_passengers:
            cause = f"load has no effect on {quoted(kind)}: it has no seats or standing_m2"
            reader.fault(next(row for row in rows if reader.loads[row]), cause)
            continue
        category = category or train.stock.category or DEFAULT_CATEGORY
        if categories:
            reader.check_category(category, categories, name, rows)
        variant = train.run_as(load, category, kvb)
        service = Service(
            name, variant, calls, category, place, priority, route=route, mode=mode or ""
        )
        if len(kinds) > 1:
            found = {i: stock.find(each) for i, each in list(kinds.items())[1:]}
            later = {
                i: each.run_as(load if each.takes_passengers else None, category, kvb)
                for i, each in found.items()
                if each
            }
            service = with_changes(reader, rows, service, later)
        services.append(service)
    if any(column in table.columns for column in LINKING):
        roster = Roster(reader, trains, services)
        turn_round(roster)
        connect(roster)
        services = list(roster.services.values())
    raise_faults(faults)
    return Timetable(tuple(services))


def _read_table(path: str | Source, stations: Collection[str], faults: list[Fault]) -> Table:
    headings = Headings(COLUMNS, SYNONYMS)
    sheets = load_sheets(path, headings, _SHEETS)
    long_form = any(headings.find(sheet.top)[0] >= _LEAST_HEADINGS for sheet in sheets)
    if not long_form and (grid := read_grids(sheets, stations, faults)):
        return grid
    sheet = choose_sheet(sheets, headings, REQUIRED, _SHEETS[0])
    return as_table(sheet, headings, REQUIRED, faults)
