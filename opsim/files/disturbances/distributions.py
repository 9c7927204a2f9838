"""A distribution as a disturbance file gives it: by its parameters, or by observed values."""

from functools import partial
from typing import Annotated, Any, ClassVar, cast, get_args

from pydantic import Field

from opsim.errors import Fault, InputError, Place
from opsim.files.documents import Entries, beside
from opsim.files.tables import read_table
from opsim.files.validation import Checker, Model, Name, Number, one_of
from opsim.files.values import parse_between
from opsim.files.vocabulary import column_synonyms
from opsim.timetable.disturbances import LONGEST, Distribution, Family
from opsim.units import MINUTE

SLOWEST = 90
MAX_OBSERVED = 200_000

Seconds = Annotated[Number, Field(ge=0.01, le=LONGEST)]
Minutes = Annotated[Number, Field(ge=0.001, le=LONGEST / MINUTE)]
Percent = Annotated[Number, Field(ge=0.01, le=SLOWEST)]

_NEEDS = {
    "exponential": ("mean",),
    "lognormal": ("mean", "sd"),
    "gamma": ("mean", "sd"),
    "weibull": ("mean", "shape"),
    "uniform": ("min", "max"),
    "observed": ("observed",),
}


class Sized(Model):
    """The keys of a distribution. A subclass adds `mean`, `sd`, `min` and `max` in its units."""

    units: ClassVar[dict[str, float]]
    column: ClassVar[str]
    ceiling: ClassVar[float]

    distribution: Annotated[str, one_of(*get_args(Family), "log-normal")] | None = None
    shape: Annotated[Number, Field(ge=0.1, le=100)] | None = None
    observed: Name | None = None

    def size(self, checker: Checker, node: Entries, needed: bool = True) -> Distribution:
        """Notes each parameter that is missing, or that the distribution has no use for."""
        spellings = {
            name: {f"{name}_{unit}": factor for unit, factor in self.units.items()}
            for name in ("mean", "sd", "min", "max")
        } | {"shape": {"shape": 1}, "observed": {"observed": 1}}
        family = (self.distribution or "").replace("-", "")
        if not family and node.get("distribution") is not None:
            return Distribution()  # already refused
        family = family or ("exponential" if node.get("observed") is None else "observed")
        values: dict[str, Any] = {}
        for name, keys in spellings.items():
            written = [key for key in keys if node.get(key) is not None]
            if len(written) > 1:
                checker.fault(node.place_of(written[1]), f"give {' or '.join(written)}, not both")
            elif written and name not in (*_NEEDS[family], "max"):
                cause = f"the {family} distribution takes no {written[0]}"
                checker.fault(node.place_of(written[0]), cause)
            elif written and (value := getattr(self, written[0])) is not None:
                values[name] = value * keys[written[0]]
            elif not written and needed and name in _NEEDS[family]:
                checker.fault(node.place, f"the {family} distribution needs {' or '.join(keys)}")
        least, most = values.pop("min", 0.0), values.pop("max", self.ceiling)
        if least > most:
            checker.fault(node.place, "the minimum is above the maximum")
        if "observed" in values:
            values["observed"] = self._observations(checker, node, values["observed"])
        return Distribution(cast(Family, family), least=least, most=most, **values)

    def _observations(self, checker: Checker, node: Entries, name: str) -> tuple[float, ...]:
        """In rising order, so that the order of the rows changes nothing."""
        factors = {f"{self.column}_{unit}": factor for unit, factor in self.units.items()}
        faults: list[Fault] = []
        try:
            path, words = beside(node.place.file, name), column_synonyms(factors)
            table = read_table(path, factors, list(factors)[:1], faults, synonyms=words)
        except InputError as error:
            for fault in error.faults:
                checker.fault(node.place_of("observed"), f"observed: {fault}")
            return ()
        checker.faults += [fault for fault in faults if not fault.cause.endswith("is missing")]
        if len(table.columns) != 1 or not 0 < len(table.lines) <= MAX_OBSERVED:
            cause = f"expected one column, {' or '.join(factors)}, of 1 to {MAX_OBSERVED:,} rows"
            checker.fault(Place(table.file, 1), cause)
            return ()
        (column,) = table.columns
        most = self.ceiling / factors[column]
        parse = partial(parse_between, -most, most, table.decimal_mark)
        values = (
            table.value(row, column, parse, checker.faults) for row in range(len(table.lines))
        )
        return tuple(sorted(value * factors[column] for value in values if value is not None))


class Timed(Sized):
    units: ClassVar[dict[str, float]] = {"s": 1.0, "min": MINUTE}
    column = "delay"
    ceiling = LONGEST

    mean_s: Seconds | None = None
    mean_min: Minutes | None = None
    sd_s: Seconds | None = None
    sd_min: Minutes | None = None
    min_s: Annotated[Number, Field(ge=0, le=LONGEST)] | None = None
    min_min: Annotated[Number, Field(ge=0, le=LONGEST / MINUTE)] | None = None
    max_s: Seconds | None = None
    max_min: Minutes | None = None


class Slower(Sized):
    units: ClassVar[dict[str, float]] = {"percent": 1.0}
    column = "slower"
    ceiling = SLOWEST

    mean_percent: Percent | None = None
    sd_percent: Percent | None = None
    min_percent: Annotated[Number, Field(ge=0, le=SLOWEST)] | None = None
    max_percent: Percent | None = None
