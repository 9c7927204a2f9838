"""Place signals for a target headway, and measure what they give with real blocking times."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

import numpy as np

from opsim.analysis.blocking import Hold, holds, shared
from opsim.analysis.day import Day
from opsim.analysis.frames import Frame, Records, frame, framed, record
from opsim.errors import InputError
from opsim.network.build import build_network
from opsim.network.description import DECREASING, INCREASING, Description, Line, SignalPost
from opsim.network.model import Network
from opsim.network.profile import general_limits
from opsim.signalling.systems import SYSTEMS
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duties
from opsim.simulation.simulator import Simulator
from opsim.studies.signals.limits import Cause, single_track, tightest_place
from opsim.studies.signals.model import Model
from opsim.studies.signals.search import finished, lay
from opsim.studies.signals.survey import Floats, Heading, Site, passages
from opsim.timetable.model import Service
from opsim.units import KM

WORDS = {INCREASING: "increasing", DECREASING: "decreasing"}
SLOWER = 0.5
"""The most that new signals may add to any train's flat-out run, in seconds."""

_MARGINS = (1.0, 1.1, 1.2, 1.35, 1.6, 2.0)
"""Blocks are laid for these multiples of the service braking distance in turn, until no train is
slowed. KVB's curves can need more than the first."""

_CLOSE = 0.3
"""Where the target is out of reach, a headway this near the best is as good, in seconds."""

_HEADINGS = (
    "line direction signals signals_before headway_s headway_before_s reached train"
    " critical_block slowed_by_s"
)
_CAUSES = "cause line direction km train headway_s detail"


class Trial(NamedTuple):
    """The listed signals of a heading, and what the simulation makes of them."""

    posts: tuple[SignalPost, ...]
    blocks: list[tuple[float, Hold]]
    """For each block that a chosen train holds, how soon a like train can follow."""
    running: list[float]
    simulator: Simulator

    @property
    def headway(self) -> float:
        return max(seconds for seconds, _ in self.blocks)


