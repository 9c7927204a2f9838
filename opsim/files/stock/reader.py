"""The rolling stock file: vehicles, and trains that are formed of them or described whole."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import inf
from pathlib import Path
from typing import Annotated

from pydantic import Field

from opsim.dynamics.formation import Car
from opsim.dynamics.power.drivetrains import NO_HYBRIDS, is_hybrid
from opsim.dynamics.stock import MAX_LENGTH, Drivetrain
from opsim.errors import Place, suggestion
from opsim.files.documents import Entries, read_document
from opsim.files.keys import given, pointless, without
from opsim.files.sources import Source
from opsim.files.stock.fleet import Design, Figure, Fleet, Train
from opsim.files.stock.likeness import VEHICLE_KEYS, figures, laid_over
from opsim.files.stock.train_settings import Settings, check_settings, make_stock, with_driven_axles
from opsim.files.stock.vehicles import Breakaway, Efficiency, VehicleEntry, read_car
from opsim.files.validation import (
    FORMAT,
    Checker,
    Count,
    Format,
    Model,
    Name,
    Rows,
    Speed,
    check_format,
)
from opsim.files.values import quoted
from opsim.units import KMH, TONNE

CATALOGUE = Path(__file__).with_name("catalogue.yaml")

_TOO_LONG = f"the train is longer than the limit of {MAX_LENGTH:,.0f} m"


class LoneVehicle(VehicleEntry):
    like: Name | None = None


class WholeTrain(VehicleEntry, Settings):
    max_speed_kmh: Speed
    like: Name | None = None
    formation: None = None


class FormationRow(Model):
    vehicle: Name
    count: Annotated[Count, Field(ge=1, le=1000)] = 1


class VariedRow(LoneVehicle):
    """A formation's item once `count` is taken out, which is here to be offered for a typo."""

    count: None = None


class FormedTrain(Settings):
    formation: Rows[FormationRow]
    like: Name | None = None
    max_speed_kmh: Speed | None = None
    breakaway_n_per_t: Breakaway | None = None
    efficiency: Efficiency | None = None


class StockFile(Model):
    stock: Rows[WholeTrain]
    vehicles: Rows[LoneVehicle] | None = None
    format: Format = FORMAT


def read_stock(path: str | Source | None) -> Fleet:
    """The trains of a stock file, by name. Raises InputError with all its faults.

    With no file the fleet is empty, and still finds the built-in trains.
    """
    return Fleet({}, others=built_in) if path is None else _Reader(built_in).read(path)


@cache
def built_in() -> Fleet:
    """The trains and vehicles that need no file."""
    return _Reader(None).read(CATALOGUE)


def _diesel(cars: Sequence[Car]) -> set[bool]:
    """Both answers for a train of diesel and electric vehicles."""
    return {car.drivetrain.diesel for car in cars if car.effort is not None}


def _with_efficiency(drive: Drivetrain, efficiency: float) -> Drivetrain:
    """A battery works through the same drive as the wire does."""
    if drive.battery and (mode := drive.off_wire):
        other = replace(mode.drivetrain, efficiency=efficiency)
        drive = replace(drive, off_wire=mode._replace(drivetrain=other))
    return replace(drive, efficiency=efficiency)


def _length(cars: Sequence[Car]) -> float:
    return sum(car.length for car in cars)


