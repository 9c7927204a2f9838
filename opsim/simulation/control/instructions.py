"""What the optimising dispatcher tells the signaller, and which of that has had an effect."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from opsim.network.model import Block
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.position import Position
from opsim.simulation.plans.timeline import timeline


class Instruction(NamedTuple):
    """A train is to take a step of its path only after its rival has taken the step `after`.

    With a `time`, it is instead to wait until then, so that it meets no signal that the rival has
    left at danger. With a `track`, it is to take that block if it can, for the rival's sake.
    """

    train: int
    step: int
    rival: int | None
    after: int = 0
    track: Block | None = None
    time: float | None = None


Sheet = Mapping[Instruction, float]
"""Some instructions, each with the time at which it lapses."""


class Deed(NamedTuple):
    """When and where an instruction first had an effect, with the services' names."""

    time: float
    train: str
    rival: str | None
    station: str
    outside: bool
    """Whether the train was held before the station, and not in it."""
    track: str | None
    until: float | None
    lifted: float | None = None
    """When a new plan ended the hold before it had served."""


@dataclass(slots=True)
class Instructions:
    """A fork shares the values of these fields, so they are replaced and never changed."""

    sheets: tuple[tuple[float, Sheet], ...] = ()
    """All that have been issued, each with its time. The last is in force."""
    deeds: Mapping[Instruction, Deed] = field(default_factory=dict)
    by_train: Mapping[int, list[Instruction]] = field(default_factory=dict)

    @property
    def sheet(self) -> Sheet:
        return self.sheets[-1][1] if self.sheets else {}

    def issue(self, time: float, sheet: Sheet) -> list[int]:
        """Returns the trains that may have been held by an instruction which is now withdrawn."""
        freed = {each.train for each in self.sheet if each in self.deeds and each not in sheet}
        by_train: dict[int, list[Instruction]] = {}
        for each in sheet:
            by_train.setdefault(each.train, []).append(each)
        self.sheets, self.by_train = (*self.sheets, (time, sheet)), by_train
        return sorted(freed)

    def outstanding(self, picture: Picture, time: float) -> Sheet:
        """Those that may still have an effect."""
        travellers = picture.travellers
        return {
            each: until
            for each, until in self.sheet.items()
            if time < until and travellers[each.train].taken <= each.step
        }

    def hold(
        self, picture: Picture, train: int, waived: Container[tuple[int, int]]
    ) -> Instruction | None:
        """What keeps a train from its next step. It is not held for one that waits for it."""
        for each in self._due(picture, train):
            if each.rival and not each.track and (train, each.rival) not in waived:
                theirs = picture.travellers[each.rival]
                holds = each.time is not None or (theirs.taken <= each.after and not theirs.done)
                if holds and train not in picture.prerequisites(each.rival, each.after):
                    return each
        return None

    def diversion(self, picture: Picture, train: int) -> Instruction | None:
        """What names a track for a train's next step."""
        return next((each for each in self._due(picture, train) if each.track), None)

    def _due(self, picture: Picture, train: int) -> Iterator[Instruction]:
        step, now = picture.travellers[train].taken, picture.panel.clock.now
        return (i for i in self.by_train[train] if i.step == step and now < self.sheet[i])

    def note_lifting(self, hold: Instruction, sheet: Sheet, time: float) -> None:
        """A train is being held as a new sheet comes into force, which may not hold it there."""
        renewed = any(each[:3] == hold[:3] and not each.track for each in sheet)
        if hold in self.deeds and not renewed:
            self.deeds = {**self.deeds, hold: self.deeds[hold]._replace(lifted=time)}

    def note_effect(self, picture: Picture, instruction: Instruction, at: Position) -> None:
        if instruction in self.deeds:
            return
        train, _, rival, after, block, until = instruction
        berths, report = picture.duties.network.berths_in, picture.panel.reports[train]
        if block:
            station, outside = berths[block][-1].station, False
        elif at.taken in at.holdings.heads:
            station, outside = report.service.calls[report.stage.first].station, False
        else:
            station, outside = _place(picture, at)
        deed = Deed(
            picture.panel.clock.now,
            _service_at(picture, train, at.taken),
            _service_at(picture, rival, after) if rival else None,
            station,
            outside,
            berths[block][-1].track if block else None,
            until,
        )
        self.deeds = {**self.deeds, instruction: deed}


def _place(picture: Picture, at: Position) -> tuple[str, bool]:
    """The station at whose signal a train waits, and whether that is short of the station."""
    behind, ahead = at.blocks[at.taken - 1 : at.taken + 1]
    for block in behind, ahead:
        if block.room < inf and (berths := picture.duties.network.berths_in.get(block)):
            return berths[-1].station, block is ahead
    span = ahead.spans[0]
    nearest = min(span.line.stations, key=lambda station: abs(station.position - span.start))
    return nearest.name, (nearest.position - span.start) * span.direction > 0


def _service_at(picture: Picture, train: int, step: int) -> str:
    """The name under which a stock takes a step."""
    duty = picture.travellers[train].duty
    if not duty.services:
        return picture.panel.reports[train].service.name
    return duty.services[timeline(duty).lap(step).service].name
