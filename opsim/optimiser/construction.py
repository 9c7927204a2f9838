"""A first plan. Trains go in one by one, and one that finds no way takes out those in its way."""

from collections import Counter, deque
from typing import Literal

from opsim.optimiser.insertion import Wishes
from opsim.optimiser.placing import Placer
from opsim.optimiser.problem import Plan
from opsim.optimiser.retiming import retime
from opsim.optimiser.schedule import TICKS, Route, Schedule, followers
from opsim.optimiser.state import State
from opsim.optimiser.tables import NEVER

Manner = Literal["plain", "brisk", "cautious", "shuffled"]
"""Brisk trains would rather start late than wait on the line. A cautious build first takes the
trains on the line that need no other to move."""


class Builder:
    def __init__(self, state: State) -> None:
        self.state = state
        self.trouble: Counter[int] = Counter()
        """How often each train has found no way, or has been in the way."""
        self._fails: Counter[int] = Counter()

    def build(self, until: float, given: Plan | None = None, manner: Manner = "plain") -> bool:
        """Try until so much of the budget is spent. Paths that are `given` stay if they fit."""
        state, self._brisk = self.state, manner == "brisk"
        self._schedule = schedule = Schedule(state.tables, state.budget)
        self._placer = Placer(schedule, state.rng)
        self._fails.clear()
        order = sorted(range(len(state.alone)), key=self._urgency)
        if manner == "shuffled":
            state.rng.shuffle(order)
        if manner == "cautious":
            self._clear_the_line(order)
        for train in order:
            if not schedule.complete(train):
                self._reserve(train)
        for train in order if given else ():
            if given and given[train]:
                self._follow(train, [(index, time * TICKS) for index, time in given[train]])
        waiting = deque(train for train in order if not schedule.complete(train))
        while waiting:
            train = waiting.popleft()
            if not self._insert(train):
                if state.budget.spent > until or self._fails.total() > 10 + 3 * len(order):
                    return False
                waiting.extendleft(reversed(self._make_way(train)))
                if not schedule.complete(train):
                    waiting.append(train)
            schedule.commit()
            state.budget.report()
        if state.tables.regular and not retime(schedule):
            schedule.undo()
        return state.offer(schedule.plan(schedule.routes()))

    def _clear_the_line(self, order: list[int]) -> None:
        """Each train on the line stays for ever, until it can get past all that still stand."""
        for train in order:
            self._reserve(train, for_ever=True)
        standing = [train for train in order if self._schedule.runs[train]]
        while True:
            stuck = [train for train in standing if not self._placer.insert(train, Wishes())]
            if len(stuck) == len(standing):
                return
            standing = stuck

    def _urgency(self, train: int) -> tuple[bool, int, int]:
        """Trains that cannot wait go first, then those that weigh far more, then the earliest."""
        own, route = self.state.tables.trains[train], self.state.alone[train]
        used = [(own.operations[i], time) for i, time in route if own.operations[i].uses]
        rigid = bool(used) and used[-1][0].latest == used[-1][0].earliest
        weight = max((cost.rate for costs in own.costs.values() for cost in costs), default=0)
        return not rigid, -len(str(weight)), used[0][1] if used else 0

    def _insert(self, train: int) -> bool:
        """A search for a small delay is much shorter than one for any, so it is tried first."""
        own, floor = self.state.tables.trains[train], self.state.floors[train]
        placer, tries = self._placer, self._fails[train] + self.trouble[train] // 4
        bounds = {}
        if tries and len(placer.tied[train]) > 1:
            # Its twins may have found no room, so the same time is not tried again.
            late = self.state.rng.randrange(1 + 30 * tries**2) * TICKS
            for index, time in self.state.alone[train]:
                if own.operations[index].uses and not any(
                    self._schedule.runs[each] for each in placer.tied[train]
                ):
                    bounds[index] = time + late, NEVER
        rate = max(own.rate)
        toll = rate // 4 * (self._brisk or (tries % 2 and len(placer.tied[train]) > 1))
        for most in [floor, floor + 600 * rate, None][bool(toll) :] if rate else [None]:
            if placer.insert(train, Wishes(most, toll=toll, bounds=bounds)):
                return True
        return bool(bounds) and placer.insert(train, Wishes())

    def _follow(self, train: int, route: Route) -> None:
        """Insert the train at just these times, if it can be."""
        count = len(self.state.tables.trains[train].operations)
        bounds = dict.fromkeys(range(count), (0, -1))
        bounds |= {index: (time, time + TICKS - 1) for index, time in route}
        self._placer.cut(train, 0, True)
        if not self._placer.insert(train, Wishes(bounds=bounds)):
            self._reserve(train)

    def _reserve(self, train: int, for_ever: bool = False) -> None:
        """A train that starts on the line keeps its place, the longer the more it has failed."""
        state, schedule = self.state, self._schedule
        route, operations = state.alone[train], state.tables.trains[train].operations
        self._placer.cut(train, 0, True)
        count = self._placer.forced(train, route)
        if not count or state.tables.trains[train].links:
            return
        index, start = route[count - 1]
        own = operations[index]
        end = start + own.duration * TICKS
        blocks = schedule.blocks(train, own.uses, start, NEVER)
        limit = min((before for _, before in blocks), default=NEVER)
        if own.longest is None:
            more = state.rng.randrange(1 + 60 * 2 ** min(self._fails[train], 8))
            longer = NEVER if for_ever else end + more * TICKS * bool(self._fails[train])
            end = max(end, min(limit, longer))
        if end <= limit:
            schedule.replace(train, 0, route[:count], end)

    def _make_way(self, train: int) -> list[int]:
        """Take out trains until this one fits. They are returned."""
        schedule, placer = self._schedule, self._placer
        self._fails[train] += 1
        self.trouble[train] += 1
        out: list[int] = []
        rivals = self._rivals(train)
        while rivals:
            batch = 1 + len(out) // 2
            for rival in rivals[:batch]:
                for each in placer.tied[rival]:
                    if schedule.complete(each):
                        self._reserve(each)
                        self.trouble[each] += 1
                        out.append(each)
            del rivals[:batch]
            self._reserve(train)
            if self._insert(train):
                break
        else:
            placer.cut(train, 0, True)
            if not self._insert(train):
                self._reserve(train)
        return out

    def _rivals(self, train: int) -> list[int]:
        """All trains that are in, from the most likely to be in its way to the least."""
        state, schedule = self.state, self._schedule
        own, route = state.tables.trains[train], state.alone[train]
        met: dict[int, float] = {}
        for place, (index, start) in enumerate(route):
            end = route[place + 1][1] if place + 1 < len(route) else NEVER
            if place < len(schedule.runs[train]):
                for visit in followers(schedule.runs[train][place]):
                    met.setdefault(visit.train, state.rng.random())
            for resource, release, lead in own.operations[index].uses:
                state.budget.steps += 1 + len(schedule.lines[resource]) // 3
                for hold in schedule.lines[resource]:
                    if (
                        hold.visit.start - hold.lead <= end + release * TICKS
                        and hold.visit.end + hold.release >= start - lead * TICKS
                    ):
                        met.setdefault(hold.train, (len(met) + 1) * state.rng.random())
        for link in own.links:
            for moment in link[:2]:
                met.setdefault(moment.train, state.rng.random())
        met |= dict.fromkeys(self._placer.tied[train], 0)
        for other in range(len(state.alone)):
            met.setdefault(other, len(state.alone) + 1 + state.rng.random())
        return [each for each in sorted(met, key=met.__getitem__) if schedule.complete(each)]
