"""`opsim import gtfs`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.interface.options import AsJson
from opsim.tools.importing.terminal import Destination, finish


def import_gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="The feed: a zip file or a folder.")],
    date: Annotated[str, Option("--date", metavar="YYYY-MM-DD", help="The service day.")],
    out: Destination,
    route: Annotated[
        list[str] | None,
        Option("--route", metavar="NAME", help="Only this route, by id or name. Repeatable."),
    ] = None,
    agency: Annotated[
        list[str] | None,
        Option("--agency", metavar="NAME", help="Only this agency, by id or name. Repeatable."),
    ] = None,
    area: Annotated[
        str | None,
        Option("--area", metavar="S,W,N,E", help="Only stations within these degrees."),
    ] = None,
    network: Annotated[
        Path | None,
        Option("--network", metavar="FILE", help="Fit the trips to this network; infer none."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a network, a timetable and trains from a day of a GTFS feed."""
    from opsim.tools.importing.gtfs import import_gtfs as read

    result = read(feed, date, route=route or (), agency=agency or (), area=area, network=network)
    finish(result, out, as_json)
