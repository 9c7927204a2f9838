"""The `resistance` of a vehicle or a train: measured terms, or a model and its settings."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from pydantic import Field

from opsim.dynamics import resistance_models as models
from opsim.dynamics.resistance import Davis
from opsim.files.documents import Entries
from opsim.files.keys import either, given, misspelt, model_of
from opsim.files.validation import Checker, Count, Model, Number, one_of

Axles = Annotated[Count, Field(ge=1, le=2000)]
Area = Annotated[Number, Field(ge=0.1, le=50)]


class Measured(Model):
    a_n: Annotated[Number, Field(ge=0, le=10_000_000)]
    b_n_per_kmh: Annotated[Number, Field(ge=0, le=100_000)]
    c_n_per_kmh2: Annotated[Number, Field(ge=0, le=10_000)]


class Locomotive(Model):
    axles: Axles


class Urban(Model):
    axles: Axles
    cars: Annotated[Count, Field(ge=1, le=100)]
    frontal_area_m2: Area


class OfWeight(Model):
    a_permille: Annotated[Number, Field(ge=0, le=100)]
    b_permille_per_kmh: Annotated[Number, Field(ge=0, le=1)] = 0
    c_permille_per_kmh2: Annotated[Number, Field(ge=0, le=0.1)] | None = None
    kind: Annotated[str, one_of(*models.AIR_BY_KIND)] | None = None


class Geometry(Model):
    axles: Axles
    frontal_area_m2: Area
    perimeter_m: Annotated[Number, Field(ge=1, le=30)]
    lambda_a: Annotated[Number, Field(ge=0, le=50)] = 12
    lambda_b: Annotated[Number, Field(ge=0, le=1)] = 0.1
    k1: Annotated[Number, Field(ge=0, le=0.2)] = 0.02
    k2: Annotated[Number, Field(ge=0, le=0.002)] = 2.3e-4
    extra_n_per_kmh2: Annotated[Number, Field(ge=0, le=100)] = 0


_BY_MASS_ALONE = {
    "mixed-wagons": models.mixed_wagons,
    "tessier": models.tessier,
    "heavy-coaches": models.heavy_coaches,
    "corail": models.corail,
    "swiss-locomotive": models.swiss_locomotive,
    "swiss-coaches": models.swiss_coaches,
    "swiss-wagons": models.swiss_wagons,
}
_SETTINGS: dict[str, type[Model]] = {
    "measured": Measured,
    "sncf-locomotive": Locomotive,
    "davis-urban": Urban,
    "weight": OfWeight,
    "geometry": Geometry,
    **dict.fromkeys(_BY_MASS_ALONE, Model),
}


def read_resistance(
    checker: Checker, parent: Entries, mass: float, length: float
) -> Callable[[float], Davis] | None:
    """The resistance against the loaded mass, of a vehicle with this mass and length."""
    chosen = model_of(checker, parent, "resistance", _SETTINGS, "measured")
    if chosen is None:
        return None
    name, node = chosen
    match entry := checker.check(_SETTINGS[name], node):
        case None:
            return None
        case Measured():
            terms = models.from_kmh(entry.a_n, entry.b_n_per_kmh, entry.c_n_per_kmh2)
            return partial(models.measured, terms=terms, measured_mass=mass)
        case Locomotive():
            return partial(models.sncf_locomotive, axles=entry.axles)
        case Urban():
            area = entry.frontal_area_m2
            return partial(
                models.davis_urban, axles=entry.axles, cars=entry.cars, frontal_area=area
            )
        case OfWeight():
            keys = "kind", "c_permille_per_kmh2"
            either(checker, node, *keys)
            if not given(node, *keys) and not misspelt(node, OfWeight, *keys):
                checker.fault(node.place, "c_permille_per_kmh2 is missing: give it, or a kind")
            air = models.AIR_BY_KIND[entry.kind] if entry.kind else entry.c_permille_per_kmh2 or 0
            return partial(models.of_weight, a=entry.a_permille, b=entry.b_permille_per_kmh, c=air)
        case Geometry():
            return partial(
                models.from_geometry,
                axles=entry.axles,
                frontal_area=entry.frontal_area_m2,
                perimeter=entry.perimeter_m,
                length=length,
                lambda_a=entry.lambda_a,
                lambda_b=entry.lambda_b,
                k1=entry.k1,
                k2=entry.k2,
                extra=entry.extra_n_per_kmh2,
            )
    return _BY_MASS_ALONE[name]
