"""How the command of a study runs it, writes its files and prints its answer."""

from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib import import_module
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

from opsim.files.encodings import naming
from opsim.interface import options, terminal

if TYPE_CHECKING:
    from opsim.results.result import Result

R = TypeVar("R", bound="Result")
Command = Callable[..., None]

_Encoding = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="For files that are not Unicode, such as cp1251."),
]


def reads_text(declared: Command) -> Command:
    """Give a command the option `--encoding`, which then holds for every file that it reads."""

    @wraps(declared)
    def command(encoding: str | None, **values: Any) -> None:
        with naming.encoding(encoding):
            declared(**values)

    own = signature(declared)
    added = Parameter("encoding", Parameter.KEYWORD_ONLY, annotation=_Encoding, default=None)
    vars(command)["__signature__"] = own.replace(parameters=[*own.parameters.values(), added])
    return command


def study_command(
    task: str, *, always_writes: bool = False, draws: bool = True
) -> Callable[[Command], Command]:
    """Make a command from a function that only declares its options and its help.

    The command calls the function of the same name in the study's `api` with the options that have
    a value. It gains `--out`, `--json` and, if the study `draws`, `--figures`.
    """
    folder = (
        (options.OutFolder, options.DEFAULT_OUT) if always_writes else (options.OutIfAsked, None)
    )
    outputs = {"out": folder, "figures": (options.Figures, ""), "as_json": (options.AsJson, False)}
    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for name, (kind, default) in outputs.items()
        if draws or name != "figures"
    ]

    def complete(declared: Command) -> Command:
        @wraps(declared)
        def command(out: Path | None, as_json: bool, figures: str = "", **values: Any) -> None:
            api = import_module("..api", declared.__module__)  # only now, to keep the help quick
            given = {name: value for name, value in values.items() if value is not None}
            answer(partial(getattr(api, declared.__name__), **given), task, out, figures, as_json)

        own = signature(declared)
        vars(command)["__signature__"] = own.replace(parameters=[*own.parameters.values(), *added])
        return command

    return complete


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
