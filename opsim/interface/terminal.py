"""What commands print. Names come from users' files, so no text is ever read as markup."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from opsim.progress import Progress, watcher
from opsim.results import words
from opsim.results.words import Brief, Summary

LISTED = 5
"""The most items of a list that a summary shows."""


@contextmanager
def counting(task: str) -> Iterator[Progress | None]:
    """Show a progress bar while the block runs, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(console=console, transient=True, redirect_stdout=False) as bar:
        row = bar.add_task(task, total=None)
        yield lambda done, total: bar.update(row, completed=done, total=total)


@contextmanager
def working(task: str) -> Iterator[None]:
    """The same, with the bar following the trains of each simulation as they finish."""
    with counting(task) as update:
        token = watcher.set(update)
        try:
            yield
        finally:
            watcher.reset(token)


def say(summary: Summary, brief: Brief, written: Sequence[Path], as_json: bool) -> None:
    """Print a command's answer: its summary as JSON, or else its words and the files written."""
    if as_json:
        print(words.as_json(summary), end="")
    else:
        show(brief, written)


def show(brief: Brief, written: Sequence[Path] = ()) -> None:
    """Print the headline, key figures, table, the start of each list, and the files written."""
    from rich.cells import cell_len
    from rich.console import Console

    headline, figures, findings, table = brief
    console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
    console.print(headline, style="bold")
    if figures:
        console.print()
        width = max(map(len, figures))
        for label, value in figures.items():
            console.print(f"  {label:{width}}  {value}")
    if table:
        console.print()
        widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
        for index, row in enumerate(table):
            pads = [" " * (size - cell_len(cell)) for cell, size in zip(row, widths, strict=True)]
            cells = [row[0] + pads[0], *map(str.__add__, pads[1:], row[1:])]
            console.print(f"  {'  '.join(cells)}", style=None if index else "bold")
    for title, items in findings.items():
        if not items:
            continue
        console.print(f"\n{title}", style="bold")
        for item in items[:LISTED]:
            console.print(f"  {item}")
        if len(items) > LISTED:
            console.print(f"  and {len(items) - LISTED} more, listed by --json")
    if written:
        console.print(f"\nWrote {', '.join(file.name for file in written)} in {written[0].parent}")
    for file in written:
        if file.suffix == ".html":
            console.print(f"Open {file} in a browser.")


def open_in_browser(page: Path) -> None:
    import webbrowser

    if not webbrowser.open(page.resolve().as_uri()):
        print(f"No browser was found to open {page}.", file=sys.stderr)
