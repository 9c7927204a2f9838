"""What every study's result can do: be written, drawn, and shown in a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from html import escape
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from opsim.arguments import StrPath, check_choices, figure_formats, pick_files
from opsim.errors import InputError
from opsim.files.encodings.naming import encoding, named_encoding
from opsim.files.objects import checksum
from opsim.files.output import write_files
from opsim.files.sources import Given, Source
from opsim.results.page import Page
from opsim.results.words import Brief, Summary, as_json
from opsim.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Files = dict[str, Callable[[], "str | DataFrame"]]
"""How to make each output file, by its name."""
Charts = dict[str, Callable[[], "Figure"]]
"""How to draw each chart, by its name, the main one first."""


def numbered(name: str, charts: Iterable[Callable[[], Figure]]) -> Charts:
    """Charts of one kind. The first has the plain name, and the next are `name_2` and so on."""
    return {f"{name}_{i}".removesuffix("_1"): draw for i, draw in enumerate(charts, start=1)}


def settings_in(arguments: Mapping[str, object]) -> dict[str, object]:
    """A study's arguments but for its files. Give it `locals()`, on the study's first line."""
    files = "network", "timetable", "stock"
    return {name: value for name, value in arguments.items() if name not in files}


@dataclass(frozen=True)
class Origin:
    """What a result was made from."""

    files: Sequence[Source] = ()
    """No output may be written over these."""
    settings: Mapping[str, object] = field(default_factory=dict)
    """The other arguments, by their names in Python. Those that are None are left out."""
    credit: str = ""
    """That of the network."""
    encoding: str | None = field(default_factory=named_encoding)
    """The one that was named for the files. Writing a result may read them again."""

    def described(self) -> dict[str, str]:
        """With a checksum of each file, so that a reader can tell whether theirs is the same."""
        files = [
            f"{file.name} (SHA-256 {checksum(file).hex()[:12]})"
            if isinstance(file, Given) or file.is_file()
            else file.name
            for file in self.files
        ]
        given = {**self.settings, "encoding": self.encoding}
        settings = [f"{name} = {value}" for name, value in given.items() if value is not None]
        found = {"Inputs": ", ".join(files), "Settings": "; ".join(settings)}
        return {label: text for label, text in found.items() if text} | {
            "Version": f"opsim {__version__}"
        }


class Result:
    """A subclass gives its summary, that summary in words, its files, its charts and its page.

    The methods for the last four begin with an underscore, since they are not for users.
    """

    def __init__(self, origin: Origin) -> None:
        self._origin = origin

    @property
    def summary(self) -> dict[str, Any]:
        """The key figures: what the command's `--json` prints."""
        raise NotImplementedError

    @staticmethod
    def _words(summary: Summary) -> Brief:
        raise NotImplementedError

    def _brief(self) -> Brief:
        return self._words(self.summary)

    def _headline(self) -> str:
        return self._brief().headline

    def _files(self, folder: Path) -> Files:
        """Those besides `summary.json`, the page and the figures, by their names in `folder`.

        By default there is a CSV file for each `StudyTable`.
        """
        members = vars(type(self)).items()
        return self._csv(*(name for name, each in members if isinstance(each, StudyTable)))

    def _charts(self) -> Mapping[str, Callable[[], Figure]]:
        """By name, the main one first."""
        return {}

    def _page(self) -> Page:
        """Its `made_from` is added to."""
        raise NotImplementedError

    def _csv(self, *tables: str, prefix: str = "") -> Files:
        """A CSV file for each of these attributes, with its name."""
        return {f"{prefix}{name}.csv": partial(getattr, self, name) for name in tables}

    def _drawn(self, **headings: str) -> dict[str, Figure]:
        """For a page: those of the named charts that this result has, by their headings."""
        charts = self._charts()
        return {heading: charts[name]() for name, heading in headings.items() if name in charts}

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
        page = replace(self._page(), credit=self._origin.credit)
        return replace(page, made_from={**page.made_from, **self._origin.described()}).html()

    def figure(self, name: str | None = None) -> Figure:
        """A new matplotlib figure: the main one, or the one that is written under this name."""
        charts = self._charts()
        if not charts:
            raise InputError("this result has no figure")
        check_choices("figure", [name] if name else [], charts)
        return self._credited(charts[name or next(iter(charts))]())

    def _credited(self, figure: Figure) -> Figure:
        """For a figure that is shown without the page, which has the credit."""
        if self._origin.credit:
            from opsim.results.style import add_credit

            add_credit(figure, self._origin.credit)
        return figure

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
        with encoding(self._origin.encoding):
            return self._write(folder, only, figure_formats(figures))

    def _write(
        self, folder: StrPath, only: str | Iterable[str] | None, formats: Sequence[str]
    ) -> list[Path]:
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

            figure = self._credited(draw())
            files |= {f"{name}.{kind}": picture(figure, kind) for kind in formats}
        if files:
            write_files(Path(folder), files, self._origin.files)
        return [Path(folder, name) for name in files]


class Study(Protocol):
    """The computation behind a result. It knows nothing of files and plots."""

    @property
    def summary(self) -> dict[str, Any]: ...


S = TypeVar("S", bound=Study)


class StudyResult(Result, Generic[S]):
    """A result that takes its summary, and each `StudyTable`, from one study."""

    def __init__(self, origin: Origin, study: S) -> None:
        super().__init__(origin)
        self._study = study

    @property
    def summary(self) -> dict[str, Any]:
        """The key figures: what the command's `--json` prints."""
        return self._study.summary


class StudyTable(property):
    """A table of a `StudyResult`, which is the study's attribute of the same name."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        super().__init__(attrgetter(f"_study.{name}"), doc=self.__doc__)

    if TYPE_CHECKING:

        def __get__(self, result: Any, owner: type | None = None, /) -> DataFrame: ...  # type: ignore[override]
