"""Which trips are wanted: those of rail routes that run on the date."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from opsim.errors import InputError, suggestion
from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.model import METRO, RAIL, TRAM, Mode, Trip, label
from opsim.files.importing.notes import Notes
from opsim.files.text import refusal, tidy
from opsim.files.values import quoted

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_OTHERS = {3: "bus", 4: "ferry", 5: "cable tram", 6: "aerial lift", 7: "funicular", 11: "bus"}
_OTHERS_EXTENDED = {2: "coach", 7: "bus", 8: "bus", 10: "ferry", 12: "ferry", 14: "funicular"}


def mode_of(route_type: int) -> Mode | str:
    """The kind of railway, or else a word for what it is. From 100, types go by hundreds."""
    if route_type < 100:
        known = {0: TRAM, 1: METRO, 2: RAIL, 12: METRO}.get(route_type) or _OTHERS.get(route_type)
    else:
        family = route_type // 100
        rails = {1: RAIL, 3: RAIL, 4: METRO, 5: METRO, 6: METRO, 9: TRAM}
        known = rails.get(family) or _OTHERS_EXTENDED.get(family)
    return known or f"route type {route_type}"


def select(
    feed: Feed, day: date, routes: Sequence[str], agencies: Sequence[str], notes: Notes
) -> dict[str, Trip]:
    """The trips by id, as yet without their calls."""
    services, span = _services(feed, day)
    kinds, public_names = _routes(feed, routes, agencies)
    feed.check()
    trips: dict[str, Trip] = {}
    seen, others = set[str](), Counter[str]()
    optional = ("trip_short_name", "trip_headsign", "block_id", "shape_id")
    for line, row in feed.rows("trips", ("trip_id", "route_id", "service_id"), optional):
        key, route, service, short, sign, block, shape = row
        if service not in services:
            continue
        if not key or key in seen:
            feed.fault("trips", line, f"trip_id {quoted(key)} is blank or used twice")
        elif route not in kinds:
            feed.fault("trips", line, f"route_id {quoted(route)} is not in routes.txt")
        elif isinstance(kind := kinds[route], str):
            others[kind] += 1
        else:
            public = label(short or sign * sign.isdigit())
            trips[key] = Trip(
                key, (public, label(key)), kind, block, shape, route=public_names[route]
            )
        seen.add(key)
    feed.check()
    reasons = [f"{reason}: {count:,}" for reason, count in sorted(others.items())]
    for reason in reasons:
        notes.leave_out(f"Trips {reason}")
    if not trips:
        why = f"it has only trips {'; '.join(reasons)}" if reasons else span
        raise refusal(feed.path, f"no rail trip runs on {day}; {why}")
    return trips


def _date(feed: Feed, table: str, line: int, text: str) -> date:
    if found := re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)", text):
        with suppress(ValueError):
            return date(*map(int, found.groups()))
    feed.fault(table, line, f"{quoted(text)} is not a date written YYYYMMDD")
    return date.min


def _services(feed: Feed, day: date) -> tuple[set[str], str]:
    """The services that run, and in words the dates that the feed covers."""
    running, dates = set[str](), set[date]()
    for line, row in feed.rows("calendar", ("service_id", "start_date", "end_date", *_DAYS)):
        first, last = (_date(feed, "calendar", line, text) for text in row[1:3])
        dates |= {first, last}
        flag = row[3 + day.weekday()]
        if flag not in ("0", "1"):
            cause = f"{_DAYS[day.weekday()]} must be 0 or 1, not {quoted(flag)}"
            feed.fault("calendar", line, cause)
        elif flag == "1" and first <= day <= last:
            running.add(row[0])
    columns = ("service_id", "date", "exception_type")
    for line, (service, text, kind) in feed.rows("calendar_dates", columns):
        when = _date(feed, "calendar_dates", line, text)
        if kind == "1":
            dates.add(when)
            if when == day:
                running.add(service)
        elif kind != "2":
            feed.fault("calendar_dates", line, f"exception_type must be 1 or 2, not {quoted(kind)}")
        elif when == day:
            running.discard(service)
    span = f"run from {min(dates)} to {max(dates)}" if dates else "are empty"
    return running, f"the feed's calendars {span}"


def _routes(
    feed: Feed, routes: Sequence[str], agencies: Sequence[str]
) -> tuple[dict[str, Mode | str], dict[str, str]]:
    """The mode of each route, or why its trips are left out, and its public name."""
    operators = [row for _, row in feed.rows("agency", (), ("agency_id", "agency_name"))]
    optional = ("agency_id", "route_short_name", "route_long_name")
    rows = list(feed.rows("routes", ("route_id", "route_type"), optional))
    known = {row[0] for row in operators}
    operators += [[key] for key in sorted({row[2] for _, row in rows} - known) if key]
    of_agency = _chosen("agency", agencies, operators)
    if len(known) == 1 and known <= of_agency:
        of_agency.add("")  # the only agency need not be named
    of_route = _chosen("route", routes, [[row[0], *row[3:]] for _, row in rows])
    kinds: dict[str, Mode | str] = {}
    for line, (key, kind, agency, *_) in rows:
        if not re.fullmatch(r"\d{1,6}", kind):
            feed.fault("routes", line, f"route_type must be a whole number, not {quoted(kind)}")
        elif isinstance(mode := mode_of(int(kind)), str):
            kinds[key] = f"by {mode}"
        elif agencies and agency not in of_agency:
            kinds[key] = "of other agencies"
        else:
            kinds[key] = "of other routes" if routes and key not in of_route else mode
    return kinds, {row[0]: label(row[3] or row[4] or row[0])[:150] for _, row in rows}


def _chosen(what: str, wanted: Sequence[str], rows: list[list[str]]) -> set[str]:
    """The ids, each first in its row, of the rows that have one of the wanted names."""
    chosen = set[str]()
    for name in wanted:
        folded = tidy(name).casefold()
        found = {row[0] for row in rows if any(tidy(each).casefold() == folded for each in row)}
        if not found or not folded:
            known = {each for row in rows for each in row if each}
            raise InputError(f"the feed has no {what} {quoted(name)}{suggestion(name, known)}")
        chosen |= found
    return chosen
