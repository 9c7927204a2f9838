"""One timetable under several networks, signalling systems or trains, side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise, starmap
from pathlib import Path

from opsim.analysis.day import Day
from opsim.arguments import Dispatch, Driving, check_choices
from opsim.dynamics.stock import Stock
from opsim.errors import Fault, Faults, InputError, suggestion
from opsim.files.inputs import DayFiles, read_with_scenario
from opsim.files.objects import DocumentLike, TableLike, sources
from opsim.files.sources import Source
from opsim.files.stock.reader import read_stock
from opsim.files.values import quoted
from opsim.interface.choosing import read_window
from opsim.interface.driving import Weights, check_driving, read_rule, rule_name, weight_words
from opsim.interface.railway import NetworkLike
from opsim.network.build import build_network
from opsim.results.page import Page
from opsim.results.result import Charts, Files, Origin, StudyResult, StudyTable
from opsim.signalling.systems import SYSTEMS
from opsim.simulation.control.rules import Rule
from opsim.studies.compare import words
from opsim.studies.compare.study import Comparison, Variant
from opsim.timetable.couplings import SAME_LENGTH
from opsim.timetable.model import Service, Timetable
from opsim.timetable.scenario import Scenario
from opsim.timetable.traction import can_become

_KVB = {
    "on": {"kvb": True, "infill": False},
    "off": {"kvb": False, "infill": False},
    "infill": {"kvb": True, "infill": True},
}


def compare(
    network: NetworkLike,
    timetable: TableLike,
    *,
    stock: DocumentLike | None = None,
    networks: NetworkLike | Iterable[NetworkLike] = (),
    signalling: str | Iterable[str] = (),
    kvb: str | Iterable[str] = (),
    stocks: DocumentLike | Iterable[DocumentLike] = (),
    trains: str | Iterable[str] = (),
    scenario: DocumentLike | None = None,
    start: str | None = None,
    end: str | None = None,
    driving: Driving = "timetable",
    dispatch: Dispatch | Rule = "first-come",
    priority_weights: Weights | None = None,
) -> CompareResult:
    """Run a timetable as it is given, and again for each variant, which changes one thing.

    `networks` and `stocks` are other files or objects. `signalling` names systems, and `kvb` is
    "on", "off" or "infill". Each of `trains` is a stock for every train, or "OLD=NEW" for those of
    one stock. `scenario` acts on every run. `start` and `end` are the window of the occupancy.
    `driving`, `dispatch` and `priority_weights` are as for `run`.

    Raises `InputError` with every fault found.
    """
    systems, settings, swaps = _listed(signalling), _listed(kvb), _listed(trains)
    files = DayFiles.of(network, timetable, stock, scenario)
    others = list(dict.fromkeys(sources(networks, "network")))
    fleets = list(dict.fromkeys(sources(stocks, "stock")))
    faults = Faults()
    rule = read_rule(dispatch, faults, priority_weights)
    faults.refuse()
    check_driving(driving)
    check_choices("signalling system", systems, SYSTEMS)
    check_choices("KVB setting", settings, _KVB)
    window = read_window(start, end)
    if not any((systems, settings, swaps, others, fleets)):
        raise InputError(
            "nothing to compare with:"
            " give --network, --signalling, --kvb, --other-stock or --train-stock"
        )

    def read(**changed: Source) -> Variant:
        return Variant(*read_with_scenario(*files._replace(**changed)))

    def swapped(swap: str) -> Variant:
        return base._replace(timetable=_swapped(base.timetable, swap, files.stock))

    base, labels = read(), _labels([files.network, *others, *fleets])
    makers: list[tuple[str, Callable[[], Variant]]] = [
        ("base", lambda: base),
        *((labels[file], partial(read, network=file)) for file in others),
        *((name, partial(base.on_lines, signalling=name)) for name in systems),
        *((f"KVB {name}", partial(base.on_lines, **_KVB[name])) for name in settings),
        *((labels[file], partial(read, stock=file)) for file in fleets),
        *((swap, partial(swapped, swap)) for swap in swaps),
    ]
    days: dict[str, tuple[Day, Scenario | None]] = {}
    for label, make in makers:
        try:
            description, plan, incidents = make()
            name = f"{label} ({len(days) + 1})" if label in days else label
            days[name] = Day(build_network(description), plan, driving, rule=rule), incidents
        except InputError as error:
            faults += (Fault(each.place, f"{each.cause} (in {label})") for each in error.faults)
    faults.refuse()
    varied = {
        "networks": [labels[file] for file in others],
        "signalling": systems,
        "kvb": settings,
        "stocks": [labels[file] for file in fleets],
        "trains": swaps,
    }
    origin = Origin(
        [*files.absolute(), *(file.absolute() for file in others + fleets)],
        {"driving": driving, "start": start, "end": end}
        | {"dispatch": rule_name(dispatch), "priority_weights": weight_words(rule)}
        | {name: ", ".join(values) or None for name, values in varied.items()},
        "; ".join(
            dict.fromkeys(day.network.credit for day, _ in days.values() if day.network.credit)
        ),
    )
    return CompareResult(origin, Comparison(days, *window))


def _listed(given: str | Iterable[str]) -> list[str]:
    items = [given] if isinstance(given, str) else given
    return list(dict.fromkeys(map(str, items)))


def _labels(files: list[Source]) -> dict[Source, str]:
    """Each file's name, with its folder's where two have the same."""
    names = [file.name for file in files]
    return {
        file: "/".join(file.absolute().parts[-2:])
        if isinstance(file, Path) and names.count(name) > 1
        else name
        for file, name in zip(files, names, strict=True)
    }


def _swapped(timetable: Timetable, swap: str, file: Source | None) -> Timetable:
    """Trains keep their category and whether KVB is cut out, and take the new stock's own load."""
    old, _, new = (part.strip() for part in swap.rpartition("="))
    fleet = read_stock(file)
    used = {stock.name for service in timetable.services for stock in service.stocks}
    if old and old not in used:
        hint = suggestion(old[:200], used)
        raise InputError(f"--train-stock: no train runs with {quoted(old)}{hint}")
    if (train := fleet.find(new)) is None:
        hint = suggestion(new[:200], fleet.names())
        raise InputError(f"--train-stock: no stock is named {quoted(new)}{hint}")

    def other(stock: Stock) -> Stock:
        before = fleet.find(stock.name)
        kvb = stock.kvb if before and before.stock.kvb != stock.kvb else None
        return train.run_as(category=stock.category, kvb=kvb) if old in ("", stock.name) else stock

    services = {each.name: each.restocked(other) for each in timetable.services}
    for each in services.values():
        if not all(starmap(can_become, pairwise(each.stocks))):
            raise InputError(
                f"--train-stock: {quoted(each.name)} would change to a stock that hauls other"
                " vehicles"
            )
        if each.turns_into and services[each.turns_into].stock.length != each.last_stock.length:
            raise InputError(
                f"--train-stock: {quoted(each.name)} would turn into {quoted(each.turns_into)},"
                " which has another length"
            )
    for was in timetable.services:
        _check_portions(was, services[was.name], timetable)
    return Timetable(tuple(services.values()))


