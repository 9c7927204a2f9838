"""`opsim export`, with a subcommand for each format."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from opsim.interface import options, terminal
from opsim.interface.answering import reads_text
from opsim.results.words import Brief

RunFolder = Annotated[Path, Argument(metavar="RUN", help="The folder that `opsim run` wrote.")]

app = Typer(
    name="export",
    help="Write a network or a run in another form.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@app.command()
@reads_text
def network(
    network: options.NetworkFile,
    out: Annotated[Path, Option(metavar="FILE", help="The file to write, in YAML or JSON.")],
    as_json: options.AsJson = False,
) -> None:
    """Write a network as its sections, signals and blocks."""
    from opsim.interface.railway import read_network

    with terminal.working("Writing the network"):
        railway = read_network(network)
        written = railway.save(out)
        stations = len(railway.stations)
        blocks = sum(node["kind"] == "block" for node in railway.graph.nodes.values())
    facts = {"network": railway.name, "stations": stations, "blocks": blocks, "file": str(written)}
    headline = f"{railway.name} has {stations:,} stations and {blocks:,} blocks."
    terminal.say(facts, Brief(headline), [written], as_json)


@app.command()
@reads_text
def graphml(
    network: options.NetworkFile,
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")],
    as_json: options.AsJson = False,
) -> None:
    """Write a network's graph of blocks and stations as GraphML."""
    from opsim.interface.railway import read_network

    with terminal.working("Writing the graph"):
        railway = read_network(network)
        written = railway.save_graphml(out)
        nodes, edges = railway.graph.number_of_nodes(), railway.graph.number_of_edges()
    facts = {"network": railway.name, "nodes": nodes, "edges": edges, "file": str(written)}
    headline = f"The graph of {railway.name} has {nodes:,} nodes and {edges:,} edges."
    terminal.say(facts, Brief(headline), [written], as_json)


@app.command()
@reads_text
def gtfs(
    out: Annotated[Path, Option(metavar="FILE", help="The zip file to write.")],
    run: RunFolder = options.DEFAULT_OUT,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The day of service; by default today.")
    ] = None,
    coordinates: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of station, lat and lon, or a feed's stops.txt."),
    ] = None,
    timezone: Annotated[str, Option(metavar="ZONE", help="Such as Europe/Paris.")] = "UTC",
    agency: Annotated[str, Option(metavar="NAME", help="The operator's name.")] = "opsim",
    url: Annotated[
        str, Option(metavar="ADDRESS", help="The operator's site.")
    ] = "https://example.com",
    as_json: options.AsJson = False,
) -> None:
    """Write the simulated times of a run as a GTFS feed."""
    from opsim.tools.exporting.api import export_gtfs

    with terminal.working("Writing the feed"):
        facts = export_gtfs(
            run, out, date=date, coordinates=coordinates, timezone=timezone, agency=agency, url=url
        )
    figures = {"Trips": f"{facts['trips']:,}", "Stops": f"{facts['stops']:,}"}
    if facts["coordinates"] == "schematic":
        figures["Coordinates"] = "a schematic, not real places; give --coordinates for those"
    figures |= {key.title(): f"{facts[key]:,}" for key in ("blocks", "shapes") if facts[key]}
    left_out = [f"{each['train']}: {each['reason']}" for each in facts["left_out"]]
    headline = f"The feed runs on {facts['date']}, in the time zone {facts['timezone']}."
    findings = {
        "Left out": left_out,
        "Placed only between other stops": facts["estimated_stops"],
        "Not in --coordinates, so placed by the network": facts["unlisted_stops"],
    }
    terminal.say(facts, Brief(headline, figures, findings), [out], as_json)


@app.command()
@reads_text
def geojson(
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")],
    source: Annotated[
        Path, Argument(metavar="SOURCE", help="A network, or the folder that `opsim run` wrote.")
    ] = options.DEFAULT_OUT,
    as_json: options.AsJson = False,
) -> None:
    """Write a network, or a run's figures along it, as GeoJSON."""
    from opsim.tools.exporting.api import export_geojson

    with terminal.working("Writing the map"):
        facts = export_geojson(source, out)
    figures = {"Lines": f"{facts['lines']:,}", "Stations": f"{facts['stations']:,}"}
    if facts["traffic"]:
        figures["Stretches with the run's figures"] = f"{facts['traffic']:,}"
    terminal.say(facts, Brief("The map is in WGS 84 degrees.", figures), [out], as_json)


@app.command()
@reads_text
def xlsx(
    out: Annotated[Path, Option(metavar="FILE", help="The workbook to write.")],
    run: RunFolder = options.DEFAULT_OUT,
    as_json: options.AsJson = False,
) -> None:
    """Write all the tables of a run as one workbook."""
    from opsim.tools.exporting.api import export_xlsx

    with terminal.working("Writing the workbook"):
        facts = export_xlsx(run, out)
    table = [("Sheet", "Rows"), *((name, f"{n:,}") for name, n in facts["sheets"].items())]
    brief = Brief("The workbook has a sheet for each table.", table=table)
    terminal.say(facts, brief, [out], as_json)
