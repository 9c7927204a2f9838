"""The keyword arguments that say how trains are driven and dispatched."""

from collections.abc import Iterable, Mapping
from typing import get_args

from opsim.analysis.orders import Orders
from opsim.arguments import Dispatch, Driving, check_choices, out_of_range
from opsim.errors import Fault, Faults
from opsim.files.values import quoted
from opsim.simulation.control.rules import POLICIES, Optimised, Policy, Rule, first_come
from opsim.units import KM, KMH, MINUTE

Weights = str | Mapping[int, float]
"""A weight for some priorities, as in `{1: 4, 3: 0.5}` or `"1=4,3=0.5"`."""

LIGHTEST, HEAVIEST = 0.01, 100


def read_rule(dispatch: Dispatch | Rule, faults: Faults, weights: Weights | None = None) -> Policy:
    """The dispatching rule. An unknown name, or a wrong weight, is added to `faults`."""
    if not callable(dispatch):
        faults.attempt(check_choices, "dispatching rule", [str(dispatch)], POLICIES)
    policy = dispatch if callable(dispatch) else POLICIES.get(str(dispatch), first_come)
    if weights is None:
        return policy
    if not isinstance(policy, Optimised):
        faults.add("--priority-weights has no effect without --dispatch optimised")
    return Optimised(tuple(sorted(_read_weights(weights, faults).items())))


def _read_weights(weights: Weights, faults: Faults) -> dict[int, float]:
    if isinstance(weights, Mapping):
        pairs = [f"{priority}={weight}" for priority, weight in weights.items()]
    else:
        pairs = str(weights).split(",")
    found: dict[int, float] = {}
    for pair in pairs:
        left, _, right = pair.partition("=")
        try:
            priority, weight = int(left), float(right)
        except ValueError:
            cause = f"{quoted(pair)} is not a priority and its weight, such as 1=4"
        else:
            if not 1 <= priority <= 99:
                cause = f"a priority is from 1 to 99, not {priority}"
            elif not LIGHTEST <= weight <= HEAVIEST:
                cause = f"a weight is from {LIGHTEST} to {HEAVIEST}, not {weight:g}"
            elif priority in found:
                cause = f"priority {priority} is given twice"
            else:
                found[priority] = weight
                continue
        faults.add(f"--priority-weights: {cause}")
    return found


def weight_words(policy: Policy) -> str | None:
    """For the foot of a report: the weights that were given, as the flag takes them."""
    weights = policy.weights if isinstance(policy, Optimised) else ()
    return ",".join(f"{priority}={weight:g}" for priority, weight in weights) or None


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
