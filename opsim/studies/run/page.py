"""The report of a run."""

from collections import Counter
from collections.abc import Sequence

from pandas import DataFrame, isna

from opsim.analysis.attribution import Charge
from opsim.analysis.day import Outcome
from opsim.network.model import Network
from opsim.results.delay_words import FirstCause, first_cause
from opsim.results.explorer import Explorer
from opsim.results.page import Page
from opsim.results.stock_words import fleet_rows, fleet_sentence, unbalanced
from opsim.results.train_notes import train_notes
from opsim.results.words import duration, energy_figures
from opsim.studies.run import words
from opsim.units import clock


def run_page(outcome: Outcome) -> Page:
    summary, energy = outcome.summary, outcome.energy
    brief = words.brief(summary)
    if not outcome.histories:
        return Page(outcome.network.name, brief.headline, {}, findings=brief.findings)
    used = energy_figures(summary["energy"])
    figures = {label: value for label, value in brief.figures.items() if label not in used}
    fleet, ran = summary["fleet"], Counter(unit.kind for unit in outcome.roster.units)
    figures[words.FLEET] = f"{sum(each['units'] for each in fleet):,}"
    # A count of mishaps earns its place on the first screen only by not being zero.
    shown = [label for i, (label, value) in enumerate(figures.items()) if i < 5 or value != "0"]
    columns = [name for name in ("net_kwh", "fuel_l") if energy[name].any()]
    charts = {}
    if outcome.has_batteries:
        from opsim.studies.run.charge_chart import charge_chart

        columns += ["battery_net_kwh", "least_charge_percent"]
        charts["Charge of the batteries"] = charge_chart(outcome.histories)
    trains = outcome.trains.join(energy.filter(columns))
    return Page(
        outcome.network.name,
        brief.headline + _where_lost(outcome.network, outcome.charges),
        {label: figures[label] for label in shown} | dict(list(used.items())[:1]),
        explorer=Explorer(outcome, train_notes(outcome), fleet=fleet_sentence(fleet, ran)),
        charts=charts,
        findings={
            **brief.findings,
            "Time lost, by first cause": _first_causes(outcome.causes),
            "Stations that end the day with more or fewer units": unbalanced(fleet),
        },
        more_figures={
            "Safety": {label: value for label, value in figures.items() if label not in shown},
            "Energy": used | words.work_figures(summary["energy"]) | _peak(energy),
        },
        tables={
            "Fleet": fleet_rows(fleet, ran),
            "Trains": trains.sort_values(["departure_s", "train"]),
        },
    )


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


def _first_causes(causes: DataFrame) -> list[str]:
    if causes.empty:
        return []
    sums = causes.groupby(["kind", "cause"])["lost_s"].sum().nlargest(8).reset_index()
    return [
        f"{duration(seconds)} to {first_cause(FirstCause('', kind, cause, seconds))}"
        for kind, cause, seconds in sums.itertuples(index=False, name=None)
        if seconds >= 1
    ]


def _peak(energy: DataFrame) -> dict[str, str]:
    when, power = energy["network_peak_s"].iloc[0], energy["network_peak_share_kw"].sum()
    if isna(when):
        return {}
    return {"Peak of all electric trains": f"{power:,.0f} kW at {clock(when)}"}
