"""How the command of a study runs it, writes its files and prints its answer."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from opsim.interface import options, terminal

if TYPE_CHECKING:
    from opsim.results.result import Result

R = TypeVar("R", bound="Result")


def answer(study: Callable[[], R], task: str, out: Path | None, figures: str, as_json: bool) -> R:
    """Call `study` under a progress bar named `task`, write what was asked for, and print."""
    folder = options.folder_for(out, figures)
    with terminal.working(task):
        result = study()
        _ = result.summary  # much of a study's work is done when this is first read
        written = result.write(folder, figures=figures) if folder else []
    tell(result, written, as_json)
    return result


def tell(result: "Result", written: Sequence[Path], as_json: bool) -> None:
    """Print a result's summary, as JSON or in words, with the files that were `written`."""
    terminal.say(result.summary, result._brief(), written, as_json)
