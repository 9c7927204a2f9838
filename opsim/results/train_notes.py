"""What the interactive part of a page tells about each train."""

from opsim.analysis.day import Outcome
from opsim.analysis.energy import totals
from opsim.analysis.summary import couplings
from opsim.results.delay_words import Explainer, FirstCause, Loss
from opsim.results.stock_words import formation
from opsim.results.words import energy_figures


def train_notes(outcome: Outcome) -> dict[str, dict[str, list[str]]]:
    """For each train: why it was late, what it was formed of and became, and its energy."""
    explainer = Explainer(
        map(Loss._make, outcome.losses.itertuples(index=False, name=None)),
        map(FirstCause._make, outcome.causes.itertuples(index=False, name=None)),
        couplings(outcome.histories),
    )
    notes, ran = {}, {history.service.name: history for history in outcome.histories}
    for history, account in zip(outcome.histories, outcome.accounts, strict=True):
        service = history.service
        told = explainer.sentences(
            service.name, service.calls[-1].station, outcome.delays.at(history, -1)
        )
        used = energy_figures(totals([account]) | account.charges())
        formed = list(formation(history, ran))
        notes[service.name] = {
            "Timekeeping": told + [f"It {history.reason}."] * bool(history.reason),
            **({"Stock": formed} if formed else {}),
            "Energy": [f"{label}: {value}" for label, value in used.items()],
        }
    return notes