class _Reader:
    """Reads one file from the top. A faulty vehicle or train stays known, as None."""

    def __init__(self, others: Callable[[], Fleet] | None) -> None:
        self.checker = Checker()
        self.others = others
        self.designs: dict[str, dict[str, Design | None]] = {"vehicle": {}, "train": {}}
        self.trains: dict[str, Train] = {}

    def read(self, path: str | Source) -> Fleet:
        checker = self.checker
        document = read_document(path, checker.faults)
        check_format(document)
        checker.check(StockFile, document)
        for kind, key, read in (
            ("vehicle", "vehicles", self.vehicle),
            ("train", "stock", self.train),
        ):
            nodes = checker.entries(document, key, least=int(kind == "train"))
            names = ((n["name"], n.place) for n in nodes if isinstance(n.get("name"), str))
            checker.unique("stock" if kind == "train" else kind, names)
            for node in nodes:
                self.designs[kind][str(node.get("name"))] = read(node)
        checker.finish()
        vehicles = {name: design for name, design in self.designs["vehicle"].items() if design}
        return Fleet(self.trains, vehicles, self.others)

    def look_up(self, name: str, place: Place, *kinds: str) -> Design | None:
        """What a name stands for, above in this file or else among the built-in ones."""
        for kind in kinds:
            if name in self.designs[kind]:
                return self.designs[kind][name]
        behind = self.others() if self.others else Fleet({})
        tables: dict[str, Mapping[str, Design]] = {
            "vehicle": behind.vehicles,
            "train": {key: train.design for key, train in behind.trains.items()},
        }
        for kind in kinds:
            if name in tables[kind]:
                return tables[kind][name]
        known = [other for kind in kinds for other in (*self.designs[kind], *tables[kind])]
        cause = f"no {kinds[0]} above, and no built-in one, is named {quoted(name)}"
        self.checker.fault(place, cause + suggestion(name[:200], known))
        return None

    def base(self, node: Entries, *kinds: str) -> Design | None:
        """What `like` names: an empty design if it is not given, and None if it is of no use."""
        like, place = node.get("like"), node.place_of("like")
        if like is None:
            return Design()
        if isinstance(like, str):
            return self.look_up(like, place, *kinds)
        self.checker.fault(place, "like must be a name")
        return None

    def vehicle(self, node: Entries, base: Design | None = None) -> Design | None:
        model = LoneVehicle if base is None else VariedRow
        if (base := base or self.base(node, "vehicle")) is None:
            return None
        checker, before = self.checker, len(self.checker.faults)
        own = without(node, ["like"])
        merged = laid_over(own, base) if base.cars else own
        marked = tuple(figures(checker, own, merged, base))
        car = read_car(checker, merged, checker.check(model, merged), model, powered=False)
        if car is None or len(checker.faults) > before:
            return None
        return Design((car,), marked, merged)

    def train(self, node: Entries) -> Design | None:
        if (base := self.base(node, "train", "vehicle")) is None:
            return None
        checker, before = self.checker, len(self.checker.faults)
        own = without(node, ["like"])
        merged = laid_over(own, base) if base.cars else own
        marked = list(figures(checker, own, merged, base))
        entry: Settings | None
        if given(merged, "formation"):
            check_settings(checker, merged, FormedTrain)
            pointless(checker, merged, VEHICLE_KEYS, "beside a formation; give it to a vehicle")
            unit = self.formation(own, marked) if given(own, "formation") else base.unit
            if _diesel(unit) != _diesel(base.cars) and not given(own, "efficiency"):
                # An electric drive's efficiency says nothing of a diesel's, nor the reverse.
                merged, inherited = without(merged, ["efficiency"]), (own.get("name"), "efficiency")
                marked = [figure for figure in marked if (figure.part, figure.key) != inherited]
            if len(_diesel(unit)) > 1:
                why = "on diesel and electric vehicles together; give it to each vehicle"
                pointless(checker, merged, ["efficiency"], why)
            entry = checker.check(FormedTrain, without(merged, VEHICLE_KEYS))
            cars = self.adjusted(merged, entry, unit, own) if entry and unit else ()
        else:
            check_settings(checker, merged, WholeTrain)
            entry = checker.check(WholeTrain, merged)
            car = read_car(checker, merged, entry, WholeTrain, powered=True)
            unit = cars = (car,) if car and car.effort else ()
        if entry is None or not cars:
            return None
        if _length(cars) * entry.coupled_units > MAX_LENGTH:
            checker.fault(merged.place_of("coupled_units"), _TOO_LONG)
        if len(checker.faults) > before:
            return None
        made_of = self.made_of(own, base, entry.coupled_units)
        units = (made_of or ((entry.name, _length(cars)),)) * entry.coupled_units
        cars = with_driven_axles(merged, cars) * entry.coupled_units
        stock = make_stock(checker, merged, entry, cars)
        stock = replace(stock, units=units if len(units) > 1 else ())
        if isinstance(entry, WholeTrain) and entry.coupled_units == 1:
            stock = replace(stock, vehicles=())
        design = Design(cars, tuple(dict.fromkeys(marked)), merged, unit, made_of)
        self.trains[entry.name] = Train(stock, design)
        return design if len(checker.faults) == before else None

    def made_of(self, own: Entries, base: Design, times: int) -> tuple[tuple[str, float], ...]:
        """The trains that a sound description couples: those of its formation, or its `like`."""
        found: tuple[tuple[str, float], ...] = ()
        if given(own, "formation"):
            for item in self.checker.entries(own, "formation", least=1):
                row = self.checker.check(
                    FormationRow, without(item, VariedRow.model_fields.keys() - {"count"})
                )
                design = row and self.look_up(row.vehicle, item.place, "vehicle", "train")
                if not row or not design or not design.unit:
                    return ()
                each = design.made_of or ((row.vehicle, _length(design.unit)),)
                found += each * (len(design.cars) // len(design.unit)) * row.count
        elif base.cars and not given(own, "length_m"):
            found = base.made_of or ((str(base.node["name"]), _length(base.unit or base.cars)),)
        return found if len(found) * times > 1 else ()

    def formation(self, node: Entries, marked: list[Figure]) -> tuple[Car, ...]:
        """The vehicles from the head, or none if one is faulty. Their figures join `marked`."""
        parts = [self.part(item) for item in self.checker.entries(node, "formation", least=1)]
        sound = [part for part in parts if part is not None]
        if not parts or len(sound) < len(parts):
            return ()
        place, length = node.place_of("formation"), 0.0
        for design, count in sound:
            length += count * _length(design.cars)
            if length > MAX_LENGTH:
                self.checker.fault(place, _TOO_LONG)
                return ()
            marked += [f for f in design.figures if f.key not in Settings.model_fields]
        cars = tuple(car for design, count in sound for car in design.cars * count)
        drives = [car.drivetrain for car in cars if car.effort is not None]
        if not drives:
            self.checker.fault(place, "no vehicle of the formation has an effort")
        if is_hybrid(drives):
            self.checker.fault(place, NO_HYBRIDS)
        elif len({d.regenerative for d in drives if d.electric_brake and not d.diesel}) > 1:
            cause = "regenerative and rheostatic brakes in one train are not supported"
            self.checker.fault(place, cause)
        return cars

    def part(self, item: Entries) -> tuple[Design, int] | None:
        """One item of a formation: a vehicle, perhaps varied, or the vehicles of a train."""
        changes = without(item, FormationRow.model_fields)
        if not given(item, "vehicle"):
            self.checker.check(FormationRow, without(item, VehicleEntry.model_fields))
            return None
        row = self.checker.check(FormationRow, without(item, changes))
        design = row and self.look_up(row.vehicle, item.place_of("vehicle"), "vehicle", "train")
        if row and design and changes:
            if design.unit or "like" in changes:
                cause = f"{quoted(next(iter(changes)))} cannot be given here"
                self.checker.fault(item.place, f"{cause}; vary it first, with like")
                return None
            changes.setdefault("name", row.vehicle)
            design = self.vehicle(changes, design)
        return (design, row.count) if row and design else None

    def adjusted(
        self, node: Entries, entry: FormedTrain, cars: Sequence[Car], own: Entries
    ) -> tuple[Car, ...]:
        """The vehicles, with what the train says of them all. An inherited speed only caps them."""
        limit = min(car.max_speed for car in cars)
        if entry.max_speed_kmh is None:
            if limit == inf and not given(node, "max_speed_kmh"):
                cause = "max_speed_kmh is missing: give it to the train, or to one of its vehicles"
                self.checker.fault(node.place, cause)
        elif entry.max_speed_kmh * KMH > limit and given(own, "max_speed_kmh"):
            cause = f"max_speed_kmh is above the {limit / KMH:g} km/h of the slowest vehicle"
            self.checker.fault(node.place_of("max_speed_kmh"), cause)
        kinds = {}
        for car in set(cars):
            breakaway = entry.breakaway_n_per_t
            efficiency = entry.efficiency or car.drivetrain.efficiency
            kinds[car] = replace(
                car,
                max_speed=min(car.max_speed, (entry.max_speed_kmh or inf) * KMH),
                breakaway=car.breakaway if breakaway is None else breakaway / TONNE,
                drivetrain=_with_efficiency(car.drivetrain, efficiency),
            )
        return tuple(kinds[car] for car in cars)
