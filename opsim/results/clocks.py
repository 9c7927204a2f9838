"""Which columns of a table are times of day. Reports and workbooks show those on the clock too.

A column says so by its name, such as `arrival_s` or `planned_arrival_s`. A table whose names
mislead lists its times of day with `with_times_of_day`.
"""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

# Most names that end in `time_s`, such as `running_time_s`, are durations, so few are listed.
_TIME_OF_DAY = re.compile(
    r"((\w+_)?(arrival|departure|start|end|from|to|at|enter|leave|claimed|free)"
    r"|time|baseline_time|network_peak)_s"
)
_LISTED = "times_of_day"


def is_time_of_day(name: str) -> bool:
    """Whether a column or key of this name holds seconds from the first day's midnight."""
    return _TIME_OF_DAY.fullmatch(name) is not None


def with_times_of_day(table: "DataFrame", *columns: str) -> "DataFrame":
    """A copy of a table in which these columns, and no others, are times of day."""
    marked = table.copy(deep=False)
    marked.attrs[_LISTED] = columns
    return marked


def times_of_day(table: "DataFrame") -> list[str]:
    """The columns of a table that hold seconds from the first day's midnight."""
    listed = table.attrs.get(_LISTED)
    names = [str(name) for name in table.columns if table[name].dtype.kind in "fiu"]
    return [name for name in names if (is_time_of_day(name) if listed is None else name in listed)]
