"""The control under which `check`, `headway` and `capacity` find blocking times."""

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.control.messages import ONE_BLOCK, Answer, Grant, Refusal
from opsim.simulation.control.signaller import Signaller


class Unhindered(Signaller):
    """It never holds a train for another, so trains may pass through each other.

    A train that wishes for no track gets a free one if there is any, and otherwise its own. The
    lockings of such a day are the timetable's blocking times. If none overlap, the real day is this
    very day.
    """

    keeps_apart = False

    def ask_to_begin(self, train: int, time: float) -> Answer:
        return self._route(train, time)

    def ask(self, train: int, step: int, block: Block, sections: list[int], time: float) -> Answer:
        if block.route and not self._travellers[train].done:
            return self._route(train, time)
        return ONE_BLOCK

    def _route(self, train: int, time: float) -> Answer:
        answer = super()._route(train, time)
        if not isinstance(answer, Refusal):
            return answer
        self._waits.forget(train)
        at = self._travellers[train].position
        return Grant(len(next(self._tracks.routes(at, self._tracks.options(at, ()))).blocks))

    def _consult(
        self, train: int, options: list[Option], time: float
    ) -> tuple[list[Option], int | None]:
        traveller = self._travellers[train]
        return options[:1] if traveller.taken in traveller.holdings.wished else options, None
