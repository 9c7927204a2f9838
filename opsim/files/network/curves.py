"""The `curve_resistance` of a line."""

from typing import Annotated

from pydantic import Field

from opsim.dynamics.curves import (
    TRAM_KAPPA,
    CurveResistance,
    Desdouits,
    VonRoeckl,
    usual_kappa,
    usual_roeckl,
)
from opsim.files.documents import Entries
from opsim.files.keys import given, misspelt, model_of
from opsim.files.validation import Checker, Model, Number

Coefficient = Annotated[Number, Field(ge=0, le=5000)]


class Greased(Model):
    greasing_percent: Annotated[Number, Field(ge=0, le=90)] = 0


class DesdouitsEntry(Greased):
    kappa: Coefficient | None = None


class RoecklEntry(Greased):
    chi: Coefficient | None = None
    rho_m: Annotated[Number, Field(ge=0, le=1000)] | None = None


_MODELS: dict[str, type[Greased]] = {
    "desdouits": DesdouitsEntry,
    "tram": Greased,
    "von-roeckl": RoecklEntry,
}


def read_curve_resistance(
    checker: Checker, line: Entries, gauge: float
) -> tuple[CurveResistance, float]:
    """The model, and the radius that every curve must exceed for it."""
    chosen = model_of(checker, line, "curve_resistance", _MODELS, "desdouits")
    entry = checker.check(_MODELS[chosen[0]], chosen[1]) if chosen else None
    if chosen is None or entry is None:
        return Desdouits(usual_kappa(gauge)), 0.0
    share = 1 - entry.greasing_percent / 100
    if isinstance(entry, DesdouitsEntry):
        return Desdouits(share * (usual_kappa(gauge) if entry.kappa is None else entry.kappa)), 0.0
    if not isinstance(entry, RoecklEntry):
        return Desdouits(share * TRAM_KAPPA), 0.0
    node, keys = chosen[1], ("chi", "rho_m")
    if len(given(node, *keys)) == 1 and not misspelt(node, RoecklEntry, *keys):
        checker.fault(node.place, "give both chi and rho_m, or neither")
    if entry.chi is not None and entry.rho_m is not None:
        return VonRoeckl(share * entry.chi, entry.rho_m), entry.rho_m
    usual = usual_roeckl(gauge, share)
    return usual, usual.rho
