"""Which units a stock is made of, and which units can take each other's place."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from opsim.analysis.fleet.vehicles import Rake, Vehicles, cut, facing, joints, lacking, part, uncut
from opsim.analysis.fleet.workings import Working
from opsim.dynamics.stock import Stock
from opsim.timetable.couplings import SAME_LENGTH

SAME_MASS = 0.1
"""A stock is so many of another only if its mass for each metre is within this share of theirs."""

Named = tuple[str, float]
"""A stock or a unit, and its length."""


@dataclass
class Kinds:
    """What a timetable shows of its stock."""

    made_of: dict[Named, tuple[Named, ...]] = field(default_factory=dict)
    same_as: dict[str, str] = field(default_factory=dict)
    """Names that the timetable gives to the very same vehicles lead to one of them."""

    def name(self, kind: str) -> str:
        while kind in self.same_as:
            kind = self.same_as[kind]
        return kind

    def call(self, unit: Vehicles, kind: str) -> None:
        if not unit.kind:
            unit.kind = kind
        elif len(names := {self.name(unit.kind), self.name(kind)}) > 1:
            self.same_as[max(names)] = min(names)


def identify(workings: Sequence[Working], rakes: Sequence[Rake], known: Kinds) -> Kinds:
    """Cut the rakes into units, and give each its kind. Returns all that is then known.

    A stock that is cut in one train is cut in the same way in every other.
    """
    kinds = Kinds(dict(known.made_of), dict(known.same_as))
    stocks: dict[Named, Stock] = {}
    seen: dict[Named, list[Rake]] = {}
    for working, rake in zip(workings, rakes, strict=True):
        stock = working.stock
        stocks[key := (stock.name, stock.length)] = stock
        seen.setdefault(key, []).append(rake)
        for unit, inside in _as_written(rake, stock.units) if stock.units else ():
            seen.setdefault(unit, []).append(inside)
    while _cut_alike(seen, stocks, kinds):
        pass
    # A longer stock may be made of a shorter one, whose units must be known by then.
    units = {key: [_units(rake) for rake in seen[key]] for key in sorted(seen, key=_by_length)}
    _name_whole_trains(workings, rakes, kinds)
    for key, trains in units.items():
        _name_alike(key, trains, stocks.get(key), kinds)
    _name_the_rest(units, stocks, kinds)
    _match_formations(units, stocks, kinds)
    for key, trains in units.items():
        finest = max(trains, key=len)
        kinds.made_of.setdefault(key, tuple([(each.kind, each.length) for each in finest]))
    return kinds


def _by_length(key: Named) -> tuple[float, str]:
    return key[1], key[0]


def _units(rake: Rake) -> list[Vehicles]:
    return [vehicles for vehicles, _ in uncut(rake)]


def _as_written(rake: Rake, units: Sequence[Named]) -> Iterator[tuple[Named, Rake]]:
    places = joints(length for _, length in units)
    rake, _ = facing(rake, places)
    for unit, start in zip(units, (0.0, *places), strict=True):
        yield unit, part(rake, start, unit[1])


def _cut_alike(seen: dict[Named, list[Rake]], stocks: dict[Named, Stock], kinds: Kinds) -> bool:
    """True if any rake was cut."""
    changed = False
    alone = {_units(rake)[0]: stocks[key] for key, rake in _whole(seen) if key in stocks}
    for key, rakes in seen.items():
        finest = max(map(_units, rakes), key=len)
        lengths = [each.length for each in finest]
        if key in stocks and (unit := _repeated(stocks[key], finest, alone)):
            count = round(key[1] / unit.length)
            kinds.made_of.setdefault(key, ((unit.name, unit.length),) * count)
        if len(known := kinds.made_of.get(key, ())) > len(lengths):
            lengths = [length for _, length in known]
        places = joints(lengths)
        for rake in rakes if places else ():
            if len(before := uncut(rake)) < len(lengths):
                rake, others = facing(rake, places)
                cut(rake, () if others else places)
                changed |= len(uncut(rake)) > len(before)
    return changed


def _whole(seen: dict[Named, list[Rake]]) -> Iterator[tuple[Named, Rake]]:
    for key, rakes in seen.items():
        yield from ((key, rake) for rake in rakes if len(rake) == 1 and not rake[0][0].halves)


def _repeated(stock: Stock, units: list[Vehicles], alone: dict[Vehicles, Stock]) -> Stock | None:
    """The stock of which this is so many, if one of them leaves it and nothing names the rest."""
    others = {alone[unit].name: alone[unit] for unit in units if unit in alone}
    if len(others) != 1 or stock.units or all(unit in alone for unit in units):
        return None
    (other,) = others.values()
    count = round(stock.length / other.length)
    fits = abs(count * other.length - stock.length) <= SAME_LENGTH
    return other if fits and abs(count * other.mass / stock.mass - 1) <= SAME_MASS else None


def _name_whole_trains(workings: Sequence[Working], rakes: Sequence[Rake], kinds: Kinds) -> None:
    for working, rake in zip(workings, rakes, strict=True):
        if len(rake) == 1 and not rake[0][0].halves:
            kinds.call(rake[0][0], working.stock.name)


def _name_alike(
    key: Named, trains: list[list[Vehicles]], stock: Stock | None, kinds: Kinds
) -> None:
    """Give units that have no kind yet those that their stock has elsewhere."""
    if all(unit.kind for units in trains for unit in units):
        return
    best = max(trains, key=lambda units: sum(bool(unit.kind) for unit in units))
    shown = [(unit.kind, unit.length) for unit in best if unit.kind]
    for known in (stock.units if stock else (), kinds.made_of.get(key, ()), shown):
        for units in trains if known else ():
            _fill(units, known, kinds)


def _fill(units: list[Vehicles], known: Sequence[Named], kinds: Kinds) -> None:
    left = list(known)
    for unit in sorted(units, key=lambda each: not each.kind):
        fitting = [each for each in left if abs(each[1] - unit.length) <= SAME_LENGTH]
        own = [each for each in fitting if kinds.name(each[0]) == kinds.name(unit.kind)]
        if fitting:
            left.remove(taken := (own or fitting)[0])
            unit.kind = unit.kind or taken[0]


def _name_the_rest(
    units: dict[Named, list[list[Vehicles]]], stocks: dict[Named, Stock], kinds: Kinds
) -> None:
    """Vehicles that never run by themselves, such as coaches, are named after their trains."""
    nameless = {each for trains in units.values() for t in trains for each in t if not each.kind}
    for key, trains in units.items() if nameless else ():
        for train in trains:
            for unit, name in zip(train, _names(key, train, stocks.get(key)), strict=True):
                if unit in nameless:
                    kinds.call(unit, name)


def _match_formations(
    units: dict[Named, list[list[Vehicles]]], stocks: dict[Named, Stock], kinds: Kinds
) -> None:
    """Vehicles that are named as a formation are of one kind with a stock that has just those."""
    used = {each.kind for trains in units.values() for train in trains for each in train}
    for key, stock in stocks.items():
        if (name := _described(each.name for each in stock.vehicles)) in used:
            for unit, *others in units[key]:
                if not others:
                    kinds.call(unit, name)


def _described(vehicles: Iterable[str]) -> str:
    counts = sorted(Counter(vehicles).items())
    return " + ".join(name if n == 1 else f"{n} × {name}" for name, n in counts)


def _names(key: Named, units: list[Vehicles], stock: Stock | None) -> list[str]:
    if len(units) == 1:
        return [key[0]]
    places = joints(unit.length for unit in units)
    for vehicles in (stock.vehicles, stock.vehicles[::-1]) if stock and stock.vehicles else ():
        ends = [*accumulate(each.length for each in vehicles)]
        if not lacking(places, ends):
            groups = [list[str]() for _ in units]
            for vehicle, end in zip(vehicles, ends, strict=True):
                groups[sum(joint < end - SAME_LENGTH for joint in places)].append(vehicle.name)
            return list(map(_described, groups))
    return [f"{unit.length:g} m of {key[0]}" for unit in units]
