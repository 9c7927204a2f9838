"""The paths for a stock whose work has changed, from wherever it is."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import takewhile

from opsim.network.pathfinder import NoPathError
from opsim.network.paths import Begun
from opsim.simulation.control.guard import Guard
from opsim.simulation.control.messages import Order
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.position import Position
from opsim.simulation.control.rostering import Spell
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.loops import with_turns_aside


@dataclass(frozen=True, slots=True)
class Repathing:
    _picture: Picture
    _guard: Guard | None
    _aside: Collection[str]
    """The services that are to end off the running line."""

    def plan(self, train: int, spells: list[Spell]) -> tuple[Order, tuple[Duty, ...]]:
        """The order for now, and the duties for later. Raises NoPathError.

        A stock that cannot go from one service to the next where it stands leaves the network
        between them.
        """
        at, present = self._picture.travellers[train].position, spells[0]
        order = Order(Duty((), at.duty.visits, at.duty.path, ()))
        least = min(len(present), at.duty.number_of(self._picture.panel.reports[train].service) + 1)
        for count in range(len(present), max(0, least - 1), -1):
            if found := self._carried_on(train, present[:count], sure=count == least):
                order, spells = found, [(), present[count:], *spells[1:]]
                break
        later: list[Duty] = []
        for spell in spells[1:]:
            while spell:
                later.append(self._longest_duty(spell))
                spell = spell[len(later[-1].services) :]
        return order, tuple(later)

    def _carried_on(self, train: int, services: Spell, sure: bool) -> Order | None:
        """An order to work these services from where the train is. Unless it is `sure`, None if
        there is no path for that, or if it would lead to a deadlock."""
        duties, (old, holdings, _, taken) = (
            self._picture.duties,
            self._picture.travellers[train].position,
        )
        first, last = duties.router.stands(services)
        # Where it stands to split or join may have been settled since the plan was made.
        stands = (
            first and old.visits[0].stand,
            last and (old.visits[-1].stand if old.services[-1].ends else last),
        )
        if duties.router.visits(services, stands) == old.visits:
            return Order(duties.duty(services, old.visits, old.path))
        stations = [each.station for each in duties.router.visits(services)]
        same = zip(stations, old.visits, strict=False)
        shared = len(list(takewhile(lambda pair: pair[0] == pair[1].station, same))) - 1
        begun = old.path.begun(taken)
        if begun and begun.visit >= shared:
            if not sure and any(
                old.path.arrivals[shared].block < i < taken for i in old.path.turns
            ):
                return None
            begun = Begun(old.path, 0, shared)
        try:
            duty = duties.duty(*duties.router.carry_on(services, begun, stands))
        except NoPathError:
            if sure:
                raise
            return None
        duty = with_turns_aside(duties, duty, self._aside, taken)
        pairs = zip(old.path.blocks[:taken], duty.path.blocks, strict=False)
        kept = len(list(takewhile(lambda pair: pair[0] is pair[1], pairs)))
        at = Position(duty, duties.holdings(duty), duty.path.blocks, kept)
        if kept and not sure and self._guard and self._guard.objection(self._picture, train, at):
            return None
        return Order(duty, kept if kept < taken or taken >= holdings.end else None)

    def _longest_duty(self, services: Spell) -> Duty:
        duties = self._picture.duties
        try:
            duty = duties.duty(*duties.router.carry_on(services, None))
        except NoPathError:
            if len(services) == 1:
                raise
            return self._longest_duty(services[:-1])
        return with_turns_aside(duties, duty, self._aside)
