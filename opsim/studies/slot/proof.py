"""Whether one more train really runs to time and disturbs no other."""

from collections.abc import Sequence

from opsim.analysis.blocking import holds
from opsim.analysis.day import Day
from opsim.analysis.works import Works
from opsim.simulation.control.rules import first_come
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.studies.slot.search import Traffic
from opsim.timetable.model import Service


class Proof:
    """A train that needs track only while it is free can disturb no other, if trains act on each
    other through the track alone. So it is enough to run it alone, unless the day is `linked`:
    by boarding, a dispatcher or single-line working."""

    def __init__(self, day: Day, others: Sequence[History], traffic: Traffic, works: Works) -> None:
        self._day, self._others, self._traffic, self._works = day, others, traffic, works
        self._simulator = simulator = day.simulator
        self._plans = self._planned(day.duties)
        calls = (call for service in day.timetable.services for call in service.calls)
        controlled = simulator.rule is not first_come or bool(simulator.works.responses)
        self.linked = controlled or any(call.dwell_growth for call in calls)

    def _planned(self, duties: Sequence[Duty]) -> dict[str, object]:
        """The tracks and the time in hand that trains get on account of each other."""
        planned, reserves = self._simulator.roll(tuple(duties))
        return {
            service.name: (duty.path.blocks, reserves.get(service.name))
            for duty in planned.values()
            for service in duty.services
        }

    def run(self, service: Service) -> History | None:
        """None if it meets a restrictive aspect, or disturbs another train."""
        duty = self._simulator.duties.alone(service)
        plans = self._plans | {service.name: (duty.path.blocks, None)}
        if self.linked or self._planned([*self._day.duties, duty]) != plans:
            return self.run_with_all(service)
        (history,) = self._simulator.unhindered(duty)
        return history if self._keeps_clear(history, self._traffic) else None

    def run_with_all(self, service: Service) -> History | None:
        """The new train can change how others run on time, so a buffer is measured again."""
        duties, buffer = (
            [*self._day.duties, self._simulator.duties.alone(service)],
            self._traffic.buffer,
        )
        run = {each.service.name: each for each in self._simulator.run(duties, detail=bool(buffer))}
        history = run.pop(service.name)
        calm = all(_undisturbed(before, run[before.service.name]) for before in self._others)
        traffic = Traffic(self._day.network, run.values(), self._works, buffer)
        return history if calm and self._keeps_clear(history, traffic) else None

    def _keeps_clear(self, history: History, traffic: Traffic) -> bool:
        held = holds(self._day.network, history) + self._works.needs(history)
        return bool(traffic.free(held, 0, 1)[0]) and not history.counts["restrictive_aspect"]


def _undisturbed(before: History, after: History) -> bool:
    if after.counts["restrictive_aspect"] > before.counts["restrictive_aspect"]:
        return False
    times = zip(before.arrivals + before.departures, after.arrivals + after.departures, strict=True)
    return all(old is None or (new is not None and new <= old + 1e-3) for old, new in times)
