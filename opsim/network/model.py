"""Sections, which are locked; blocks, which are signalled; and the graph that joins them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf

from opsim.network.description import Description, Line, Rules
from opsim.units import KMH


@dataclass(frozen=True, slots=True)
class Span:
    """A length of one line, from `start` to `end` in the direction of travel.

    `sections` are the physical sections that a train on it takes, by their index in the network.
    """

    line: Line
    start: float
    end: float
    sections: tuple[int, ...]
    limit: float = inf
    """The speed over its points, for a train that takes them this way."""
    locks: tuple[int, ...] = ()
    """What a train on it holds besides track: the direction of a single line."""
    length: float = field(init=False, repr=False, compare=False)
    direction: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "length", abs(self.end - self.start))
        object.__setattr__(self, "direction", 1 if self.end > self.start else -1)


@dataclass(frozen=True, eq=False)
class Block:
    """The way from one signal to the next. Several blocks may begin at one signal."""

    name: str
    spans: tuple[Span, ...]
    signal: str
    exit: str
    """The signal at its end."""
    route: bool = False
    """Whether it must be asked for and set, because it leads over points."""
    absolute: bool = False
    release_speed: float = 30 * KMH
    penalty: float = 0.0
    """What the choice of a path adds to its length, in metres, for not being the straight way."""
    contrary: bool = False
    """Whether it takes a train onto, or across, the track of trains that run the other way."""
    room: float = inf
    """If it ends on a station track, that track's length. No longer train is left to wait there."""
    sets_back: bool = False
    """Whether it is only the way back of a train that shunts. No layout has such a block."""

    @cached_property
    def length(self) -> float:
        return sum(span.length for span in self.spans)

    @cached_property
    def sections(self) -> tuple[int, ...]:
        """Everything that a train must hold to run through it."""
        return tuple(dict.fromkeys(i for span in self.spans for i in span.sections + span.locks))

    @property
    def line(self) -> Line:
        """The line on which its signal stands."""
        return self.spans[0].line

    def __repr__(self) -> str:
        return f"Block({self.name!r})"


@dataclass(frozen=True, slots=True)
class Platform:
    """The place on a section at which trains are centred when they call at a station.

    A track that lies on two lines, one on each side of a junction, has a platform on each.
    """

    station: str
    track: str
    section: int
    line: Line
    position: float
    length: float
    passengers: bool = True
    """False for a track that trains should stop on only if there is no other, or to wait."""
    dead_end: bool = False
    stabling: str = ""
    """SIDING or DEPOT for a track that no train takes unless it is sent there."""


@dataclass(eq=False)
class Layout:
    """All that the engine knows of the track. A block leads to those that begin at its exit."""

    sections: list[str] = field(default_factory=list)
    opposites: dict[int, int] = field(default_factory=dict)
    """Each direction of a single line, as an index in `sections`, and the one it shuts out."""
    blocks: list[Block] = field(default_factory=list)
    platforms: list[Platform] = field(default_factory=list)
    turnbacks: set[str] = field(default_factory=set)
    """Stations with no points at which a train may yet turn back onto another track."""

    def add_section(self, name: str) -> int:
        self.sections.append(name)
        return len(self.sections) - 1


@dataclass(frozen=True, slots=True, kw_only=True)
class ExplicitDescription(Description):
    """A network file that gives its sections, signals and blocks. Its lines give only profiles."""

    layout: Layout


@dataclass(frozen=True, slots=True, eq=False)
class Berth:
    """A platform as one block comes to it, `offset` metres after the block's start."""

    platform: Platform
    block: Block
    offset: float
    direction: int

    @property
    def station(self) -> str:
        return self.platform.station

    @property
    def track(self) -> str:
        return self.platform.track

    @property
    def length(self) -> float:
        return self.platform.length

    @property
    def line(self) -> Line:
        return self.platform.line

    @property
    def position(self) -> float:
        return self.platform.position

    @property
    def way(self) -> tuple[Line, int]:
        """Two berths of one station face the same way if, and only if, this is the same."""
        return self.platform.line, self.direction


