"""`opsim schema`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.arguments import check_choices
from opsim.interface import options, terminal
from opsim.results.words import Brief


def schema(
    kinds: Annotated[
        list[str] | None,
        Argument(metavar="[KIND]...", help="network, stock, scenario or disturbances; or all."),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the schemas.")] = Path(),
    as_json: options.AsJson = False,
) -> None:
    """Write the JSON Schemas that give editors completion."""
    from opsim.files.output import write_files
    from opsim.files.schemas import FILES, schema_files

    check_choices("kind of file", kinds or (), [*FILES, "all"])
    files = schema_files(kinds if kinds and "all" not in kinds else FILES)
    write_files(out, files)
    paths = [out / name for name in files]
    hint = f"Begin a YAML file with:  # yaml-language-server: $schema={paths[0].as_posix()}"
    terminal.say({"files": [str(path) for path in paths]}, Brief(hint), paths, as_json)
