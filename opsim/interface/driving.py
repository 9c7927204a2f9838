"""The keyword arguments that say how trains are driven and dispatched."""

from collections.abc import Iterable
from typing import get_args

from opsim.analysis.orders import Orders
from opsim.arguments import Dispatch, Driving, check_choices, out_of_range
from opsim.errors import Fault, InputError
from opsim.simulation.control.rules import RULES, Rule, first_come
from opsim.units import KM, KMH, MINUTE


def read_rule(dispatch: Dispatch | Rule) -> tuple[Rule, tuple[Fault, ...]]:
    """The dispatching rule, and the faults in the argument, which `read_orders` can raise."""
    if callable(dispatch):
        return dispatch, ()
    try:
        check_choices("dispatching rule", [str(dispatch)], RULES)
    except InputError as error:
        return first_come, error.faults
    return RULES[dispatch], ()


def read_orders(
    driving: Driving,
    cap_kmh: float | None,
    coast_percent: float | None,
    margin_percent: float,
    margin_min_per_100km: float,
    others: Iterable[Fault] = (),
) -> Orders:
    """Raises `InputError` with every fault in these arguments, and with the `others`."""
    faults = [
        *out_of_range("cap_kmh", cap_kmh, 1, 1000),
        *out_of_range("coast_percent", coast_percent, 0, 90),
        *out_of_range("margin_percent", margin_percent, 0, 100),
        *out_of_range("margin_min_per_100km", margin_min_per_100km, 0, 100),
        *others,
    ]
    try:
        check_choices("way of driving", [driving], get_args(Driving))
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(faults)
    return Orders(
        None if cap_kmh is None else cap_kmh * KMH,
        None if coast_percent is None else coast_percent / 100,
        margin_percent / 100,
        margin_min_per_100km * MINUTE / (100 * KM),
    )
