"""Keys that go together, that exclude each other, or that hold more keys."""

from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, TypeVar

from pydantic import Field

from opsim.errors import suggestion
from opsim.files.documents import Entries
from opsim.files.tables import suggests
from opsim.files.validation import Checker, Model, Number
from opsim.files.values import quoted

M = TypeVar("M", bound=Model)

Percent = Annotated[Number, Field(ge=0, le=100)]


def given(node: Entries, *keys: str) -> list[str]:
    """Those of `keys` that have a value."""
    return [key for key in keys if node.get(key) is not None]


def pointless(checker: Checker, node: Entries, keys: Iterable[str], why: str) -> None:
    """Note each of `keys` that has a value. `why` follows "has no effect"."""
    for key in given(node, *keys):
        checker.fault(node.place_of(key), f"{key} has no effect {why}")


def either(checker: Checker, node: Entries, key: str, *others: str) -> None:
    """Note `others` if `key` is given too."""
    if given(node, key):
        pointless(checker, node, others, f"beside {key}; keep one of the two")


def misspelt(node: Entries, model: type[Model], *keys: str) -> bool:
    """Whether an unknown key, which is a fault already, looks like one of `keys`."""
    return any(suggests(other, keys) for other in node if other not in model.model_fields)


def without(node: Entries, keys: Collection[str]) -> Entries:
    """A copy that lacks some keys."""
    return changed(node, {key: value for key, value in node.items() if key not in keys})


def changed(node: Entries, values: Mapping[str, object]) -> Entries:
    """Other keys and values, as if they had been written at the same place."""
    other = Entries(node.place, node.decimal_mark)
    other.update(values)
    other.lines.update((key, line) for key, line in node.lines.items() if key in values)
    return other


def section(checker: Checker, parent: Entries, key: str, model: type[M]) -> M | None:
    """The keys and values under `key`, if it is given and they are sound."""
    node = parent.get(key)
    if isinstance(node, Entries):
        return checker.check(model, node)
    if node is not None:
        cause = f"{key} must be keys and values, among: {', '.join(model.model_fields)}"
        checker.fault(parent.place_of(key), cause)
    return None


def model_of(
    checker: Checker, parent: Entries, key: str, known: Collection[str], default: str
) -> tuple[str, Entries] | None:
    """The model and its settings, from `key: name` or `key: {model: name, ...}`."""
    node, place = parent.get(key), parent.place_of(key)
    name, settings = node, Entries(place)
    if isinstance(node, Entries):
        name, settings = node.get("model") or default, without(node, ["model"])
        place = node.place_of("model")
    if not isinstance(name, str):
        if node is not None:
            checker.fault(place, f"{key} must be the name of a model, or keys and values")
        return None
    if name.casefold() not in known:
        hint = suggestion(name, known) or f"; known: {', '.join(known)}"
        checker.fault(place, f"unknown {key} model {quoted(name)}{hint}")
        return None
    return name.casefold(), settings
