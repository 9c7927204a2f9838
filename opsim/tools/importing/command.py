"""`opsim import`, with a subcommand for each format."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from opsim.interface import options, terminal
from opsim.interface.answering import reads_text
from opsim.results import words as summary
from opsim.results.words import Brief

if TYPE_CHECKING:
    from opsim.files.importing.result import ImportResult

Routes = Annotated[
    list[str] | None,
    Option("--route", metavar="NAME", help="Only this route, by id or name. Repeatable."),
]
Agencies = Annotated[
    list[str] | None,
    Option("--agency", metavar="NAME", help="Only this agency, by id or name. Repeatable."),
]
Destination = Annotated[Path, Option("--out", metavar="DIR", help="Write the new files here.")]

SHOWN = 25

app = Typer(
    name="import",
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Make our files from those of another format.",
)


@app.command()
@reads_text
def gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="The feed: a zip file or a folder.")],
    date: Annotated[str, Option("--date", metavar="YYYY-MM-DD", help="The service day.")],
    out: Destination,
    route: Routes = None,
    agency: Agencies = None,
    area: Annotated[
        str | None,
        Option("--area", metavar="S,W,N,E", help="Only stations within these degrees."),
    ] = None,
    network: Annotated[
        Path | None,
        Option("--network", metavar="FILE", help="Fit the trips to this network; infer none."),
    ] = None,
    tracks: Annotated[
        int | None, Option(metavar="N", help="1 for single track everywhere, or 2 for nowhere.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Make a network, a timetable and trains from a day of a GTFS feed."""
    from opsim.tools.importing import api

    result = api.import_gtfs(
        feed,
        date,
        route=route or (),
        agency=agency or (),
        area=area,
        network=network,
        tracks=tracks,
    )
    _finish(result, out, as_json)


@app.command()
@reads_text
def osm(
    extract: Annotated[
        Path, Argument(metavar="EXTRACT", help="PBF, XML or Overpass JSON, compressed or not.")
    ],
    out: Destination,
    feed: Annotated[
        Path | None, Option("--gtfs", metavar="FEED", help="Put this feed's trains on the track.")
    ] = None,
    date: Annotated[
        str | None, Option("--date", metavar="YYYY-MM-DD", help="The feed's service day.")
    ] = None,
    route: Routes = None,
    agency: Agencies = None,
    mode: Annotated[
        list[str] | None,
        Option("--mode", metavar="MODE", help="Only rail, metro or tram. Repeatable."),
    ] = None,
    area: Annotated[
        str | None, Option("--area", metavar="S,W,N,E", help="Only track within these degrees.")
    ] = None,
    heights: Annotated[
        Path | None,
        Option(
            "--heights", metavar="FILE", help="A table of lat, lon and height_m, for gradients."
        ),
    ] = None,
    side: Annotated[
        str | None,
        Option("--side", metavar="SIDE", help="Trains keep left or right, if that is not mapped."),
    ] = None,
    all_track: Annotated[
        bool, Option("--all-track", help="Also keep the track that no train needs.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Make a network from OpenStreetMap, with the trains of a GTFS feed."""
    from opsim.tools.importing import api

    with terminal.working("Importing"):
        result = api.import_osm(
            extract,
            feed,
            date,
            route=route or (),
            agency=agency or (),
            mode=mode or (),
            area=area,
            heights=heights,
            side=side,
            all_track=all_track,
        )
    _finish(result, out, as_json)


@app.command()
@reads_text
def railjson(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="Infrastructure, rolling stock and train schedules."),
    ],
    out: Destination,
    as_json: options.AsJson = False,
) -> None:
    """Import OSRD's infrastructure, rolling stock and timetables."""
    from opsim.tools.importing import api

    with terminal.working("Importing"):
        result = api.import_railjson(files)
    _finish(result, out, as_json)


@app.command()
@reads_text
def sncf(
    sources: Annotated[
        list[Path], Argument(metavar="SOURCE...", help="The exports, or a folder of them.")
    ],
    out: Destination,
    line: Annotated[
        str | None, Option(metavar="CODE", help="The line, if the exports hold several.")
    ] = None,
    origin: Annotated[
        str | None, Option("--from", metavar="A", help="Begin at this station or km.")
    ] = None,
    destination: Annotated[
        str | None, Option("--to", metavar="B", help="End at this station or km.")
    ] = None,
    tracks: Annotated[
        int | None, Option(metavar="N", help="1 or 2, in place of what the exports suggest.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Make a line from SNCF Réseau's open data."""
    from opsim.tools.importing import api

    with terminal.working("Reading the exports"):
        result = api.import_sncf(
            sources, line=line, origin=origin, destination=destination, tracks=tracks
        )
    _finish(result, out, as_json)


@app.command()
@reads_text
def railtoolkit(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="A running path, rolling stock, or both, in any order."),
    ],
    out: Destination,
    as_json: options.AsJson = False,
) -> None:
    """Convert a railtoolkit path and its trains."""
    from opsim.tools.importing import api

    with terminal.working("Reading the files"):
        result = api.import_railtoolkit(files)
    _finish(result, out, as_json)


def _finish(result: "ImportResult", out: Path, as_json: bool) -> None:
    """Write the files, and say what was made, assumed and left out."""
    written, facts = result.write(out), result.summary
    if as_json:
        print(summary.as_json(facts), end="")
        return
    counts = {key: value for key, value in facts.items() if not isinstance(value, list | dict)}
    figures = {key.replace("_", " ").capitalize(): str(value) for key, value in counts.items()}
    terminal.show(Brief("Imported.", figures))
    for title, lines in (("Assumed", facts["assumed"]), ("Left out", facts["left_out"])):
        if lines:
            more = [f"and {len(lines) - SHOWN} more, in import.txt"] * (len(lines) > SHOWN)
            print(f"\n{title}", *(f"  {line}" for line in [*lines[:SHOWN], *more]), sep="\n")
    print(f"\nWrote {', '.join(file.name for file in written)} in {out}")
