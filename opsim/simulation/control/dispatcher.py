"""Puts each request to a dispatching rule, with the trains that could go first instead."""

from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from opsim.errors import InputError
from opsim.network.model import Block
from opsim.simulation.control.forecast import Clash, Forecast
from opsim.simulation.control.guard import Traveller
from opsim.simulation.control.rules import Request, Rival, Rule
from opsim.simulation.world import World

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train


class Advice(NamedTuple):
    """Wait for this train."""

    train: "Train"
    clash: Clash


class Dispatcher:
    def __init__(
        self,
        world: World,
        rule: Rule,
        forecast: "Forecast[Train]",
        travellers: "Mapping[Train, Traveller]",
    ) -> None:
        self.rule = rule
        self._world, self._forecast, self._travellers = world, forecast, travellers
        self._late: dict[Train, float] = {}
        self.waived: set[tuple[Train, Train]] = set()
        """A train and one that it is no longer to wait for, because the wait would never end."""

    def note_step(self, train: "Train", step: int) -> None:
        if (planned := self._forecast.claims[train].get(step)) is not None:
            self._late[train] = max(0.0, self._world.env.now - planned)

    def _delay(self, train: "Train") -> float:
        """How late a train was at its last step, or must be at its next if that is more."""
        planned = self._forecast.claims[train].get(self._travellers[train].taken, inf)
        return max(self._late.get(train, 0.0), max(self._world.env.now, train.expected) - planned)

    def advice(
        self, train: "Train", blocks: Sequence[Block], step: int, waiting_on: Collection[int]
    ) -> Advice | None:
        """Whom a train that holds some sections should let take the line at a step first."""
        end = next((i for i in range(step + 1, len(blocks)) if blocks[i].route), len(blocks))
        now, planned = self._world.env.now, self._forecast.claims[train]
        delay = max(0.0, now - planned.get(self._travellers[train].taken, now))
        found: dict[str, tuple[Rival, Advice]] = {}
        for (other, _), clash in self._forecast.clashes(train, range(step, end), delay).items():
            pending = self._travellers[other].taken <= clash.first and not other.body.history.reason
            if (
                pending
                and (train, other) not in self.waived
                and self.can_pass(Advice(other, clash), waiting_on)
            ):
                service, late = other.service, self._delay(other)
                rival = Rival(
                    *(service.name, service.category, service.precedence, late),
                    *(clash.opposing, clash.planned_first),
                    *(clash.loss + delay - late, clash.wait + late - delay),
                )
                found.setdefault(service.name, (rival, Advice(other, clash)))
        if not found:
            return None
        rivals = tuple(
            rival for rival, _ in sorted(found.values(), key=lambda each: each[1].clash.wait)
        )
        ours = train.service
        name = self.rule(
            Request(
                ours.name, ours.category, ours.precedence, delay, now, blocks[step].signal, rivals
            )
        )
        if name is not None and name not in found:
            raise InputError(f"the dispatching rule returned {name!r}, which is none of the rivals")
        return None if name is None else found[name][1]

    def can_pass(self, advice: Advice, sections: Collection[int]) -> bool:
        """Whether a rival can get to the end of the line in question while these are held."""
        traveller, opposites = self._travellers[advice.train], self._world.network.opposites
        steps = traveller.steps
        shut = {
            (step, block)
            for section in sections
            for step, block in steps.where.get(opposites.get(section, section), ())
            if traveller.taken <= step <= advice.clash.last + 1
        }
        for step, _ in shut:
            first = next((i for i in (step, step - 1, step - 2) if i in steps.choices), step)
            options = steps.choices.get(first, ()) if first >= traveller.taken else ()
            if (
                not any(
                    step < first + len(option) and shut.isdisjoint(enumerate(option, start=first))
                    for option in options
                )
                and (step, traveller.blocks[step]) in shut
            ):
                return False
        return True
