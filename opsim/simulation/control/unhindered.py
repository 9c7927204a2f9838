"""The control under which `check`, `headway` and `capacity` find blocking times."""

from math import inf

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.control.messages import ONE_BLOCK, Answer, Refusal
from opsim.simulation.control.position import Position
from opsim.simulation.control.signaller import Signaller, Tried
from opsim.simulation.control.tracks import Route, shutting
from opsim.simulation.plans.timeline import timeline
from opsim.simulation.track.locks import UNUSED


class Unhindered(Signaller):
    """It never holds a train, so trains may pass through each other and through works.

    It chooses tracks as the signaller does. Where that would keep a train waiting, the train gets
    at once the route that it would wait for. The lockings of such a day are the timetable's
    blocking times. If none overlap, the real day is this very day.
    """

    keeps_apart = False

    def ask_to_begin(self, train: int, time: float) -> Answer:
        return self._behind_a_portion(train) or self._route(train, time)

    def ask(self, train: int, step: int, block: Block, sections: list[int], time: float) -> Answer:
        if block.route and not self._travellers[train].done:
            return self._route(train, time)
        return ONE_BLOCK

    def _consult(
        self, train: int, options: list[Option], time: float
    ) -> tuple[list[Option], int | None]:
        if len(options) == 1:
            return options, None
        advised, rival = super()._consult(train, options, time)
        return advised or options, rival

    def _objection(self, train: int, at: Position, route: Route) -> Refusal | None:
        """The guard has a say only in which track a train gets."""
        return super()._objection(train, at, route) if at.taken in at.holdings.choices else None

    def _turn_down(self, train: int, tried: Tried, refusals: list[Refusal]) -> Answer:
        at, avoided, routes = tried
        blockages = self._picture.affecting(train)

        def wait(route: Route) -> tuple[float, float]:
            shut = shutting(at.duty, at.taken, route.blocks, blockages)
            free = max((self._free_at(train, each) for each in route.sections), default=-inf)
            return shut.until if shut else -inf, free

        route = min(routes, key=wait) if len(routes) > 1 else routes[0]
        return self._grant(train, at, route, avoided, refusals[0].obstacles[0])

    def _free_at(self, train: int, section: int) -> float:
        """Roughly when the other trains that have a section will be leaving it."""
        locks, times = self._locks, [self._clock.now]
        section = locks.opposites.get(section, section)
        for other in set(locks.sections.get(section, UNUSED)[0]) - {train}:
            _, holdings, blocks, taken = self._travellers[other].position
            steps = (i for i, block in holdings.where.get(section, ()) if block is blocks[i])
            step = max((i for i in steps if i < taken), default=0)
            while step < len(blocks) and section in blocks[step].spans[-1].sections:
                step += 1
            planned = timeline(self._travellers[other].duty)
            late = self._picture.expected_at(other, step) - planned.at(step)
            times.append(planned.clears(step) + late)
        return max(times)
