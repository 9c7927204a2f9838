"""Push trains later, one after another by priority, until a timetable passes its check.

It knows nothing of other tracks, margins or added stops, but works on the check's own blocking
times. So it mends what the optimiser's picture of the day has missed.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from math import ceil, floor

import networkx as nx
from networkx.utils import UnionFind

from opsim.analysis.blocking import TOUCHING, excess
from opsim.analysis.retiming import shifted, slowed
from opsim.errors import InputError
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.studies.check.allowances import Allowance, arrival
from opsim.studies.check.bookings import Bookings, Need, tracks_for
from opsim.studies.check.fix.precedence import precedence
from opsim.studies.check.fix.turns import couplings, order
from opsim.studies.check.study import Feasibility
from opsim.timetable.model import Service, Timetable

ROUNDS = 200
"""How often the timetable may be mended and checked again."""
_LEAST_NUDGE = 15
"""A train that loses time with no conflict is moved by at least this many seconds."""

Key = tuple[str, int]
"""A train, and the index of one of its calls."""


def nudged(study: Feasibility) -> Feasibility:
    """The check of the timetable that it ends with, which may yet have failed."""
    draft = _Draft(study)
    with suppress(InputError):  # portions have been pushed into an order in which they cannot join
        draft.settle(ROUNDS)
    return draft.study


class _Draft:
    """The original timetable, and the whole seconds added to it so far."""

    def __init__(self, study: Feasibility) -> None:
        self._original = self.study = study
        self.legs: Counter[Key] = Counter()
        """Before an arrival."""
        self.stops: Counter[Key] = Counter()
        """Before a departure, for the train's own stop, turnaround or connection."""
        self.waits: Counter[Key] = Counter()
        """Before a departure, for other trains."""
        self._order = list[Duty]()
        self._kin: UnionFind[str] = UnionFind()
        """The trains that have any vehicles in common."""
        for service in study.day.timetable.services:
            self._kin.union(service.name, *service.becomes)
        self._ahead: dict[frozenset[str], str] = {}
        """Of two such trains, the one that stays, so that they do not push each other for ever."""

    def settle(self, rounds: int) -> bool:
        for _ in range(rounds):
            study = self.study
            if study.feasible or study.unfinished:
                break
            if study.shortages:
                self._allow()
            elif not study.faults:
                worst = study.hindrances[0]
                self.stops[worst.train, 0] += max(_LEAST_NUDGE, ceil(worst.loss))
            elif not (self._part_kin() or self.place() or self.place(on_these_tracks=True)):
                break
            self.check()
        return self.study.feasible

    def check(self) -> None:
        services = self._original.day.timetable.services
        self.study = self._original.again(Timetable(tuple(map(self._mended, services))))

    def _mended(self, service: Service) -> Service:
        for i in range(len(service.calls)):
            key = service.name, i
            if seconds := self.legs[key]:
                service = slowed(service, seconds, i)
            if seconds := self.stops[key] + self.waits[key]:
                service = shifted(service, seconds, i)
        return service

    def _allow(self) -> None:
        """Give each its time, less what the train has just been given on its way there."""
        lacking: dict[str, list[Allowance]] = {}
        for each in self.study.allowances:
            if each.short or each.kind == "turnaround":
                lacking.setdefault(each.train, []).append(each)
        for duty in self.study.day.duties:
            later = 0
            for service in duty.services:
                found = lacking.get(service.name, [])
                for each in sorted(found, key=lambda a: (a.call, _ORDER.index(a.kind))):
                    lack, key = each.lack, (each.train, each.call)
                    if each.kind == "turnaround":
                        lack, later = (lack + later if later or each.short else 0.0), 0
                    elif each.kind == "connection":
                        lack -= later
                    if (seconds := ceil(lack - TOUCHING)) > 0:
                        later += seconds
                        (self.legs if each.kind == "leg" else self.stops)[key] += seconds

    def _part_kin(self) -> bool:
        """Where trains with vehicles in common meet, the one that waits for the other, or else
        comes second, starts later."""
        study, lacking = self.study, Counter[Key]()
        stock_of = study.planned.stock_of
        waiting: nx.DiGraph[str] = nx.empty_graph(set(stock_of.values()), nx.DiGraph)
        for coupling in couplings(study.day.duties):
            nx.add_path(waiting, [stock_of[turn.train] for turn in order(study, coupling)])
        for first, second in (*study.conflicts, *study.short_buffers):
            if self._kin[first.train] == self._kin[second.train]:
                one, other = stock_of[first.train], stock_of[second.train]
                ahead = other if nx.has_path(waiting, other, one) else one
                if self._ahead.setdefault(frozenset((one, other)), ahead) == other:
                    first, second = second, first
                lacking |= Counter({(second.train, 0): ceil(excess(first, second) + study.buffer)})
        self.stops += lacking
        return bool(lacking)

    def place(self, on_these_tracks: bool = False) -> bool:
        """Fit each train in among those before it in priority. Returns whether any has moved."""
        study, moved = self.study, False
        self._order = self._order or self._choose_order()
        bookings = self._bookings()
        families: dict[str, list[Duty]] = {}
        for duty in self._order:
            families.setdefault(self._kin[duty.services[0].name], []).append(duty)
        for duties in families.values():
            placed = []
            for duty in duties:
                histories = [study.histories[each.name] for each in duty.services]
                keys, cuts, slack = self._parts(histories)
                needs = list(self._needs(histories, cuts, on_these_tracks))
                placed.append((needs, delays := bookings.fit(needs, [0] * len(keys), slack)))
                for k, key in enumerate(keys):
                    if seconds := round(delays[k] - (delays[k - 1] if key[1] else 0)):
                        self.waits[key] += seconds
                        moved = True
            for needs, delays in placed:
                bookings.book(needs, delays)
        self.waits = +self.waits
        return moved

    def _bookings(self) -> Bookings:
        return Bookings(self.study.network, buffer=self.study.buffer).close(self.study.works)

    def _choose_order(self) -> list[Duty]:
        study = self.study

        @cache
        def wants(*names: str) -> tuple[list[Need], list[int], list[int]]:
            histories = [study.histories[name] for name in names]
            keys, cuts, slack = self._parts(histories)
            ends = [k for k, (_, call) in enumerate([*keys[1:], ("", 0)]) if not call]
            return list(self._needs(histories, cuts, False)), slack, ends

        def place(duty: Duty, bookings: Bookings) -> float:
            needs, slack, ends = wants(*(each.name for each in duty.services))
            delays = bookings.fit(needs, [0] * len(slack), slack)
            bookings.book(needs, delays)
            return sum(delays[k] for k in ends)

        return precedence(
            study.day.duties, [*study.conflicts, *study.short_buffers], self._bookings(), place
        )

    def _parts(self, histories: Sequence[History]) -> tuple[list[Key], list[float], list[int]]:
        """Cut a train's day at its stops. For each part: the call that it leaves from, when the
        train came there, and how much sooner it could leave."""
        keys, cuts, slack = list[Key](), list[float](), list[int]()
        for before, history in zip([None, *histories], histories, strict=False):
            service = history.service
            for i, call in enumerate(service.calls[:-1]):
                if i and not call.stop:
                    continue
                spare = self.waits[service.name, i]
                if i:
                    cuts.append(history.arrivals[i] or 0.0)
                elif before is not None:
                    cuts.append(before.arrivals[-1] or 0.0)
                    ready = (arrival(before, -1) or 0.0) + before.service.turnaround
                    spare = max(0, floor(service.start - ready + TOUCHING))
                keys.append((service.name, i))
                slack.append(spare)
        return keys, cuts, slack

    def _needs(
        self, histories: Sequence[History], cuts: list[float], on_these_tracks: bool
    ) -> Iterator[Need]:
        network, duties = self.study.network, self.study.day.simulator.duties
        for history in histories:
            held = self.study.planned.holds[history.service.name]
            for hold in (*held, *self.study.works.needs(history)):
                # A route that is claimed on arrival is for a departure that follows at once.
                first = bisect_left(
                    cuts, hold.start + (TOUCHING if hold.block.route else -TOUCHING)
                )
                last = bisect_left(cuts, hold.end - network.rules.release - TOUCHING)
                tracks = (hold.section,) if on_these_tracks else tracks_for(duties, history, hold)
                yield Need(tracks, hold.start, hold.end, first, max(first, last))


_ORDER = ("turnaround", "leg", "stop", "connection")
