"""A timetable's repair as a problem for the optimiser."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, product
from math import ceil, floor, inf

from networkx.utils import UnionFind

from opsim.optimiser.problem import Cost, Link, Moment, Operation, Plan, Problem, Use
from opsim.studies.check.fix.chains import Chain, Step, fraction, up
from opsim.studies.check.fix.freedom import Freedom, Lessons
from opsim.studies.check.fix.runs import Run
from opsim.studies.check.fix.sharing import Sharing, Tie
from opsim.studies.check.fix.tightening import Exact, tightened
from opsim.studies.check.fix.work import Meeting, Work
from opsim.studies.check.study import Feasibility

SECOND = 100
"""The cost of one second at a train's last stop. At its other stops a second costs 1."""
OPEN_TRACK, NAMED_TRACK, ADDED_STOP, HURRY = 2 * SECOND, 10 * SECOND, 30 * SECOND, SECOND // 2
"""The costs of another track, of an added stop, and of a leg that loses some of its margin."""
RANK, MOST_RANKS = 100, 3
"""A train weighs so many times more than one of the next priority, up to this many times over."""

Path = list[tuple[Step, int]]
"""The steps of one stock, each with its start."""


def weights(check: Feasibility) -> dict[str, int]:
    services = check.day.timetable.services
    ranks = sorted({each.precedence for each in services}, reverse=True)
    return {each.name: RANK ** min(MOST_RANKS, ranks.index(each.precedence)) for each in services}


