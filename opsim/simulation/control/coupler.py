"""Splitting and joining as it really happens: who has come, where each stands, and what leaves."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf

from opsim.network.paths import Begun, Stand
from opsim.simulation.control.messages import Formed, Heirs, Unformed
from opsim.simulation.control.picture import Picture
from opsim.simulation.history import Source
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.rakes import Part, Rake, cut, present, stock_of
from opsim.timetable.couplings import (
    ApartError,
    Arrival,
    Coupling,
    Piece,
    Portion,
    arranged,
    behind_head,
    centre,
    laid,
)
from opsim.units import INSTANT


@dataclass(slots=True, eq=False)
class Coupler:
    """It keeps the picture's meetings up to date. A duty that it returns is for the signaller to
    give to that train."""

    _picture: Picture
    _placed: dict[int, tuple[Piece, ...]] = field(default_factory=dict)
    """Where each train stands, or will, once it has been let in."""
    _formed: frozenset[int] = frozenset()
    _incomplete: frozenset[int] = frozenset()
    """The trains of which some portions are in, and others are waited for."""
    _dropped: frozenset[int] = frozenset()
    """The trains that are no longer waited for, and have yet to be told."""
    _rakes: dict[int, Rake] = field(default_factory=dict)
    """For each train that began with vehicles missing."""

    @property
    def _arrived(self) -> dict[int, float]:
        return self._picture.arrived

    def mates(self, train: int, ahead: bool = True) -> list[int]:
        """Those whose locks are not in its way, at its next step or else at its last. A train that
        it joins must be at rest."""
        meetings, look = self._picture.meetings, self._picture.position
        found = (
            meetings.mates(train, look(train).taken - (not ahead), look)
            if train in meetings
            else ()
        )
        return [each for each in found if each in self._arrived or not look(each).has_come]

    def companions(self, train: int) -> list[int]:
        """The same with the trains that stand there under those locks."""
        mates, meetings = self.mates(train, ahead=False), self._picture.meetings
        return [*mates, *(e for m in mates for e in meetings.awaited(m, self._picture.position))]

    def place(self, train: int, step: int, in_order: bool) -> Duty | None:
        """A train is about to lock the block of a step. Returns its duty, if that is to end at
        another place than it did. Unless trains must come `in_order`, each can keep its plan."""
        meetings, at = self._picture.meetings, self._picture.position(train)
        if (zone := meetings.zone(train, at)) is not None and at.taken <= zone <= step:
            if stand := self._take_place(train, in_order):
                return self._ending(at.duty, stand)
            self._drop(train)
        if train in self._dropped:
            self._dropped -= {train}
            return self._ending(at.duty, None)
        return None

    def _take_place(self, train: int, in_order: bool) -> Stand | None:
        meetings, look = self._picture.meetings, self._picture.position
        (coupling, name), duty = meetings.ends[train], look(train).duty
        there = [
            each for each in meetings.coming(coupling) if each != train and self._is_let_in(each)
        ]
        berth, arrival = duty.path.arrivals[-1].berth, self._as_it_comes(train)
        if not meetings.awaited(train, look) or berth.way != (duty.visits[-1].stand or berth).way:
            return None
        if any(look(each).duty.path.arrivals[-1].berth.track != berth.track for each in there):
            return None
        pieces = [piece for each in there for piece in self._placed[each]]
        turn = not (meetings.before_ending(train, look) or self._came_early(coupling, name, pieces))
        if not turn and in_order:
            return None
        own = coupling.brought_by(name)
        if turn:
            try:
                own = laid(pieces, arrival) if there else self._first(coupling, arrival)
            except ApartError:
                return None
        self._placed[train] = tuple(own)
        return Stand(berth.track, berth.way, arrival.heading * centre(own), bool(there))

    def _came_early(self, coupling: Coupling, name: str, pieces: Iterable[Piece]) -> bool:
        return any(name in coupling.before(each.arriving) for each in pieces)

    def _first(self, coupling: Coupling, arrival: Arrival) -> list[Piece]:
        """The first train leaves room for those that are still to come."""
        others = (each for each in coupling.arrivals if each.train != arrival.train)
        meetings = self._picture.meetings
        heirs = (meetings.leaving[name] for name in coupling.headings if name in meetings.leaving)
        spares = {
            name for heir in heirs for s in self._duty(heir).services[:1] for name in s.spares
        }
        later = [e for e in others if e.train in meetings.arriving or e.train in spares]
        with suppress(ApartError):
            return arranged([arrival, *later])[: len(arrival.portions)]
        return arranged([arrival])

    def _is_let_in(self, train: int) -> bool:
        at = self._picture.position(train)
        zone = self._picture.meetings.zone(train, at)
        return train in self._placed and zone is not None and at.taken > zone

    def _as_it_comes(self, train: int) -> Arrival:
        """Without the vehicles that it lacks."""
        coupling, name = self._picture.meetings.ends[train]
        arrival = coupling.arrival(name)
        if train not in self._rakes:
            return arrival
        lengths = (sum(part.length for part in present(rake)) for rake in self._cut(train))
        portions = map(Portion, (each.train for each in arrival.portions), lengths)
        return arrival._replace(portions=tuple([each for each in portions if each.length]))

    def _cut(self, train: int) -> list[Rake]:
        """The parts of each portion of an arriving train."""
        (coupling, name), duty = self._picture.meetings.ends[train], self._duty(train)
        stock, start, found = duty.services[-1].last_stock, 0.0, []
        rake = self._rakes.get(train, (Part(stock.length, stock),))
        for portion in coupling.arrival(name).portions:
            found.append(
                cut(rake[::-1] if duty.path.ends_reversed else rake, start, portion.length)
            )
            start += portion.length
        return found

    def _ending(self, duty: Duty, stand: Stand | None) -> Duty | None:
        """The same way, but for where the train stops at its end."""
        if (planned := duty.visits[-1].stand) and stand and planned[1:] == stand[1:]:
            return None
        duties, whole = self._picture.duties, Begun(duty.path, 0, len(duty.visits) - 1)
        stands = duty.visits[0].stand, stand
        return duties.duty(*duties.router.carry_on(duty.services, whole, stands))

    def arrive(self, train: int, time: float) -> bool:
        """A train is at its last stop. True if other trains are to take over its vehicles."""
        meetings = self._picture.meetings
        if not (self._is_let_in(train) and (heirs := meetings.heirs(train))):
            self.note_gone(train)
            return False
        self._arrived[train] = time
        self._incomplete = self._incomplete.union(heirs)
        self.tell(train)
        return True

    def form(self, train: int, time: float, is_trapped: Callable[[int], bool]) -> Formed | Unformed:
        """The train that can be made of what has come, or what it must wait for.

        A late portion is not given up if it, or one that has come, then `is_trapped` in a deadlock.
        """
        meetings, service = self._picture.meetings, self._duty(train).services[0]
        sources, until = meetings.sources(train), inf
        come = {e: self._arrived[e] + self._turnaround(e) for e in sources if e in self._arrived}
        for other in sources if come and service.join_wait is not None else ():
            if other not in come and not self._is_let_in(other):
                last = max(service.start, *come.values()) + (service.join_wait or 0.0)
                if (last := last - self._turnaround(other)) <= time + INSTANT:
                    self._give_up(other, come, is_trapped)
                else:
                    until = min(until, last)
        if late := [each for each in meetings.sources(train) if each not in come]:
            return Unformed(late[0], until)
        self._incomplete -= {train}
        reports = self._picture.panel.reports  # a portion may have failed while it waited
        return self._made_of(train, {e: max(at, reports[e].expected) for e, at in come.items()})

    def _give_up(self, train: int, come: Iterable[int], is_trapped: Callable[[int], bool]) -> None:
        picture, before = self._picture, self._picture.meetings.fork()
        picture.meetings.strike_off(train, arriving=True)
        picture.proofs.clear()
        trapped = any(is_trapped(each) for each in (train, *come) if picture.position(each).taken)
        picture.meetings.ends, picture.meetings.arriving = before.ends, before.arriving
        picture.proofs.clear()
        if not trapped:
            self._drop(train)

    def _made_of(self, train: int, come: dict[int, float]) -> Formed | Unformed:
        meetings, duty = self._picture.meetings, self._duty(train)
        coupling, name = meetings.starts[train]
        heading, rake, services = coupling.headings[name], self._rake(train, come), duty.services
        missing = tuple(dict.fromkeys(part.missing for part in rake if part.missing))
        if missing:
            if not (stock := stock_of(present(rake), services[0].stock)):
                whose = " and ".join(missing)
                return Unformed(
                    reason=f"never ran: it needs the stock of {whose}, which did not come"
                )
            self._rakes[train] = rake
            services = tuple([each.worked_by(stock) for each in services])
        pieces = {e: p for e in come for p in self._placed[e] if p.leaving == name}
        trains = sorted(pieces, key=lambda each: -heading * centre([pieces[each]]))
        planned, brought = duty.visits[0].stand, self._duty(trains[0])
        arrival = brought.services[-1].ends
        assert planned
        assert arrival
        moves = planned.track != arrival.stand.track
        track = planned.track if moves else brought.path.arrivals[-1].berth.track
        stand = Stand(track, planned.way, heading * centre([*pieces.values()]))
        if services[0].spares:  # the spare portions are added at the end that has more room
            beyond = (services[0].stock.length - sum(p.high - p.low for p in pieces.values())) / 2
            stand = stand._replace(shift=min((stand.shift - beyond, stand.shift + beyond), key=abs))
        if missing or stand != planned or track != duty.path.departures[0].berth.track:
            duties, stands = self._picture.duties, (stand, duty.visits[-1].stand)
            duty = duties.duty(*duties.router.carry_on(services, None, stands))
        self._formed |= {train}
        self.tell(train)
        sources = {each: self._source(each, pieces[each], heading) for each in trains}
        last = max(come, key=come.__getitem__)
        short = (part.missing for each in trains for part in self._rakes.get(each, ()))
        return Formed(
            duty, sources, last, come[last], missing, moves, next(filter(None, short), None)
        )

    def _rake(self, train: int, come: Iterable[int]) -> Rake:
        """The parts of a train that is formed, in their planned order."""
        meetings = self._picture.meetings
        coupling, name = meetings.starts[train]
        heading, rake = coupling.headings[name], list[Part]()
        for piece in coupling.from_the_head(name):
            spare = piece.arriving in self._duty(train).services[0].spares
            parts: Rake = (Part(piece.high - piece.low, None, None if spare else piece.arriving),)
            if (other := meetings.arriving.get(piece.arriving)) and other in come:
                arrival = coupling.arrival(piece.arriving)
                parts = self._cut(other)[[each.train for each in arrival.portions].index(name)]
                parts = parts[:: heading * arrival.heading]
            rake += parts
        return tuple(rake)

    def _source(self, train: int, piece: Piece, heading: int) -> Source:
        coupling, name = self._picture.meetings.ends[train]
        came = coupling.arrival(name).heading
        start = behind_head(piece, self._placed[train], came)
        service, length = self._duty(train).services[-1], piece.high - piece.low
        return Source(service.name, round(start, 6), round(length, 6), came != heading)

    def handing_over(self, train: int) -> Heirs:
        meetings = self._picture.meetings
        heirs = meetings.heirs(train)
        formed = [each for each in heirs if each in self._formed]
        unformed = [each for each in heirs if each not in formed]
        return Heirs(formed, unformed, meetings.awaited(train, self._picture.position))

    def note_gone(self, train: int) -> None:
        """A train has left the network. If it had yet to play its part, it never will."""
        meetings = self._picture.meetings
        if train in meetings:
            self.tell(train)
            self._incomplete -= {train}
            meetings.strike_off(train, arriving=False)
            if train not in self._arrived:
                meetings.strike_off(train, arriving=True)
            self._picture.proofs.clear()

    def note_work(self, train: int, duties: Iterable[Duty]) -> None:
        """An order has left a train with these duties."""
        meetings, duties = self._picture.meetings, [each for each in duties if each.services]
        self.tell(train)
        if train not in self._arrived:
            meetings.strike_off(train, arriving=True)
            for duty in duties:
                if duty.services[-1].ends and self._is_wanted(duty):
                    meetings.enrol(train, duty)
        self.tell(train)
        self._picture.proofs.clear()

    def _is_wanted(self, duty: Duty) -> bool:
        leaving = self._picture.meetings.leaving
        heirs = (leaving.get(name) for name in duty.services[-1].becomes)
        return any(each and each not in self._formed for each in heirs)

    def review(self, is_there_for_good: Callable[[int], bool]) -> None:
        """No train that has some of its portions goes on waiting for one that can never come."""
        meetings = self._picture.meetings

        def is_lost(train: int) -> bool:
            if train in meetings.starts and train not in self._formed:
                return all(map(is_lost, meetings.sources(train)))
            return train not in self._arrived and is_there_for_good(train)

        for train in sorted(self._incomplete):
            for other in meetings.sources(train):
                if is_lost(other) and not self._is_let_in(other):
                    self._drop(other)

    def _drop(self, train: int) -> None:
        self.tell(train)
        self._dropped |= {train}
        self._picture.meetings.strike_off(train, arriving=True)
        self._picture.proofs.clear()

    def tell(self, train: int) -> None:
        """All who meet a train look again."""
        clock = self._picture.panel.clock
        for other in self._picture.meetings.partners(train):
            clock.remind(other, clock.now)

    def _duty(self, train: int) -> Duty:
        return self._picture.travellers[train].duty

    def _turnaround(self, train: int) -> float:
        services = self._duty(train).services
        return services[-1].turnaround if services else 0.0

    def fork(self, picture: Picture) -> "Coupler":
        placed, rakes = self._placed.copy(), self._rakes.copy()
        return replace(self, _picture=picture, _placed=placed, _rakes=rakes)
