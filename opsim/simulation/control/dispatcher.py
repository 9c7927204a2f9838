"""Puts each request to a dispatching rule, with the trains that could go first instead."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

from opsim.errors import InputError
from opsim.network.choices import Option
from opsim.simulation.control.forecast import Clash, Forecast, joined
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.rules import Request, Rival, Rule
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.timeline import timeline

Waived = Collection[tuple[int, int]]
"""Each train and a rival that it is not to wait for."""


class Advice(NamedTuple):
    """Wait for this train."""

    train: int
    clash: Clash


@dataclass(slots=True)
class Dispatcher:
    _rule: Rule
    _forecast: Forecast
    _picture: Picture
    _alone: Callable[[Duty], list[History]]
    _paced: bool
    """Whether trains spend their time in hand on the way."""
    _late: dict[int, float] = field(default_factory=dict)
    _changed: dict[int, Forecast] = field(default_factory=dict)
    """A forecast of its own for each train whose duty has changed."""

    def note_step(self, train: int, step: int, time: float) -> None:
        if (planned := self._claims(train).get(step)) is not None:
            self._late[train] = max(0.0, time - planned)

    def note_change(self, train: int) -> None:
        duty = self._picture.travellers[train].duty
        histories = self._alone(duty) if duty.services else []
        self._changed[train] = Forecast({train: histories}, self._forecast.opposites)

    def consult(
        self, train: int, options: list[Option], time: float, waived: Waived
    ) -> tuple[list[Option], int | None]:
        """The options to try and the rival to give way to. With no option, the train is held here;
        otherwise it is sent first to the tracks on which the rival can pass it."""
        _, holdings, own, step = at = self._picture.travellers[train].position
        here = at.holds
        head = holdings.heads.get(step, step)
        if own[head].room == inf:
            advice = self._advice(train, head, here, time, waived)
            return ([], advice.train) if advice else (options, None)
        ends = step in holdings.heads or step + 1 >= holdings.end or step + 1 in holdings.heads
        if ends or not (advice := self._advice(train, step + 1, (), time, waived)):
            return options, None
        ways = [(option, at.by(option)) for option in options]
        good = [
            option
            for option, blocks in ways
            if holdings.may_wait(blocks, step)
            and self._can_pass(advice, holdings.footprint(blocks, step))
        ]
        if not good:
            return [] if self._can_pass(advice, here) else options, advice.train
        if not advice.clash.opposing:
            # The one that is overtaken takes the loop, and leaves the straight way free.
            good.sort(key=lambda option: len(options) > 1 and not holdings.is_aside(option[0]))
        return [*good, *(option for option in options if option not in good)], advice.train

    def _claims(self, train: int) -> dict[int, float]:
        return self._changed.get(train, self._forecast).claims[train]

    def _clashes(self, train: int, steps: range, delay: float) -> Iterator[Advice]:
        found: dict[int, list[Clash]] = {}
        for use in self._changed.get(train, self._forecast).uses(train, steps):
            for forecast in (self._forecast, *self._changed.values()):
                for other, clash in forecast.meetings(use, delay):
                    if self._changed.get(other, self._forecast) is forecast:
                        found.setdefault(other, []).append(clash)
        for other, clashes in found.items():
            yield from (Advice(other, clash) for clash in joined(clashes, len(steps)))

    def _delay(self, train: int, time: float) -> float:
        """How late a train was at its last step, or must be at its next if that is more."""
        picture = self._picture
        planned = self._claims(train).get(picture.travellers[train].taken, inf)
        report = picture.panel.reports[train]
        if picture.is_yet_to_part(train):  # it asks for its first step a setting time early
            leaves = max(report.service.start, planned + report.stage.leg.rules.setup)
            return max(0.0, picture.soonest(train) - leaves)
        soonest = max(time, report.expected)
        return max(self._late.get(train, 0.0), soonest - planned)

    def _outlook(self, train: int, step: int, delay: float) -> tuple[float, float]:
        """What will be left of a train's delay at a step, and of its margin after that step."""
        traveller = self._picture.travellers[train]
        times, paced = timeline(traveller.duty), self._paced
        made_up = times.spare(step, paced) - times.spare(traveller.taken, paced)
        left = max(0.0, delay - max(0.0, made_up))
        return left, max(0.0, times.margin(step, paced) - left)

    def _advice(
        self, train: int, step: int, waiting_on: Collection[int], time: float, waived: Waived
    ) -> Advice | None:
        """Whom a train that holds some sections should let take the line at a step first."""
        reports, travellers = self._picture.panel.reports, self._picture.travellers
        ours, blocks = reports[train].service, travellers[train].duty.path.blocks
        end = next((i for i in range(step + 1, len(blocks)) if blocks[i].route), len(blocks))
        delay = max(0.0, time - self._claims(train).get(travellers[train].taken, time))
        behind, margin = self._outlook(train, step, delay)
        found: dict[str, tuple[Rival, Advice]] = {}
        for advice in self._clashes(train, range(step, end), delay):
            other, clash = advice
            report, theirs = reports[other], travellers[other]
            pending = theirs.taken <= clash.first < theirs.holdings.end and not report.stranded
            pending = pending and not self._is_bound_up_with(train, advice)
            if pending and (train, other) not in waived and self._can_pass(advice, waiting_on):
                service, late = report.service, self._delay(other, time)
                left, spare = self._outlook(other, clash.first, late)
                rival = Rival(
                    *(service.name, service.category, service.precedence, late),
                    *(clash.opposing, clash.planned_first),
                    *(clash.loss + behind - left, clash.wait + left - behind, spare),
                )
                found.setdefault(service.name, (rival, advice))
        if not found:
            return None
        in_order = sorted(found.values(), key=lambda each: each[1].clash.wait)
        rivals, signal = tuple(rival for rival, _ in in_order), blocks[step].signal
        request = Request(
            ours.name, ours.category, ours.precedence, delay, time, signal, rivals, margin
        )
        if (name := self._rule(request)) is not None and name not in found:
            raise InputError(f"the dispatching rule returned {name!r}, which is none of the rivals")
        return None if name is None else found[name][1]

    def _is_bound_up_with(self, train: int, advice: Advice) -> bool:
        """Whether a rival needs the train to go on, or has yet to join it or to part from it."""
        picture, meetings, other = self._picture, self._picture.meetings, advice.train
        if other in meetings.partners(train):
            ours, theirs = meetings.ends.get(train), meetings.ends.get(other)
            joining = ours and theirs and ours.coupling.name == theirs.coupling.name
            if joining or picture.is_yet_to_part(train) or picture.is_yet_to_part(other):
                return True
        return train in picture.prerequisites(other, advice.clash.last)

    def _can_pass(self, advice: Advice, sections: Collection[int]) -> bool:
        """Whether a rival can get to the end of the line in question while these are held. The
        trains that it needs must be able to get to it."""
        rival, last = advice.train, advice.clash.last
        needed = self._picture.prerequisites(rival, last).items()
        return self._can_reach(rival, last + 1, sections) and all(
            self._can_reach(other, steps - 1, sections) for other, steps in needed
        )

    def _can_reach(self, train: int, last: int, sections: Collection[int]) -> bool:
        traveller, opposites = self._picture.position(train), self._forecast.opposites
        holdings = traveller.holdings
        shut = {
            (step, block)
            for section in sections
            for step, block in holdings.where.get(opposites.get(section, section), ())
            if traveller.taken <= step <= last
        }
        for step, _ in shut:
            first = next((i for i in (step, step - 1, step - 2) if i in holdings.choices), step)
            options = holdings.choices.get(first, ()) if first >= traveller.taken else ()
            if (
                not any(
                    step < first + len(option) and shut.isdisjoint(enumerate(option, start=first))
                    for option in options
                )
                and (step, traveller.blocks[step]) in shut
            ):
                return False
        return True

    def fork(self, picture: Picture) -> "Dispatcher":
        """The copy asks the very same rule."""
        late, changed = self._late.copy(), self._changed.copy()
        return replace(self, _picture=picture, _late=late, _changed=changed)
