"""What trains that split or join mean to each other: which track they must take, whom they must
wait for, and with whom they may share. The signaller and the guard both ask here.

Each answer follows from where the trains are, which `look` tells. In the guard's search that is
where they are only thought to be.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from opsim.simulation.control.position import Position
from opsim.simulation.plans.duty import Duties, Duty
from opsim.simulation.plans.sharing import berth_at, joining_from, parting_until, tracks_for, zone
from opsim.timetable.couplings import Coupling

Look = Callable[[int], Position]


class Role(NamedTuple):
    """A train's part in a coupling, under the name of its service there."""

    coupling: Coupling
    name: str


@dataclass(slots=True, eq=False)
class Meetings:
    """A train that will not come, or that is no longer waited for, is in none of these tables."""

    duties: Duties
    ends: dict[int, Role] = field(default_factory=dict)
    starts: dict[int, Role] = field(default_factory=dict)
    arriving: dict[str, int] = field(default_factory=dict)
    leaving: dict[str, int] = field(default_factory=dict)
    """The train of each name in a role."""
    _tracks: dict[str, frozenset[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, duties: Duties, day: Mapping[int, Duty]) -> "Meetings":
        """A train whose partners are not in the day at all has stock of its own, as when it is
        run alone."""
        meetings, found = cls(duties), dict[str, tuple[Coupling, list[int], list[int]]]()
        for train, duty in day.items():
            first, last = duty.services[0], duty.services[-1]
            if last.ends and last.portions:
                coupling = last.ends.coupling
                found.setdefault(coupling.name, (coupling, [], []))[1].append(train)
            if first.starts:
                coupling = first.starts.coupling
                found.setdefault(coupling.name, (coupling, [], []))[2].append(train)
        for name, (coupling, ins, outs) in found.items():
            if ins and outs:
                worked = ([day[train] for train in trains] for trains in (ins, outs))
                meetings._tracks[name] = tracks_for(duties, coupling, *worked)
                for train in ins:
                    meetings.enrol(train, day[train])
                for train in outs:
                    role = meetings.starts[train] = Role(coupling, day[train].services[0].name)
                    meetings.leaving[role.name] = train
        return meetings

    def __bool__(self) -> bool:
        return bool(self._tracks)

    def __contains__(self, train: int) -> bool:
        return train in self.ends or train in self.starts

    def enrol(self, train: int, duty: Duty) -> None:
        """A train is to work a duty, which may end in a coupling."""
        last = duty.services[-1]
        if last.ends and last.ends.coupling.name in self._tracks:
            self.ends[train] = Role(last.ends.coupling, last.planned_name)
            self.arriving[last.planned_name] = train

    def strike_off(self, train: int, arriving: bool) -> None:
        roles, trains = (self.ends, self.arriving) if arriving else (self.starts, self.leaving)
        if (role := roles.pop(train, None)) and trains.get(role.name) == train:
            del trains[role.name]

    def coming(self, coupling: Coupling) -> list[int]:
        """The trains that end in a coupling."""
        return self._ins(each.train for each in coupling.arrivals)

    def members(self, coupling: Coupling) -> list[int]:
        return [*self.coming(coupling), *self._outs(coupling.headings)]

    def partners(self, train: int) -> list[int]:
        """All the trains of the couplings that one takes part in."""
        roles = filter(None, (self.ends.get(train), self.starts.get(train)))
        return [other for role in roles for other in self.members(role.coupling)]

    def sources(self, train: int) -> list[int]:
        """The trains that bring the vehicles with which one begins."""
        role = self.starts.get(train)
        return self._ins(p.arriving for p in role.coupling.taken_by(role.name)) if role else []

    def heirs(self, train: int) -> list[int]:
        """The trains that take over the vehicles with which one ends."""
        role = self.ends.get(train)
        return self._outs(p.leaving for p in role.coupling.brought_by(role.name)) if role else []

    def awaited(self, train: int, look: Look) -> list[int]:
        """Those heirs for which a train has yet to keep the track."""
        return [each for each in self.heirs(train) if not look(each).taken]

    def zone(self, train: int, at: Position) -> int | None:
        """The step with which a train takes its place in a coupling, if it is to take one."""
        role = self.ends.get(train)
        return zone(self.duties, at.duty, role.coupling) if role and at.holdings.stays else None

    def before_starting(self, train: int, look: Look) -> list[int]:
        """The trains that must have come, or have begun to leave, before one can begin."""
        if not (role := self.starts.get(train)):
            return []
        sources = self.sources(train)
        late = [each for each in sources if not look(each).has_come]
        if len(late) < len(sources) and look(train).duty.services[0].join_wait is not None:
            late = []
        ahead = self._outs(role.coupling.ahead_of(role.name))
        return late + [each for each in ahead if not look(each).taken]

    def before_ending(self, train: int, look: Look) -> list[int]:
        """The same before a train can take its place."""
        if not ((role := self.ends.get(train)) and self.awaited(train, look)):
            return []
        coupling, name = role
        late = [each for each in self._ins(coupling.before(name)) if not look(each).has_come]
        return late + [e for e in self._outs(coupling.displaced_by(name)) if not look(e).taken]

    def tracks(self, train: int, look: Look) -> tuple[frozenset[str], list[int]] | None:
        """The tracks that a train may take at its next step, if that is onto a coupling's; and
        the train, if any, that has already chosen."""
        at = look(train)
        role = None if at.taken else self.starts.get(train)
        if at.holdings.stays and at.taken == at.duty.path.arrivals[-1].block:
            role = self.ends[train] if self.awaited(train, look) else role
        if not role:
            return None
        for other in self.coming(role.coupling):
            duty, holdings, blocks, taken = look(other)
            step, berth, _ = duty.path.arrivals[-1]
            if holdings.stays and taken > step:
                there = berth_at(self.duties.network, blocks[step], berth.station) or berth
                return frozenset([there.track]), [other]
        return self._tracks[role.coupling.name], []

    def mates(self, train: int, step: int, look: Look) -> Iterator[int]:
        """The trains whose locks are not in this one's way at a step: those that stand where it
        joins or parts from them, and those that leave from there by the other end."""
        network, path = self.duties.network, look(train).duty.path
        if (role := self.starts.get(train)) and step < parting_until(network, path):
            yield from self._standing(role.coupling, look)
            ways = role.coupling.headings
            for other in self._outs(name for name in ways if ways[name] != ways[role.name]):
                if (theirs := look(other)).taken <= parting_until(network, theirs.duty.path):
                    yield other
        if (role := self.ends.get(train)) and path.stays and step >= joining_from(network, path):
            yield from self._standing(role.coupling, look) if self.awaited(train, look) else ()

    def _standing(self, coupling: Coupling, look: Look) -> Iterator[int]:
        return (e for e in self.coming(coupling) if look(e).has_come)

    def _ins(self, names: Iterable[str]) -> list[int]:
        return [self.arriving[name] for name in names if name in self.arriving]

    def _outs(self, names: Iterable[str]) -> list[int]:
        return [self.leaving[name] for name in names if name in self.leaving]

    def fork(self) -> "Meetings":
        if not self:
            return self
        tables = self.ends.copy(), self.starts.copy(), self.arriving.copy(), self.leaving.copy()
        return Meetings(self.duties, *tables, self._tracks)
