"""`--sweep`: one scenario file read again for each value of one figure."""

import re
from copy import copy
from math import floor
from typing import NamedTuple

from opsim.errors import Fault, InputError, Place, suggestion
from opsim.files.documents import Entries, read_document
from opsim.files.keys import changed
from opsim.files.scenario.context import Context
from opsim.files.scenario.incidents import INCIDENTS
from opsim.files.scenario.reader import kind_of, scenario_of
from opsim.files.sources import Source
from opsim.files.validation import Checker
from opsim.files.values import parse_number, parse_time, quoted
from opsim.network.description import Description
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import Scenario
from opsim.units import clock

MOST_VALUES = 1000
TIMES = ("at", "from", "to")
_WORDS = ("kind", "name", "train", "line", "station", "track", "direction", "spare_stock")
_FORM = "as in duration_min=5,10,...,60"


class Sweep(NamedTuple):
    incident: str
    """Its name, kind or number. Blank for the only one that has `key`."""
    key: str
    values: list[float]
    """Times are in seconds."""

    def written(self, value: float) -> str:
        return clock(value) if self.key in TIMES else f"{value:.12g}"


def parse_sweep(text: str) -> Sweep:
    target, equals, listed = text.rpartition("=")
    incident, _, key = (part.strip() for part in target.rpartition("."))
    if not equals or not key:
        raise InputError(f"--sweep needs a figure and its values, {_FORM}, not {quoted(text)}")
    parts = [each.strip() for each in re.sub(r",?\s*(\.\.\.|…)\s*,?", ",…,", listed).split(",")]
    goes_on = len(parts) > 3 and parts[-2] == "…"
    if "…" in parts[: -2 if goes_on else None]:
        raise InputError(f"--sweep: '...' needs two values before it and one after, {_FORM}")
    try:
        values = [
            float(round(parse_time(each))) if key in TIMES else parse_number(each, ".")
            for each in parts
            if each != "…"
        ]
    except ValueError as error:
        raise InputError(f"--sweep: each value of {key} {error}") from None
    if goes_on:
        *values, last = values
        start, step = values[-1], values[-1] - values[-2]
        if not step or (last - start) / step <= 0:
            raise InputError(f"--sweep: steps of {step:g} never lead to {parts[-1]}")
        steps = floor(min((last - start) / step - 1e-9, MOST_VALUES))
        values += [*(round(start + step * i, 9) for i in range(1, steps + 1)), last]
    if len(values) > MOST_VALUES:
        raise InputError(f"--sweep takes at most {MOST_VALUES:,} values")
    return Sweep(incident, key, list(dict.fromkeys(values)))


def read_swept(
    path: Source, sweep: Sweep, description: Description, timetable: Timetable
) -> list[Scenario]:
    """A scenario for each value, from a file that is sound as it stands."""
    context = Context(Checker(), description, timetable)
    document = read_document(path, context.checker.faults)
    index, network = _swept(document, sweep), context.network
    scenarios, faults = [], list[Fault]()
    for value in sweep.values:
        text, incidents = sweep.written(value), copy(document["incidents"])
        incidents[index] = changed(incidents[index], incidents[index] | {sweep.key: text})
        context = Context(Checker(), description, timetable)
        context.network = network
        try:
            scenarios.append(
                scenario_of(changed(document, document | {"incidents": incidents}), context)
            )
        except InputError as error:
            note = f" (with --sweep {sweep.key}={text})"
            faults += (Fault(each.place, each.cause + note) for each in error.faults)
    if faults:
        raise InputError(faults)
    return scenarios


def _swept(document: Entries, sweep: Sweep) -> int:
    def refuse(cause: str) -> InputError:
        return InputError([Fault(Place(document.place.file), f"--sweep: {cause}")])

    figures = {
        i: [key for key in INCIDENTS[str(kind_of(node))].written_keys() if key not in _WORDS]
        for i, node in enumerate(document["incidents"])
        if sweep.incident in ("", str(i + 1), node.get("name"), kind_of(node))
    }
    if sweep.incident and not figures:
        raise refuse(f"no incident has the name, kind or number {quoted(sweep.incident)}")
    found = [i for i, keys in figures.items() if sweep.key in keys]
    if not found:
        hint = suggestion(sweep.key[:200], {key for keys in figures.values() for key in keys})
        raise refuse(f"no incident has a figure {quoted(sweep.key)}{hint}")
    if len(found) > 1:
        example = f"{found[0] + 1}.{sweep.key}=..."
        raise refuse(f"{len(found)} incidents have {sweep.key}; say which, as in {example}")
    return found[0]
