"""Writing down what happens to a train. The engine never reads it back."""

from dataclasses import dataclass, field

from opsim.network.model import Block
from opsim.signalling.following import Claim, Wake
from opsim.simulation.copying import twin
from opsim.simulation.history import Cause, CauseKind, History, Locking
from opsim.simulation.plans.duty import Duty, Itinerary


@dataclass(slots=True, eq=False)
class Recorder:
    """Times and counts are always recorded, strides and causes if `traced`, and events and
    lockings if `detail`. These flags only spare the work of writing."""

    detail: bool
    traced: bool
    history: History
    """That of the service that the train works now."""
    _earlier: tuple[tuple[History, int], ...] = ()
    """Those of the services before it, each with the number of lockings up to its end."""
    _lockings: list[Locking] = field(default_factory=list)
    _held: list[int] = field(default_factory=list)
    """Which of the lockings have not been released."""
    _closed: tuple[History, ...] = ()
    """Those of the duties that the stock worked before it last left the network."""

    def begin(self, itinerary: Itinerary, time: float) -> None:
        """The train becomes its next service."""
        self._earlier += ((self.history, len(self._lockings)),)
        self.history = History.blank(itinerary)
        self.history.entered = time

    def amend(self, itinerary: Itinerary) -> None:
        """The service has other track, or fewer calls, than it had."""
        history, calls = self.history, len(itinerary.service.calls)
        history.itinerary, history.disturbed = itinerary, True
        del history.arrivals[calls:], history.departures[calls:]

    def take_back(self) -> None:
        """The service that the train had become is cancelled, so it is still the one before."""
        if self._earlier:
            (*earlier, (history, _)), cancelled = self._earlier, self.history
            self._earlier, self.history = tuple(earlier), twin(history)
            self.history.events = history.events + cancelled.events
            self.history.readings = history.readings + cancelled.readings

    def close(self, duty: Duty, itinerary: Itinerary) -> None:
        """The stock has worked a duty, and is to come back onto the network for another."""
        self._closed, self.history = tuple(self.histories(duty)), History.blank(itinerary)
        self._earlier, self._lockings, self._held = (), [], []

    def blame(self, time: float, kind: CauseKind, name: str, where: str) -> None:
        """Any time that the train loses from now on is due to this."""
        self.history.disturbed = True
        if self.traced:
            causes, cause = self.history.causes, (time, kind, name, where)
            if not causes or causes[-1][1:] != cause[1:]:
                causes.append(tuple.__new__(Cause, cause))  # at C speed

    def note_background(self, cause: Cause) -> None:
        known = self.history.background
        if self.traced and not (known and known[-1][1:] == cause[1:]):
            self.history.background += (cause,)

    def lock(
        self, time: float, sections: list[int], step: int, block: Block, claim: Claim | None
    ) -> None:
        for section in sections:
            self._held.append(len(self._lockings))
            fields = section, step, block, time, None, claim, None
            self._lockings.append(tuple.__new__(Locking, fields))  # at C speed

    def release(
        self, time: float, section: int, latest: bool = False, wake: Wake | None = None
    ) -> None:
        """A train that holds a section twice lets go of the earlier, unless it says otherwise."""
        for index in self._held[::-1] if latest else self._held:
            locking = self._lockings[index]
            if locking.section == section:
                fields = *locking[:4], time, locking.claim, wake
                self._lockings[index] = tuple.__new__(Locking, fields)  # at C speed
                self._held.remove(index)
                return

    def histories(self, duty: Duty) -> list[History]:
        """One for each service of a duty, on the tracks that the train took in the end."""
        worked = [*self._earlier, (self.history, len(self._lockings))]
        found, first = list[History](), 0
        for (recorded, last), itinerary in zip(worked, duty.itineraries, strict=False):
            found.append(history := twin(recorded))
            history.itinerary, history.lockings = itinerary, self._lockings[first:last]
            history.duty, first = duty, last
        return [*self._closed, *found, *map(History.blank, duty.itineraries[len(found) :])]

    def restart(self, detail: bool) -> None:
        """Keep the times and counts so far, and record all else afresh. This is for a fork."""
        history, self.detail, self.traced = self.history, detail, True
        history.strides, history.events, history.causes, history.readings = [], [], [], []
        self._earlier = tuple((each, 0) for each, _ in self._earlier)
        self._lockings, self._held, self._closed = [], [], ()

    def fork(self) -> "Recorder":
        old = self.history
        history = History(
            *(old.itinerary, old.arrivals[:], old.departures[:], old.entered, old.left),
            *(old.reason, old.disturbed, old.counts.copy(), old.strides[:], old.events[:]),
            *(old.causes[:], [], old.missed[:], old.overruns[:], old.background),
            *(old.sources, old.missing, old.heirs),
        )
        history.readings, history.flat = old.readings[:], old.flat
        lockings, held = self._lockings[:], self._held[:]
        return Recorder(
            self.detail, self.traced, history, self._earlier, lockings, held, self._closed
        )
