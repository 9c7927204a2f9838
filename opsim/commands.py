"""The list of subcommands. All are imported to print the help, so all must import quickly."""

from typing import Annotated

import typer

from opsim import __version__
from opsim.studies.audit import command as audit
from opsim.studies.capacity import command as capacity
from opsim.studies.check import command as check
from opsim.studies.compare import command as compare
from opsim.studies.fit import command as fit
from opsim.studies.haul import command as haul
from opsim.studies.headway import command as headway
from opsim.studies.kvb import command as kvb
from opsim.studies.montecarlo import command as montecarlo
from opsim.studies.run import command as run
from opsim.studies.runtime import command as runtime
from opsim.studies.signals import command as signals
from opsim.studies.size import command as size
from opsim.studies.slot import command as slot
from opsim.studies.stock import command as stock
from opsim.studies.whatif import command as whatif
from opsim.studies.why import command as why
from opsim.tools import demo, new, schema
from opsim.tools.exporting import command as export
from opsim.tools.importing import command as imports
from opsim.tools.validate import command as validate

# Plain help: drawing it with Rich would double the time that it takes.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    demo.demo,
    new.new,
    validate.validate,
    run.run,
    check.check,
    headway.headway,
    capacity.capacity,
    slot.slot,
    signals.signals,
    compare.compare,
    whatif.whatif,
    why.why,
    montecarlo.montecarlo,
    runtime.runtime,
    stock.stock,
    haul.haul,
    size.size,
    fit.fit,
    kvb.kvb,
    audit.audit,
    schema.schema,
):
    app.command()(command)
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
