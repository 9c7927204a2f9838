"""The data behind the interactive part of a page. The scripts' `data.js` reads it back."""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any, Generic, NamedTuple, TypeVar

from opsim.analysis.blocking import blocking_times
from opsim.analysis.day import Outcome
from opsim.analysis.fleet.stabling import moves, stays
from opsim.analysis.trajectory import Point, trace
from opsim.dynamics.track import Steps
from opsim.network.description import Line
from opsim.network.geography import geography_of, has_coordinates
from opsim.network.model import Block
from opsim.network.reaches import STATION_AREA
from opsim.results.mapping import mapped
from opsim.results.routes import routes
from opsim.results.schematic import diagram
from opsim.results.style import category_colours, train_kinds
from opsim.signalling.protection import Target
from opsim.simulation.history import History
from opsim.simulation.plans.leg import Leg
from opsim.timetable.scenario import Incident

MOST_LOCKINGS = 400_000
"""A day with more has no stairs, replay or aspects, which would make its page too heavy."""

T = TypeVar("T")


class Highlight(NamedTuple):
    """Something to mark on the train graph."""

    label: str
    line: str
    low: float
    high: float
    start: float
    end: float


@dataclass(frozen=True)
class Explorer:
    """A run to explore. `notes` are sentences about each train, by its name."""

    outcome: Outcome
    notes: Mapping[str, Mapping[str, Sequence[str]]]
    conflicts: Sequence[Highlight] = ()
    before: Outcome | None = None
    """A run to draw faintly underneath."""
    stairs: bool = False
    """Whether the blocking times are shown from the start."""
    fleet: str = ""
    """A sentence about the fleet. Without one, the units' days are not drawn."""

    @cached_property
    def has_map(self) -> bool:
        lines = self.outcome.network.lines.values()
        return has_coordinates(lines) and bool(geography_of(lines).shapes)

    def packed(self) -> str:
        """Gzipped JSON in base 64: small, and with nothing in it that a browser could misread."""
        text = json.dumps(_Packer(self).data(), separators=(",", ":"), allow_nan=False)
        return b64encode(gzip.compress(text.encode(), 4, mtime=0)).decode()


class _Numbering(dict[T, int], Generic[T]):
    def __missing__(self, key: T) -> int:
        self[key] = len(self)
        return self[key]


def _finite(value: float | None, decimals: int = 1) -> float | None:
    return None if value is None or abs(value) == inf else round(value, decimals)


def _steps(values: Iterable[float], scale: float) -> list[int]:
    """Whole numbers, each less the one before it."""
    whole = [round(value * scale) for value in values]
    return whole[:1] + [b - a for a, b in pairwise(whole)]


