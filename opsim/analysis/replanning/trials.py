"""Trying instructions on a fork of the run, to measure the delay that they lead to."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from opsim.analysis.delays import Delays
from opsim.analysis.summary import UNSAFE
from opsim.simulation.control.instructions import Instruction, Sheet
from opsim.simulation.control.rules import Optimised
from opsim.simulation.control.signaller import Signaller
from opsim.simulation.foresight import as_known, unopposed
from opsim.simulation.history import History
from opsim.simulation.simulation import Simulation
from opsim.units import HOUR

LEAST_LENGTH = 3 * HOUR
SERVICES = 200
"""A trial lasts that long, and then until so many services have been due to start in it. If the day
has fewer left, it lasts to the end."""


class Score(NamedTuple):
    """Less is better. No saving of delay makes up for a loss."""

    losses: int
    """Trains that never arrive, dropped calls, portions left behind, and anything unsafe."""
    delay: float
    """The weighted sum of the final delays."""


class Trial(NamedTuple):
    score: Score
    sheet: Sheet
    """The instructions that had an effect, in the order in which they had it."""
    histories: dict[int, list[History]]
    delays: dict[int, float]
    """Each stock's part of the score."""


def signaller(simulation: Simulation) -> Signaller:
    control = simulation.world.control
    assert isinstance(control, Signaller)
    return control


class Trials:
    """The futures of one run from one instant, as far as they can be known then."""

    def __init__(self, run: Simulation, now: float, delays: Delays, policy: Optimised) -> None:
        self.now, self.delays, self.policy = now, delays, policy
        self.present = as_known(run, now)
        starts = {n: [s.start for s in train.duty.services] for n, train in run.trains.items()}
        later = sorted(start for each in starts.values() for start in each if start >= now)
        self.end = max(now + LEAST_LENGTH, later[SERVICES]) if len(later) > SERVICES else inf
        """When each trial is broken off."""
        self._trains = [n for n, each in starts.items() if min(each, default=now) < self.end]
        ahead = (s for t in run.trains.values() for s in t.duty.services[t.service_number :])
        self.size = sum(len(each.calls) for each in ahead if each.start < self.end)
        """Roughly how many calls are made in each trial."""
        self.made = 0
        self._tried: dict[frozenset[tuple[Instruction, float]], Trial] = {}

    def of(self, sheet: Sheet) -> Trial:
        if (key := frozenset(sheet.items())) not in self._tried:
            fork = self.present.fork()
            signaller(fork).instruct(self.now, sheet)
            self._tried[key] = self._run(fork)
        return self._tried[key]

    def in_detail(self, sheet: Sheet) -> Trial:
        fork = self.present.fork()
        signaller(fork).instruct(self.now, sheet)
        for train in fork.trains.values():
            train.recorder.restart(detail=True)
        return self._run(fork)

    def free(self, like: Trial, hurrying: bool = False) -> Trial:
        """With no train held by another. No instructions can do much better.

        The model cannot move a split or a join, so each has the track that it has in `like`.
        """
        fork, sent = unopposed(self.present, self.now, hurrying), {}
        for number, histories in like.histories.items():
            for path in (each.duty.path for each in histories if each.heirs and each.duty):
                step = path.arrivals[-1].block
                sent[Instruction(number, step, None, track=path.blocks[step])] = inf
        signaller(fork).instruct(self.now, sent)
        return self._run(fork)

    def _run(self, fork: Simulation) -> Trial:
        self.made += 1
        trains = {number: fork.trains[number] for number in self._trains}
        fork.run_until(self.end)
        histories = {n: train.recorder.histories(train.duty) for n, train in trains.items()}
        delays = {number: self._weighed(each) for number, each in histories.items()}
        control = signaller(fork)
        changes, over = control.changes(), fork.world.clock.peek() == inf
        losses = len(changes.cancelled) + len(changes.dropped)
        for number, train in trains.items():
            for history in histories[number]:
                losses += history.left is None and (over or train.report.stranded)
                losses += len(history.missing)
                losses += sum(history.counts.get(event, 0) for event in UNSAFE)
        given, deeds = control.instructions.sheet, control.instructions.deeds
        sheet = {each: given[each] for each in deeds if each in given}
        return Trial(Score(losses, round(sum(delays.values()), 2)), sheet, histories, delays)

    def _weighed(self, histories: Iterable[History]) -> float:
        return sum(self.policy.weight(h.service.precedence) * self._delay(h) for h in histories)

    def _delay(self, history: History) -> float:
        """At the last stop or, if the trial is broken off before that, so far."""
        if history.arrivals[-1] is not None or self.end == inf:
            return self.delays.at(history, -1) or 0.0
        left = [row for row, time in enumerate(history.departures) if time is not None]
        if not left:
            return max(0.0, self.end - history.service.start)
        due = history.service.calls[left[-1] + 1].reached
        overdue = 0.0 if due is None else self.end - due
        return max(overdue, self.delays.leaving(history, left[-1]) or 0.0)
