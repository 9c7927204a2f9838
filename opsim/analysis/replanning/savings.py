"""What each decision saved, found by running the real day again without it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

from opsim.analysis.delays import Delays
from opsim.analysis.replanning.trials import signaller
from opsim.analysis.summary import final_delays
from opsim.simulation.control.instructions import Deed, Instruction
from opsim.simulation.control.rules import Optimised
from opsim.simulation.history import History
from opsim.simulation.simulation import Simulation, Steer
from opsim.timetable.changes import Changes
from opsim.units import clock

MOST_WORK = 200_000
FEWEST_RUNS = 8
"""The runs that measure make no more calls than that, unless so few of them need more. Beyond
it, instructions that follow each other are measured together."""

Again = Callable[[Steer], tuple[list[History], Changes]]
"""Runs the same day from its start."""


class Totals(NamedTuple):
    delay: float
    weighted: float
    arrived: int
    left_behind: int
    """The portions that a joined train left without."""


class Savings:
    """A decision's saving is the delay of the day with only the decisions before it, less that of
    the day with this one too. So the savings add up to the gain over first-come."""

    def __init__(self, again: Again, delays: Delays, policy: Optimised, ran: Simulation) -> None:
        self._again, self._delays, self._policy = again, delays, policy
        self._given = signaller(ran).instructions

    def decisions(self, histories: list[History], changes: Changes) -> list[dict[str, Any]]:
        """As the summary lists them. The arguments are those of the day that was replanned."""
        deeds = self._given.deeds
        if not deeds:
            return []
        found, before = [], self._replayed(())
        done, pending = list[Instruction](), list[Instruction]()
        calls = sum(len(each.arrivals) for each in histories)
        groups = list(self._groups(max(FEWEST_RUNS, MOST_WORK // max(1, calls))))
        for group, following in zip(groups, [*groups[1:], None], strict=True):
            done, pending = [*done, *group], [*pending, *group]
            after = self._replayed(done) if following else self._totals(histories, changes)
            # What gains nothing until the next instruction of its plan is one decision with that.
            lost = after.left_behind - after.arrived - (before.left_behind - before.arrived)
            gains = (lost, after.weighted) < (0, before.weighted - 0.5)
            if gains or not following or not self._go_together(group[-1], following[0]):
                found.append(_decision([deeds[each] for each in pending], before, after))
                before, pending = after, []
        return found

    def _groups(self, most: int) -> Iterator[list[Instruction]]:
        in_order = list(self._given.deeds)
        size = -(-len(in_order) // most)
        return (in_order[i : i + size] for i in range(0, len(in_order), size))

    def _go_together(self, first: Instruction, second: Instruction) -> bool:
        return any(first in sheet and second in sheet for _, sheet in self._given.sheets)

    def _replayed(self, kept: Collection[Instruction]) -> Totals:
        def steer(run: Simulation) -> None:
            for time, sheet in self._given.sheets:
                run.run_until(time)
                signaller(run).instruct(time, {i: end for i, end in sheet.items() if i in kept})

        return self._totals(*self._again(steer))

    def _totals(self, histories: list[History], changes: Changes) -> Totals:
        late = final_delays(histories, self._delays, changes)
        weights = (self._policy.weight(each.service.precedence) * late[each] for each in late)
        left_behind = sum(len(each.missing) for each in histories)
        return Totals(sum(late.values()), sum(weights), len(late), left_behind)


def _decision(deeds: Sequence[Deed], before: Totals, after: Totals) -> dict[str, Any]:
    joined = before.left_behind - after.left_behind
    return {
        "time_s": round(deeds[0].time, 2),
        "text": ", and ".join(dict.fromkeys(_words(each, not i) for i, each in enumerate(deeds))),
        "saved_s": round(before.delay - after.delay, 2) + 0.0,
        "weighted_saved_s": round(before.weighted - after.weighted, 2) + 0.0,
        "more_arrived": after.arrived - before.arrived,
        **({"more_joined": joined} if joined else {}),
        "instructions": [
            {
                "time_s": round(each.time, 2),
                "action": "hold" if each.track is None else "send",
                "train": each.train,
                "station": each.station,
                "track": each.track,
                "until_s": each.until,
                "lifted_s": each.lifted and round(each.lifted, 2),
                "for_train": each.rival,
            }
            for each in deeds
        ],
    }


def _words(deed: Deed, opening: bool) -> str:
    _, train, rival, station, outside, track, until, lifted = deed
    verb = "hold" if track is None else "send"
    place = f"{'outside' if outside else 'at'} {station}"
    where = place if track is None else f"to track {track} {place}"
    where += "" if until is None else f" until {clock(until)}"
    whom = f" for {rival}" if rival else ""
    whom += "" if lifted is None else f" (lifted at {clock(lifted)})"
    return f"{verb.capitalize() if opening else verb} {train} {where}{whom}"
