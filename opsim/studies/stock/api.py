"""The built-in trains, and what one train can do."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.analysis.frames import frame
from opsim.dynamics.formation import load_case
from opsim.dynamics.stock import Stock
from opsim.errors import InputError
from opsim.files.objects import DocumentLike, source
from opsim.files.stock.catalogue import find_train, stock_of, stock_source
from opsim.files.stock.fleet import Figure, Train
from opsim.files.stock.reader import built_in
from opsim.results.page import Page
from opsim.results.result import Charts, Files, Origin, Result
from opsim.results.words import Brief
from opsim.studies.stock import study as performance
from opsim.studies.stock import words
from opsim.units import KMH, KN

if TYPE_CHECKING:
    from pandas import DataFrame


def stock(
    stock: DocumentLike | None = None, *, name: str | None = None, load: str | None = None
) -> StockResult:
    """Show what a train can do, or with no argument list the built-in trains.

    `stock` is a built-in name or a stock file, and `name` picks the train from a file that holds
    several. `load` is a load case, such as `"EL4"`.

    Raises `InputError` with every fault found in the file.
    """
    if stock is None:
        if name is not None or load is not None:
            raise InputError("--name and --load need a train: give a built-in name or a stock file")
        trains = [(train, train.run_as()) for train in built_in().trains.values()]
        return StockResult(Origin(), _catalogue(trains), trains)
    fleet = stock_source(stock)
    train = find_train(fleet, name)
    loaded = stock_of(train, load)
    summary = _one_train(train, loaded, load_case(load.upper()) if load else train.load)
    return StockResult(
        Origin([source(fleet, "stock").absolute()], {"name": name, "load": load}),
        summary,
        [(train, loaded)],
    )


class StockResult(Result):
    """One train, or every built-in train. `opsim.stock` makes it."""

    def __init__(
        self, origin: Origin, summary: dict[str, Any], trains: list[tuple[Train, Stock]]
    ) -> None:
        super().__init__(origin)
        self._summary = summary
        self._trains = trains

    def _brief(self) -> Brief:
        return Brief(words.headline(self.summary))

    @property
    def summary(self) -> dict[str, Any]:
        """The key figures: what `opsim stock --json` prints."""
        return self._summary

    @cached_property
    def figures(self) -> DataFrame:
        """A row for each key of the description, marked published, estimated or given."""
        return self._table(Figure._fields, lambda train, _: train.design.figures)

    @cached_property
    def curves(self) -> DataFrame:
        """Effort, resistance and what is left of the effort, at each km/h on the level."""
        table = self._table(performance.Point._fields, lambda _, loaded: performance.curve(loaded))
        if len(self._trains) == 1 and (other := self._trains[0][1].off_wire):
            table["off_wire_kn"] = [other.force(kmh * KMH) / KN for kmh in table["speed_kmh"]]
        return table

    @cached_property
    def balancing(self) -> DataFrame:
        """The speed that the train holds on each gradient, and whether it can start there."""
        fields = performance.Balance._fields
        return self._table(fields, lambda _, loaded: performance.balances(loaded))

    def _files(self, folder: Path) -> Files:
        return self._csv("figures", "curves", "balancing")

    def _charts(self) -> Charts:
        from opsim.studies.stock.charts import effort_chart

        if "stock" not in self.summary:
            return {}
        return {"effort": lambda: effort_chart(self.summary, self.curves)}

    def _page(self) -> Page:
        from opsim.studies.stock.page import catalogue_page, stock_page

        if "stock" not in self.summary:
            return catalogue_page(self.summary)
        return stock_page(self.summary, self.figure())

    def _table(
        self, columns: Sequence[str], rows: Callable[[Train, Stock], Iterable[Sequence[object]]]
    ) -> DataFrame:
        named = ((pair[1].name, *row) for pair in self._trains for row in rows(*pair))
        return frame(" ".join(["stock", *columns]), named)


def _catalogue(trains: list[tuple[Train, Stock]]) -> dict[str, Any]:
    return {
        "trains": [
            performance.outline(loaded)
            | {
                "passengers": _passengers(train, train.load),
                "description": train.design.description,
            }
            for train, loaded in trains
        ],
        "vehicles": [
            {"vehicle": name, "description": design.description}
            for name, design in built_in().vehicles.items()
        ],
    }


def _passengers(train: Train, load: str | None) -> int:
    return sum(car.room.passengers(load or car.included_load) for car in train.design.cars)


def _one_train(train: Train, loaded: Stock, load: str | None) -> dict[str, Any]:
    design = train.design
    return performance.performance(loaded) | {
        "description": design.description,
        "load": load,
        "passengers": _passengers(train, load),
        "figures": [figure._asdict() for figure in design.figures],
    }
