"""Why a train of a saved run was late."""

import re
from pathlib import Path
from typing import Any

from opsim.arguments import StrPath
from opsim.errors import Fault, InputError, Place, suggestion
from opsim.files.saved_run.reader import cancellation, couplings, read_saved
from opsim.results.delay_words import Explainer, FirstCause, Loss

_TRAIN_COLUMNS = "train stock category origin destination departure_s arrival_s delay_s arrived"


def why(train: str, run: StrPath = "reports/latest") -> dict[str, Any]:
    """Tell where a train's delay came from, given the folder that a run was written to.

    The name of a pattern stands for its latest copy.
    Returns `train`, `delay_s`, the `sentences`, and its rows of `losses` and `causes`.
    Raises `InputError` if the folder lacks the tables, or the run had no such train.
    """
    folder = Path(run)
    rows = read_saved(folder, "trains.csv", _TRAIN_COLUMNS.split(), ("route", "mode"))
    trains: dict[str, Any] = {str(row["train"]): row for row in rows}
    copies = [name for name in trains if re.fullmatch(rf"{re.escape(train)}-\d+", name)]
    if train not in trains and copies:
        train = max(copies, key=lambda name: trains[name]["delay_s"] or 0.0)
    if train not in trains and (reason := cancellation(folder, train)):
        told = [f"{train} did not run: it was {reason}."]
        return {"train": train, "delay_s": None, "sentences": told, "losses": [], "causes": []}
    if train not in trains:
        cause = f"this run has no train '{train}'{suggestion(train, trains)}"
        raise InputError([Fault(Place(str(folder / "trains.csv")), cause)])
    losses: list[Any] = read_saved(folder, "losses.csv", Loss._fields)
    causes: list[Any] = read_saved(folder, "causes.csv", FirstCause._fields)
    explainer = Explainer(
        (Loss(**row) for row in losses), (FirstCause(**row) for row in causes), couplings(folder)
    )
    delay = trains[train]["delay_s"]
    return {
        "train": train,
        "delay_s": delay,
        "sentences": explainer.sentences(train, trains[train]["destination"], delay),
        "losses": [row for row in losses if row["train"] == train],
        "causes": [row for row in causes if row["train"] == train],
    }
