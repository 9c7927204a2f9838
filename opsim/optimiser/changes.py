"""One random change: take out a few trains that meet, and put them back in another way."""

from itertools import pairwise

from opsim.optimiser.insertion import Hurry, Wishes
from opsim.optimiser.placing import Placer
from opsim.optimiser.retiming import retime
from opsim.optimiser.schedule import TICKS, Schedule
from opsim.optimiser.state import State
from opsim.optimiser.tables import NEVER

# The chances of each way to vary a change.
ALONE = 0.5
ONE_MORE = 0.4
TIGHT = 0.7
PARTLY = 0.6
DETOUR = 0.2
PAUSE = 0.15
HURRY_ALONE, HURRY = 0.8, 0.15
SQUEEZE = 0.65
CLOSE_UP = 0.1
BRISK = 0.25

Contact = tuple[int, int, int]
"""The time to spare between two trains, the other train, and when."""


def contacts(schedule: Schedule, train: int) -> list[Contact]:
    """The trains that come just before or after this one on a resource, or are linked to it."""
    found = []
    run = schedule.runs[train]
    for visit in run:
        for hold in visit.holds:
            line = hold.line
            at = line.index(hold)
            if at and (other := line[at - 1]).train != train:
                spare = visit.start - hold.lead - other.visit.end - other.release
                found.append((spare, other.train, visit.start))
            if at + 1 < len(line) and (other := line[at + 1]).train != train:
                spare = other.visit.start - other.lead - visit.end - hold.release
                found.append((spare, other.train, visit.start))
    for first, second, least, most in schedule.tables.trains[train].links:
        if first.train != second.train and least != most:
            found.append((0, first.train + second.train - train, run[0].start))
    schedule.budget.steps += len(run) + len(found)
    return found


