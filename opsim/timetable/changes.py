"""How a day came to differ from its timetable, and what passengers lost by that."""

from copy import copy
from dataclasses import dataclass, field, fields

from opsim.timetable.model import Service
from opsim.timetable.responses import Response


@dataclass
class Changes:
    cancelled: dict[str, str] = field(default_factory=dict)
    """Each train that does not run, and why."""
    dropped: list[tuple[str, str, str]] = field(default_factory=list)
    """The train, the station and the reason of each stop that a running train no longer makes."""
    broken: list[tuple[str, str, str]] = field(default_factory=list)
    """The train, the station and the feeder of each connection that can no longer be made."""
    diverted: dict[str, str] = field(default_factory=dict)
    cut_short: set[str] = field(default_factory=set)
    """The trains that end before their destination."""
    rows: dict[str, list[int | None]] = field(default_factory=dict)
    """For each call of an amended train, its row in the plan, if it has one."""
    parts: dict[str, str] = field(default_factory=dict)
    """Each later part of a train that other stock works, with the name of the planned train."""
    by: dict[str, str] = field(default_factory=dict)
    """The label of the last response that changed each train."""
    used: set[Response] = field(default_factory=set)
    """The responses that have changed anything."""
    why_not: dict[Response, str] = field(default_factory=dict)
    """Why a response was not carried out, the last time that it was not."""

    def note(self, train: str, response: Response) -> None:
        self.by[train] = response.label
        self.used.add(response)

    def calls_of(self, planned: Service) -> dict[int, tuple[str, int]]:
        """For each row of a planned train that is still made, the train that arrives there, or
        else leaves from there, and its own row."""
        name, found = planned.name, {}
        names = [name, *(part for part, whole in self.parts.items() if whole == name)]
        for each in names if name not in self.cancelled else ():
            for i, row in enumerate(self.rows.get(each, range(len(planned.calls)))):
                if row is not None and (i or row not in found):
                    found[row] = each, i
        return found

    def copy(self) -> "Changes":
        changes = Changes(*(copy(getattr(self, each.name)) for each in fields(self)))
        changes.rows = {name: rows[:] for name, rows in self.rows.items()}
        return changes