class _Packer:
    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.outcome = explorer, explorer.outcome
        self.network = explorer.outcome.network
        self.lines = {name: i for i, name in enumerate(self.network.lines)}
        self.sections = {name: i for i, name in enumerate(self.network.sections)}
        self.blocks, self.legs, self.words = (
            _Numbering[Block](),
            _Numbering[Leg](),
            _Numbering[str](),
        )
        self.trains = {each.service.name: i for i, each in enumerate(self.outcome.histories)}
        self.full = sum(len(each.lockings) for each in self.outcome.histories) <= MOST_LOCKINGS

    def data(self) -> dict[str, Any]:
        histories, before = self.outcome.histories, self.explorer.before
        services = [history.service for history in histories]
        kinds = list(train_kinds(services).values())
        traces = [trace(history) for history in histories]
        ends = [(each.calls[0].station, each.calls[-1].station) for each in services]
        found = routes(
            self.network, ((*pair, points) for pair, points in zip(ends, traces, strict=True))
        )
        scenario = self.outcome.scenario
        highlights = (self._highlight(each) for each in (scenario.incidents if scenario else ()))
        data = {
            "lines": [self._line(line) for line in self.network.lines.values()],
            "routes": [
                [name, [[self.lines[n], a, b] for n, a, b in parts]] for name, parts in found
            ],
            "colours": list(category_colours(kinds).items()),
            "trains": list(map(self._train, histories, kinds, traces)),
            "before": [self._points(trace(each)) for each in (before.histories if before else ())],
            "incidents": [self._packed(highlight) for highlight in highlights if highlight],
            "conflicts": list(map(self._packed, self.explorer.conflicts)),
            "stairs": self.explorer.stairs,
            "units": self._units() if self.explorer.fleet else [],
            "diagram": self._diagram() if self.full else None,
        }
        if self.explorer.has_map:
            data["map"] = self._map(traces)
        data["legs"] = list(map(_leg, self.legs))
        data["blocks"] = [
            [
                block.name,
                [[self.lines[s.line.name], round(s.start), round(s.end)] for s in block.spans],
                [lock for span in block.spans[-1:] for lock in span.locks],
            ]
            for block in self.blocks
        ]
        return data | {"words": list(self.words)}

    def _map(self, traces: Sequence[Sequence[Point]]) -> dict[str, Any]:
        """Positions are in centimetres, and angles in millionths of a degree."""
        geography, traffic = mapped(self.outcome, traces)
        shapes = []
        for name, shape in geography.shapes.items():
            positions, lats, lons = zip(*shape.vertices, strict=True)
            angles = _steps(lats, 1e6), _steps(lons, 1e6)
            shapes.append([self.lines[name], _steps(positions, 100), *angles, shape.surveyed])
        return {
            "shapes": shapes,
            "area": STATION_AREA,
            "stations": [
                [self.words[name], *(round(each, 6) for each in place)]
                for name, place in geography.stations.items()
            ],
            "reaches": [
                [self.lines[reach.line], *reach[1:], *figures] for reach, figures in traffic.items()
            ],
        }

    def _units(self) -> list[Any]:
        """Each unit's trains, with its first and last row, and whether the link is suggested."""
        roster = self.outcome.roster
        days = (
            [
                [self.trains[each.service.name], each.first, each.last, int(tour > 0 and not i)]
                for tour, turns in enumerate(unit.tours)
                for i, (each, _) in enumerate(turns)
            ]
            for unit in roster.units
        )
        return list(zip(roster.names(), days, strict=True))

    def _line(self, line: Line) -> list[Any]:
        return [
            line.name,
            [
                [self.words[each.name], each.position, int(len(each.tracks) > line.tracks)]
                for each in line.stations
            ],
            line.tracks,
        ]

    def _points(self, points: Sequence[Point]) -> list[list[int]]:
        """Milliseconds, lines, centimetres and millimetres a second."""
        return [
            _steps((point.time for point in points), 1000),
            _steps((self.lines[point.line.name] for point in points), 1),
            _steps((point.position for point in points), 100),
            _steps((point.speed for point in points), 1000),
        ]

    def _train(self, history: History, kind: str, points: Sequence[Point]) -> dict[str, Any]:
        service, berths, stages = history.itinerary
        delays, words = self.outcome.delays, self.words
        stops = [
            [
                *(words[call.station], words[berth.track], call.stop),
                *(self.lines[berth.line.name], berth.position),
                *map(_finite, (history.arrivals[i], history.departures[i])),
                *(_finite(call.arrival), _finite(call.departure), _finite(delays.at(history, i))),
            ]
            for i, (call, berth) in enumerate(zip(service.calls, berths, strict=True))
        ]
        ran = {stride.leg.outline: stride.leg for stride in history.strides}
        if (duty := history.duty) and (number := duty.number_of(service)) < len(duty.moves):
            stages = duty.moves[number] + stages
        train = {
            "name": service.name,
            "kind": kind,
            "stock": ", then ".join(each.name for each in service.stocks),
            "length": service.stock.length,
            "reason": history.reason,
            "points": self._points(points),
            "stops": stops,
            "legs": [
                self.legs[ran.get(stage.leg.outline, stage.leg)]
                for stage in (*moves(history), *stages)
            ],
            "notes": list(self.explorer.notes.get(service.name, {}).items()),
        }
        if changes := service.changes:
            times = ((history.departures[row], stock.length) for row, stock in changes)
            train["lengths"] = [[round(time, 3), size] for time, size in times if time is not None]
        if stood := stays(history):
            train["stays"] = [[words[b.track], *map(_finite, times)] for b, *times in stood]
        if history.sources:
            train["sources"] = [[self.trains[each.train], *each[1:3]] for each in history.sources]
        if points and not history.strides:
            train["heading"] = berths[0].direction
        return train | (self._signalling(history) if self.full else {"held": self._held(history)})

    def _held(self, history: History) -> list[list[float]]:
        held: list[list[float]] = []
        for time, event, leg, x, _, detail in history.events:
            if event == "restrictive_aspect":
                line, position = leg.course.locate(x)
                held.append(
                    [round(time), self.lines[line.name], round(position), self.words[detail]]
                )
        return held

    def _signalling(self, history: History) -> dict[str, Any]:
        """The blocks that the train held, the sections that it was in, and what it was shown."""
        times = blocking_times(self.network, history)
        inside: dict[str, list[list[float | None]]] = {}
        sections, aspects, closed = [], [], []
        for time, event, leg, x, _, detail in history.events:
            if event == "enter_section":
                # A train that turns back enters the sections under it a second time.
                stay: list[float | None] = [self.sections[detail], round(time, 2), None]
                inside.setdefault(detail, []).append(stay)
                sections.append(stay)
            elif event == "clear_section":
                inside[detail].pop(0)[2] = round(time, 2)
            elif event in ("sight", "aspect"):
                aspects.append([round(time, 2), self.words[detail.rpartition(": ")[2]]])
            elif event == "balise" and (target := _closed_signal(leg, x, detail)):
                closed.append([round(time, 2), *_target(target, x)])
        stairs = [
            [self.blocks[each.block], *map(_finite, (each.claimed, each.entered, each.free))]
            for each in times
        ]
        found = {"stairs": stairs, "sections": sections, "aspects": aspects, "closed": closed}
        return found | {"held": self._held(history)}

    def _diagram(self) -> dict[str, Any]:
        strokes, posts, lanes = diagram(self.network)
        numbers = {post.name: i for i, post in enumerate(posts)}
        return {
            "strokes": [
                [s.section, self.lines[s.line], round(s.start), round(s.end), *s[4:]]
                for s in strokes
            ],
            "lanes": list(lanes.items()),
            "signals": [
                [
                    *(post.name, self.lines[post.line], round(post.position), *post[3:6]),
                    [
                        [
                            self.blocks[block],
                            numbers.get(block.exit, -1),
                            [self.network.opposites.get(i, i) for i in block.sections],
                        ]
                        for block in post.blocks
                    ],
                ]
                for post in posts
            ],
        }

    def _highlight(self, incident: Incident) -> Highlight | None:
        """Where and when an incident is: on its line, at its station, or where its train stood."""
        fields = vars(incident)
        start, end = fields.get("start", -inf), fields.get("end", inf)
        if "line" in fields:
            low, high = (fields[key if key in fields else "position"] for key in ("low", "high"))
            return Highlight(incident.label, fields["line"], low, high, start, end)
        for history in self.outcome.histories if "train" in fields else ():
            blamed = [cause.time for cause in history.causes if cause.name == incident.label]
            if blamed and history.service.name == fields["train"]:
                points = trace(history)
                stands = ((a, b) for a, b in pairwise(points) if a.speed == b.speed == 0)
                stood = next(((a, b) for a, b in stands if b.time > blamed[0]), None)
                if stood and "station" not in fields and "at" in fields:
                    at = stood[0].position
                    return Highlight(
                        incident.label, stood[0].line.name, at, at, blamed[0], stood[1].time
                    )
                start = blamed[0]
                end = next((t for t in history.departures if t is not None and t >= start), start)
        if "station" in fields and (start > -inf or "train" not in fields):
            berth = self.network.berths[fields["station"]][0]
            return Highlight(
                incident.label, berth.line.name, berth.position, berth.position, start, end
            )
        return None

    def _packed(self, highlight: Highlight) -> list[Any]:
        return [highlight.label, self.lines[highlight.line], *map(_finite, highlight[2:])]


