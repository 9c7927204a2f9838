"""`report.html`: one file, which needs no server and no network."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from opsim.results.cells import sheet
from opsim.results.words import Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.explorer import Explorer

SCRIPTS = (
    "format",
    "data",
    "chart",
    "axis",
    "graph",
    "train",
    "player",
    "replay",
    "atlas",
    "labels",
    "map",
    "stations",
    "units",
    "main",
)
"""The page's modules, each after those that it imports."""


@dataclass(frozen=True)
class Page:
    """What a report says, from the top down. Every mapping is by heading or label."""

    title: str
    headline: str
    figures: Mapping[str, str]
    made_from: Mapping[str, str] = field(default_factory=dict)
    """The inputs, settings, seed and version, from which it can be made again."""
    explorer: "Explorer | None" = None
    charts: "Mapping[str, Figure]" = field(default_factory=dict)
    findings: Mapping[str, Sequence[str]] = field(default_factory=dict)
    more_figures: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    tables: "Mapping[str, DataFrame | Rows]" = field(default_factory=dict)

    credit: str = ""

    def html(self) -> str:
        from jinja2 import Environment, PackageLoader, StrictUndefined

        charts = {}
        if self.charts:
            from opsim.results.style import inline_svg

            charts = {heading: inline_svg(figure) for heading, figure in self.charts.items()}
        sheets = {heading: sheet(table) for heading, table in self.tables.items()}
        environment = Environment(
            loader=PackageLoader("opsim.results"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        return environment.get_template("page.html").render(
            page=self,
            charts=charts,
            sheets={heading: each for heading, each in sheets.items() if each.rows},
            data=self.explorer and self.explorer.packed(),
            script=self.explorer and _script(),
        )


def _script() -> str:
    """The modules as one, since a page that is opened from a file cannot import others."""
    from importlib.resources import files

    folder = files("opsim.results") / "scripts"
    text = "\n".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in SCRIPTS)
    return re.sub(r"^import [^;]*;\n|^export ", "", text, flags=re.MULTILINE)
