"""Taking out of a plan the instructions that trials show to be of no use."""

from opsim.analysis.replanning.trials import Score, Trial, Trials
from opsim.simulation.control.instructions import Instruction

WORTH = 10.0
"""What an instruction must save, in seconds of the train that weighs least."""


def pruned(trials: Trials, trial: Trial, most: float) -> Trial:
    """Without each instruction that does not earn its place. The latest are tried first.

    It stops when the `most` trials have been made.
    """
    best = trials.of(trial.sheet)
    size = len(best.sheet) // 2
    while size >= 3 and trials.made < most:  # many that make no difference can go at once
        before = best
        for batch in _batches(best, size):
            fewer = _without(trials, best, batch) if trials.made < most else best
            if abs(fewer.score.delay - best.score.delay) < WORTH:
                best = min(best, fewer, key=merit)
        size = 0 if best is before else min(size, len(best.sheet)) // 2
    while True:
        before = best
        for batch in _batches(best, 1):
            if trials.made < most:
                best = min(best, _without(trials, best, batch), key=merit)
        if best is before:
            return best


def _batches(trial: Trial, size: int) -> list[list[Instruction]]:
    latest_first = list(trial.sheet)[::-1]
    return [latest_first[i : i + size] for i in range(0, len(latest_first), size)]


def _without(trials: Trials, trial: Trial, batch: list[Instruction]) -> Trial:
    return trials.of({each: until for each, until in trial.sheet.items() if each not in batch})


def merit(trial: Trial) -> Score:
    return Score(trial.score.losses, trial.score.delay + WORTH * len(trial.sheet))
