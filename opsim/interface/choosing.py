"""Arguments that pick trains and a time window from a timetable."""

from opsim.errors import NOWHERE, Fault, InputError, Place, suggestion
from opsim.files.values import parse_time, quoted
from opsim.timetable.model import Service, Timetable
from opsim.units import clock


def pick_trains(timetable: Timetable, **names: str | None) -> list[Service | None]:
    """The train that each flag names, or None for a flag that is not given."""
    by_name = {service.name: service for service in timetable.services}
    place = Place(timetable.services[0].place.file) if by_name else NOWHERE
    faults = [
        Fault(place, f"--{flag}: no train is named {quoted(name)}{suggestion(name[:200], by_name)}")
        for flag, name in ((flag, str(name)) for flag, name in names.items() if name is not None)
        if name not in by_name
    ]
    if faults:
        raise InputError(faults)
    return [None if name is None else by_name[str(name)] for name in names.values()]


def read_window(start: str | None, end: str | None) -> tuple[float | None, float | None]:
    """The times of `--from` and `--to`, in seconds."""
    times: list[float | None] = []
    faults = []
    for flag, text in (("--from", start), ("--to", end)):
        try:
            times.append(None if text is None else parse_time(str(text).strip()))
        except ValueError as error:
            faults.append(Fault(NOWHERE, f"{flag}: {error}"))
    if faults:
        raise InputError(faults)
    first, last = times
    if last is not None and last <= (first or 0.0):
        raise InputError(
            f"--to {clock(last)} must be after --from {clock(first or 0.0)};"
            " for the next day, let the hours pass 24"
        )
    return first, last
