"""The keyword arguments that say how trains are driven and dispatched."""

from collections.abc import Iterable
from typing import get_args

from opsim.analysis.orders import Orders
from opsim.arguments import Dispatch, Driving, check_choices, out_of_range
from opsim.errors import Fault, Faults
from opsim.simulation.control.rules import RULES, Rule, first_come
from opsim.units import KM, KMH, MINUTE


def read_rule(dispatch: Dispatch | Rule, faults: Faults) -> Rule:
    """The dispatching rule. An unknown name is added to `faults`."""
    if callable(dispatch):
        return dispatch
    faults.attempt(check_choices, "dispatching rule", [str(dispatch)], RULES)
    return RULES.get(str(dispatch), first_come)


def rule_name(dispatch: Dispatch | Rule) -> str:
    """For the foot of a report."""
    return "a rule of your own" if callable(dispatch) else dispatch


def check_driving(driving: Driving) -> None:
    check_choices("way of driving", [driving], get_args(Driving))


def read_orders(
    driving: Driving,
    cap_kmh: float | None,
    coast_percent: float | None,
    margin_percent: float,
    margin_min_per_100km: float,
    others: Iterable[Fault] = (),
) -> Orders:
    """Raises `InputError` with every fault in these arguments, and with the `others`."""
    faults = Faults(out_of_range("cap_kmh", cap_kmh, 1, 1000))
    faults += out_of_range("coast_percent", coast_percent, 0, 90)
    faults += out_of_range("margin_percent", margin_percent, 0, 100)
    faults += out_of_range("margin_min_per_100km", margin_min_per_100km, 0, 100)
    faults += others
    faults.attempt(check_driving, driving)
    faults.refuse()
    return Orders(
        None if cap_kmh is None else cap_kmh * KMH,
        None if coast_percent is None else coast_percent / 100,
        margin_percent / 100,
        margin_min_per_100km * MINUTE / (100 * KM),
    )
