"""Arguments that pick trains and a time window from a timetable."""

from collections.abc import Callable
from typing import TypeVar

from opsim.errors import NOWHERE, Faults, InputError, Place, suggestion
from opsim.files.values import parse_time, quoted
from opsim.timetable.model import Service, Timetable
from opsim.units import clock

T = TypeVar("T")


def pick_trains(timetable: Timetable, **names: str | None) -> list[Service | None]:
    """The train that each flag names, or None for a flag that is not given."""
    by_name = timetable.by_name()
    place = Place(timetable.services[0].place.file) if by_name else NOWHERE
    faults = Faults()
    for flag, name in names.items():
        if name is not None and str(name) not in by_name:
            hint = suggestion(str(name)[:200], by_name)
            faults.add(f"--{flag}: no train is named {quoted(str(name))}{hint}", place)
    faults.refuse()
    return [None if name is None else by_name[str(name)] for name in names.values()]


def read_flag(faults: Faults, flag: str, parse: Callable[[str], T], given: object) -> T | None:
    """The value that is `given` as text. If that is none, the fault is added after `flag`."""
    try:
        return parse(str(given).strip())
    except ValueError as error:
        faults.add(f"{flag} {error}")
        return None


def read_window(start: str | None, end: str | None) -> tuple[float | None, float | None]:
    """The times of `--from` and `--to`, in seconds."""
    faults = Faults()
    first = None if start is None else read_flag(faults, "--from:", parse_time, start)
    last = None if end is None else read_flag(faults, "--to:", parse_time, end)
    faults.refuse()
    if last is not None and last <= (first or 0.0):
        raise InputError(
            f"--to {clock(last)} must be after --from {clock(first or 0.0)};"
            " for the next day, let the hours pass 24"
        )
    return first, last
