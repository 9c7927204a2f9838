"""Our files as an importer writes them, laid out for a person to edit."""

from collections.abc import Iterable
from itertools import groupby

import yaml

from opsim.files.dumping import Dumper, Keys, yaml_text
from opsim.files.validation import FORMAT

TIMETABLE_COLUMNS = ("train", "stock", "station", "arrival", "departure")
"""Those that every imported timetable begins with."""


def changes(steps: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Of some places, each with a value that holds from there on, those where it changes."""
    return [next(same) for _, same in groupby(steps, key=lambda step: step[1])]


class Quoting(Dumper):
    def represent_text(self, text: str) -> yaml.Node:
        style = '"' if text[:1].isdigit() else None  # or an editor takes 098000 for a figure
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


class _Rounding(Quoting):
    def represent_figure(self, value: float) -> yaml.Node:
        value = float(f"{value:.12g}")
        return self.represent_int(int(value)) if value.is_integer() else self.represent_float(value)


Quoting.add_representer(str, Quoting.represent_text)
_Rounding.add_representer(float, _Rounding.represent_figure)


def plain_yaml(document: Keys, comment: str, dumper: type[Quoting] = _Rounding) -> str:
    """One of our files, under a comment. With the usual `dumper`, figures keep 12 digits."""
    return f"# {comment}\n{yaml_text({'format': FORMAT} | document, dumper)}"


def resistance_keys(a: float, b: float, c: float) -> Keys:
    """The terms of a measured resistance, for speeds in km/h."""
    return {"a_n": a, "b_n_per_kmh": b, "c_n_per_kmh2": c}
