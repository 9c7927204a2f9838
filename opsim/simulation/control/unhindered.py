"""The control under which `check`, `headway` and `capacity` find blocking times."""

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.control.messages import ONE_BLOCK, Answer, Grant, Refusal
from opsim.simulation.control.signaller import Route, Signaller


class Unhindered(Signaller):
    """It never holds a train for another, so trains may pass through each other.

    A train that wishes for no track gets a free one if there is any, and otherwise its own. The
    lockings of such a day are the timetable's blocking times. If none overlap, the real day is this
    very day.
    """

    keeps_apart = False

    def ask_to_begin(self, train: int, time: float) -> Answer:
        return self._route(train, self._guard.travellers[train].taken, time)

    def ask(self, train: int, step: int, block: Block, sections: list[int], time: float) -> Answer:
        if block.route and step < len(self._reports[train].path.blocks):
            return self._route(train, step, time)
        return ONE_BLOCK

    def _route(self, train: int, step: int, time: float) -> Answer:
        answer = super()._route(train, step, time)
        if not isinstance(answer, Refusal):
            return answer
        options, _ = self._options(train, step, time)
        return Grant(len(next(self._routes(train, step, options)).blocks))

    def _options(self, train: int, step: int, time: float) -> tuple[list[Option], int | None]:
        options, _ = super()._options(train, step, time)
        wished = step in self._guard.travellers[train].holdings.wished
        return options[:1] if wished else options, None

    def _unsafe(self, train: int, step: int, route: Route) -> Refusal | None:
        return None
