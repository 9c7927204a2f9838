"""Puts each request to a dispatching rule, with the trains that could go first instead."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

from opsim.errors import InputError
from opsim.network.choices import Option
from opsim.simulation.control.forecast import Clash, Forecast
from opsim.simulation.control.messages import Report
from opsim.simulation.control.rules import Request, Rival, Rule
from opsim.simulation.control.travellers import Traveller, by


class Advice(NamedTuple):
    """Wait for this train."""

    train: int
    clash: Clash


@dataclass(slots=True)
class Dispatcher:
    _rule: Rule
    _forecast: Forecast
    _reports: Mapping[int, Report]
    _travellers: Mapping[int, Traveller]
    _late: dict[int, float] = field(default_factory=dict)
    _waived: frozenset[tuple[int, int]] = frozenset()

    def note_step(self, train: int, step: int, time: float) -> None:
        if (planned := self._forecast.claims[train].get(step)) is not None:
            self._late[train] = max(0.0, time - planned)

    def waive(self, train: int, rival: int) -> None:
        """A train is no longer to wait for a rival, because the wait would never end."""
        self._waived |= {(train, rival)}

    def consult(
        self, train: int, step: int, options: list[Option], time: float
    ) -> tuple[list[Option], int | None]:
        """The options to try and the rival to give way to. With no option, the train is held here;
        otherwise it is sent first to the tracks on which the rival can pass it."""
        holdings, own = self._travellers[train].holdings, self._reports[train].path.blocks
        here = holdings.footprint(own, step - 1) if step else frozenset()
        head = holdings.heads.get(step, step)
        if own[head].room == inf:
            advice = self._advice(train, head, here, time)
            return ([], advice.train) if advice else (options, None)
        ends = step in holdings.heads or step + 1 == len(own) or step + 1 in holdings.heads
        if ends or not (advice := self._advice(train, step + 1, (), time)):
            return options, None
        ways = [(option, by(own, step, option)) for option in options]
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
            good.sort(key=lambda option: option[0].spans[0].limit == inf)
        return [*good, *(option for option in options if option not in good)], advice.train

    def _delay(self, train: int, time: float) -> float:
        """How late a train was at its last step, or must be at its next if that is more."""
        planned = self._forecast.claims[train].get(self._travellers[train].taken, inf)
        return max(self._late.get(train, 0.0), max(time, self._reports[train].expected) - planned)

    def _advice(
        self, train: int, step: int, waiting_on: Collection[int], time: float
    ) -> Advice | None:
        """Whom a train that holds some sections should let take the line at a step first."""
        ours, blocks = self._reports[train].service, self._reports[train].path.blocks
        end = next((i for i in range(step + 1, len(blocks)) if blocks[i].route), len(blocks))
        planned = self._forecast.claims[train].get(self._travellers[train].taken, time)
        delay = max(0.0, time - planned)
        found: dict[str, tuple[Rival, Advice]] = {}
        for (other, _), clash in self._forecast.clashes(train, range(step, end), delay).items():
            report, advice = self._reports[other], Advice(other, clash)
            pending = self._travellers[other].taken <= clash.first and not report.stranded
            if (
                pending
                and (train, other) not in self._waived
                and self._can_pass(advice, waiting_on)
            ):
                service, late = report.service, self._delay(other, time)
                rival = Rival(
                    *(service.name, service.category, service.precedence, late),
                    *(clash.opposing, clash.planned_first),
                    *(clash.loss + delay - late, clash.wait + late - delay),
                )
                found.setdefault(service.name, (rival, advice))
        if not found:
            return None
        in_order = sorted(found.values(), key=lambda each: each[1].clash.wait)
        rivals, signal = tuple(rival for rival, _ in in_order), blocks[step].signal
        request = Request(ours.name, ours.category, ours.precedence, delay, time, signal, rivals)
        if (name := self._rule(request)) is not None and name not in found:
            raise InputError(f"the dispatching rule returned {name!r}, which is none of the rivals")
        return None if name is None else found[name][1]

    def _can_pass(self, advice: Advice, sections: Collection[int]) -> bool:
        """Whether a rival can get to the end of the line in question while these are held."""
        traveller, opposites = self._travellers[advice.train], self._forecast.opposites
        holdings = traveller.holdings
        shut = {
            (step, block)
            for section in sections
            for step, block in holdings.where.get(opposites.get(section, section), ())
            if traveller.taken <= step <= advice.clash.last + 1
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

    def fork(
        self, reports: Mapping[int, Report], travellers: Mapping[int, Traveller]
    ) -> "Dispatcher":
        """The copy asks the very same rule."""
        return replace(self, _reports=reports, _travellers=travellers, _late=self._late.copy())