class Model:
    """With `removing`, a stock may stay away, and all that counts is how many trains then do."""

    def __init__(
        self,
        check: Feasibility,
        work: Work,
        freedom: Freedom,
        lessons: Lessons,
        removing: bool = False,
    ) -> None:
        self._check, self._freedom, self._lessons = check, freedom, lessons
        self.chains = [Chain(runs, freedom, lessons) for runs in work.strings]
        self.possible = removing or all(each.steps for each in self.chains)
        self._resources: dict[object, int] = {}
        self._exact: dict[tuple[int, int], list[Exact]] = {}
        self._moments: dict[tuple[str, int, bool], Moment] = {}
        self._runs = {run.service.name: run for runs in work.strings for run in runs}
        self._rivals: dict[tuple[str, int], list[object]] = {}
        self._numbers: dict[Step, tuple[int, int]] = {}
        self._mates: set[tuple[int, str, str]] = set()
        """A section, and two trains that may share it."""
        ties = list(self._share(work.meetings))
        for key in sorted(lessons.rivals - self._mates):
            section, first, second = key
            self._rivals.setdefault((first, section), []).append(key)
            self._rivals.setdefault((second, check.network.opposites[section]), []).append(key)
        trains = [self._operations(*each, removing) for each in enumerate(self.chains)]
        costs = self._removals() if removing else self._costs()
        links = [*self._connections(), *(self._patterns() if freedom.as_patterns else ())]
        links += (tied := list(map(self._link, ties)))
        links += self._together(work.meetings) if removing else ()
        self.ties = [each for each in tied if each.most is None]
        """The links that keep trains to their turns where they split or join."""
        self.problem = Problem([*trains, *self._works()], list(costs), links)
        self.sizes = [len(each) for each in self.problem.trains]

    def with_times_alone(self) -> Problem | None:
        """The problem in which no train can change a track or get a stop, if that is another."""
        trains = [list(each) for each in self.problem.trains]
        for operations, chain in zip(trains, self.chains, strict=False):
            for number, step in enumerate(chain.steps, start=1):
                if _change(step, first=step.run is chain.runs[0]):
                    operations[number] = operations[number]._replace(earliest=1, latest=0)
        return None if trains == self.problem.trains else self.problem._replace(trains=trains)

    def groups(self) -> list[list[int]]:
        """The trains that are tied to each other: works and pinned trains first, and the rest by
        weight and time."""
        tied, weight = UnionFind(range(len(self.chains))), weights(self._check)
        for first, second, *_ in self.ties:
            tied.union(first.train, second.train)

        def rank(train: int) -> tuple[bool, int, float]:
            services = [run.service for run in self.chains[train].runs]
            free = self._freedom.pinned.isdisjoint(each.name for each in services)
            return free, -max(weight[each.name] for each in services), services[0].start

        found = (sorted(each, key=lambda e: (rank(e)[::2], e)) for each in tied.to_sets())
        works = [[train] for train in range(len(self.chains), len(self.problem.trains))]
        return works + sorted(found, key=lambda each: (min(map(rank, each)), each))

    def paths(self, plan: Plan) -> list[Path]:
        """That of a stock that stays away is empty."""
        return [
            [
                (chain.steps[i - 1], time)
                for i, time in starts
                if 0 < i <= len(chain.steps) and not chain.steps[i - 1].aside
            ]
            for chain, starts in zip(
                self.chains, tightened(self.problem, plan, self._exact), strict=False
            )
        ]

    def _share(self, meetings: Sequence[Meeting]) -> Iterator[Tie]:
        steps: dict[str, list[Step]] = {name: [] for name in self._runs}
        for step in (step for chain in self.chains for step in chain.steps):
            steps[step.run.service.name].append(step)
        for meeting in meetings:
            sharing = Sharing(self._check, meeting, steps, self._lessons)
            names, opposites = [each.train for each in meeting.turns], self._check.network.opposites
            held = {each for on in sharing.sections.values() for each in on if each in opposites}
            self._mates.update(product({*held, *(opposites[each] for each in held)}, names, names))
            yield from sharing.apply()

    def _link(self, tie: Tie) -> Link:
        first, second = (
            Moment(self._numbers[steps[0]][0], tuple(self._numbers[each][1] for each in steps))
            for steps in (tie.first, tie.second)
        )
        return _never(first, second) if tie.least is None else Link(first, second, tie.least)

    def _together(self, meetings: Sequence[Meeting]) -> Iterator[Link]:
        """Of the trains that split or join, all run or all stay away."""
        trains = {run.service.name: i for i, chain in enumerate(self.chains) for run in chain.runs}
        for meeting in meetings:
            for one, other in permutations(sorted({trains[e.train] for e in meeting.turns}), 2):
                begins = tuple(self._numbers[each][1] for each in self.chains[other].begins)
                yield _never(Moment(one, (len(self.chains[one].steps) + 1,)), Moment(other, begins))

    def _resource(self, key: object) -> int:
        return self._resources.setdefault(key, len(self._resources))

    def _operations(self, train: int, chain: Chain, removing: bool) -> list[Operation]:
        numbers = {step: i for i, step in enumerate(chain.steps, start=1)}
        self._numbers |= {step: (train, number) for step, number in numbers.items()}
        away, out = len(numbers) + 1, len(numbers) + 1 + removing
        found = [Operation((*(numbers[each] for each in chain.begins), *[away] * removing))]
        for step, number in numbers.items():
            following = tuple(numbers[each] for each in step.following) or (out,)
            times = step.earliest, step.latest, step.longest
            exact = self._exact[train, number] = list(self._uses(step))
            uses = tuple(Use(resource, up(release), up(lead)) for resource, release, lead in exact)
            found.append(Operation(following, step.duration, uses, *times))
            if step.aside:
                continue
            key = step.run.service.name, step.stand.row, step.hop is not None
            known = self._moments.get(key, Moment(train, ()))
            self._moments[key] = Moment(train, (*known.operations, number))
        return [*found, *[Operation((out,))] * removing, Operation()]

    def _uses(self, step: Step) -> Iterator[Exact]:
        name, opposites = step.run.service.name, self._check.network.opposites
        for section, (lead, release) in step.holds.items():
            release += self._lessons.clearance[name, section] + self._check.buffer * (section >= 0)
            keys = self._rivals.get((name, section), []) if section in opposites else [section]
            for key in keys:
                # Trains do not shut each other out of a closure's track, so each has its own.
                own = (key, self._check.planned.stock_of[name]) if section < 0 else key
                yield Exact(self._resource(own), release, lead)

    def _works(self) -> Iterator[list[Operation]]:
        for _, hold in self._check.works.closures:
            own = (n for key, n in self._resources.items() if _is_of(key, hold.section))
            start = max(0, floor(hold.start))
            closed = Operation((), 0, tuple(map(Use, own)), start, start)
            if closed.uses and hold.end == inf:
                yield [Operation((1,)), closed]
            elif closed.uses and (lasts := ceil(hold.end) - start) > 0:
                ending = closed._replace(successors=(2,), duration=lasts, longest=lasts)
                yield [Operation((1,)), ending, Operation()]

    def _costs(self) -> Iterator[Cost]:
        weight = weights(self._check)
        for train, chain in enumerate(self.chains):
            for number, step in enumerate(chain.steps, start=1):
                run, row = step.run, step.stand.row
                rate, once = weight[run.service.name], HURRY * step.hurried
                if step.hop is None or row == 0:
                    once += _change(step, first=run is chain.runs[0])
                if once:
                    yield Cost(train, number, step=once * rate)
                if step.hop is None and step.booked and not step.aside:
                    rate *= SECOND if row == run.ways.last else 1
                    early = rate * bool(self._freedom.earlier)
                    yield Cost(train, number, round(step.planned), rate, early_rate=early)

    def _removals(self) -> Iterator[Cost]:
        """Of as many trains, those that are not pinned go first."""
        unit = len(self._runs) + 1
        for train, chain in enumerate(self.chains):
            pinned = sum(run.service.name in self._freedom.pinned for run in chain.runs)
            yield Cost(train, len(chain.steps) + 1, step=unit * len(chain.runs) + pinned)

    def _connections(self) -> Iterator[Link]:
        for name, run in self._runs.items():
            for row in run.ways.booked[:-1]:
                call = run.call(row)
                for feeder, transfer, _ in call.connections if call else ():
                    second, leaves = self._moments.get((name, row, True)), run.departure(row)
                    fed = self._arrival(feeder, run.ways.rows[row].call.station, leaves - transfer)
                    if fed and second and fed[0].train != second.train:
                        more = self._lessons.more[name, run.ways.rows[row].call.station, False]
                        yield Link(fed[0], second, up(fed[1] + transfer - fraction(leaves)) + more)

    def _arrival(self, train: str, station: str, by: float) -> tuple[Moment, float] | None:
        """A train's last arrival at a station that is in time, or else its first. With it, how long
        after that moment the arrival is planned."""
        if (run := self._runs.get(train)) is None:
            return None
        times = {
            row: call.arrival or run.arrival(row)
            for row in run.ways.booked[1:]
            if (call := run.call(row)) and call.station == station and call.stop
        }
        row = max((r for r in times if times[r] <= by), default=min(times, default=0))
        moment = self._moments.get((train, row, False))
        return moment and (moment, times[row] - round(run.arrival(row)))

    def _patterns(self) -> Iterator[Link]:
        copies: dict[str, list[Run]] = {}
        for run in sorted(self._runs.values(), key=lambda each: each.service.start):
            if run.service.pattern:
                copies.setdefault(run.service.pattern, []).append(run)
        for runs in copies.values():
            for ours, theirs in pairwise(runs):
                gap = round(theirs.service.start) - round(ours.service.start)
                for row in range(ours.ways.last + 1):
                    timed = ours.ways.rows[row].call.reached is not None
                    for leaving in (False, True)[row == ours.ways.last and not timed :]:
                        keys = ((each.service.name, row, leaving) for each in (ours, theirs))
                        first, second = map(self._moments.get, keys)
                        if first and second:
                            yield Link(first, second, gap, gap)


def _never(first: Moment, second: Moment) -> Link:
    """No times can keep it, so the two moments do not both come about."""
    return Link(first, second, 1, 0)


def _is_of(key: object, section: int) -> bool:
    return isinstance(key, tuple) and len(key) == 2 and key[0] == section


def _change(step: Step, first: bool) -> int:
    """What it costs that the train stands just there."""
    run, row = step.run, step.stand.row
    if not step.booked:
        return ADDED_STOP
    if step.stand == run.given(row) or (row == 0 and (run.service.starts or not first)):
        return 0
    call = run.call(row)
    return NAMED_TRACK if call and call.track else OPEN_TRACK
