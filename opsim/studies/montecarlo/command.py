"""`opsim montecarlo`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from opsim.arguments import figure_formats
from opsim.interface import options, terminal, timetable_options
from opsim.interface.answering import tell
from opsim.progress import Progress


def montecarlo(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    disturbances: Annotated[
        Path | None, Option(metavar="FILE", help="What to draw. By default, usual entry delays.")
    ] = None,
    scenarios: Annotated[
        list[Path] | None,
        Option("--scenario", metavar="FILE", help="A variant to compare. Repeatable."),
    ] = None,
    timetables: Annotated[
        list[Path] | None,
        Option("--timetable", metavar="FILE", help="Another timetable to compare. Repeatable."),
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="The number of replications.")] = 100,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same draws.")] = 0,
    threshold_s: Annotated[
        float, Option(metavar="S", help="A train less late than this is punctual.")
    ] = 360.0,
    dispatch: options.DispatchRule = "first-come",
    priority_weights: options.PriorityWeights = None,
    driving: options.DrivingStyle = "timetable",
    margin_percent: options.MarginPercent = 0.0,
    margin_min_per_100km: options.MarginPerDistance = 0.0,
    workers: timetable_options.Workers = None,
    scheduler: timetable_options.Scheduler = None,
    replication: Annotated[
        int | None, Option(metavar="N", help="Run only this one, and write it as `run` does.")
    ] = None,
    variant: Annotated[
        str | None, Option(metavar="NAME", help="The variant that --replication runs.")
    ] = None,
    out: options.OutFolder = options.DEFAULT_OUT,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Find how punctual a timetable is under random disturbances."""
    from opsim.studies.montecarlo import api

    figure_formats(figures)
    study = partial(
        api.montecarlo,
        stock=stock,
        disturbances=disturbances,
        scenarios=scenarios or (),
        timetables=timetables or (),
        runs=runs,
        seed=seed,
        threshold_s=threshold_s,
        dispatch=dispatch,
        priority_weights=priority_weights,
        driving=driving,
        margin_percent=margin_percent,
        margin_min_per_100km=margin_min_per_100km,
        workers=workers,
        scheduler=scheduler,
        replication=replication,
        variant=variant,
        resume=out,
    )
    if replication is None:
        with _progress() as progress:
            result = study(network, timetable, progress=progress)
    else:
        with terminal.working("Running the trains"):
            result = study(network, timetable)
    with terminal.working("Writing the results"):
        written = result.write(out, figures=figures)
    tell(result, written, as_json)


@contextmanager
def _progress() -> Iterator[Progress]:
    """A bar and, after Ctrl-C, a line on how to go on."""
    saved = 0

    def note(done: int, total: int) -> None:
        nonlocal saved
        saved = done
        if show:
            show(done, total)

    try:
        with terminal.counting("Replications") as show:
            yield note
    except KeyboardInterrupt:
        if saved:
            print(f"Stopped with {saved:,} saved; the same command resumes.", file=sys.stderr)
        raise
