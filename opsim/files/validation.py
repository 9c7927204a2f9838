"""Checking a document against pydantic models, with the file and line of every fault.

A model's tables are left to `Checker.rows`, which checks them row by row. One bad row then hides
neither the others nor what is wrong between them.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SkipValidation,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from opsim.errors import Fault, InputError, Place, suggestion
from opsim.files import tables, values
from opsim.files.documents import Entries, Items, beside
from opsim.files.text import raise_faults, refusal
from opsim.files.values import quoted
from opsim.files.vocabulary import CHOICES, column_synonyms
from opsim.network.description import DIRECTIONS

FORMAT = 1
MAX_KM = 20_000
SUGGESTIONS = 100
"""Finding the nearest name is slow, so only this many faults of a file get one."""


class Model(BaseModel):
    """A part of an input file. A key that is left blank counts as not given."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, data: object) -> object:
        if isinstance(data, dict) and None in data.values():
            keys = cls.written_keys()
            return {k: v for k, v in data.items() if v is not None or k not in keys}
        return data

    @classmethod
    def written_keys(cls) -> list[str]:
        """The fields as a file names them: one such as `from` has another name in Python."""
        return [field.alias or name for name, field in cls.model_fields.items()]


M = TypeVar("M", bound=Model)
T = TypeVar("T")


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, int | float):
        return f"{value:.12g}"
    return "blank" if value is None else "a list" if isinstance(value, list) else "keys and values"


