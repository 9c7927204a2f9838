"""Trains and vehicles as they were described, and the `Stock` of each way to run them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from opsim.dynamics.formation import Car, Room, load_case, with_load
from opsim.dynamics.stock import Stock
from opsim.errors import NOWHERE
from opsim.files.documents import Entries

DEFAULT_CATEGORY = "regional"


class Figure(NamedTuple):
    """One key of a description. `mark` is published, estimated, or given if the file is silent."""

    part: str
    key: str
    value: str
    mark: str
    source: str


@dataclass(frozen=True, eq=False)
class Design:
    """A vehicle or a train. `node` holds its keys, with those that `like` brought in."""

    cars: tuple[Car, ...] = ()
    figures: tuple[Figure, ...] = ()
    node: Entries = field(default_factory=lambda: Entries(NOWHERE))
    unit: tuple[Car, ...] = ()
    """The vehicles as the formation lists them, before the train's own keys act on them."""
    made_of: tuple[tuple[str, float], ...] = ()
    """The name and length of each other train in it, before `coupled_units` repeats them."""

    @property
    def description(self) -> str:
        return str(self.node.get("description") or "")


class Train:
    """A kind of train, which a timetable may run with any load and in any category."""

    def __init__(self, stock: Stock, design: Design | None = None) -> None:
        self.stock = stock
        self.design = design or Design()
        self._variants: dict[tuple[str | None, str, bool], Stock] = {}

    @property
    def takes_passengers(self) -> bool:
        return any(car.room != Room() for car in self.design.cars)

    @property
    def load(self) -> str | None:
        """The load case that its description chose."""
        written = self.design.node.get("load")
        return load_case(written.upper()) if written else None

    def run_as(
        self, load: str | None = None, category: str | None = None, kvb: bool | None = None
    ) -> Stock:
        """Always the same object for the same load, category and KVB, so that runs are shared."""
        load = load_case(load) if load else self.load
        category = (category or self.stock.category or DEFAULT_CATEGORY).casefold()
        kvb = self.stock.kvb if kvb is None else kvb
        if (key := (load, category, kvb)) not in self._variants:
            stock = with_load(self.stock, self.design.cars, load) if load else self.stock
            self._variants[key] = replace(stock, category=category, kvb=kvb)
        return self._variants[key]


class Fleet(Mapping[str, Stock]):
    """The trains of one file, by name. `others` gives the fleet that stands behind it."""

    def __init__(
        self,
        trains: Mapping[str, Train],
        vehicles: Mapping[str, Design] | None = None,
        others: "Callable[[], Fleet] | None" = None,
    ) -> None:
        self.trains = trains
        self.vehicles = vehicles or {}
        self._others = others

    def __getitem__(self, name: str) -> Stock:
        return self.trains[name].stock

    def __iter__(self) -> Iterator[str]:
        return iter(self.trains)

    def __len__(self) -> int:
        return len(self.trains)

    def find(self, name: str) -> Train | None:
        """A train of this file, or else of the fleet behind it, which is loaded only then."""
        if name in self.trains or self._others is None:
            return self.trains.get(name)
        return self._others().find(name)

    def names(self) -> list[str]:
        """Every name that `find` knows."""
        return [*self.trains, *(self._others().names() if self._others else ())]
