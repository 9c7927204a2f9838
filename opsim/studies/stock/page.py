"""The report on one train, and the one that lists the built-in trains."""

from typing import TYPE_CHECKING

from pandas import DataFrame

from opsim.results.page import Page
from opsim.results.words import Summary
from opsim.studies.stock import words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEY_FIGURES = 6


def catalogue_page(summary: Summary) -> Page:
    columns = "stock mass_t length_m max_speed_kmh power_kw passengers description"
    return Page(
        "Built-in trains",
        words.headline(summary),
        {"Trains": str(len(summary["trains"])), "Vehicles": str(len(summary["vehicles"]))},
        tables={
            "Trains": DataFrame(summary["trains"])[columns.split()],
            "Vehicles for your own formations": DataFrame(summary["vehicles"]),
        },
    )


def stock_page(summary: Summary, chart: "Figure") -> Page:
    figures = words.key_figures(summary)
    wordy = {label: figures.pop(label, "") for label in ("Description", "Resistance")}
    first, rest = list(figures.items())[:_KEY_FIGURES], list(figures.items())[_KEY_FIGURES:]
    curve = "speed_kmh effort_kn resistance_kn acceleration_ms2 gradient_permille"
    return Page(
        f"Performance of {summary['stock']}",
        words.headline(summary),
        dict(first),
        charts={"Effort and resistance": chart},
        findings={
            "The train": [f"{label}: {text}" for label, text in [*wordy.items(), *rest] if text],
            "Sources": words.sources(summary),
        },
        tables={
            "At full effort on the level": DataFrame(summary["curve"])[curve.split()]
            .round(3)
            .rename(
                columns={
                    "gradient_permille": "holds_on_permille",
                    "acceleration_ms2": "acceleration (m/s²)",
                }
            ),
            "Balancing speeds": DataFrame(summary["balancing_speeds"]),
            "Its description": DataFrame(summary["figures"]).filter(
                ["part", "key", "mark", "value"]
            ),
        },
    )
