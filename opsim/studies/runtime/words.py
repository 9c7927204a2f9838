"""The run of one train alone, put into words."""

from opsim.results.words import Rows, Summary, count, duration, energy_figures
from opsim.units import clock

ENERGY_COLUMNS = {
    "electric": ["net_kwh"],
    "diesel": ["fuel_l"],
    "bi-mode": ["net_kwh", "fuel_l"],
    "battery": ["net_kwh", "charge_percent"],
}
"""What the table by station shows for each kind of traction."""
_HEADINGS = {"net_kwh": "Net kWh", "fuel_l": "Fuel l", "charge_percent": "Charge %"}


def headline(summary: Summary) -> str:
    """The running time of one train in one sentence."""
    journey = f"from {summary['from']} to {summary['to']}"
    if summary["running_time_s"] is None:
        return f"{summary['stock']} cannot run {journey}: {summary['reason']}."
    return f"{summary['stock']} runs {journey} in {duration(summary['running_time_s'])}."


def key_figures(summary: Summary) -> dict[str, str]:
    """The key figures of one train's run, by label."""
    if summary["running_time_s"] is None:
        return {}
    figures = {"Running time": f"{summary['running_time_s']:,.2f} s"}
    if summary["stops"]:
        figures["Running time"] += f", with {count(len(summary['stops']), 'stop')} on the way"
    if summary["planned_time_s"] > summary["least_time_s"]:
        figures["Least time"] = f"{summary['least_time_s']:,.2f} s"
        figures["Planned time"] = f"{summary['planned_time_s']:,.2f} s"
        figures["Driving"] = summary["driving"]
    energy = summary["energy"]
    figures |= {
        "Distance": f"{summary['distance_km']:,.3f} km",
        "Top speed": f"{summary['top_speed_kmh']:.1f} km/h",
        "Mean speed": f"{summary['mean_speed_kmh']:.1f} km/h",
        "KVB": "on" if summary["kvb"] else "off",
        **energy_figures(energy),
        "Peak power": f"{energy['peak_power_kw']:,.0f} kW{' of fuel' * summary['diesel']}",
    }
    if energy["peak_current_a"]:
        figures["Peak current"] = f"{energy['peak_current_a']:,.0f} A"
    return figures


def station_rows(summary: Summary) -> Rows:
    """The table by station in words, under its heading. A passing time stands as a departure."""
    used = ENERGY_COLUMNS[summary["traction"]]
    rows = [["Station", "km", "Arrives", "Leaves", "km/h", *(_HEADINGS[key] for key in used)]]
    for row in summary["stations"]:
        arrival, departure = row["arrival_s"], row["departure_s"]
        rows.append(
            [
                row["station"],
                f"{row['km']:.3f}",
                clock(arrival) if row["stop"] and arrival is not None else "",
                "" if departure is None else clock(departure),
                f"{row['speed_kmh']:.0f}",
                *(f"{row[key]:z,.1f}" for key in used),
            ]
        )
    return rows
