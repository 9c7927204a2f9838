"""Who is physically in each section. It is kept apart from the locks, so that it can check them."""

from dataclasses import dataclass, field

from opsim.simulation.track.locks import UNUSED, Use, without
from opsim.units import INSTANT


@dataclass(slots=True)
class Occupation:
    _sections: dict[int, Use] = field(default_factory=dict)

    def inside(self, section: int) -> tuple[int, ...]:
        return self._sections.get(section, UNUSED)[0]

    def enter(self, train: int, section: int, time: float) -> tuple[int, ...]:
        """Returns the trains that are in the section at that time already."""
        found, cleared, last = self._sections.get(section, UNUSED)
        self._sections[section] = (*found, train) if found else (train,), cleared, last
        return (*found, last) if cleared > time + INSTANT else found

    def clear(self, train: int, section: int, time: float) -> None:
        trains = self._sections[section][0]
        self._sections[section] = without(trains, train) if len(trains) > 1 else (), time, train

    def fork(self) -> "Occupation":
        return Occupation(self._sections.copy())
