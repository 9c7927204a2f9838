"""What every study's result can do: be written, drawn, and shown in a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim import __version__
from opsim.arguments import (
    StrPath,
    check_choices,
    figure_formats,
    pick_files,
)
from opsim.files.output import write_files
from opsim.results.words import as_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


@dataclass(frozen=True)
class Origin:
    """What a result was made from."""

    files: Sequence[Path] = ()
    """No output may be written over these."""
    settings: Mapping[str, object] = field(default_factory=dict)
    """The other arguments, by their names in Python. Those that are None are left out."""

    def described(self) -> dict[str, str]:
        """With a checksum of each file, so that a reader can tell whether theirs is the same."""
        from hashlib import sha256

        files = [
            f"{file.name} (SHA-256 {sha256(file.read_bytes()).hexdigest()[:12]})"
            if file.is_file()
            else file.name
            for file in self.files
        ]
        settings = [
            f"{name} = {value}" for name, value in self.settings.items() if value is not None
        ]
        found = {"Inputs": ", ".join(files), "Settings": "; ".join(settings)}
        return {label: text for label, text in found.items() if text} | {
            "Version": f"opsim {__version__}"
        }


class Result:
    """A subclass gives its summary, its headline, its files, its figures and its page."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin

    @property
    def summary(self) -> dict[str, Any]:
        """The key figures: what the command's `--json` prints."""
        raise NotImplementedError

    def _headline(self) -> str:
        raise NotImplementedError

    def _files(self, folder: Path) -> Mapping[str, Callable[[], str | DataFrame]]:
        """Those besides `summary.json`, the page and the figures, by their names in `folder`."""
        return {}

    def _charts(self) -> Mapping[str, Callable[[], Figure]]:
        """By name, the main one first."""
        return {}

    def _page(self) -> Page:
        """Its `made_from` is added to."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        """In a frame, so that the page's style and script keep out of the notebook's."""
        style = "width: 100%; height: 46rem; border: 0"
        return (
            f'<iframe title="opsim report" style="{style}" srcdoc="{escape(self._html)}"></iframe>'
        )

    @cached_property
    def _html(self) -> str:
        page = self._page()
        return replace(page, made_from={**page.made_from, **self._origin.described()}).html()

    def figure(self, name: str | None = None) -> Figure:
        """A new matplotlib figure: the main one, or the one that is written under this name."""
        from opsim.errors import InputError

        charts = self._charts()
        if not charts:
            raise InputError("this result has no figure")
        check_choices("figure", [name] if name else [], charts)
        return charts[name or next(iter(charts))]()

    def write(
        self,
        folder: StrPath,
        only: str | Iterable[str] | None = None,
        *,
        figures: str | Iterable[str] = (),
    ) -> list[Path]:
        """Write the output files into `folder`, all of them or none, and return their paths.

        `only` picks files by stem, as in `["summary", "report"]`. `figures` adds each figure in
        any of the formats "png", "svg" and "pdf".
        """
        formats = figure_formats(figures)
        makers: dict[str, Callable[[], str | bytes | DataFrame]] = {
            "summary.json": lambda: as_json(self.summary),
            **self._files(Path(folder)),
            "report.html": lambda: self._html,
        }
        files: dict[str, str | bytes | DataFrame] = {
            name: makers[name]() for name in pick_files(makers, only)
        }
        for name, draw in self._charts().items() if formats else ():
            from opsim.results.style import picture

            figure = draw()
            files |= {f"{name}.{kind}": picture(figure, kind) for kind in formats}
        if files:
            write_files(
                Path(folder), files, [file for file in self._origin.files if file.is_file()]
            )
        return [Path(folder, name) for name in files]
