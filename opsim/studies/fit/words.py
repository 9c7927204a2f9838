"""A sized train and a fitted resistance, put into words."""

from opsim.results.words import Summary, count

_SIZES = {
    "force_kn": ("Starting effort", "{:,.2f} kN"),
    "inertia_kn": ("  to accelerate", "{:,.2f} kN"),
    "resistance_kn": ("  against resistance", "{:,.2f} kN"),
    "gradient_kn": ("  against the gradient", "{:,.2f} kN"),
    "curve_kn": ("  against the curve", "{:,.2f} kN"),
    "power_kw": ("Power at the rims", "{:,.0f} kW"),
    "base_speed_power_kw": ("  needed at base speed", "{:,.0f} kW"),
    "max_speed_power_kw": ("  needed at top speed", "{:,.0f} kW"),
    "max_speed_acceleration_ms2": ("Acceleration left at top speed", "{:.3f} m/s²"),
    "axles": ("Axles", "{}"),
    "axle_load_t": ("Axle load", "{:.2f} t"),
    "driven_axles": ("Driven axles", "{}"),
    "adhesion_needed": ("Adhesion needed", "{:.3f}"),
    "brake_force_kn": ("Braking effort", "{:,.2f} kN"),
    "braked_axles": ("Braked axles", "{}"),
    "wheel_load_kn_per_m": ("Wheel load over diameter", "{:.1f} kN/m"),
    "max_gear_ratio": ("Highest gear ratio", "{:.3f}"),
    "gear_ratio": ("Gear ratio", "{:.3f}"),
    "motor_torque_nm": ("Torque of each motor", "{:,.0f} N·m"),
}


def size_headline(summary: Summary) -> str:
    """The main results of a sizing in one sentence."""
    if summary["problems"]:
        return f"The specification is not met: {count(len(summary['problems']), 'problem')}."
    needs = {"force_kn": "{:,.1f} kN to start", "power_kw": "{:,.0f} kW", "axles": "{} axles"}
    found = [text.format(summary[key]) for key, text in needs.items() if key in summary]
    return f"The train needs {', '.join(found)}." if found else "The specification gives:"


def size_figures(summary: Summary) -> dict[str, str]:
    """The figures of a sizing, by label."""
    return {
        label: text.format(summary[key]) for key, (label, text) in _SIZES.items() if key in summary
    }


def fit_headline(summary: Summary) -> str:
    """A fitted resistance as a formula."""
    a, b, c = _terms(summary)
    return f"The resistance is {a} + {b}·V + {c}·V² newtons, with V in km/h."


def fit_figures(summary: Summary) -> dict[str, str]:
    """The terms with their margins, and the quality of the fit, by label."""
    a, b, c = _terms(summary)
    return {
        "A (95 % margin)": f"{a} ± {summary['a_margin_n']:.0f} N",
        "B": f"{b} ± {summary['b_margin_n_per_kmh']:.2f} N/(km/h)",
        "C": f"{c} ± {summary['c_margin_n_per_kmh2']:.4f} N/(km/h)²",
        "Error in speed": f"{summary['rms_error_kmh']:.3f} km/h rms,"
        f" {summary['max_error_kmh']:.3f} at most",
        "Log": f"{count(summary['samples'], 'sample')} in {count(summary['runs'], 'run')},"
        f" from {summary['max_speed_kmh']:.0f} down to {summary['min_speed_kmh']:.0f} km/h",
        "For a stock file": f"resistance: {{a_n: {a}, b_n_per_kmh: {b}, c_n_per_kmh2: {c}}}",
    }


def _terms(summary: Summary) -> tuple[str, str, str]:
    return (
        f"{summary['a_n']:.0f}",
        f"{summary['b_n_per_kmh']:.2f}",
        f"{summary['c_n_per_kmh2']:.4f}",
    )
