"""How one train would go on if no other held it, and how much of that time it could make up."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

from opsim.simulation.control.picture import Picture
from opsim.simulation.history import History, Locking
from opsim.simulation.plans.duty import Stage


class Ask(NamedTuple):
    """A step before which control can keep a train waiting, and when the train takes it."""

    step: int
    time: float


class FreeRun:
    """The train's present duty in an `unopposed` fork, and in another in which it hurries."""

    def __init__(
        self,
        number: int,
        histories: list[History],
        flat_out: list[History],
        picture: Picture,
        now: float,
    ) -> None:
        self.number, self.taken, self.now = number, picture.travellers[number].taken, now
        duty = histories[0].duty
        assert duty
        self.duty, self.holdings = duty, picture.duties.holdings(duty)
        self.histories = [each for each in histories if each.duty is duty]
        self.lockings: list[Locking] = [each for h in self.histories for each in h.lockings]
        self._strides = [each for h in self.histories for each in h.strides if each.end > now]
        self._flat_out = {each.service: each for each in flat_out}
        first, last = self.histories[0], self.histories[-1]
        unbegun = first.sources and not self.taken and self.lockings
        self.begins = self.lockings[0].claimed if unbegun else None
        """When it takes its first step, if it is made of other trains and has yet to."""
        if unbegun:  # it takes the track behind its first block with that step too
            self.lockings = [each._replace(step=max(0, each.step)) for each in self.lockings]
        self.rests = last.arrivals[-1] if last.heirs else None
        """When it comes to its last stop, if other trains take over its vehicles there."""
        self.sources: list[FreeRun] = []
        """The trains that it is yet to be made of, in the order in which they come."""
        self.heirs: list[FreeRun] = []

    def asks(self) -> Iterator[Ask]:
        holdings, blocks = self.holdings, self.duty.path.blocks
        lockings = iter(self.lockings)
        locking = next(lockings, None)
        for step in holdings.asks[:-1]:
            if step >= self.taken and (
                step in holdings.heads or holdings.may_wait(blocks, step - 1)
            ):
                while locking and locking.step < step:
                    locking = next(lockings, None)
                if not locking:
                    return
                yield Ask(step, locking.claimed)

    def hurried(self, time: float) -> float:
        """The same instant on a clock that counts only the time which a late train needs too."""
        times, spent = self._slack
        i = bisect_right(times, time)
        if i in (0, len(times)):
            return time - (spent[-1] if i else 0.0)
        share = (time - times[i - 1]) / (times[i] - times[i - 1])
        return time - spent[i - 1] - share * (spent[i] - spent[i - 1])

    def spare(self, start: float, end: float) -> float:
        """How much of the time between two instants a late train does without."""
        return end - start - (self.hurried(end) - self.hurried(start))

    def keeps(self) -> list[int]:
        """The sections that it holds until other trains have taken over its vehicles."""
        handed = self._handed_over
        return [each.section for each in self.lockings if (each.released or handed) >= handed]

    @property
    def _handed_over(self) -> float:
        return max((each.released or self.now for each in self.lockings), default=self.now)

    def stands(self, time: float) -> bool:
        """Whether the train is at rest, or has yet to enter."""
        i = bisect_left(self._strides, time, key=lambda each: each.end)
        return i == len(self._strides) or time <= self._strides[i].start

    @cached_property
    def _slack(self) -> tuple[list[float], list[float]]:
        """Some instants, and all the time in hand that the train has spent by each."""
        times, spent, stands, paces = [self.now], [0.0], self._stands(), self._paces()
        for stride in self._strides:
            if (stood := stride.start - times[-1]) > 0:
                idle = max(0.0, stood - stands.get(stride.start, 0.0))
                times += [times[-1] + idle, stride.start]
                spent += [spent[-1] + idle] * 2
            stage = bisect_left(paces, (stride.end,))
            share = paces[stage][1] if stage < len(paces) else 0.0
            spent.append(spent[-1] + share * (stride.end - times[-1]))
            times.append(stride.end)
        if self.rests is not None:
            ready = max(times[-1], self.rests + self.duty.services[-1].turnaround)
            if (idle := self._handed_over - ready) > 0:
                times += [ready, ready + idle]
                spent += [spent[-1], spent[-1] + idle]
        return times, spent

    def _stands(self) -> dict[float | None, float]:
        """For each time at which the train starts from rest, how long it must have stood."""
        found: dict[float | None, float] = {}
        for history in self.histories:
            rows = zip(history.service.calls, history.arrivals, history.departures, strict=True)
            setup = history.itinerary.stages[0].leg.rules.setup
            found |= {left: setup if came is None else call.min_dwell for call, came, left in rows}
            found |= {time: inf for time, event, *_ in history.events if event == "order"}
        for before, after in pairwise(self.histories):
            found[after.departures[0]] = before.service.turnaround
        return found

    def _paces(self) -> list[tuple[float, float]]:
        """When each stage ends, and the share of its time that a train in a hurry does without."""
        found = []
        for history in self.histories:
            quickest = self._flat_out.get(history.service, history)
            for stage in history.itinerary.stages:
                paced, hurried = (_running(each, stage, self.now) for each in (history, quickest))
                if stage.arrives and (arrived := history.arrivals[stage.last]):
                    found.append(
                        (arrived, max(0.0, 1 - hurried / paced) if paced and hurried else 0)
                    )
        return found


def _running(history: History, stage: Stage, now: float) -> float:
    """How long a stage takes from now on. Zero if the train never gets to its end."""
    left, arrived = history.departures[stage.first], history.arrivals[stage.last]
    return 0.0 if left is None or arrived is None else max(0.0, arrived - max(left, now))
