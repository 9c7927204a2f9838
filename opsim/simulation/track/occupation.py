"""Who is physically in each section. It is kept apart from the locks, so that it can check them."""

from dataclasses import dataclass, field

from opsim.simulation.track.locks import without
from opsim.units import INSTANT


@dataclass(slots=True)
class Occupation:
    inside: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """The trains in each section that has any."""
    _cleared: dict[int, tuple[float, int]] = field(default_factory=dict)
    """When each section was last cleared or will be, and by which train."""

    def enter(self, train: int, section: int, time: float) -> tuple[int, ...]:
        """Returns the trains that are in the section at that time already."""
        found = self.inside.get(section, ())
        self.inside[section] = (*found, train) if found else (train,)
        if (cleared := self._cleared.get(section)) and cleared[0] > time + INSTANT:
            return (*found, cleared[1])
        return found

    def clear(self, train: int, section: int, time: float) -> None:
        trains = self.inside.pop(section)
        if len(trains) > 1:
            self.inside[section] = without(trains, train)
        self._cleared[section] = time, train

    def fork(self) -> "Occupation":
        return Occupation(self.inside.copy(), self._cleared.copy())