class Changer:
    def __init__(self, state: State, schedule: Schedule) -> None:
        self.state, self.schedule, self.rng = state, schedule, state.rng
        self.placer = Placer(schedule, state.rng)
        self._forced = [self.placer.forced(*each) for each in enumerate(state.alone)]
        durations = [
            sum(own.operations[index].duration for index, _ in route)
            for own, route in zip(state.tables.trains, state.alone, strict=True)
        ]
        self.journey = max(1, sorted(durations)[len(durations) // 2]) * TICKS
        """How long a typical train takes. Other spans of time are shares of it."""

    def change(self, limit: int, typical: int) -> bool:
        """False if the schedule is left broken. A cost above `limit` is of no interest."""
        schedule, rng, floors = self.schedule, self.rng, self.state.floors
        tables = schedule.tables
        count = 1 + (rng.random() > (ALONE if tables.regular else ALONE / 2))
        while count > 1 and rng.random() < ONE_MORE:
            count += 1
        chosen, when = self.choose(count)
        if rng.random() < 0.5:
            rng.shuffle(chosen)
        chosen = list(dict.fromkeys(t for each in chosen for t in (each, *tables.tied[each])))
        lost = sum(schedule.costs[train] - floors[train] for train in chosen)
        since = when - int(rng.random() * self.journey / 2) if rng.random() < PARTLY else -1
        wishes = self._wishes(chosen, since)
        wishes[0] = wishes[0]._replace(bounds=self._hindrance(chosen[0], when))
        hasty = rng.random() < 0.5
        for train, wish in zip(chosen, wishes, strict=True):
            run = schedule.runs[train]
            keep = sum(visit.start <= since for visit in run[:-1])
            if count == 1 and wish.hurry.gain:
                keep = sum(visit.index <= wish.hurry.first for visit in run[:-1])
            if len(tables.tied[train]) > 1 or not any(visit.holds for visit in run[:keep]):
                keep = 0
            self.placer.cut(train, max(keep, self._forced[train]), hasty)
        if tables.regular:
            if rng.random() >= CLOSE_UP:
                # Trains that waited for these will gain when they are retimed.
                limit += (lost + typical) // 2
            elif not retime(schedule):
                return False
        for place, (train, wish) in enumerate(zip(chosen, wishes, strict=True)):
            owed = sum(max(0, floors[each] - schedule.costs[each]) for each in chosen[place + 1 :])
            most = limit - sum(schedule.costs) - owed + wish.toll * self.journey // TICKS // 4
            if not self.placer.insert(train, wish._replace(most=most)):
                return False
        return not tables.regular or retime(schedule)

    def choose(self, count: int) -> tuple[list[int], int]:
        """Trains that are in each other's way, and a time at which they are."""
        schedule, rng, floors = self.schedule, self.rng, self.state.floors
        lost = [
            max(0, cost - floor) ** 0.5 for cost, floor in zip(schedule.costs, floors, strict=True)
        ]
        base = sum(lost) / len(lost) / 4 or 1
        chosen = rng.choices(range(len(lost)), [each + base for each in lost])
        when = None
        near: list[Contact] = []
        while len(chosen) < count:
            near = [c for c in near + contacts(schedule, chosen[-1]) if c[1] not in chosen]
            if not near:
                break
            tight = [each for each in near if each[0] < TICKS]
            if tight and rng.random() < TIGHT:
                sample = rng.choices(tight, k=2)
            else:
                sample = rng.choices(near, k=6)
            _, train, time = min(
                sample, key=lambda c: c[0] + (0 if when is None else abs(c[2] - when) // 4)
            )
            chosen.append(train)
            when = time if when is None else min(when, time)
        if when is None:
            when = rng.choice(schedule.runs[chosen[0]]).start
        return chosen, when

    def _wishes(self, chosen: list[int], since: int) -> list[Wishes]:
        rng, tables = self.rng, self.schedule.tables
        if not tables.regular:
            brisk = len(chosen) > 1 and rng.random() < BRISK
            return [Wishes(toll=max(tables.trains[train].rate) // 4 * brisk) for train in chosen]
        wish = Wishes(squeeze=rng.random() < SQUEEZE, penalty=rng.choice((2, 3, 3, 4, 4, 6)))
        chance = HURRY if len(chosen) > 1 else HURRY_ALONE
        return [
            wish._replace(hurry=self._hurry(train, since)) if rng.random() < chance else wish
            for train in chosen
        ]

    def _hindrance(self, train: int, when: int) -> dict[int, tuple[int, int]]:
        """Sometimes the first train must keep off one of its tracks, or pause, near a time.

        It would otherwise take all that it wants, and leave the next train no good way.
        """
        rng, run = self.rng, self.schedule.runs[train]
        chance = rng.random()
        if chance >= DETOUR + PAUSE:
            return {}
        when += int(rng.gauss(0, self.journey / 8))
        if chance < PAUSE:
            visit = min(run, key=lambda each: abs(each.start - when))
            start = visit.start + int(rng.random() ** 3 * self.journey / 4) // TICKS * TICKS
            before = run[max(0, visit.place - 1)]
            return dict.fromkeys(before.operation.successors, (start, NEVER))
        forks = [after for before, after in pairwise(run) if len(before.operation.successors) > 1]
        nearest = min(forks, key=lambda each: abs(each.start - when), default=None)
        return {nearest.index: (0, -1)} if nearest else {}

    def _hurry(self, train: int, since: int) -> Hurry:
        """Run faster than is possible before one of its waits, to go first there instead."""
        rng, run = self.rng, self.schedule.runs[train]
        waits = {}
        for before, visit in pairwise(run):
            ready = before.start + before.operation.duration * TICKS
            wait = visit.start - max(ready, visit.operation.earliest * TICKS)
            if wait >= TICKS and visit.start >= since:
                waits[visit] = wait**0.5
        self.state.budget.steps += len(run) // 2
        if not waits:
            return Hurry()
        (held,) = rng.choices(list(waits), list(waits.values()))
        last = min(len(run) - 1, held.place + rng.randrange(3))
        wanted, first, length = rng.random() ** 2 * self.journey / 6, last, 0
        while first and length < wanted and run[first - 1].end > since:
            first -= 1
            length += run[first].operation.duration * TICKS
        gain = int(min(wanted, length))
        return Hurry(run[first].index, run[last].index, 1 - gain / (length or 1), gain)
