"""A sized train, put into words."""

from opsim.results.words import Brief, Summary, count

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


def brief(summary: Summary) -> Brief:
    """A figure whose label is indented is a part of the one above it."""
    figures = {
        label: text.format(summary[key]) for key, (label, text) in _SIZES.items() if key in summary
    }
    return Brief(_headline(summary), figures, {"Not met": summary["problems"]})


def _headline(summary: Summary) -> str:
    """The main results of a sizing in one sentence."""
    if summary["problems"]:
        return f"The specification is not met: {count(len(summary['problems']), 'problem')}."
    needs = {"force_kn": "{:,.1f} kN to start", "power_kw": "{:,.0f} kW", "axles": "{} axles"}
    found = [text.format(summary[key]) for key, text in needs.items() if key in summary]
    return f"The train needs {', '.join(found)}." if found else "The specification gives:"
