"""The list of subcommands. All are imported to print the help, so all must import quickly."""

from importlib import import_module
from typing import Annotated

import typer

from opsim.interface.answering import reads_text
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

READ_NO_FILE = "demo", "new", "size", "kvb", "schema"
"""All other commands gain `--encoding`."""

GROUPS = "opsim.tools.importing.command", "opsim.tools.exporting.command"
"""The modules whose `app` has subcommands of its own."""


def application(asked: str | None = None) -> typer.Typer:
    """The command line. If one of `COMMANDS` is asked for, no other is loaded."""
    # Plain help: drawing it with Rich would double the time that it takes.
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [asked] if asked in COMMANDS else COMMANDS:
        command = getattr(import_module(COMMANDS[name]), name)
        app.command()(command if name in READ_NO_FILE else reads_text(command))
    if asked not in COMMANDS:
        for module in GROUPS:
            app.add_typer(import_module(module).app)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"opsim {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate trains on a signalled railway. Start with `opsim demo`."""
