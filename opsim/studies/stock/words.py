"""The summary of `opsim stock`, put into words and rows."""

from opsim.results.words import Rows, Summary, count


def headline(summary: Summary) -> str:
    """One train, or the catalogue, in one sentence."""
    if "trains" in summary:
        return f"{count(len(summary['trains']), 'built-in train')}; see one with opsim stock NAME."
    name = summary["stock"] + (f" at {summary['load']}" if summary["load"] else "")
    level = summary["balancing_speeds"][0]
    if not level["can_start"]:
        return f"{name} cannot start, even on the level."
    return (
        f"{name} holds {level['speed_kmh']:.0f} km/h on the level, "
        f"and starts on up to {summary['steepest_start_permille']:.1f} ‰."
    )


def catalogue_rows(summary: Summary) -> Rows:
    """A row for each built-in train, under a heading."""
    keys = "mass_t", "length_m", "max_speed_kmh", "power_kw", "passengers"
    return [["Name", "t", "m", "km/h", "kW at rims", "Aboard", "Description"]] + [
        [train["stock"], *(f"{train[key]:,.0f}" for key in keys), train["description"]]
        for train in summary["trains"]
    ]


def key_figures(summary: Summary) -> dict[str, str]:
    """The key figures of one train, by label."""
    a, b, c = summary["resistance"].values()
    top = f"{summary['max_speed_kmh']:g} km/h"
    held = summary["steepest_at_top_speed_permille"]
    figures = {
        "Description": summary["description"],
        "Mass": f"{summary['mass_t']:,.1f} t, inertia factor {summary['inertia_factor']:.3f}",
        "Passengers": f"{summary['passengers']:,}" if summary["passengers"] else "",
        "Length": f"{summary['length_m']:,.1f} m",
        "Power at the rims": f"{summary['power_kw']:,.0f} kW, {summary['traction']}",
        "Resistance": f"{a:,.0f} + {b:.4g}·V + {c:.4g}·V² N, with V in km/h",
        "Starting effort": f"{summary['starting_force_kn']:,.1f} kN",
        "Starting acceleration": f"{summary['starting_acceleration_ms2']:.3f} m/s²",
        f"Acceleration left at {top}": f"{summary['residual_acceleration_ms2']:.3f} m/s²",
        f"Steepest climb at {top}": f"{held:.1f} ‰" if held >= 0 else "none",
    }
    if other := summary.get("off_wire"):
        level = other["balancing_speeds"][0]["speed_kmh"] or 0.0
        figures["Off the wire"] = (
            f"{other['power_kw']:,.0f} kW, holds {level:.0f} km/h on the level, "
            f"starts on up to {other['steepest_start_permille']:.1f} ‰"
        )
    if battery := summary.get("battery"):
        figures["Battery"] = (
            f"{battery['usable_kwh']:,g} of {battery['capacity_kwh']:,g} kWh usable, "
            f"charges at {battery['charge_kw']:,g} kW"
        )
    return {label: value for label, value in figures.items() if value}


def curve_rows(summary: Summary) -> Rows:
    """Effort and resistance at a few speeds, under a heading."""
    formats = {
        "speed_kmh": ("km/h", "g"),
        "effort_kn": ("Effort kN", ",.1f"),
        "resistance_kn": ("Resistance kN", ",.1f"),
        "acceleration_ms2": ("Acceleration m/s²", ".3f"),
        "gradient_permille": ("Holds on ‰", ".1f"),
    }
    return [[heading for heading, _ in formats.values()]] + [
        [format(row[key], spec) for key, (_, spec) in formats.items()] for row in summary["curve"]
    ]


def balancing_rows(summary: Summary) -> Rows:
    """The balancing speed on each gradient, under a heading."""
    rows = [["‰", "km/h", ""]]
    for row in summary["balancing_speeds"]:
        speed = row["speed_kmh"]
        notes = ["top speed"] * row["at_top_speed"] + ["cannot start"] * (not row["can_start"])
        shown = "stalls" if speed is None else f"{speed:.1f}"
        rows.append([f"{row['gradient_permille']:g}", shown, ", ".join(notes)])
    return rows


def described_rows(summary: Summary) -> dict[str, Rows]:
    """The marked figures of the train and of each of its vehicles, by title."""
    parts: dict[str, list[list[str]]] = {}
    for figure in summary["figures"]:
        rows = parts.setdefault(f"Figures of {figure['part']}", [])
        rows.append([figure["key"], figure["mark"], figure["value"]])
    return {
        title + (", for each unit" if any(row[0] == "coupled_units" for row in rows) else ""): rows
        for title, rows in parts.items()
    }


def sources(summary: Summary) -> list[str]:
    """Where the train's figures come from, each source once."""
    return list(dict.fromkeys(row["source"] for row in summary["figures"] if row["source"]))


def aligned(rows: Rows, figures: range = range(0)) -> list[str]:
    """Rows as lines, with the columns of `figures` set to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(widths[i]) if i in figures else cell.ljust(widths[i])
            for i, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]
