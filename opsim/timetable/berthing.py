"""Finding the track, and each train's place on it, wherever trains split or join."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product

from opsim.errors import Fault, InputError
from opsim.network.model import Berth
from opsim.network.pathfinder import NoPathError
from opsim.network.paths import Path, Stand
from opsim.timetable.couplings import SAME_LENGTH, ApartError, Arrival, Berthing, Coupling, centre
from opsim.timetable.model import Service, Timetable, exchanges
from opsim.timetable.routing import Routed, Router, chains

Chain = tuple[Service, ...]


def berthed(timetable: Timetable, router: Router, arrival: Callable[[Routed], float]) -> Timetable:
    """The timetable with a berthing for each train that splits or joins. Raises InputError.

    `arrival` says when a train should reach its last stop. A coupling that has lost a train, as by
    a cancellation, stays as it was planned.
    """
    if not any(service.portions for service in timetable.services):
        return timetable
    services = {service.name: service for service in timetable.services}
    worked = chains(timetable)
    planner = _Planner(
        router, arrival, {c[0].name: c for c in worked}, {c[-1].name: c for c in worked}
    )
    faults: list[Fault] = []
    for arriving, leaving in exchanges(
        {name: s.becomes for name, s in services.items() if s.portions}
    ):
        if _has_lost_a_train(services, arriving, leaving):
            continue
        try:
            ends, starts = planner.berth(arriving, leaving)
        except InputError as error:
            faults += error.faults
            continue
        for name, berthing in ends.items():
            if services[name].ends != berthing:
                services[name] = replace(services[name], ends=berthing)
        for name, berthing in starts.items():
            if services[name].starts != berthing:
                services[name] = replace(services[name], starts=berthing)
    if faults:
        raise InputError(dict.fromkeys(faults))
    return Timetable(tuple(services.values()))


def _has_lost_a_train(
    services: Mapping[str, Service], arriving: Sequence[str], leaving: Sequence[str]
) -> bool:
    if any(name not in services for name in leaving):
        return True
    planned = services[arriving[0]].ends
    return planned is not None and (
        {each.train for each in planned.coupling.arrivals} != set(arriving)
        or any(services[name].starts is None for name in leaving)
    )


class _Planner:
    def __init__(
        self,
        router: Router,
        arrival: Callable[[Routed], float],
        starting: Mapping[str, Chain],
        ending: Mapping[str, Chain],
    ) -> None:
        self._router, self._arrival = router, arrival
        self._starting, self._ending = starting, ending

    def berth(
        self, arriving: Sequence[str], leaving: Sequence[str]
    ) -> tuple[dict[str, Berthing], dict[str, Berthing]]:
        """Those of the trains that arrive, and of those that leave. They get the first track that
        suits them all."""
        own = {name: self._router.route(*_free(self._ending[name])) for name in arriving}
        arriving = sorted(arriving, key=lambda name: (self._arrival(own[name]), name))
        for name in leaving:
            self._router.route(*_free(self._starting[name]))
        first = self._ending[arriving[0]][-1]
        station, objections = first.calls[-1].station, []
        for track in self._tracks(
            arriving, leaving, [own[n][2].arrivals[-1].berth for n in arriving]
        ):
            found = []
            for ins, outs in self._ways(arriving, leaving, track):
                try:
                    found.append(self._on(ins, outs))
                except ValueError as error:
                    objections.append(str(error))
            if found:
                return min(found, key=lambda each: _held_up(each[1]))
        cause = (
            objections[0]
            if objections
            else (
                "no track there can be reached and left by them all; does the station need"
                " crossover: true, or does a train name a track that does not suit the others?"
            )
        )
        what = "split" if len(arriving) == 1 else "join"
        names = " and ".join(arriving)
        opening = f"train{'s' * (len(arriving) > 1)} {names} cannot {what} at {station}"
        raise InputError([Fault(first.place_of(first.calls[-1]), f"{opening}: {cause}")])

    def _tracks(
        self, arriving: Sequence[str], leaving: Sequence[str], own: list[Berth]
    ) -> list[str]:
        """Those to try, best first."""
        station, network = own[0].station, self._router.network
        wishes = [self._ending[name][-1].calls[-1].track for name in arriving]
        if station not in network.layout.turnbacks:
            wishes += [self._starting[name][0].calls[0].track for name in leaving]
        if wished := set(filter(None, wishes)):
            return [*wished] * (len(wished) == 1)
        berths = sorted((*own, *network.berths[station]), key=lambda b: not b.platform.passengers)
        return list(dict.fromkeys(each.track for each in berths))

    def _ways(
        self, arriving: Sequence[str], leaving: Sequence[str], track: str
    ) -> Iterator[tuple[dict[str, Berth], dict[str, Berth]]]:
        """Each way in which the trains can come to a track and leave it, the best first."""
        with suppress(InputError):
            for berths in product(*(self._ways_out(name, track) for name in leaving)):
                outs = dict(zip(leaving, berths, strict=True))
                yield {name: self._way_in(name, track, outs) for name in arriving}, outs

    def _way_in(self, name: str, track: str, outs: Mapping[str, Berth]) -> Berth:
        """A locomotive that runs round is one of the trains that leave, too."""
        *earlier, last = _free(self._ending[name])
        calls = *last.calls[:-1], last.calls[-1]._replace(track=track)
        services, _, path = self._router.route(*earlier, replace(last, calls=calls))
        if (start := outs.get(services[0].name)) and services[0].shunts_to(1):
            path = self._from(services, start) or path
        return path.arrivals[-1].berth

    def _from(self, services: Chain, start: Berth) -> Path | None:
        with suppress(NoPathError):
            return self._router.carry_on(services, None, (Stand(start.track, start.way, 0), None))[
                2
            ]
        return None

    def _ways_out(self, name: str, track: str) -> list[Berth]:
        """A train that turns back where there are no points leaves from another track. One that
        is shunted may be able to leave either way."""
        first, *later = _free(self._starting[name])
        moves = first.calls[0].station in self._router.network.layout.turnbacks
        calls = first.calls[0]._replace(track=None if moves else track), *first.calls[1:]
        services, _, path = self._router.route(replace(first, calls=calls), *later)
        best = path.departures[0].berth
        turned = self._router.network.turned(best)[: first.shunts_to(1)]
        return [best, *(each for each in turned if self._from(services, each))]

    def _on(
        self, ins: dict[str, Berth], outs: dict[str, Berth]
    ) -> tuple[dict[str, Berthing], dict[str, Berthing]]:
        """Raises ValueError with what there is against it."""
        track = next(iter(ins.values()))

        def heading(berth: Berth) -> int:
            return 1 if berth.way == track.way else -1

        arrivals = tuple(
            Arrival(name, heading(berth), self._ending[name][-1].portions)
            for name, berth in ins.items()
        )
        departures = tuple((name, heading(berth)) for name, berth in outs.items())
        coupling = Coupling(arrivals, departures, self._any_order(arrivals, [*outs]))
        _check(coupling, track)
        ends, starts = {}, {}
        for rank, (name, berth) in enumerate(ins.items()):
            shift = heading(berth) * centre(coupling.brought_by(name))
            ends[name] = Berthing(coupling, Stand(berth.track, berth.way, shift, rank > 0))
        for name, berth in outs.items():
            shift = heading(berth) * centre(coupling.taken_by(name))
            starts[name] = Berthing(coupling, Stand(berth.track, berth.way, shift))
        return ends, starts

    def _any_order(self, arrivals: Sequence[Arrival], leaving: Sequence[str]) -> bool:
        """The order makes no difference if the joined train is the same, or never splits again."""
        if any(len(each.portions) > 1 for each in arrivals):
            return False
        alike = len({self._ending[each.train][-1].stock.name for each in arrivals}) == 1
        opposite = sorted(each.heading for each in arrivals) == [-1, 1]
        return (
            alike or opposite or not any(len(each.portions) > 1 for each in self._ends(leaving[0]))
        )

    def _ends(self, name: str) -> Iterator[Service]:
        """The last service of each duty that a train's vehicles work, up to where they part."""
        while name in self._starting:
            yield (last := self._starting[name][-1])
            name = last.portions[0].train if len(last.portions) == 1 else ""


