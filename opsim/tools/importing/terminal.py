"""What the import commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from opsim.interface import terminal
from opsim.results import words as summary

if TYPE_CHECKING:
    from opsim.tools.importing.result import ImportResult

Destination = Annotated[Path, Option("--out", metavar="DIR", help="Write the new files here.")]

SHOWN = 25


def finish(result: "ImportResult", out: Path, as_json: bool) -> None:
    """Write the files, and say what was made, assumed and left out."""
    written, facts = result.write(out), result.summary
    if as_json:
        print(summary.as_json(facts), end="")
        return
    counts = {key: value for key, value in facts.items() if not isinstance(value, list | dict)}
    figures = {key.replace("_", " ").capitalize(): str(value) for key, value in counts.items()}
    terminal.show("Imported.", figures)
    for title, lines in (("Assumed", facts["assumed"]), ("Left out", facts["left_out"])):
        if lines:
            more = [f"and {len(lines) - SHOWN} more, in import.txt"] * (len(lines) > SHOWN)
            print(f"\n{title}", *(f"  {line}" for line in [*lines[:SHOWN], *more]), sep="\n")
    print(f"\nWrote {', '.join(file.name for file in written)} in {out}")