def _check_portions(was: Service, now: Service, timetable: Timetable) -> None:
    """A train that splits or joins must keep the length of its portions."""
    links = []
    if abs(now.stock.length - was.stock.length) > SAME_LENGTH:
        before = [each for each in timetable.services if was.name in each.becomes and each.portions]
        links += [("is formed of", [each.name for each in before], was.stock, now.stock)]
    if was.portions and abs(now.last_stock.length - was.last_stock.length) > SAME_LENGTH:
        links += [("goes on as", list(was.becomes), was.last_stock, now.last_stock)]
    for verb, names, old, new in links:
        if names:
            raise InputError(
                f"--train-stock: the lengths no longer add up: {quoted(was.name)} would be"
                f" {new.length:g} m long, but it {verb} {' and '.join(map(quoted, names))},"
                f" for which it must be {old.length:g} m"
            )


class CompareResult(StudyResult[Comparison]):
    """One timetable under its base and some variants. `opsim.compare` makes it.

    Its summary has the figures of each variant.
    """

    variants = StudyTable("A row for each variant, the base first.")
    trains = StudyTable("By variant: each train's flat-out time, like-train headway and delay.")
    sections = StudyTable("The occupancy of each line section and throat, in each variant.")
    places = StudyTable("How each variant changes the occupancy of each place of any kind.")

    _words = staticmethod(words.brief)

    def _files(self, folder: Path) -> Files:
        return self._csv("variants") | self._csv("trains", "sections", "places", prefix="variant_")

    def _charts(self) -> Charts:
        from opsim.studies.compare.charts import compare_chart, places_chart

        charts: Charts = {"compare": lambda: compare_chart(self.summary)}
        if self.summary["places"]:
            charts["places"] = lambda: places_chart(self.summary)
        return charts

    def _page(self) -> Page:
        brief = self._brief()
        return Page(
            f"Comparison: {self._study.network.name}",
            f"{words.best_variants(self.summary)} {brief.headline}",
            words.key_figures(self.summary),
            charts=self._drawn(compare="The variants against the base", places="Place by place"),
            findings=brief.findings,
            tables={
                "Side by side": brief.table,
                "Occupancy, place by place": self.places,
                "Trains": self.trains,
            },
        )
