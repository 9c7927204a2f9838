"""Where input comes from: a file, or a Python object that stands in for one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Self


@dataclass(frozen=True, eq=False)
class Given:
    """A copy of an object that was given in place of a file. Each reader takes one as a path."""

    name: str
    """What faults and reports call it, such as "timetable" or "scenario 2"."""
    content: bytes
    """The same for two objects only if they, and the tables that they name, hold the same."""
    files: tuple[Path, ...]
    """Those that it was made from or names. No output may be written over them."""

    def __str__(self) -> str:
        return self.name

    @property
    def stem(self) -> str:
        return self.name

    def absolute(self) -> Self:
        """It needs no folder to be found, so it is its own absolute form."""
        return self


Source = Path | Given


class Checked(ABC):
    """A public object that has been read already, and can be given in place of its file."""

    @abstractmethod
    def _as_given(self, name: str) -> Given: ...
