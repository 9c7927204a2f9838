"""Put trains into a schedule and take them out, with care for links and for trains on the line."""

from random import Random

from opsim.optimiser.insertion import Wishes, search
from opsim.optimiser.schedule import Route, Schedule
from opsim.optimiser.tables import NEVER


class Placer:
    def __init__(self, schedule: Schedule, rng: Random) -> None:
        self.schedule, self.rng = schedule, rng
        self.tied = schedule.tables.tied
        self._inner = [
            [link for link in own.links if link.first.train == link.second.train]
            for own in schedule.tables.trains
        ]

    def insert(self, train: int, wishes: Wishes) -> bool:
        """Complete the train's run, if there is a way."""
        schedule, found = self.schedule, None
        if len(self.tied[train]) > 1:
            found = self._search(train, self._with_twins(train, wishes))
        if route := found or self._search(train, wishes):
            keep = len(schedule.runs[train])
            schedule.replace(train, keep, route[1:] if keep else route)
        return bool(route)

    def cut(self, train: int, keep: int, hasty: bool) -> None:
        """Keep so many visits. If `hasty`, the last of them ends as soon as it can."""
        run, end = self.schedule.runs[train], NEVER
        if keep:
            last = run[keep - 1]
            soonest = last.start + last.operation.duration * self.schedule.ticks
            end = min(soonest, last.end) if hasty else last.end
        self.schedule.replace(train, keep, [], end)

    def forced(self, train: int, route: Route) -> int:
        """How many operations of a route lead up to a resource that is taken at a set time."""
        operations = self.schedule.tables.trains[train].operations
        for count, (index, _) in enumerate(route[:-1], 1):
            own = operations[index]
            if own.uses:
                return count if own.latest is not None and own.latest <= own.earliest else 0
        return 0

    def _search(self, train: int, wishes: Wishes) -> Route | None:
        """A link within the train is not seen by the search. If it breaks, an end of it is held."""
        schedule, ticks = self.schedule, self.schedule.ticks
        for _ in range(1 + 2 * len(self._inner[train])):
            if (found := search(schedule, train, self.rng, wishes)) is None:
                return None
            if not self._inner[train]:
                return found[1]
            times = {visit.index: visit.start for visit in schedule.runs[train]} | dict(found[1])
            for first, second, least, most in self._inner[train]:
                one, other = (
                    next((times[i] // ticks for i in each.operations if i in times), None)
                    for each in (first, second)
                )
                if one is None or other is None:
                    continue
                if other - one < least:
                    later = dict.fromkeys(second.operations, ((one + least) * ticks, NEVER))
                    break
                if most is not None and other - one > most:
                    later = dict.fromkeys(first.operations, ((other - most) * ticks, NEVER))
                    break
            else:
                return found[1]
            wishes = wishes._replace(bounds={**wishes.bounds, **later})
        return None

    def _with_twins(self, train: int, wishes: Wishes) -> Wishes:
        schedule, tied = self.schedule, self.tied[train]
        trains = schedule.tables.trains
        if any(schedule.runs[each] for each in tied):
            return wishes
        shape = [operation.successors for operation in trains[train].operations]
        schedule.budget.steps += len(shape) * len(tied) // 8
        twins = [
            (other, (offset - tied[train]) * schedule.ticks)
            for other, offset in tied.items()
            if other != train and shape == [each.successors for each in trains[other].operations]
        ]
        return wishes._replace(twins=twins)
