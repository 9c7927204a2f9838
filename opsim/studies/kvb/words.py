"""KVB's curves for one case, in words."""

from opsim.results.words import Brief, Summary

_VERDICTS = {
    "clear": "KVB does nothing",
    "alert": "KVB sounds the alert",
    "emergency": "KVB applies the brake",
}


def brief(summary: Summary) -> Brief:
    return Brief(_headline(summary), key_figures(summary), table=_table(summary))


def target_name(summary: Summary) -> str:
    return f"the {summary['target_kmh']:g} km/h limit" if summary["target_kmh"] else "the signal"


def _headline(summary: Summary) -> str:
    speed, goal = f"At {summary['speed_kmh']:g} km/h", target_name(summary)
    if "verdict" not in summary:
        return (
            f"{speed}, KVB alerts {summary['alert_distance_m']:,.1f} m before {goal},"
            f" and brakes at {summary['emergency_distance_m']:,.1f} m."
        )
    text = f"{speed}, {summary['distance_m']:,g} m before {goal}, {_VERDICTS[summary['verdict']]}"
    if (left := summary["speed_at_target_kmh"]) is not None:
        text += f", and the train gets there at {left:.1f} km/h"
    return f"{text}."


def key_figures(summary: Summary) -> dict[str, str]:
    figures = {
        "Deceleration": f"{summary['deceleration_ms2']:.3f} m/s², after {summary['delay_s']:g} s",
        "Alert distance": f"{summary['alert_distance_m']:,.1f} m",
        "Emergency distance": f"{summary['emergency_distance_m']:,.1f} m",
        "Gap between the curves": f"{summary['gap_m']:,.1f} m",
        "Last balise that protects": f"{summary['last_balise_m']:,.1f} m before"
        f" {target_name(summary)}; {summary['last_balise_with_margin_m']:,.1f} m at 10 km/h more",
    }
    if "verdict" in summary:
        figures[f"At {summary['distance_m']:,g} m"] = (
            f"alert at {summary['alert_speed_kmh']:.1f} km/h, emergency at"
            f" {summary['emergency_speed_kmh']:.1f}: {summary['gap_kmh']:.1f} apart"
        )
        if summary["overrun_m"]:
            figures["Overrun"] = f"{summary['overrun_m']:,.1f} m"
    return figures


def _table(summary: Summary) -> list[list[str]]:
    speeds = ("alert_speed_kmh", "emergency_speed_kmh", "gap_kmh")
    return [["Distance (m)", "Alert (km/h)", "Emergency (km/h)", "Gap (km/h)"]] + [
        [f"{row['distance_m']:>12,.0f}", *(f"{row[key]:.1f}" for key in speeds)]
        for row in reversed(summary["curves"])
    ]