class Network:
    """A railway, ready to run."""

    def __init__(
        self, name: str, rules: Rules, lines: dict[str, Line], layout: Layout, credit: str = ""
    ) -> None:
        self.credit = credit
        self.name, self.rules, self.lines, self.layout = name, rules, lines, layout
        self.sections, self.opposites = layout.sections, layout.opposites
        self.blocks = {block.name: block for block in layout.blocks}
        stations = (station for line in lines.values() for station in line.stations)
        self.chargers = {each.name: each.charger for each in stations if each.charger}
        self.leaving: dict[str, list[Block]] = {}
        """The blocks that begin at each signal, the straight way first."""
        self.reaching: dict[str, list[Block]] = {}
        for block in sorted(layout.blocks, key=lambda block: block.penalty):
            self.leaving.setdefault(block.signal, []).append(block)
            self.reaching.setdefault(block.exit, []).append(block)
        self.berths: dict[str, list[Berth]] = {}
        """Those that any train may use."""
        self.sidings: dict[str, list[Berth]] = {}
        """Those for stabling."""
        self.berths_in: dict[Block, list[Berth]] = {}
        for berth in _berths(layout):
            kind = self.sidings if berth.platform.stabling else self.berths
            kind.setdefault(berth.station, []).append(berth)
            self.berths_in.setdefault(berth.block, []).append(berth)
        self.shunts: dict[str, object] = {}
        """The moves at each station where a train shunts: see `shunting.py`."""
        self.mirrors: list[Block] = []
        """The blocks by which those trains come back."""
        self.ways_back: dict[str, list[Berth]] = {}
        """The berths that they come back to."""

    @cached_property
    def stabling(self) -> frozenset[int]:
        """The sections of all sidings and depots."""
        return frozenset(each.section for each in self.layout.platforms if each.stabling)

    def tracks_at(self, station: str) -> list[Berth]:
        """The berths of a station, and then those of its sidings."""
        return self.berths[station] + self.sidings.get(station, [])

    def add_ways_back(self, mirrors: Iterable[Block], berths: Sequence[Berth]) -> None:
        self.mirrors += [*mirrors, *(berth.block for berth in berths)]
        for berth in berths:
            self.ways_back.setdefault(berth.station, []).append(berth)
            self.berths_in[berth.block] = [berth]

    def ahead(self, block: Block) -> list[Block]:
        """The blocks that a train can run into from this one, the straight way first."""
        return self.leaving.get(block.exit, [])

    def behind(self, block: Block) -> list[Block]:
        return self.reaching.get(block.signal, [])

    def turned(self, berth: Berth) -> list[Berth]:
        """The berths from which a train can leave after turning back at this one."""
        if berth.station in self.layout.turnbacks:
            return [other for other in self.berths[berth.station] if other.way != berth.way]
        others = (self.sidings if berth.platform.stabling else self.berths)[berth.station]
        return [other for other in others if other.track == berth.track and other.way != berth.way]


def _berths(layout: Layout) -> Iterator[Berth]:
    platforms: dict[int, list[Platform]] = {}
    for platform in layout.platforms:
        platforms.setdefault(platform.section, []).append(platform)
    for block in sorted(layout.blocks, key=lambda block: block.penalty):
        yield from berths_along(block, platforms)


def berths_along(block: Block, platforms: Mapping[int, Sequence[Platform]]) -> Iterator[Berth]:
    """Those that a block comes to, of the platforms on each section."""
    before = 0.0
    for span in block.spans:
        for section in span.sections:
            for platform in platforms.get(section, ()):
                along = round((platform.position - span.start) * span.direction, 6)
                if platform.line is span.line and 0 < along <= round(span.length, 6):
                    yield Berth(platform, block, before + along, span.direction)
        before += span.length