def _held_up(starts: Mapping[str, Berthing]) -> int:
    """How often a train that leaves has another in front of it."""
    return sum(len(each.coupling.ahead_of(name)) for name, each in starts.items())


def _free(chain: Chain) -> Chain:
    """The same services with no berthing."""
    return tuple(replace(s, starts=None, ends=None) if s.starts or s.ends else s for s in chain)


def _check(coupling: Coupling, berth: Berth) -> None:
    try:
        needed = coupling.length
    except ApartError as error:
        raise ValueError(
            f"train {error} would come in after other vehicles, and its front portion is not the"
            " one that couples to them"
        ) from None
    straight = len(coupling.arrivals) == 1 and all(way == 1 for _, way in coupling.departures)
    if needed > berth.length + SAME_LENGTH and not straight:
        raise ValueError(
            f"the vehicles need {needed:g} m, and track {berth.track} has {berth.length:g} m"
        )
    waits: dict[tuple[str, bool], list[tuple[str, bool]]] = {}
    for name, _, _ in coupling.arrivals:
        waits[name, False] = [(other, False) for other in coupling.before(name)]
        waits[name, False] += [(other, True) for other in coupling.displaced_by(name)]
    for name in coupling.headings:
        waits[name, True] = [(each.arriving, False) for each in coupling.taken_by(name)]
        waits[name, True] += [(other, True) for other in coupling.ahead_of(name)]
    try:
        TopologicalSorter(waits).prepare()
    except CycleError as error:
        names = " and ".join(sorted({name for name, _ in error.args[1]}))
        raise ValueError(
            f"{names} would stand in each other's way; portions are listed from the head of the"
            " train as it arrives"
        ) from None
