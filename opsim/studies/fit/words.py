"""A fitted resistance, put into words."""

from opsim.results.words import Brief, Summary, count


def brief(summary: Summary) -> Brief:
    """The resistance as a formula, then its terms with their margins and the quality of the fit."""
    a = f"{summary['a_n']:.0f}"
    b = f"{summary['b_n_per_kmh']:.2f}"
    c = f"{summary['c_n_per_kmh2']:.4f}"
    figures = {
        "A (95 % margin)": f"{a} ± {summary['a_margin_n']:.0f} N",
        "B": f"{b} ± {summary['b_margin_n_per_kmh']:.2f} N/(km/h)",
        "C": f"{c} ± {summary['c_margin_n_per_kmh2']:.4f} N/(km/h)²",
        "Error in speed": f"{summary['rms_error_kmh']:.3f} km/h rms,"
        f" {summary['max_error_kmh']:.3f} at most",
        "Log": f"{count(summary['samples'], 'sample')} in {count(summary['runs'], 'run')},"
        f" from {summary['max_speed_kmh']:.0f} down to {summary['min_speed_kmh']:.0f} km/h",
        "For a stock file": f"resistance: {{a_n: {a}, b_n_per_kmh: {b}, c_n_per_kmh2: {c}}}",
    }
    return Brief(f"The resistance is {a} + {b}·V + {c}·V² newtons, with V in km/h.", figures)
