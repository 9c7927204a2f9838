"""SimPy's environment, which wakes each train and brings it notices at exact times."""

from collections.abc import Callable
from enum import Enum, auto
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

from simpy import Environment, Event, Process, Timeout
from simpy.core import SimTime
from simpy.events import NORMAL, EventPriority

FIRST_NUMBER = 2
"""A train's number is also its rank among the events of one instant. SimPy uses 0 and 1 itself."""


_schedule = Environment.schedule


class News(Enum):
    """What a notice can say."""

    LOOK = auto()
    """Something that the train waits for may have become free."""
    GLANCE = auto()
    """It is time to look again at a train that is in the same block."""
    REACTION = auto()
    """A slow driver begins to brake for an alert."""
    FAILURE = auto()
    STRUCK = auto()
    """Another train has run into this one."""
    ORDER = auto()
    """The controller has an order for the train."""
    TAKE_BACK = auto()
    """The approach locking of the routes of a train that cannot move has run out."""
    RESUME = auto()
    """It is one setting time before a failure is over."""
    IN_FORCE = auto()
    """The time of some standing orders has come. Only control is told."""
    INCIDENT = auto()
    """An incident begins or ends. Every train on the network is told."""


class Notice(NamedTuple):
    """The only way to tell a train anything. It is plain data, so that a run can be copied."""

    news: News
    train: int
    detail: Any = None


class Alarm(Timeout):
    """A timeout at an absolute time. Of those that are due together, the lowest rank goes first.

    One that ends a sleep has itself as its value.
    """

    def __init__(self, clock: "Clock", time: float, rank: int, notice: Notice | None) -> None:
        self.time, self.rank, self.notice = max(time, clock.now), EventPriority(rank), notice
        self.serial = clock.alarms = clock.alarms + 1
        Timeout.__init__(self, clock, 0, None if notice else self)


class Clock(Environment):
    def __init__(self, start: float = 0.0) -> None:
        super().__init__(start)
        self.alarms = 0
        """How many have been set."""
        self.processes: dict[int, Process] = {}
        """By train."""
        self.deliver: Callable[[Notice], None]
        """Who is given each notice when it is due."""
        self.sleeps: dict[int, Alarm | None] = {}
        """What each train sleeps for. With None, it sleeps until it is woken."""
        self._posted: dict[Event, Alarm] = {}
        self._abandoned = start
        """The latest time for which a train had set an alarm before it was woken."""

    def schedule(self, event: Event, priority: EventPriority = NORMAL, delay: SimTime = 0) -> None:
        if type(event) is Alarm:
            now, priority = self.now, event.rank
            if event.time > now and now + (delay := event.time - now) != event.time:
                # Rounding would miss the time. From more than half way there, it is exact.
                self.timeout(0.75 * delay).callbacks.append(lambda _: self.schedule(event))
                return
        _schedule(self, event, priority, delay)

    def sleep(self, train: int, until: float) -> Event:
        """The event that a train's process waits for."""
        alarm = self.sleeps[train] = Alarm(self, until, train, None) if until < inf else None
        return alarm or self.event()

    def snooze(self, spent: Alarm, until: float) -> Event:
        """The same for a train whose alarm has just rung. Using that again is much quicker."""
        now = spent.time
        if not now <= until == now + (until - now) < inf:
            return self.sleep(spent.rank, until)
        spent.time, spent.callbacks = until, []
        spent.serial = self.alarms = self.alarms + 1
        _schedule(self, spent, spent.rank, until - now)
        return spent

    def wake(self, train: int) -> None:
        """End a train's sleep now, before any other train acts."""
        process = self.processes.get(train)
        if process and process.is_alive and process is not self.active_process:
            if alarm := self.sleeps[train]:
                self._abandoned = max(self._abandoned, alarm.time)
            process.interrupt()

    def post(self, time: float, rank: int, notice: Notice) -> None:
        alarm = Alarm(self, time, rank, notice)
        self._posted[alarm] = alarm
        alarm.callbacks.append(self._ring)

    def remind(self, train: int, time: float) -> None:
        """Tell a train to look again at this time."""
        self.post(time, train, Notice(News.LOOK, train))

    def _ring(self, event: Event) -> None:
        if (alarm := self._posted.pop(event, None)) and alarm.notice:
            self.deliver(alarm.notice)

    def cancel(self, unwanted: Callable[[Notice], bool]) -> list[Notice]:
        """Returns the notices that will now never be delivered."""
        found = {e: a.notice for e, a in self._posted.items() if a.notice and unwanted(a.notice)}
        for event in found:
            del self._posted[event]
        return list(found.values())

    def forget(self, train: int) -> None:
        """A train will never sleep again."""
        del self.sleeps[train], self.processes[train]

    def fork(self) -> "Clock":
        """A clock with the same alarms in the same order, and no process yet."""
        clock = Clock(self.now)
        clock.sleeps = dict.fromkeys(self.sleeps)
        alarms = [*filter(None, self.sleeps.values()), *self._posted.values()]
        for alarm in sorted(alarms, key=attrgetter("serial")):
            if alarm.notice:
                clock.post(alarm.time, alarm.rank, alarm.notice)
            else:
                clock.sleep(alarm.rank, alarm.time)
        # An alarm that wakes nobody still moves the time on, which is when a last hold is ended.
        clock._abandoned = Alarm(clock, self._abandoned, NORMAL, None).time
        return clock