class SignalsStudy:
    """Signals with which each of `chosen` can follow its like at `target` seconds."""

    def __init__(
        self,
        description: Description,
        day: Day,
        target: float,
        chosen: Sequence[Service],
        headings: Sequence[Heading],
    ) -> None:
        self.target, self._day, self._original = target, day, description
        self._chosen, self._everyone = _kinds(chosen), _kinds([*chosen, *day.timetable.services])
        histories = dict(zip(self._everyone, _alone(day.simulator, self._everyone), strict=True))
        for service in self._chosen:
            if reason := histories[service].reason:
                raise InputError(f"train {service.name} cannot finish even alone: {reason}")
        self._everyone = [s for s, each in histories.items() if each.reason is None]
        self._posts = {
            Heading(line.name, way): _existing(day.network, line, way)
            for line in description.lines
            for way in WORDS
        }
        self._lines = {heading.line for heading in headings}
        self._bare = build_network(self._with(dict.fromkeys(self._posts, ())))
        models = {each: model for each in headings if (model := self._model(day.simulator, each))}
        if not models:
            raise InputError("no chosen train runs on that line in that direction")
        self._lines = {heading.line for heading in models}
        self.before = {each: self._measure(day.simulator, each) for each in models}
        for heading, model in models.items():
            self._posts[heading] = self._place(heading, model).posts
        self.description = self._with({})
        simulator = self._simulator(self.description)
        self.after = {each: self._measure(simulator, each) for each in models}
        self._causes = [
            (self.after[each].headway, each.line, WORDS[each.direction], cause)
            for each, model in models.items()
            if not self._meets(self.after[each])
            for cause in [tightest_place(model, each, day.network)]
        ]
        self._opposed: list[tuple[float, str, str, Cause]] = [
            (seconds, line, "both", cause)
            for seconds, line, cause in single_track(
                simulator.duties.network, _alone(simulator, self._chosen)
            )
            if all(Heading(line, way) in models for way in WORDS)
        ]

    @property
    def signals_by_line(self) -> dict[str, tuple[SignalPost, ...]]:
        lines = self.description.lines
        return {line.name: line.signals or () for line in lines if line.name in self._lines}

    def _with(self, changes: Mapping[Heading, tuple[SignalPost, ...]]) -> Description:
        posts = {**self._posts, **changes}

        def listed(line: Line) -> Line:
            both = (post for way in WORDS for post in posts[Heading(line.name, way)])
            return replace(
                line, signals=tuple(sorted(both, key=lambda p: (p.position, -p.direction)))
            )

        lines = (
            listed(each) if each.name in self._lines else each for each in self._original.lines
        )
        return replace(self._original, lines=tuple(lines))

    def _simulator(self, description: Description) -> Simulator:
        return Simulator(Duties(build_network(description)), self._day.simulator.driving)

    def _model(self, simulator: Simulator, heading: Heading) -> Model | None:
        runs = zip(self._everyone, _alone(simulator, self._everyone), strict=True)
        trips = {s: list(passages(each, heading)) for s, each in runs}
        chosen = [trip for service in self._chosen for trip in trips[service]]
        if not chosen:
            return None
        everyone = [trip for each in trips.values() for trip in each]
        line, way = self._day.network.lines[heading.line], heading.direction
        start, end = min(each.us[0] for each in everyone), max(each.end for each in everyone)
        site = Site(self._bare, line, way, float(np.floor(start)), end)
        steps = general_limits(line, way)
        edges, limits = way * np.array(steps.xs[1:][::way]), np.array(steps.values[::way])
        rules = self._original.rules
        return Model(site, SYSTEMS[line.signalling], rules, (edges, limits), chosen, everyone)

    def _measure(self, simulator: Simulator, heading: Heading) -> Trial:
        network, blocks = simulator.duties.network, dict[object, tuple[float, Hold]]()
        for history in _alone(simulator, self._chosen):
            held = [each for each in holds(network, history) if _on(heading, each)]
            for leader, follower in shared(network, held, held):
                if (seconds := leader.end - follower.start) > blocks.get(follower.block, (0,))[0]:
                    blocks[follower.block] = seconds, follower
        flat_out = replace(simulator, driving="flat-out", _alone={})
        untimed = _kinds([_untimed(each) for each in self._everyone])
        running = [
            inf if each.reason else (each.arrivals[-1] or 0.0) - each.service.start
            for each in _alone(flat_out, untimed)
        ]
        return Trial(self._posts[heading], list(blocks.values()), running, simulator)

    def _try(self, heading: Heading, model: Model, places: Floats) -> Trial:
        """Far from every train, the signals stay as they are."""
        site, way = model.site, heading.direction
        old = {post.position * way: post for post in self._posts[heading]}
        us = {*places[~np.isin(places, site.fixed)].tolist(), *site.kept}
        posts = tuple(old.get(u) or SignalPost(u * way + 0.0, way) for u in sorted(us)[::way])
        posts += tuple(post for u, post in old.items() if u not in us and site.untouched(u))
        simulator = self._simulator(self._with({heading: posts}))
        return self._measure(simulator, heading)._replace(posts=posts)

    def _meets(self, trial: Trial) -> bool:
        return trial.headway <= self.target + 1e-6

    def _place(self, heading: Heading, model: Model) -> Trial:
        """The best of the layouts that slow no train. The present one competes too."""
        present = self._measure(self._simulator(self._with({})), heading)
        found = [present]
        for margin in _MARGINS if model.system.depth > 1 else _MARGINS[:1]:
            trials = list(self._trials(heading, model, margin, present))
            found += [each for each in trials if _slowed(each, present) <= SLOWER]
            if len(found) > 1 or not trials:
                break
        best = min(each.headway for each in found)
        enough = [each for each in found if self._meets(each)]
        enough = enough or [each for each in found if each.headway <= best + _CLOSE]
        return min(
            enough, key=lambda t: (any(_slowed(t, o) > SLOWER for o in enough), len(t.posts))
        )

    def _trials(
        self, heading: Heading, model: Model, margin: float, present: Trial
    ) -> Iterator[Trial]:
        """Aim at the target, and lower by as much as the simulation finds that it was missed."""
        aim = self.target
        for attempt in range(5):
            if (places := lay(model, aim, margin)) is None:
                break
            yield (trial := self._try(heading, model, finished(model, places, aim, margin)))
            if self._meets(trial) or _slowed(trial, present) > SLOWER:
                return
            # Trains may drive differently under the new signals.
            model = self._model(trial.simulator, heading) or model
            aim -= (trial.headway - self.target + 0.05) * bool(attempt)
        else:
            return
        low, high = aim, max(present.headway, self.target) * 1.5
        places = lay(model, high, margin)
        while places is not None and high - low > max(0.1, high / 500):
            middle = (low + high) / 2
            if (closer := lay(model, middle, margin)) is None:
                low = middle
            else:
                high, places = middle, closer
        if places is not None:
            yield self._try(heading, model, finished(model, places, high, margin))

    def _headings(self) -> Records:
        for heading, after in self.after.items():
            before, (_, hold) = self.before[heading], max(after.blocks, key=lambda each: each[0])
            yield (
                *(heading.line, WORDS[heading.direction], len(after.posts), len(before.posts)),
                *(after.headway, before.headway, self._meets(after), hold.train, hold.block.name),
                round(max(0.0, _slowed(after, before)), 2),
            )

    def _obstacles(self) -> Records:
        causes = [*self._causes, *(each for each in self._opposed if each[0] > self.target)]
        for seconds, line, way, (kind, train, position, detail) in sorted(causes, reverse=True):
            yield kind, line, way, round(position / KM, 3), train, seconds, detail

    @cached_property
    def summary(self) -> dict[str, Any]:
        obstacles = [record(_CAUSES, row) for row in self._obstacles()]
        opposed = max((each[0] for each in self._opposed), default=None)
        return {
            "target_s": self.target,
            "reached": not obstacles,
            "headway_s": round(max(each.headway for each in self.after.values()), 4),
            "headway_before_s": round(max(each.headway for each in self.before.values()), 4),
            "opposing_headway_s": None if opposed is None else round(opposed, 4),
            "signals": sum(len(each.posts) for each in self.after.values()),
            "signals_before": sum(len(each.posts) for each in self.before.values()),
            "trains": [each.name for each in self._chosen],
            "directions": [record(_HEADINGS, row) for row in self._headings()],
            "obstacles": obstacles,
        }

    @cached_property
    def directions(self) -> Frame:
        return frame(_HEADINGS, self._headings())

    @cached_property
    def obstacles(self) -> Frame:
        return frame(_CAUSES, self._obstacles())

    @cached_property
    @framed("line direction km new")
    def signals(self) -> Records:
        for heading, trial in self.after.items():
            line, way = heading
            for post in sorted(trial.posts, key=lambda post: post.position * way):
                yield line, WORDS[way], post.position / KM, post not in self.before[heading].posts

    @cached_property
    @framed("layout line direction block from_km to_km train headway_s")
    def blocks(self) -> Records:
        for layout, trials in (("before", self.before), ("after", self.after)):
            for heading, trial in trials.items():
                line, way = heading
                for seconds, hold in trial.blocks:
                    spans = [s for s in hold.block.spans if (s.line.name, s.direction) == heading]
                    kms = spans[0].start / KM, spans[-1].end / KM
                    yield layout, line, WORDS[way], hold.block.name, *kms, hold.train, seconds


