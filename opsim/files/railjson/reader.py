"""Reading RailJSON files, each known by what it holds."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from opsim.errors import Fault, Faults, Place
from opsim.files.importing.notes import Notes
from opsim.files.railjson.schema import Infrastructure, Part, RollingStock, Schedule
from opsim.files.sizes import check_values
from opsim.files.text import MEGABYTE, decode, raise_faults, read_bytes, refusal

MAX_BYTES = 100 * MEGABYTE
MAX_VALUES = 15_000_000

_LISTS = "train_schedules", "paced_trains", "results"
_BOOKKEEPING = "version", "railjson_version", "locked"
_KINDS = {Infrastructure: "infrastructure", RollingStock: "rolling stock", Schedule: "timetable"}
_VERSIONS = {Infrastructure: "3.4.12", RollingStock: "3.2"}

P = TypeVar("P", bound=Part)


@dataclass
class Contents:
    """What the files hold, each with its file."""

    infrastructures: list[tuple[Infrastructure, Path]] = field(default_factory=list)
    stock: list[tuple[RollingStock, Path]] = field(default_factory=list)
    trains: list[tuple[Schedule, Path]] = field(default_factory=list)


def read_files(paths: Sequence[Path], notes: Notes) -> Contents:
    """Raises InputError with the faults of all the files."""
    found, faults = Contents(), Faults()

    def take(model: type[P], into: list[tuple[P, Path]], node: object, at: str, path: Path) -> None:
        if doubt := _other_version(model, node):
            notes.assume(f"{doubt}, so check what was made of it", path.name)
        try:
            into.append((part := model.model_validate(node), path))
        except ValidationError as error:
            if doubt:
                faults.append(Fault(Place(str(path)), doubt[0].lower() + doubt[1:]))
            for each in error.errors():
                key = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in each["loc"])
                cause = each["msg"].removeprefix("Value error, ")
                faults.append(Fault(Place(str(path)), f"{(at + key).lstrip('.')}: {cause}"))
        else:
            for key in _other_keys(part, ""):
                notes.leave_out(f"Keys of the {_KINDS[model]} that have no counterpart", key)

    for path in paths:
        for at, node in faults.attempt(_items, path, notes) or ():
            keys = node.keys() if isinstance(node, dict) else set()
            if "track_sections" in keys:
                take(Infrastructure, found.infrastructures, node, at, path)
            elif keys & {"effort_curves", "rolling_resistance"}:
                take(RollingStock, found.stock, node, at, path)
            elif keys & {"train_name", "rolling_stock_name"}:
                take(Schedule, found.trains, node, at, path)
            else:
                cause = (
                    f"{at or 'this'} is not RailJSON: expected track_sections (infrastructure),"
                    " effort_curves (rolling stock) or train_name (a train)"
                )
                faults.append(Fault(Place(str(path)), cause))
    for _, path in found.infrastructures[1:]:
        cause = f"a second infrastructure, after {found.infrastructures[0][1]}; give only one"
        faults.append(Fault(Place(str(path)), cause))
    if found.trains and not found.infrastructures and not faults:
        cause = "a timetable needs its infrastructure; give that file too"
        faults.append(Fault(Place(str(found.trains[0][1])), cause))
    raise_faults(faults)
    return found


def _other_version(model: type[Part], node: object) -> str:
    """A sentence, if a thing says that it is of another version of the format than we know."""
    if model not in _VERSIONS or not isinstance(node, dict):
        return ""
    version = node.get("railjson_version", node.get("version"))
    # A rolling stock's `version` was once the format's. A whole number there counts its edits.
    edits = model is RollingStock and "railjson_version" not in node and "." not in str(version)
    if version is None or edits or str(version).strip() == _VERSIONS[model]:
        return ""
    given = ascii(str(version))[1:-1][:40]
    return f"The {_KINDS[model]} is of RailJSON version {given} and is read as {_VERSIONS[model]}"


def _load(path: Path) -> object:
    text = decode(read_bytes(path, MAX_BYTES), path)
    check_values(text, MAX_VALUES, path)
    try:
        return json.loads(text, object_pairs_hook=_distinct)
    except json.JSONDecodeError as error:
        raise refusal(path, f"not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise refusal(path, "nested too deeply to be RailJSON") from None
    except ValueError as error:
        raise refusal(path, f"not valid JSON: {error}") from None


def _distinct(pairs: list[tuple[str, object]]) -> dict[str, object]:
    node: dict[str, object] = {}
    for key, value in pairs:
        if key in node:
            raise ValueError(f"the key {key!r} is given twice")
        node[key] = value
    return node


def _items(path: Path, notes: Notes) -> list[tuple[str, object]]:
    """The things in a file, which may be one, a list, or lists under the usual keys."""
    root = _load(path)
    lists = {"": root} if isinstance(root, list) else {}
    if isinstance(root, dict):
        lists = {key: root[key] for key in _LISTS if isinstance(root.get(key), list)}
        for key in root if lists else ():
            if key not in lists:
                notes.leave_out("Keys of the timetable that have no counterpart", ascii(key)[1:-1])
    if not lists:
        return [("", root)]
    items = [
        (f"{key}[{i}]", each) for key, listed in lists.items() for i, each in enumerate(listed)
    ]
    if not items:
        raise refusal(path, "the list is empty")
    return items


def _other_keys(node: object, prefix: str) -> Iterator[str]:
    """The keys that say something and are not read."""
    if isinstance(node, Part):
        for key, value in (node.model_extra or {}).items():
            if key not in _BOOKKEEPING and value not in (None, "", [], {}):
                yield prefix + ascii(key)[1:-1]
        for key, value in vars(node).items():
            yield from _other_keys(value, f"{prefix}{key}.")
    elif isinstance(node, list | dict):
        for each in node.values() if isinstance(node, dict) else node:
            yield from _other_keys(each, prefix)
