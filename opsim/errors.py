"""Bad input: what is wrong, and where."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class Spot(int):
    """What a Python object has in place of a line: a row or a key, by its order and in words."""

    words: str

    def __new__(cls, order: int, words: str = "") -> "Spot":
        spot = super().__new__(cls, order)
        spot.words = words
        return spot


@dataclass(frozen=True, slots=True)
class Place:
    """Where something was written. Both parts are empty for what came from no input."""

    file: str = ""
    line: int | None = None

    @property
    def where(self) -> str:
        """The line of a file, the row of a DataFrame or the key of a dict, in words."""
        if isinstance(self.line, Spot):
            return self.line.words
        return "" if self.line is None else f"line {self.line}"

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, {self.where}"


NOWHERE = Place()


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing that is wrong with the input."""

    place: Place
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place.file else self.cause


class InputError(ValueError):
    """The input cannot be used. `faults` lists everything that was found wrong with it."""

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = (Fault(NOWHERE, faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class Faults(list[Fault]):
    """The faults found so far, gathered so that all are reported at once."""

    def add(self, cause: str, place: Place = NOWHERE) -> None:
        self.append(Fault(place, cause))

    def attempt(self, action: Callable[P, T], /, *args: P.args, **options: P.kwargs) -> T | None:
        """Call `action`. If it refuses its input, keep the faults and return None."""
        try:
            return action(*args, **options)
        except InputError as error:
            self.extend(error.faults)
            return None

    def refuse(self) -> None:
        """Raise `InputError` if there is any fault."""
        if self:
            raise InputError(self)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or the few there are."""
    from difflib import get_close_matches

    folded = {other.casefold(): other for other in sorted(known)}
    if nearest := get_close_matches(name.casefold(), folded, n=1, cutoff=0.5):
        return f"; did you mean '{folded[nearest[0]]}'?"
    return f"; known: {', '.join(folded.values())}" if 0 < len(folded) <= 12 else ""
