"""Waking at a set time, in a set order."""

from heapq import heappush

from simpy import Environment, Event
from simpy.events import EventPriority

FIRST_RANK = 2
"""SimPy keeps the ranks below this for itself."""


class Clock(Environment):
    """SimPy's environment, with the time as a field, which is quicker to read than a property."""

    __slots__ = ("now",)

    def alarm(self, time: float, rank: EventPriority) -> Event:
        """A timeout at an absolute time. Of those due together, the lowest rank goes first."""
        # As SimPy's own Timeout does, this sets the fields itself, to save time.
        event = _new(Event)
        event.env, event.callbacks, event._value, event._ok = self, [], None, True
        heappush(self._queue, (time if time > self.now else self.now, rank, next(self._eid), event))
        return event


Clock._now = Clock.now  # type: ignore[assignment]
_new = object.__new__
