"""What the public functions accept. This module is light, so that the commands can share it."""

from collections.abc import Collection, Iterable
from numbers import Real
from os import PathLike
from pathlib import PurePath
from typing import Literal

from opsim.errors import NOWHERE, Fault, InputError, suggestion

StrPath = str | PathLike[str]
Driving = Literal["timetable", "flat-out", "eco"]
Dispatch = Literal["first-come", "planned", "priority", "optimised"]
MassModel = Literal["spread", "point"]

FIGURE_FORMATS = ("png", "svg", "pdf")
RUN_FILES = (
    "summary.json",
    "stops.csv",
    "occupations.csv",
    "events.csv",
    "trajectories.csv",
    "trains.csv",
    "energy.csv",
    "charge.csv",
    "losses.csv",
    "causes.csv",
    "units.csv",
    "map.geojson",
    "report.html",
)


def out_of_range(name: str, value: float | None, least: float, most: float) -> list[Fault]:
    """The fault, if there is one, in the number given for a keyword argument or its flag."""
    if value is None or (isinstance(value, Real) and least <= value <= most):
        return []
    flag = f"--{name.replace('_', '-')}"
    return [Fault(NOWHERE, f"{flag} must be from {least:g} to {most:g}, not {value!r}")]


def check_choices(what: str, chosen: Iterable[str], known: Collection[str]) -> None:
    """Refuse every name in `chosen` that is not `known`."""
    faults = [
        Fault(NOWHERE, f"unknown {what} '{name}'{suggestion(str(name), known)}")
        for name in chosen
        if name not in known
    ]
    if faults:
        raise InputError(faults)


def listed(names: str | Iterable[str]) -> list[str]:
    """A string is a list with commas."""
    return [
        name.strip() for name in (names.split(",") if isinstance(names, str) else names) if name
    ]


def pick_files(files: Iterable[str], stems: str | Iterable[str] | None) -> list[str]:
    """The `files` that `stems` names, or all of them."""
    by_stem = {PurePath(file).stem: file for file in files}
    if stems is None:
        return list(by_stem.values())
    names = listed(stems)
    if names == ["all"]:
        return list(by_stem.values())
    if names == ["none"]:
        return []
    if {"all", "none"} & set(names):
        raise InputError("'all' and 'none' cannot be listed with other outputs")
    check_choices("output", names, by_stem)
    return [file for stem, file in by_stem.items() if stem in names]


def figure_formats(figures: str | Iterable[str]) -> list[str]:
    """The formats asked for. A command checks them before its study runs, which may take long."""
    formats = listed(figures)
    check_choices("figure format", formats, FIGURE_FORMATS)
    return formats
