"""`like`: one description laid over another, and where each of its figures came from."""

from collections.abc import Iterator

from opsim.errors import suggestion
from opsim.files.documents import Entries
from opsim.files.keys import given, without
from opsim.files.stock.fleet import Design, Figure
from opsim.files.stock.train_settings import Settings
from opsim.files.stock.vehicles import ZONE_KEYS, Labelled, VehicleEntry
from opsim.files.validation import Checker
from opsim.files.values import quoted

LABELS = tuple(Labelled.model_fields)
BODY_KEYS = tuple(key for key in VehicleEntry.model_fields if key not in LABELS)
VEHICLE_KEYS = tuple(
    key for key in BODY_KEYS if key not in ("max_speed_kmh", "breakaway_n_per_t", "efficiency")
)
"""What a train with a formation leaves to its vehicles."""

_RIVALS = (
    (("effort",), ZONE_KEYS),
    (("emergency_braking_ms2",), ("measured_stop",)),
    (("brake",), ("kvb_delay_s",)),
    (("brake_delay_s",), ("brake_response_s", "brake_build_up_s")),
    (("diesel",), ("battery",)),
    (("tilting",), ("uncompensated_ms2",)),
)
_DISPLACES = (
    *_RIVALS,
    *((second, first) for first, second in _RIVALS),
    (("formation",), VEHICLE_KEYS),
    (("adhesion",), ("adhesion_at_rest",)),
)
"""Giving one of the first keys drops the second ones from what is inherited."""
_REMOVABLE = {*BODY_KEYS, *Settings.model_fields}.difference(LABELS)


def laid_over(node: Entries, base: Design) -> Entries:
    """The keys of `node`, and those of `base` that it neither replaces nor sets to `none`."""
    removed = [key for key in node if key in _REMOVABLE and str(node[key]).casefold() == "none"]
    dropped = {*LABELS, *removed}
    for keys, others in _DISPLACES:
        if set(given(node, *keys)).difference(removed):
            dropped.update(others)
    if "traction" in node and node["traction"] not in (None, base.node.get("traction", "electric")):
        dropped.add("efficiency")
    merged = without(node, removed)
    for key, value in base.node.items():
        if key not in dropped and merged.get(key) is None:
            merged[key] = value
    return merged


def figures(checker: Checker, own: Entries, merged: Entries, base: Design) -> Iterator[Figure]:
    """The figures of a description. An inherited one keeps its mark and its source."""
    listed, source = own.get("published"), str(own.get("source") or "")
    published = [key for key in listed if isinstance(key, str)] if isinstance(listed, list) else []
    keys = [key for key in given(own, *own) if key not in LABELS]
    for key in published:
        if key not in keys:
            cause = f"published names {quoted(key)}, which is not given here"
            checker.fault(own.place_of("published"), cause + suggestion(key, keys))
    name = str(merged.get("name"))
    for figure in base.figures:
        if figure.part != base.node.get("name"):
            if "formation" not in keys:
                yield figure
        elif figure.key in merged and figure.key not in keys:
            yield figure._replace(part=name)
    for key in keys:
        if key in merged:
            mark = "published" if key in published else "given" if listed is None else "estimated"
            value = _formation(own[key]) if key == "formation" else _text(own[key])
            yield Figure(name, key, value, mark, "" if mark == "estimated" else source)


def _formation(items: object) -> str:
    rows = [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []
    return " + ".join(f"{row.get('count') or 1} × {row.get('vehicle')}" for row in rows)


def _text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items() if item is not None)
    return "; ".join(map(_text, value)) if isinstance(value, list) else str(value)
