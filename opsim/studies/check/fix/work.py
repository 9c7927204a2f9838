"""The runs of a day, strung into the trains that the optimiser knows.

Where trains split or join, the first to arrive and the last to leave are one such train. It keeps
the track from all others, as a stock does that turns there.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.sharing import tracks_for
from opsim.studies.check.fix.runs import MOST_TRACKS, Run, runs_of
from opsim.studies.check.fix.turns import Pair, Turn, couplings, duties_with, order
from opsim.studies.check.study import Feasibility
from opsim.timetable.couplings import Coupling


class Meeting(NamedTuple):
    coupling: Coupling
    turns: list[Turn]


class Work(NamedTuple):
    """It has no strings if some train cannot run alone."""

    strings: list[list[Run]]
    meetings: list[Meeting]


def work_of(check: Feasibility, pinned: frozenset[str], swapped: Collection[Pair] = ()) -> Work:
    """With some turns `swapped`, it raises `InputError` if the trains cannot come in that order."""
    duties = duties_with(check, swapped)
    strings = runs_of(check, duties)
    if not strings:
        return Work([], [])
    meetings = [Meeting(each, order(check, each, swapped)) for each in couplings(duties)]
    worked = {
        Turn(runs[end].service.name, not end): (duty, runs[end])
        for duty, runs in zip(duties, strings, strict=True)
        for end in (0, -1)
    }
    for coupling, turns in meetings:
        _agree_on_tracks(check, coupling, [(each, *worked[each]) for each in turns], pinned)
    onward = {turns[0].train: turns[-1].train for _, turns in meetings}
    starting = {runs[0].service.name: runs for runs in strings}
    later = {name: starting.pop(name) for name in onward.values()}
    for runs in starting.values():
        while name := onward.get(runs[-1].service.name):
            runs += later[name]
    return Work(list(starting.values()), meetings)


def _agree_on_tracks(
    check: Feasibility,
    coupling: Coupling,
    members: Sequence[tuple[Turn, Duty, Run]],
    pinned: frozenset[str],
) -> None:
    """They all choose from the same tracks. A train that is pinned, or is shunted there, keeps them
    to the one that they have."""
    ins, outs = ([duty for turn, duty, _ in members if turn.leaves == e] for e in (False, True))
    suitable = tracks_for(check.day.simulator.duties, coupling, ins, outs)
    rows = [(run, 0 if turn.leaves else run.ways.last) for turn, _, run in members]
    first, last = rows[0]
    others = (each.track for each in first.ways.stands(last) if each.track in suitable)
    tracks = [first.given(last).track, first.ways.usual(last).track, *others]
    bound = [
        run.call(row) for run, row in rows if run.service.name in pinned or run.keeps_track(row)
    ]
    if bound:
        tracks = [tracks[any(call and call.track for call in bound)]]
    for run, row in rows:
        own = {each.track: each for each in run.ways.stands(row)}
        shared = [own[each] for each in dict.fromkeys(tracks) if each in own]
        run.shared[row] = shared[:MOST_TRACKS] or [run.ways.usual(row)]
