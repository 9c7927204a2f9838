"""CP-SAT chooses anew the paths and orders of a few trains, for all or a part of their journeys.

The trains around them keep their paths and orders but may move in time. All others stay.
"""

from opsim.optimiser.annealing import Annealer
from opsim.optimiser.changes import contacts
from opsim.optimiser.model import Model, TooLarge
from opsim.optimiser.problem import Plan
from opsim.optimiser.schedule import TICKS
from opsim.optimiser.state import State
from opsim.optimiser.tables import NEVER, Windows

WORK = 0.3
MOST_PAIRS = 6000
MOVABLE = 400
"""About so many operations of the trains around may move."""


class Neighbourhoods:
    def __init__(self, state: State, annealer: Annealer) -> None:
        self.state, self._annealer = state, annealer
        self._sizes = {True: 3.0, False: 4.0}
        """How many trains are free, for whole journeys and parts. They grow while it is easy."""
        self._effort = 1.0
        """It grows if even the smallest neighbourhoods are too hard."""

    def run(self, work: float) -> None:
        state, loaded = self.state, None
        until = state.budget.spent + work
        while not state.over and state.budget.spent < until:
            if loaded != state.cost:
                self._annealer.load()
                loaded = state.cost
            whole = state.rng.random() < 0.5
            easy = self._improve(whole, min(work, WORK * self._effort))
            if not easy and self._sizes[whole] < 2:
                self._effort = min(8.0, self._effort * 1.3)
            size = self._sizes[whole] * (1.1 if easy else 0.8)
            self._sizes[whole] = max(1.5, min(size, len(state.floors)))

    def _improve(self, whole: bool, work: float) -> bool:
        """Whether the neighbourhood was searched to its end."""
        state, rng, annealer = self.state, self.state.rng, self._annealer
        plan, _ = state.best()
        chosen, when = annealer.changer.choose(int(self._sizes[whole] + rng.random()))
        chosen = list(dict.fromkeys(t for each in chosen for t in state.tables.tied[each]))
        journey = annealer.changer.journey // TICKS + 1
        since, until = 0, NEVER
        if not whole:
            width = int(journey * rng.uniform(0.1, 0.5))
            since = when // TICKS - int(width * rng.uniform(0.3, 0.8))
            until = since + width
        members = self._around(chosen, since)
        spare = sum(state.cost_of(train, plan) - state.floors[train] for train in members)
        if spare == 0:
            state.budget.steps += 100
            return True
        shift = max(self._delay(train, plan) for train in chosen)
        shift = 1 + int(min(journey, shift + journey / 20) * rng.uniform(0.5, 1.5))
        scope, free = {}, set()
        for train in members:
            path = plan[train]
            reach = shift if train in chosen else 1 + shift // 2
            allowed: Windows = {
                index: (time, time) if time < since else (time - reach, time + reach)
                for index, time in path
            }
            if train in chosen:
                first = max((index for index, time in path if time < since), default=0)
                last = min((index for index, time in path if time > until), default=path[-1][0])
                ends = state.alone[train][-1]
                allowed[ends[0]] = 0, max(path[-1].time, ends[1] // TICKS) + reach
                for index in range(first, last + 1):
                    allowed.setdefault(index, (since, state.tables.horizon))
                    free.add((train, index))
                allowed = dict(sorted(allowed.items()))
            state.budget.steps += 6 * len(allowed)
            scope[train] = state.tables.trains[train].narrow(allowed, state.floors[train] + spare)
        try:
            model = Model(
                state.tables, state.budget, scope, plan, free, int(MOST_PAIRS * self._effort)
            )
        except TooLarge:
            return False
        model.sat.cost_at_most(spare + sum(state.floors[train] for train in members))
        values, _, finished = model.sat.solve(state.budget, work, rng.randrange(1 << 20))
        if values and (found := model.read(values, plan)) != plan:
            state.offer(found)
        return finished

    def _delay(self, train: int, plan: Plan) -> int:
        """How much later or earlier than alone the train is, at the most."""
        alone = dict(self.state.alone[train])
        return max(abs(time - alone[i] // TICKS) for i, time in plan[train] if i in alone)

    def _around(self, chosen: list[int], since: int) -> list[int]:
        """The chosen trains, and those that are the closest to them."""
        schedule, tied = self._annealer.schedule, self.state.tables.tied
        members, count = list(chosen), 0
        spares: dict[int, int] = {}
        seen = 0
        while count < MOVABLE:
            for train in members[seen:]:
                for spare, other, time in contacts(schedule, train):
                    if time >= since * TICKS and spare < spares.get(other, NEVER):
                        spares[other] = spare
            seen = len(members)
            options = [each for each in spares if each not in members]
            if not options:
                break
            for train in tied[min(options, key=spares.__getitem__)]:
                members.append(train)
                count += len(schedule.runs[train])
        return members