def _alone(simulator: Simulator, services: Sequence[Service]) -> list[History]:
    return [simulator.unhindered(simulator.duties.alone(each))[0] for each in services]


def _kinds(services: Sequence[Service]) -> list[Service]:
    """One of each set of trains that differ only in when they start."""
    kinds: dict[object, Service] = {}
    for each in services:
        rows = tuple(
            (
                *(call.station, call.stop, call.min_dwell, call.track),
                *(
                    t if t is None else round(t - each.start, 3)
                    for t in (call.arrival, call.departure)
                ),
            )
            for call in each.calls
        )
        kinds.setdefault((each.stock, rows), each)
    return list(kinds.values())


def _untimed(service: Service) -> Service:
    first, *rest = (call._replace(arrival=None, departure=None) for call in service.calls)
    return replace(service, calls=(first._replace(departure=service.start), *rest))


def _on(heading: Heading, hold: Hold) -> bool:
    return any(
        (span.line.name, span.direction) == heading and hold.section in span.sections
        for span in hold.block.spans
    )


def _slowed(trial: Trial, than: Trial) -> float:
    return max(
        (a - b for a, b in zip(trial.running, than.running, strict=True) if b < inf), default=0.0
    )


def _existing(network: Network, line: Line, direction: int) -> tuple[SignalPost, ...]:
    """The signals of the open line as a list, even if they were spread evenly."""
    if line.signals is not None:
        return tuple(post for post in line.signals if post.direction == direction)
    places = {
        block.spans[0].start
        for block in network.layout.blocks
        if (block.line, block.spans[0].direction) == (line, direction)
        and not (block.route or block.exit.endswith("."))
        and network.behind(block)
    }
    return tuple(SignalPost(position, direction) for position in sorted(places))