def _text(value: object, expected: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be {expected}, not {_shown(value)}")
    return value


def _number(value: object, info: ValidationInfo) -> float:
    return values.parse_number(_text(value, "a number"), info.context or ".")


def _reader(parse: Callable[[str], object], expected: str) -> BeforeValidator:
    return BeforeValidator(lambda value: parse(_text(value, expected)))


def one_of(*choices: str) -> BeforeValidator:
    """A field that takes one of these words, in any letter case."""
    folded = {word: choice for word, choice in CHOICES.items() if choice in choices}
    folded |= {choice.casefold(): choice for choice in choices}

    def choose(text: str) -> str:
        if text.casefold() not in folded:
            raise ValueError(f"cannot be {quoted(text)}{suggestion(text, choices)}")
        return folded[text.casefold()]

    return _reader(choose, "a word")


Number = Annotated[float, BeforeValidator(_number)]
Count = Annotated[int, BeforeValidator(_number)]
Flag = Annotated[bool, _reader(values.parse_flag, "true or false")]
Name = Annotated[str, _reader(values.parse_name, "a name")]
Km = Annotated[float, Field(ge=-MAX_KM, le=MAX_KM), _reader(values.parse_km, "a number")]
Time = Annotated[float, _reader(values.parse_time_or_seconds, "a time")]
Direction = Annotated[str, one_of(*DIRECTIONS, "both")]
Speed = Annotated[Number, Field(ge=1, le=1000)]
Gradient = Annotated[Number, Field(ge=-500, le=500)]
Format = Annotated[Count, Field(ge=1, le=FORMAT)]
Rows = Annotated[list[M], SkipValidation]
"""A list that is written in the document."""
Table = Annotated[list[M] | str, SkipValidation]
"""A list that is written in the document, or the name of a file that holds it."""


class Row(NamedTuple, Generic[M]):
    """A checked part of a file, and where it is."""

    value: M
    place: Place


class Checker:
    """Gathers the faults of one document and of the tables that it names."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def fault(self, place: Place, cause: str) -> None:
        self.faults.append(Fault(place, cause))

    def finish(self) -> None:
        """Raise InputError if anything was wrong."""
        raise_faults(self.faults)

    def check(self, model: type[M], node: Entries) -> M | None:
        """The model of `node`. Faulty keys are noted and left out; None if it needs one of them."""
        try:
            return model.model_validate(node, context=node.decimal_mark)
        except ValidationError as error:
            details = error.errors(include_url=False)
        self.faults.extend(_explain(model, node, details))
        faulty = {detail["loc"][0] for detail in details}
        sound = {key: value for key, value in node.items() if key not in faulty}
        try:
            return model.model_validate(sound, context=node.decimal_mark)
        except ValidationError:
            return None

    def entries(self, parent: Entries, key: str, least: int = 0) -> list[Entries]:
        """The items of the list under `key`, unchecked."""
        items = parent.get(key)
        if items is None:
            return []
        if not isinstance(items, Items):
            self.fault(parent.place_of(key), f"{key} must be a list, not {_shown(items)}")
            return []
        self._count(parent, key, len(items), least)
        for i, item in enumerate(items):
            if not isinstance(item, Entries):
                cause = f"each item of {key} must be keys and values, not {_shown(item)}"
                self.fault(items.place_of(i), cause)
        return [item for item in items if isinstance(item, Entries)]

    def rows(self, parent: Entries, key: str, model: type[M], least: int = 0) -> list[Row[M]]:
        """The usable rows of the table under `key`: a list, or the name of a CSV or xlsx file."""
        if isinstance(parent.get(key), str):
            nodes = self._file_entries(parent, key, model, least)
        else:
            nodes = self.entries(parent, key, least)
        checked = ((self.check(model, node), node.place) for node in nodes)
        return [Row(value, place) for value, place in checked if value is not None]

    def known(self, what: str, name: str, names: Collection[str], place: Place) -> bool:
        """Whether `name` is one of `names`. If it is not, that is noted."""
        if name not in names:
            hint = suggestion(name, names) if len(self.faults) < SUGGESTIONS else ""
            self.fault(place, f"unknown {what} {quoted(name)}{hint}")
        return name in names

    def find(self, what: str, name: str, things: Mapping[str, T], place: Place) -> T | None:
        """The same, giving the thing of that name."""
        return things[name] if self.known(what, name, things, place) else None

    def unique(self, what: str, names: Iterable[tuple[str, Place]]) -> None:
        """Note each name that is given a second time."""
        seen: dict[str, Place] = {}
        for name, place in names:
            if name in seen:
                self.fault(place, f"{what} '{name}' is listed twice (first on {seen[name].where})")
            seen.setdefault(name, place)

    def rising(self, what: str, unit: str, figures: Iterable[tuple[float, Place]]) -> None:
        """Note each figure that is not above the one before it."""
        previous = None
        for figure, place in figures:
            if previous is not None and figure <= previous:
                step = f"{figure:.12g} comes after {previous:.12g}"
                self.fault(place, f"{what} out of order: {unit} must rise, but {step}")
            previous = figure

    def _count(self, parent: Entries, key: str, count: int, least: int) -> None:
        if count < least:
            cause = f"{key} must list at least {least}, but lists {count or 'none'}"
            self.fault(parent.place_of(key), cause)

    def _file_entries(self, parent: Entries, key: str, model: type[M], least: int) -> list[Entries]:
        name = parent[key]
        if not name.lower().endswith(tables.SUFFIXES):
            cause = f"{key} must be a list or the name of a CSV or xlsx file, not {quoted(name)}"
            self.fault(parent.place_of(key), cause)
            return []
        fields = model.model_fields
        required = [column for column, field in fields.items() if field.is_required()]
        try:
            path = beside(parent.place.file, name)
            table = tables.read_table(
                path, fields, required, self.faults, key, column_synonyms(fields)
            )
        except InputError as error:
            for fault in error.faults:
                if fault.place.line is None:
                    self.fault(parent.place_of(key), f"{key}: {fault}")
                else:
                    self.faults.append(fault)
            return []
        self._count(parent, key, len(table.lines), least)
        if any(column not in table.columns for column in required):
            return []
        nodes = []
        for i, line in enumerate(table.lines):
            nodes.append(Entries(Place(table.file, line), table.decimal_mark))
            nodes[-1].update((k, cells[i]) for k, cells in table.columns.items() if cells[i])
        return nodes


def check_format(document: Entries) -> None:
    """Refuse a file of another format, whose keys would only give misleading faults."""
    file = document.place.file
    if isinstance(schema := document.get("schema"), str) and "railtoolkit" in schema:
        cause = "this is a railtoolkit file, which serves for running times only (opsim runtime)"
        raise refusal(file, cause, document.lines["schema"])
    try:
        version = values.parse_number(_text(document.get("format"), "a number"))
    except ValueError:
        return  # not given, or left for the model to report
    if version > FORMAT:
        cause = f"format {version:g} is newer than this opsim, which reads format {FORMAT}"
        raise refusal(file, f"{cause}; upgrade opsim", document.lines["format"])


def _explain(
    model: type[Model], root: Entries, details: Iterable[Mapping[str, Any]]
) -> list[Fault]:
    """Turn pydantic's errors into faults."""
    faults, missing, meant = [], [], ""
    for detail in details:
        path, kind = detail["loc"], detail["type"]
        place, node = _locate(root, path)
        key = next(step for step in reversed(path) if isinstance(step, str))
        if kind == "extra_forbidden":
            hint = _key_hint(key, _model_at(model, path[:-1]), _locate(root, path[:-1])[1])
            meant += hint
            faults.append(Fault(place, f"unknown key {quoted(key)}{hint}"))
        elif kind == "missing" and key == path[-1]:
            missing.append((key, place))
        else:
            subject = key if key == path[-1] else f"an item of {key}"
            faults.append(Fault(place, f"{subject} {_requirement(detail, node)}"))
    # A misspelt key is one fault, not two.
    return faults + [
        Fault(at, f"{key} is missing") for key, at in missing if f"'{key}'" not in meant
    ]


def _locate(root: Entries, path: Iterable[str | int]) -> tuple[Place, Any]:
    """The deepest place on a path that exists in the file, and what is written there."""
    place = root.place
    node: Any = root
    for step in path:
        in_list = isinstance(node, Items) and isinstance(step, int) and step < len(node)
        if not in_list and not (isinstance(node, Entries) and step in node):
            break
        place, node = node.place_of(step), node[step]
    return place, node


def _model_at(model: Any, path: Iterable[str | int]) -> Any:
    for step in path:
        model = model.model_fields[step].annotation
    return model


def _key_hint(key: str, model: type[Model], node: Entries) -> str:
    if key.isdigit() and node[key] is None:
        return "; write decimals with a point, not a comma"
    if ":" in key and node[key] is None:
        return "; put a space after the colon"
    absent = [name for name in model.written_keys() if name not in node]
    return suggestion(key, absent if tables.suggests(key, absent) else model.written_keys())


def _requirement(detail: Mapping[str, Any], written: object) -> str:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind in ("missing", "too_short", "too_long"):
        return f"has too {'many' if kind == 'too_long' else 'few'} values"
    if "ge" in context:
        expected = f"at least {context['ge']:.12g}"
    elif "le" in context:
        expected = f"at most {context['le']:.12g}"
    else:
        kinds = {"int": "a whole number", "list": "a list", "tuple": "a list"}
        expected = kinds.get(kind.partition("_")[0], "keys and values")
    return f"must be {expected}, not {_shown(written)}"
