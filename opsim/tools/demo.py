"""`opsim demo`."""

from opsim.interface import options
from opsim.interface.examples import example
from opsim.studies.run.command import run


def demo(
    driving: options.DrivingStyle = "timetable",
    out: options.OutFolder = options.DEFAULT_OUT,
    figures: options.Figures = "",
    show: options.Open = False,
    as_json: options.AsJson = False,
) -> None:
    """Run the bundled Vierzon–Argenton–Limoges example."""
    files = example("vierzon-limoges")
    run(
        files.network,
        files.timetable,
        files.stock,
        driving=driving,
        out=out,
        figures=figures,
        show=show,
        as_json=as_json,
    )
    if not as_json:
        print("\nTo start a study of your own, copy the example's files:")
        for file in files:
            print(f"  {file}")
