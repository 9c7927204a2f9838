"""A table that is already in words, as the terminal shows it, made ready for a page."""

from collections.abc import Sequence

from pandas import DataFrame


def worded(rows: Sequence[Sequence[str]]) -> DataFrame:
    """The first row is the heading."""
    heading, *body = rows or [[]]
    return DataFrame(body, columns=list(heading))
