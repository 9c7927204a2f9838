"""Our files as an importer writes them, laid out for a person to edit."""

from collections.abc import Iterable
from itertools import groupby
from math import inf
from typing import Any

import yaml

Keys = dict[str, Any]
"""A part of one of our YAML files."""

TIMETABLE_COLUMNS = ("train", "stock", "station", "arrival", "departure")
"""Those that every imported timetable begins with."""


def changes(steps: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Of some places, each with a value that holds from there on, those where it changes."""
    return [next(same) for _, same in groupby(steps, key=lambda step: step[1])]


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_figure(self, value: float) -> yaml.Node:
        value = float(f"{value:.12g}")
        return self.represent_int(int(value)) if value.is_integer() else self.represent_float(value)

    def represent_text(self, text: str) -> yaml.Node:
        style = '"' if text[:1].isdigit() else None  # or an editor takes 098000 for a figure
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(float, _Dumper.represent_figure)
_Dumper.add_representer(str, _Dumper.represent_text)


def plain_yaml(document: Keys, comment: str) -> str:
    """A key a line and a table's rows one to a line, under a comment. Figures keep 12 digits."""
    body = yaml.dump(
        document,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=inf,
    )
    return f"# {comment}\n{body}"
