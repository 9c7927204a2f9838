"""`opsim size`."""

from typing import Annotated

from typer import BadParameter, Option

from opsim.interface.answering import study_command


def _number(meaning: str) -> object:
    """An option that takes a number."""
    return Option(metavar="N", help=meaning)


def _ratio(text: str) -> float:
    wheel, divided, pinion = text.partition("/")
    try:
        return float(wheel) / (float(pinion) if divided else 1.0)
    except (ValueError, ZeroDivisionError):
        raise BadParameter(f"write it as 4.74 or 109/23, not {text!r}") from None


@study_command("Sizing the train", draws=False)
def size(
    mass_t: Annotated[float | None, _number("Loaded mass.")] = None,
    inertia_factor: Annotated[float | None, _number("Mass with rotating parts, over mass.")] = None,
    a_n: Annotated[float | None, _number("Resistance: the constant term.")] = None,
    b_n_per_kmh: Annotated[float | None, _number("Resistance: the term in V.")] = None,
    c_n_per_kmh2: Annotated[float | None, _number("Resistance: the term in V².")] = None,
    acceleration_ms2: Annotated[float | None, _number("Starting acceleration.")] = None,
    force_kn: Annotated[float | None, _number("Starting effort, if it is already known.")] = None,
    base_speed_kmh: Annotated[
        float | None, Option(metavar="V", help="The speed up to which the starting effort is kept.")
    ] = None,
    start_gradient_permille: Annotated[float | None, _number("The gradient to start on.")] = None,
    radius_m: Annotated[float | None, _number("The curve to start in.")] = None,
    kappa: Annotated[float | None, _number("That curve resists as kappa/radius ‰ (800).")] = None,
    max_speed_kmh: Annotated[float | None, Option(metavar="V", help="Top speed.")] = None,
    residual_ms2: Annotated[
        float | None, _number("Acceleration to keep at top speed on the level (0.05).")
    ] = None,
    gradient_permille: Annotated[
        float | None, _number("Give the acceleration left at top speed on this gradient.")
    ] = None,
    axle_load_t: Annotated[float | None, _number("The most on an axle.")] = None,
    adhesion: Annotated[float | None, _number("Adhesion when pulling.")] = None,
    driven_axles: Annotated[
        int | None, _number("Driven axles, if they are already chosen.")
    ] = None,
    braking_ms2: Annotated[float | None, _number("Deceleration from the brakes alone.")] = None,
    brake_force_kn: Annotated[
        float | None, _number("Braking effort, if it is already known.")
    ] = None,
    brake_adhesion: Annotated[float | None, _number("Adhesion when braking.")] = None,
    wheel_mm: Annotated[float | None, _number("Diameter of a new wheel.")] = None,
    worn_wheel_mm: Annotated[
        float | None, _number("Diameter of a fully worn wheel, usually 8 to 12 % less.")
    ] = None,
    motor_rpm: Annotated[float | None, _number("The motors' top speed.")] = None,
    gear_ratio: Annotated[
        float | None,
        Option(
            parser=_ratio,
            metavar="RATIO",
            help="Turns of the motor for one of the wheel, as 4.74 or 109/23.",
        ),
    ] = None,
    gear_efficiency: Annotated[
        float | None, _number("The share of the motor's effort that reaches the rims (0.98).")
    ] = None,
) -> None:
    """Size a train: effort, power, axles, gears and torque.

    Give the figures that you have. Whatever follows from them is worked out.
    """
