"""The list of subcommands. All are imported to print the help, so all must import quickly."""

from importlib import import_module
from typing import Annotated

import typer

from opsim.tools.exporting import command as export
from opsim.tools.importing import command as imports
from opsim.version import __version__

COMMANDS = {
    "demo": "opsim.tools.demo",
    "new": "opsim.tools.new",
    "validate": "opsim.tools.validate.command",
    "run": "opsim.studies.run.command",
    "check": "opsim.studies.check.command",
    "headway": "opsim.studies.headway.command",
    "capacity": "opsim.studies.capacity.command",
    "slot": "opsim.studies.slot.command",
    "signals": "opsim.studies.signals.command",
    "compare": "opsim.studies.compare.command",
    "whatif": "opsim.studies.whatif.command",
    "why": "opsim.studies.why.command",
    "montecarlo": "opsim.studies.montecarlo.command",
    "runtime": "opsim.studies.runtime.command",
    "stock": "opsim.studies.stock.command",
    "haul": "opsim.studies.haul.command",
    "size": "opsim.studies.size.command",
    "fit": "opsim.studies.fit.command",
    "kvb": "opsim.studies.kvb.command",
    "audit": "opsim.studies.audit.command",
    "schema": "opsim.tools.schema",
}
"""In the order of the help, each with the module that has the function of that name."""

# Plain help: drawing it with Rich would double the time that it takes.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name, module in COMMANDS.items():
    app.command()(getattr(import_module(module), name))
app.add_typer(imports.app)
app.add_typer(export.app)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"opsim {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate trains on a signalled railway. Start with `opsim demo`."""
