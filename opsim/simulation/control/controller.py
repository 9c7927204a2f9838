"""The controller, who changes the plan during the day: by standing orders, by single-line working,
and by taking off the line the trains that can never get through."""

from collections.abc import Sequence
from math import inf
from typing import Self

from simpy.events import URGENT

from opsim.network.pathfinder import NoPathError
from opsim.simulation.clock import News, Notice
from opsim.simulation.control.automatic import Panel
from opsim.simulation.control.cut_off import withdrawals
from opsim.simulation.control.dispatcher import Dispatcher
from opsim.simulation.control.guard import Guard
from opsim.simulation.control.messages import Formed, Obstacle, Order, Unformed
from opsim.simulation.control.picture import Blockage, Picture
from opsim.simulation.control.position import Traveller
from opsim.simulation.control.repathing import Repathing
from opsim.simulation.control.rostering import Rostering, Spell
from opsim.simulation.control.signaller import Signaller
from opsim.simulation.control.tracks import Tracks
from opsim.simulation.plans.duty import Duty
from opsim.simulation.track.disruption import Barrier
from opsim.timetable.amendments import Amender
from opsim.timetable.changes import Changes
from opsim.timetable.responses import Response, SingleLineWorking, StandingOrder


class Controller(Signaller):
    """It decides with what is known at the time, and sends each train an `Order`."""

    gives_orders = True

    def __init__(
        self,
        picture: Picture,
        tracks: Tracks,
        guard: Guard | None,
        dispatcher: Dispatcher | None,
        amender: Amender,
        responses: Sequence[Response],
    ) -> None:
        super().__init__(picture, tracks, guard, dispatcher)
        self._amender = amender
        self._single_line = next((r for r in responses if isinstance(r, SingleLineWorking)), None)
        self._if_late = [
            (each.later_than, each)
            for each in responses
            if isinstance(each, StandingOrder) and each.later_than is not None
        ]
        self._orders: dict[int, Order] = {}
        """Those that their trains have yet to collect."""
        self._later: dict[int, tuple[Duty, ...]] = {}
        """The duties for which each stock is to come back onto the network."""
        self._cut_off: dict[int, Obstacle] = {}
        self._gone: set[int] = set()

    def put_in_force(self, orders: tuple[StandingOrder, ...]) -> None:
        if orders:
            rostering = Rostering(self._picture, draft := self._amender.copy(), self._spells)
            rostering.put_in_force(orders, self._trapped)
            self._carry_out(rostering, draft, orders)
        else:
            self._withdraw_the_cut_off()

    def forget_later_orders(self, time: float) -> None:
        self._if_late = [(limit, order) for limit, order in self._if_late if order.start < time]

    def order_for(self, train: int, ready: float) -> Order | None:
        report, traveller = self._reports[train], self._travellers[train]
        if report.at_stop and train not in self._orders:
            duty, row = traveller.duty, report.stage.first
            last = traveller.holdings.last
            if last is not None and duty.visit(duty.number_of(report.service), row) >= last:
                return Order(duty, withdrawn=self._why_cut_off(train))
            if self._if_late:
                self._see_to_lateness(train, ready)
        return self._orders.pop(train, None)

    def note_incident(self) -> None:
        super().note_incident()
        if self._single_line:
            self._diversions.survey(self._picture)
        self._see_to_the_cut_off()

    def note_standstill(self, train: int, sections: list[int], until: float) -> None:
        super().note_standstill(train, sections, until)
        if until == inf:
            self._see_to_the_cut_off()

    def leave(self, train: int) -> Duty | None:
        super().leave(train)
        if self._coupler and train not in self._cut_off and self._later.get(train):
            self._coupler.note_work(train, self._later[train])
        if train in self._cut_off or not (later := self._later.get(train)):
            self._gone.add(train)
            return None
        duty, self._later[train] = later[0], later[1:]
        self._assign(train, Traveller(duty, self._picture.duties.holdings(duty)))
        self._see_to_the_cut_off()
        return duty

    def form(self, train: int, time: float) -> Formed | Unformed:
        answer = super().form(train, time)
        if isinstance(answer, Formed):  # it may have less stock than was planned
            self._amender.services |= {each.name: each for each in answer.duty.services}
        elif answer.reason:  # there is no stock to come back for later work
            self._cut_off[train] = train
        return answer

    def work_left(self, train: int) -> tuple[Duty, ...]:
        return self._later.get(train, ())

    def changes(self) -> Changes:
        changes = self._amender.changes
        if self._single_line:
            changes.why_not[self._single_line] = self._diversions.why_not
        return changes

    def _note_detour(self, train: int, avoided: Blockage) -> str | None:
        if not (self._single_line and self._tracks.works_single_line(avoided)):
            return None
        changes, service = self._amender.changes, self._reports[train].service
        changes.diverted[service.planned_name] = self._single_line.label
        changes.note(service.name, self._single_line)
        return self._single_line.label

    def _spells(self, train: int) -> list[Spell]:
        handing_over = train in self._picture.arrived
        if train in self._gone or self._reports[train].stranded or handing_over:
            return []
        duties = self._travellers[train].duty, *self._later.get(train, ())
        return [duty.services for duty in duties]

    def _trapped(self, train: int) -> tuple[int, float] | None:
        traveller = self._travellers[train]
        for blockage, step, chance in self._diversions.met(self._picture, train):
            if chance is None or chance < traveller.taken:
                visits = range(len(traveller.duty.visits))
                beyond = (i for i in visits if traveller.holdings.steps_to(i) > step)
                return next(beyond, len(visits)), blockage.until
        return None

    def _see_to_lateness(self, train: int, ready: float) -> None:
        report, now = self._reports[train], self._clock.now
        planned = self._amender.leaves(report.service.name, report.stage.first)
        for limit, order in self._if_late:
            late = planned is not None and ready - planned > limit
            concerned = report.service.planned_name in order.trains and train not in self._orders
            ahead = (call for call in report.service.calls[report.stage.first : -1] if call.stop)
            if late and concerned and order.start <= now < order.end:
                if order.stations and all(call.station not in order.stations for call in ahead):
                    continue
                rostering = Rostering(self._picture, draft := self._amender.copy(), self._spells)
                if order.action == "skip":
                    rostering.skip(train, order, only_present=True)
                else:
                    (rostering.turn if order.action == "turn" else rostering.cancel)(train, order)
                self._carry_out(rostering, draft, [order])

    def _carry_out(
        self, rostering: Rostering, draft: Amender, orders: Sequence[StandingOrder]
    ) -> None:
        """Order every train whose work has changed, unless one of them has no path."""
        work, services = rostering.conclude(), draft.services
        changed = {}
        for train in self._travellers:
            before = self._spells(train)
            after = work.get(train) or [tuple(services[s.name] for s in each) for each in before]
            if after != before:
                changed[train] = after
        paths = Repathing(self._picture, self._guard, draft.aside)
        try:
            plans = {train: paths.plan(train, spells) for train, spells in changed.items()}
        except NoPathError:
            for each in orders:
                self._amender.changes.why_not[each] = "a train that it concerns would have no path"
            return
        self._amender = draft
        for train, (order, later) in plans.items():
            self._later[train], duty = later, order.duty
            self._cut_off.pop(train, None)
            if duty.services:
                taken = self._travellers[train].taken if order.taken is None else order.taken
                self._assign(train, Traveller(duty, self._picture.duties.holdings(duty), taken))
            else:
                self._travellers[train].duty = duty
                super().leave(train)
            if self._coupler:
                self._coupler.note_work(train, (duty, *later))
            self._send(train, order)
        if plans:
            self._see_to_the_cut_off()

    def _see_to_the_cut_off(self) -> None:
        """That is done after all the incidents and standing orders of this instant."""
        if any(each.until == inf for each in self._picture.blockages):
            self._clock.post(self._clock.now, URGENT, Notice(News.IN_FORCE, 0, ()))

    def _withdraw_the_cut_off(self) -> None:
        for train, visit, obstacle in list(withdrawals(self._picture, self._tracks)):
            traveller, self._cut_off[train] = self._travellers[train], obstacle
            traveller.holdings = self._picture.duties.holdings(traveller.duty, visit)
            self._ask_all_again()
            self._clock.post(self._clock.now, URGENT, Notice(News.ORDER, train))

    def _why_cut_off(self, train: int) -> str:
        obstacle, report = self._cut_off[train], self._reports[train]
        station = report.service.calls[report.stage.first].station
        if isinstance(obstacle, Barrier):
            cause = f"waits for an end to {obstacle.incident.label}, which never comes"
        else:
            cause = f"can never get past {self._reports[obstacle].service.name}"
        return f"{cause}; it is kept off the line at {station}, to let other trains run"

    def _send(self, train: int, order: Order) -> None:
        if (waiting := self._orders.get(train)) and order.taken is None:
            order = order._replace(taken=waiting.taken)
        self._orders[train] = order
        self._clock.post(self._clock.now, URGENT, Notice(News.ORDER, train))

    def fork(self, panel: Panel) -> Self:
        control = super().fork(panel)
        control._amender, control._gone = self._amender.copy(), self._gone.copy()
        control._orders, control._later = self._orders.copy(), self._later.copy()
        control._cut_off = self._cut_off.copy()
        return control
