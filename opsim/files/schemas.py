"""JSON Schemas of our YAML files, made from the models that read them.

The models take text and parse it, and leave some keys to their readers, so pydantic's own schemas
would not describe what is written. A schema checks keys, types and ranges; the readers check more.
"""

import json
import re
from collections.abc import Iterable, Mapping
from inspect import getclosurevars, isfunction
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BeforeValidator
from pydantic.fields import FieldInfo

from opsim.files import values
from opsim.files.disturbances import reader as disturbances
from opsim.files.network import curves, layout, stations
from opsim.files.network import reader as network
from opsim.files.scenario.incidents import INCIDENTS
from opsim.files.scenario.reader import ScenarioFile
from opsim.files.scenario.responses import RESPONSES
from opsim.files.stock import reader as stock
from opsim.files.stock import resistance
from opsim.files.stock.likeness import _REMOVABLE
from opsim.files.stock.train_settings import StopEntry
from opsim.files.stock.vehicles import BatteryEntry, DieselEntry, EddyBrakeEntry, ElectricBrakeEntry
from opsim.files.validation import Model

Schema = dict[str, Any]

FILES: dict[str, type[Model]] = {
    "network": network.NetworkFile,
    "stock": stock.StockFile,
    "scenario": ScenarioFile,
    "disturbances": disturbances.DisturbanceFile,
}
_BOUNDS = {
    "ge": "minimum",
    "le": "maximum",
    "min_length": "minItems",
    "max_length": "maxItems",
}
_SECTIONS: dict[str, type[Model]] = {
    "layout": layout.LayoutEntry,
    "electric_brake": ElectricBrakeEntry,
    "eddy_brake": EddyBrakeEntry,
    "diesel": DieselEntry,
    "battery": BatteryEntry,
    "measured_stop": StopEntry,
}
# An editor reads the name 101 as a number, and may do the same with the time 8:30.
_TEXT = ["string", "number"]
_KM_TEXT = r"^[-+]?\d[\dA-Za-z .,+-]*$"


def schema_files(kinds: Iterable[str] = FILES) -> dict[str, str]:
    """The text of each schema, by the name of its file."""
    return {f"{kind}.schema.json": json.dumps(schema_of(kind), indent=1) + "\n" for kind in kinds}


def schema_of(kind: str) -> Schema:
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"opsim {kind} file"}
    return head | _object(FILES[kind])