def _closed_signal(leg: Leg, x: float, detail: str) -> Target | None:
    """What the balise of a signal that was passed at a yellow gave KVB to supervise."""
    ahead = {"yellow": 1, "flashing yellow": 2}.get(detail.rpartition(": ")[2])
    posts = [post for post in leg.outlook.posts if post.x >= x] if ahead else []
    if ahead and len(posts) > ahead:
        return leg.stopping.target(posts[ahead].block, until=posts[1].x)
    return None


def _target(target: Target, origin: float) -> list[float]:
    places = (round(x - origin, 1) for x in (max(target.start, origin), target.until, target.x))
    return [
        *places,
        *(round(v, 3) for v in (target.speed, target.floor, target.delay, target.deceleration)),
    ]


def _leg(leg: Leg) -> dict[str, Any]:
    def along(steps: Steps, most: float = inf) -> list[list[float]]:
        return [[round(x), round(min(v, most), 5)] for x, _, v in steps.pieces(0.0, leg.end)]

    motion = leg.limits.motion
    return {
        "end": leg.end,
        "limits": along(motion.permitted, leg.rules.shunting_speed if leg.shunt else inf),
        "gradient": along(motion.track.gradient),
        "kvb": along(leg.protection.fitted),
        "targets": [_target(each, 0.0) for each in leg.protection.targets if each.start < leg.end],
    }
