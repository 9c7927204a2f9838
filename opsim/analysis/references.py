"""What each train is measured against: its stock's whole day, alone and with no incident."""

from collections.abc import Sequence
from dataclasses import replace

from opsim.simulation.control.rules import first_come
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty, Itinerary
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import Service

LATE = 0.01


class References:
    """A train that the timetable sends through a loop, without holding it, is not late for that.
    So where a train has no planned time, it runs alone on the tracks that it has on an undisturbed
    day, unless another train holds it on that day."""

    def __init__(self, simulator: Simulator, duties: Sequence[Duty] = ()) -> None:
        self.simulator, self._duties = simulator, duties
        self._duty_of = {each.name: duty for duty in duties for each in duty.services}
        self._undisturbed: dict[str, Duty | None] | None = None

    def learn(self, undisturbed: Sequence[History]) -> None:
        """From a first-come run of the day with no incident, which then need not be made here."""
        held = {each.duty for each in undisturbed if each.counts["restrictive_aspect"]}
        # A train that ran short of a portion is not the one that was planned.
        held |= {
            h.duty
            for h in undisturbed
            if h.duty
            and h.service.name in self._duty_of
            and h.duty.services != self._duty_of[h.service.name].services
        }
        self._undisturbed = {
            h.service.name: None if h.duty in held else h.duty for h in undisturbed
        }

    def planned(self, name: str) -> Itinerary | None:
        """A train as the timetable has it."""
        itineraries = duty.itineraries if (duty := self._duty_of.get(name)) else ()
        return next((each for each in itineraries if each.service.name == name), None)

    def duty(self, service: Service, exact: bool = False) -> Duty:
        """A service that a response has changed is taken by itself. The tracks of one that has all
        its times planned change no delay, so they are found only if it must be `exact`."""
        duty = self._duty_of.get(service.name)
        if duty is None or service not in duty.services:
            return self.simulator.duties.alone(service)
        untimed = any(call.reached is None for call in service.calls[1:] if call.stop)
        untimed = exact or untimed or service.calls[-1].reached is None
        if untimed and len(self._duties) > 1 and self.simulator.duties.holdings(duty).choices:
            if self._undisturbed is None:
                self.learn(replace(self.simulator, rule=first_come).run(self._duties, False))
            assert self._undisturbed
            return self._undisturbed[service.name] or duty
        return duty

    def alone(self, service: Service, exact: bool = False) -> History:
        """In detail. A service that its stock is late for even alone is run by itself."""
        duty = self.duty(service, exact)
        history = self.simulator.unhindered(duty)[0]
        if len(duty.services) > 1:
            history = next(h for h in self.simulator.unhindered(duty) if h.service is service)
            if (left := history.departures[0]) is None or left > service.start + LATE:
                (history,) = self.simulator.unhindered(self.simulator.duties.alone(service))
        return history