def _object(model: type[Model]) -> Schema:
    properties, required = {}, []
    for name, field in model.model_fields.items():
        key = field.alias or name
        schema = _left_to_reader(model, key) or _value(field.annotation, field.metadata)
        if field.is_required():
            required.append(key)
        else:  # a key that is left blank is not given
            schema = {"anyOf": [*schema.get("anyOf", [schema]), {"type": "null"}]}
            if isinstance(field.default, str | int | float):
                schema["default"] = field.default
        properties[key] = schema
    return {
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _left_to_reader(model: type[Model], key: str) -> Schema | None:
    """The keys whose shape a model does not give in full."""
    if key in _SECTIONS:
        return _object(_SECTIONS[key])
    if key == "resistance":
        return _named_model(resistance._SETTINGS, "measured")
    if key == "curve_resistance":
        return _named_model(curves._MODELS, "desdouits")
    if (model, key) == (stations.StationRow, "tracks"):
        count = {"type": "integer", "minimum": 1, "maximum": stations.MAX_TRACKS}
        return {"anyOf": [count, _list(_object(stations.TrackRow))]}
    if model is ScenarioFile and key in ("incidents", "responses"):
        return _list(_by_word("kind", INCIDENTS if key == "incidents" else RESPONSES))
    if (model, key) == (disturbances.DisturbanceFile, "incidents"):
        kinds: dict[str, type[Model]] = {"train_failure": disturbances.FailureEntry}
        return _list(_by_word("kind", {**kinds, **disturbances.HAZARDS}))
    if model is stock.StockFile and key in ("stock", "vehicles"):
        return _list(_train() if key == "stock" else _inheriting(_object(stock.LoneVehicle)))
    return None


def _inheriting(schema: Schema) -> Schema:
    """With `like`, only the name is needed, and `none` takes an inherited key away."""
    properties = schema["properties"]
    for key in _REMOVABLE.intersection(properties):
        old = properties[key]
        options = [*old.get("anyOf", [old]), {"type": "string", "pattern": _pattern(["none"])}]
        properties[key] = (old if "anyOf" in old else {}) | {"anyOf": options}
    whole = {"required": schema["required"]}
    return schema | {"required": ["name"], "if": {"required": ["like"]}, "else": whole}


def _train() -> Schema:
    item, whole = _object(stock.FormationRow), _object(stock.WholeTrain)
    formed = _object(stock.FormedTrain)
    varied = _inheriting(_object(stock.LoneVehicle))["properties"]
    item["properties"] |= {key: value for key, value in varied.items() if key != "like"}
    whole["properties"]["formation"] = _list(item)
    either = {"if": {"required": ["formation"]}, "then": {"required": formed["required"]}}
    return _inheriting(whole) | {"else": either | {"else": {"required": whole["required"]}}}


def _pattern(words: Iterable[str]) -> str:
    """Any of `words`, in any letter case."""

    def letter(c: str) -> str:
        return f"[{c.upper()}{c.lower()}]" if c.isalpha() else re.sub("[-_ ]", "[-_ ]", c)

    return f"^({'|'.join(''.join(map(letter, word)) for word in words)})$"


def _words(words: Iterable[str]) -> Schema:
    """An editor offers the `enum`."""
    listed = list(words)
    return {"anyOf": [{"enum": listed}, {"type": "string", "pattern": _pattern(listed)}]}


def _by_word(key: str, models: Mapping[str, type[Model]], default: str | None = None) -> Schema:
    """Keys and values whose model depends on the word under `key`."""
    cases = []
    for word, model in models.items():
        then = _object(model)
        then["properties"][key] = {}
        chosen = {"properties": {key: {"pattern": _pattern([word])}}}
        cases.append({"if": chosen | {"required": [key] * (word != default)}, "then": then})
    required = [key] * (default is None)
    properties = {key: _words(models)}
    return {"type": "object", "properties": properties, "required": required, "allOf": cases}


def _named_model(models: Mapping[str, type[Model]], default: str) -> Schema:
    return {"anyOf": [*_words(models)["anyOf"], _by_word("model", models, default)]}


def _value(annotation: Any, metadata: Iterable[Any] = ()) -> Schema:
    origin, parts, marks = get_origin(annotation), get_args(annotation), []
    for mark in metadata:
        marks += mark.metadata if isinstance(mark, FieldInfo) else [mark]
    if origin is Annotated:
        return _value(parts[0], [*parts[1:], *marks])
    bounds = {
        word: getattr(mark, name)
        for mark in marks
        for name, word in _BOUNDS.items()
        if hasattr(mark, name)
    }
    parsers = [mark.func for mark in marks if isinstance(mark, BeforeValidator)]
    given = {k: v for parser in parsers for k, v in _made_with(parser).items()}
    if "choices" in given:
        return _words(given["choices"])
    if "words" in given:
        return {"anyOf": [*_words(given["words"])["anyOf"], {"type": "number"}]}
    if origin in (Union, UnionType):
        options = [_value(part, marks) for part in parts if part is not NoneType]
        return {"anyOf": options} if len(options) > 1 else options[0]
    if origin is list:
        items = _value(parts[0])
        many = _list(items) | bounds
        return {"anyOf": [many, items]} if parsers else many  # its parser takes a lone name
    if origin is tuple:
        size = {"minItems": len(parts), "maxItems": len(parts)}
        return {"type": "array", "items": [_value(part) for part in parts]} | size
    if isinstance(annotation, type) and issubclass(annotation, Model):
        return _object(annotation)
    if given.get("parse") is values.parse_km or layout._position in parsers:
        return {"type": _TEXT, "pattern": _KM_TEXT} | bounds
    if annotation is str or given.get("parse") is values.parse_time_or_seconds:
        return {"type": _TEXT if parsers else "string"}
    if annotation is bool:
        flag = {"type": "string", "pattern": _pattern(values._FLAGS)}
        return {"anyOf": [{"type": "boolean"}, flag, {"enum": [0, 1]}]}
    if annotation in (int, float):
        return {"type": "integer" if annotation is int else "number"} | bounds
    return {}


def _made_with(parser: object) -> dict[str, Any]:
    """The arguments from which a field's parser was made, such as the choices of `one_of`."""
    if not isfunction(parser):
        return {}
    given = dict(getclosurevars(parser).nonlocals)
    return given | _made_with(given.get("parse"))
