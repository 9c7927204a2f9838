"""The options that say what a fix may do."""

from math import floor

from opsim.arguments import out_of_range
from opsim.errors import Faults
from opsim.files.inputs import read_timetable_on
from opsim.files.objects import source
from opsim.files.timetable.writer import timetable_table
from opsim.interface.choosing import pick_trains
from opsim.interface.inputs import Inputs
from opsim.studies.check.fix.freedom import Freedom
from opsim.timetable.model import Timetable
from opsim.units import DAY, MINUTE


def read_freedom(
    inputs: Inputs,
    fix: bool,
    keep_patterns: bool,
    pins: list[str],
    earlier_min: float,
    later_min: float | None,
    seconds: float | None,
) -> Freedom:
    """Raises `InputError` with every fault in them."""
    faults = Faults(out_of_range("max_earlier_min", earlier_min, 0, DAY / MINUTE))
    faults += out_of_range("max_later_min", later_min, 0, DAY / MINUTE)
    faults += out_of_range("time_limit_s", seconds, 1, DAY)
    given = {
        "--keep-patterns": keep_patterns,
        "--pin": pins,
        "--max-earlier-min": earlier_min,
        "--max-later-min": later_min is not None,
        "--time-limit-s": seconds is not None,
    }
    for flag in (flag for flag, value in given.items() if value and not fix):
        faults.add(f"{flag} has no effect without --fix")
    timetable = inputs.day.timetable
    for name in pins:
        faults.attempt(pick_trains, timetable, pin=name)
    faults.refuse()

    def as_patterns(mended: Timetable) -> Timetable:
        table = source(timetable_table(mended, inputs.fleet, patterns=True), "timetable")
        return read_timetable_on(inputs.description, table, inputs.fleet)

    named = [each for each in timetable.services if {each.name, each.pattern} & set(pins)]
    whole = {each.pattern for each in named if each.pattern and keep_patterns}
    pinned = frozenset(
        each.name for each in timetable.services if each in named or each.pattern in whole
    )
    later = None if later_min is None else floor(later_min * MINUTE)
    patterns = keep_patterns and any(each.pattern for each in timetable.services)
    return Freedom(
        floor(earlier_min * MINUTE), later, pinned, as_patterns if patterns else None, seconds
    )
