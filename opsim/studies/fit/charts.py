"""A coast-down log against its fit."""

from matplotlib.figure import Figure
from pandas import DataFrame

from opsim.results.style import INK, SKY, house_style

_MOST_DOTS = 3000
"""More than these are drawn as pixels, to keep a vector file small."""


@house_style()
def fit_chart(samples: DataFrame) -> Figure:
    """Each run's logged and fitted speeds, above the difference between them."""
    dots = {"color": SKY, "ms": 4, "rasterized": len(samples) > _MOST_DOTS}
    figure = Figure(figsize=(11, 5), layout="constrained")
    speed, error = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    for _, run in samples.groupby("run", sort=False, dropna=False):
        time = run["time_s"] - run["time_s"].iloc[0]
        speed.plot(time, run["speed_kmh"], "o", **dots)
        speed.plot(time, run["fitted_speed_kmh"], color=INK, lw=1)
        error.plot(time, run["speed_kmh"] - run["fitted_speed_kmh"], ".", **dots)
    speed.legend(speed.lines[:2], ["Logged", "Fitted"], loc="upper right", frameon=False)
    speed.set_ylabel("Speed (km/h)")
    error.axhline(0, color=INK, lw=1)
    error.set(xlabel="Time since the start of the run (s)", ylabel="Logged less\nfitted (km/h)")
    speed.grid()
    error.grid()
    figure.align_ylabels()
    return figure
