"""`opsim import`, a module a format."""

import typer

from opsim.tools.importing import gtfs_command as import_gtfs
from opsim.tools.importing import railjson_command as import_railjson
from opsim.tools.importing import railtoolkit_command as import_railtoolkit
from opsim.tools.importing import sncf_command as import_sncf

app = typer.Typer(
    name="import",
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Make our files from those of another format.",
)
app.command("gtfs")(import_gtfs.import_gtfs)
app.command("railjson")(import_railjson.import_railjson)
app.command("sncf")(import_sncf.import_sncf)
app.command("railtoolkit")(import_railtoolkit.import_railtoolkit)
