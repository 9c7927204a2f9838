"""The merged ranges of a sheet."""

from collections.abc import Iterable
from typing import NamedTuple


class Merged(NamedTuple):
    """The indices of the rows and columns that show the value of the first cell among them."""

    rows: range
    across: range

    def fill(self, columns: list[list[str]], value: str) -> None:
        for i in self.across:
            columns[i][self.rows.start : self.rows.stop] = [value] * len(self.rows)


def without_repeats(columns: list[list[str]], merged: Iterable[Merged]) -> list[list[str]]:
    """A copy in which only the first cell of each range has its value."""
    columns = [column.copy() for column in columns]
    for each in merged:
        first, top = columns[each.across[0]], each.rows[0]
        value = first[top]
        each.fill(columns, "")
        first[top] = value
    return columns
