"""The report of a run."""

from collections.abc import Sequence

from pandas import DataFrame, isna

from opsim.analysis.attribution import Charge
from opsim.analysis.causes import first_causes, losses
from opsim.analysis.day import Outcome
from opsim.analysis.energy import totals
from opsim.network.model import Network
from opsim.results.delay_words import Explainer, FirstCause, Loss, first_cause
from opsim.results.explorer import Explorer
from opsim.results.page import Page
from opsim.results.words import (
    duration,
    energy_figures,
    run_figures,
    run_findings,
    run_headline,
    work_figures,
)
from opsim.units import clock


def run_page(outcome: Outcome, charges: Sequence[Charge]) -> Page:
    summary, energy = outcome.summary, outcome.energy
    used = energy_figures(summary["energy"])
    figures = {label: value for label, value in run_figures(summary).items() if label not in used}
    # A count of mishaps earns its place on the first screen only by not being zero.
    shown = [label for i, (label, value) in enumerate(figures.items()) if i < 5 or value != "0"]
    trains = outcome.trains.join(
        energy[[name for name in ("net_kwh", "fuel_l") if energy[name].any()]]
    )
    causes = first_causes(charges)
    return Page(
        outcome.network.name,
        run_headline(summary) + _where_lost(outcome.network, charges),
        {label: figures[label] for label in shown} | dict(list(used.items())[:1]),
        explorer=Explorer(outcome, train_notes(outcome, charges)),
        findings=run_findings(summary) | _first_causes(causes),
        more_figures={
            "Safety": {label: value for label, value in figures.items() if label not in shown},
            "Energy": used | work_figures(summary["energy"]) | _peak(energy),
        },
        tables={"Trains": trains.sort_values(["departure_s", "train"])},
    )


def train_notes(outcome: Outcome, charges: Sequence[Charge]) -> dict[str, dict[str, list[str]]]:
    """For each train, why it was late and what energy it used."""
    explainer = Explainer(
        map(Loss._make, losses(charges).itertuples(index=False, name=None)),
        map(FirstCause._make, first_causes(charges).itertuples(index=False, name=None)),
    )
    notes = {}
    for history, account in zip(outcome.histories, outcome.accounts, strict=True):
        service = history.service
        told = explainer.sentences(
            service.name, service.calls[-1].station, outcome.delays.at(history, -1)
        )
        used = energy_figures(totals([account]))
        notes[service.name] = {
            "Timekeeping": told + [f"It {history.reason}."] * bool(history.reason),
            "Energy": [f"{label}: {value}" for label, value in used.items()],
        }
    return notes


def _where_lost(network: Network, charges: Sequence[Charge]) -> str:
    """The station near which, or the incident to which, trains lost most time."""
    places: dict[str, float] = {}
    for charge in charges:
        if charge.kind != "made up":
            place = (
                f"near {_station(network, charge.where)}" if charge.where else f"to {charge.name}"
            )
            places[place] = places.get(place, 0.0) + charge.seconds
    place, seconds = max(places.items(), key=lambda item: item[1], default=("", 0.0))
    return f" Most time was lost {place} ({duration(seconds)})." if seconds >= 1 else ""


def _station(network: Network, place: str) -> str:
    """The one nearest to a signal, unless the place is a station itself."""
    if place in network.berths or place not in network.leaving:
        return place
    span = network.leaving[place][0].spans[0]
    return min(span.line.stations, key=lambda station: abs(station.position - span.start)).name


def _first_causes(causes: DataFrame) -> dict[str, list[str]]:
    if causes.empty:
        return {}
    sums = causes.groupby(["kind", "cause"])["lost_s"].sum().nlargest(8).reset_index()
    lines = [
        f"{duration(seconds)} to {first_cause(FirstCause('', kind, cause, seconds))}"
        for kind, cause, seconds in sums.itertuples(index=False, name=None)
        if seconds >= 1
    ]
    return {"Time lost, by first cause": lines} if lines else {}


def _peak(energy: DataFrame) -> dict[str, str]:
    when, power = energy["network_peak_s"].iloc[0], energy["network_peak_share_kw"].sum()
    if isna(when):
        return {}
    return {"Peak of all electric trains": f"{power:,.0f} kW at {clock(when)}"}
