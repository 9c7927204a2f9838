"""The speed limits, gradients, curves and power supply of each track."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf

from opsim.files.dumping import Keys
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import Piece
from opsim.files.importing.writing import changes
from opsim.files.railjson.schema import (
    SIGNS,
    Infrastructure,
    Range,
    SpeedSection,
    Track,
    TrackRange,
)
from opsim.files.railjson.tags import Limits, fallbacks, limit_for
from opsim.network.description import DIRECTIONS
from opsim.units import KM, KMH

OPEN_KMH = 320
"""The limit where none is given, unless a train or another limit is faster."""


def km(position: float) -> float:
    return round(position / KM, 7) + 0.0


def kmh(speed: float) -> float:
    return min(max(round(speed / KMH, 6), 1), 1000)


def _parts(ranges: Iterable[Range], low: float, high: float) -> list[tuple[float, float]]:
    edges = {edge for each in ranges for edge in (each.begin, each.end) if low < edge < high}
    return list(pairwise(sorted({low, high, *edges})))


def _limits(section: SpeedSection) -> Limits:
    by_tag = {tag.casefold(): v for tag, v in section.speed_limit_by_tag.items() if v > 0}
    return Limits(section.speed_limit or inf, by_tag)


class Profiles:
    """`tags` are those of the trains. Each gets limits wherever one of its fallbacks has some."""

    def __init__(
        self, infra: Infrastructure, fastest: float, tags: Iterable[str], notes: Notes
    ) -> None:
        self._notes, self._wanted = notes, {tag.casefold() for tag in tags}
        self._limits: dict[str, list[tuple[TrackRange, SpeedSection]]] = {}
        self._supply: dict[str, list[tuple[TrackRange, str]]] = {}
        self._neutral: dict[str, list[tuple[TrackRange, str]]] = {}
        speeds = [fastest, OPEN_KMH * KMH]
        for section in infra.speed_sections:
            speeds += [section.speed_limit or 0, *section.speed_limit_by_tag.values()]
            self._wanted.update(_limits(section).by_tag)
            for tag in (tag for tag, speed in section.speed_limit_by_tag.items() if speed <= 0):
                notes.leave_out("Limits by tag that are not above 0", f"{tag} in {section.id}")
            for each in section.track_ranges:
                self._limits.setdefault(each.track, []).append((each, section))
                if section.speed_limit_by_tag and section.on_routes:
                    cause = "Limits by tag that hold for some routes only"
                    notes.leave_out(cause, section.id)
        for supply in infra.electrifications:
            for each in supply.track_ranges:
                self._supply.setdefault(each.track, []).append((each, supply.voltage))
        for neutral in infra.neutral_sections:
            for each in neutral.track_ranges:
                self._neutral.setdefault(each.track, []).append((each, neutral.id))
        self._open = max(speeds)
        self.tags: set[str] = set()
        """Those that some line has limits for, in lower case."""

    def line(self, track: Track) -> Keys:
        """The keys of a line whose km 0 is the track's beginning."""
        tables = {
            "voltage_v": self._voltage(track),
            "speed_limits": list(self._speed_limits(track)),
            "gradients": self._gradients(track),
            "curves": list(self._curves(track)),
            "no_power": list(self._no_power(track)),
        }
        return {key: value for key, value in tables.items() if value}

    def spans(self, piece: Piece, routes: frozenset[str]) -> list[tuple[float, float, float]]:
        """A piece, divided by the limits that hold only for these routes."""
        sign, own = piece.entry.sign, list[tuple[TrackRange, float]]()
        for each, section in self._limits.get(piece.track, ()):
            routed = not routes.isdisjoint(section.on_routes or ())
            if routed and sign in SIGNS[each.direction] and section.speed_limit:
                own.append((each, section.speed_limit))
        spans = []
        for low, high in _parts((each for each, _ in own), *piece.rising[1:])[::sign]:
            limit = min((speed for each, speed in own if each.covers(low)), default=inf)
            spans.append((low, high, limit) if sign > 0 else (high, low, limit))
        return spans

    def supplies(self, track: str, low: float, high: float) -> Iterator[tuple[str, float]]:
        """Each voltage between two places of a track, blank for none, and its length."""
        supply = self._supply.get(track, [])
        for start, end in _parts((each for each, _ in supply), low, high):
            yield next((v for each, v in supply if each.covers(start)), ""), end - start

    def _speed_limits(self, track: Track) -> Iterator[Keys]:
        sections = self._limits.get(track.id, ())
        limits = [(each, _limits(section)) for each, section in sections if not section.on_routes]
        named = {tag for _, section in limits for tag in section.by_tag}
        tags = sorted(named | {tag for tag in self._wanted if named & fallbacks(tag)})
        self.tags.update(tags)
        for tag in ("", *tags):
            tables = {
                word: self._steps(track, limits, tag, sign) for word, sign in DIRECTIONS.items()
            }
            if tables["increasing"] == tables["decreasing"]:
                tables = {"": tables["increasing"]}
            for word, steps in tables.items():
                keys = {k: v for k, v in (("category", tag), ("direction", word)) if v}
                yield from ({"km": km(at), "kmh": kmh(speed)} | keys for at, speed in steps)

    def _steps(
        self, track: Track, limits: list[tuple[TrackRange, Limits]], tag: str, sign: int
    ) -> list[tuple[float, float]]:
        """The limit for one tag and direction, at each place where it changes."""
        limits = [(each, section) for each, section in limits if sign in SIGNS[each.direction]]
        rows = []
        for at, _ in _parts((each for each, _ in limits), 0, track.length):
            speed = limit_for(tag, [section for each, section in limits if each.covers(at)])
            if speed == inf:
                cause = f"With no limit for all trains, the line allows {kmh(self._open):g} km/h"
                self._notes.assume(cause, track.id)
            rows.append((at, min(speed, self._open)))
        return list(changes(rows))

    def _gradients(self, track: Track) -> list[Keys]:
        rows = []
        for at, _ in _parts(track.slopes, 0, track.length):
            slopes = [each.gradient for each in track.slopes if each.covers(at)]
            if len(slopes) > 1:
                self._notes.assume("Slopes that overlap add up", track.id)
            rows.append((at, sum(slopes)))
        if not any(value for _, value in rows):
            return []
        return [{"km": km(at), "permille": value} for at, value in changes(rows)]

    def _curves(self, track: Track) -> Iterator[Keys]:
        for low, high in _parts(track.curves, 0, track.length):
            radii = [abs(each.radius) for each in track.curves if each.covers(low) and each.radius]
            if len(radii) > 1:
                self._notes.assume("Of curves that overlap, the tightest holds", track.id)
            if radii and not 10 <= min(radii) <= 1e6:
                self._notes.leave_out("Curves with a radius under 10 m or over 1,000 km", track.id)
            elif radii:
                yield {"km": km(low), "to_km": km(high), "radius_m": min(radii)}

    def _voltage(self, track: Track) -> int | None:
        supply = self._supply.get(track.id, [])
        ranges: Sequence[Range] = [each for each, voltage in supply if voltage]
        if not all(any(r.covers(at) for r in ranges) for at, _ in _parts(ranges, 0, track.length)):
            cause = "Electric trains draw power even where the track is not electrified"
            self._notes.assume(cause, *[track.id] * bool(self._supply))
        voltages = {voltage for _, voltage in supply if voltage}
        match = re.fullmatch(r"([1-9]\d{2,4}) ?V?", min(voltages)) if len(voltages) == 1 else None
        if voltages and not match:
            self._notes.leave_out("Voltages that change along a track or are no figure", track.id)
        return int(match[1]) if match else None

    def _no_power(self, track: Track) -> Iterator[Keys]:
        neutral = self._neutral.get(track.id, [])
        for low, high in _parts((each for each, _ in neutral), 0, track.length):
            here = [(each, id) for each, id in neutral if each.covers(low)]
            if len({sign for each, _ in here for sign in SIGNS[each.direction]}) == 2:
                yield {"km": km(low), "to_km": km(high)}
            elif here:
                cause = "Neutral sections, where they hold for one direction only"
                self._notes.leave_out(cause, *(id for _, id in here))
