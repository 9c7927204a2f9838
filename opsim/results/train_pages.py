"""The reports of the studies of one train or one line."""

from typing import TYPE_CHECKING

from pandas import DataFrame

from opsim.results.page import Page
from opsim.results.words import Summary, runtime_figures, runtime_headline
from opsim.studies.audit import words as audit
from opsim.studies.fit import words as traction
from opsim.studies.haul import words as haul
from opsim.studies.kvb import words as kvb
from opsim.studies.stock import words as performance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEY_FIGURES = 6
_LISTED = 5
"""The most findings of one kind that are put into words. The table has them all."""


def runtime_page(summary: Summary, chart: "Figure", stations: DataFrame) -> Page:
    figures = list(runtime_figures(summary).items())
    used = "fuel_l" if summary["diesel"] else "net_kwh"
    columns = ["station", "km", "stop", "arrival_s", "departure_s", "speed_kmh", used]
    return Page(
        f"Running time of {summary['stock']}",
        runtime_headline(summary),
        dict(figures[:_KEY_FIGURES]),
        charts={"The run": chart},
        more_figures={"More figures": dict(figures[_KEY_FIGURES:])},
        tables={"Stations": stations.filter(columns)},
    )


def catalogue_page(summary: Summary) -> Page:
    columns = "stock mass_t length_m max_speed_kmh power_kw passengers description"
    return Page(
        "Built-in trains",
        performance.stock_headline(summary),
        {"Trains": str(len(summary["trains"])), "Vehicles": str(len(summary["vehicles"]))},
        tables={
            "Trains": DataFrame(summary["trains"])[columns.split()],
            "Vehicles for your own formations": DataFrame(summary["vehicles"]),
        },
    )


def stock_page(summary: Summary, chart: "Figure") -> Page:
    figures = performance.stock_figures(summary)
    wordy = {label: figures.pop(label, "") for label in ("Description", "Resistance")}
    first, rest = list(figures.items())[:_KEY_FIGURES], list(figures.items())[_KEY_FIGURES:]
    curve = "speed_kmh effort_kn resistance_kn acceleration_ms2 gradient_permille"
    sources = dict.fromkeys(row["source"] for row in summary["figures"] if row["source"])
    return Page(
        f"Performance of {summary['stock']}",
        performance.stock_headline(summary),
        dict(first),
        charts={"Effort and resistance": chart},
        findings={
            "The train": [f"{label}: {text}" for label, text in [*wordy.items(), *rest] if text],
            "Sources": list(sources),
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


def haul_page(summary: Summary, effort: "Figure", couplers: "Figure | None") -> Page:
    rows = haul.haul_rows(summary)
    headings = rows.pop("")
    figures = {"Mass": f"{summary['mass_t']:,.0f} t"} | {
        heading: f"needs {check['needed_kn']:,.0f} of {check['available_kn']:,.0f} kN"
        for heading, check in zip(headings, (summary["haul"], summary["restart"]), strict=True)
    }
    if check := summary["couplers"]:
        worst = max(abs(check["haul_kn"]), abs(check["restart_kn"]))
        figures["Worst coupler"] = f"{worst:,.0f} of {check['limit_kn']:,.0f} kN"
    if loads := summary["greatest_load"]:
        figures["Load hauled"] = f"{summary['load_t']:,.0f} t"
        figures["Greatest load"] = f"{loads['load_t']:,} t"
    table = DataFrame([[label, *pair] for label, pair in rows.items()], columns=["", *headings])
    return Page(
        f"Haulage check of {summary['stock']}",
        haul.haul_headline(summary),
        figures,
        charts={"Effort along the line": effort}
        | ({"Greatest force on each coupler": couplers} if couplers else {}),
        findings=haul.haul_findings(summary),
        tables={"At the worst places": table},
    )


def size_page(summary: Summary) -> Page:
    figures = traction.size_figures(summary)
    # An indented figure is a part of the one above it.
    parts: dict[str, dict[str, str]] = {}
    whole = ""
    for label, value in figures.items():
        if label.startswith(" "):
            parts.setdefault(whole, {})[label.strip().capitalize()] = value
        else:
            whole = label
    return Page(
        "Sizing of a train",
        traction.size_headline(summary),
        {label: value for label, value in figures.items() if not label.startswith(" ")},
        findings={"Not met": summary["problems"]},
        more_figures=parts,
    )


def fit_page(summary: Summary, chart: "Figure") -> Page:
    figures = traction.fit_figures(summary)
    findings = {label: [figures.pop(label)] for label in ("Log", "For a stock file")}
    return Page(
        "Running resistance from a coast-down log",
        traction.fit_headline(summary),
        figures,
        charts={"The log against the fit": chart},
        findings=findings,
    )


def kvb_page(summary: Summary, chart: "Figure") -> Page:
    figures = kvb.kvb_figures(summary)
    wordy = [label for label in figures if label.startswith(("Last balise", "At "))]
    notes = [f"{label}: {figures.pop(label)}" for label in wordy]
    return Page(
        "KVB's curves",
        kvb.kvb_headline(summary),
        figures,
        charts={"Alert and emergency curves": chart},
        findings={"Along the way": notes},
        tables={"Speeds on the two curves": DataFrame(summary["curves"][::-1])},
    )


def audit_page(summary: Summary, findings: DataFrame) -> Page:
    figures = audit.audit_figures(summary)
    del figures["Trains"]
    counts = {key.capitalize(): f"{summary[key]:,}" for key in ("failures", "notices")}
    lists = audit.audit_findings(summary)
    for items in lists.values():
        if len(items) > _LISTED:
            items[_LISTED:] = [f"and {len(items) - _LISTED:,} more, in the table below"]
    return Page(
        f"Audit of {summary['network']}",
        audit.audit_headline(summary),
        counts | figures,
        findings=lists | {"Trains checked": summary["trains"]},
        tables={"Findings": findings.dropna(axis="columns", how="all")},
    )
