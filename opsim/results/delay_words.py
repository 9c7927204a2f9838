"""Why a train was late, in plain sentences."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from opsim.results.words import Summary, duration
from opsim.units import clock

LEAST = 1.0
"""Smaller losses are added up and told in one sentence."""

LINKS = 4
"""A chain of trains is followed back this far."""

_TRIPS = {"kvb_trip": "a KVB trip", "cab_intervention": "an intervention of the cab signalling"}


class Loss(NamedTuple):
    """A row of `losses.csv`."""

    train: str
    start_s: float
    end_s: float
    lost_s: float
    kind: str
    cause: str
    where: str
    through: str


class FirstCause(NamedTuple):
    """A row of `causes.csv`."""

    train: str
    kind: str
    cause: str
    lost_s: float


class Explainer:
    def __init__(
        self,
        losses: Iterable[Loss],
        causes: Iterable[FirstCause],
        couplings: Iterable[Summary] = (),
    ) -> None:
        """`couplings` are those of the run's summary."""
        self._couplings = {each["train"]: each for each in couplings}
        self._losses: dict[str, list[Loss]] = {}
        self._causes: dict[str, list[FirstCause]] = {}
        for loss in losses:
            self._losses.setdefault(loss.train, []).append(loss)
        for cause in causes:
            self._causes.setdefault(cause.train, []).append(cause)

    def sentences(self, train: str, destination: str, delay: float | None) -> list[str]:
        """The outcome, each loss in turn, the time made up, and the first causes."""
        if delay is None:
            told = [f"{train} did not reach {destination}."]
        else:
            how = f"{duration(delay)} late" if delay >= LEAST else "on time"
            told = [f"{train} reached {destination} {how}."]
        mine = self._losses.get(train, [])
        lost = _merged([loss for loss in mine if loss.lost_s > 0])
        for loss in lost:
            if loss.lost_s >= LEAST:
                told.append(f"From {clock(loss.start_s)} it {self._what(loss)}{self._chain(loss)}.")
        if (small := sum(loss.lost_s for loss in lost if loss.lost_s < LEAST)) >= LEAST:
            told.append(f"It lost {duration(small)} more, in parts of under a second.")
        if (gained := -sum(loss.lost_s for loss in mine if loss.lost_s < 0)) >= LEAST:
            told.append(f"It made up {duration(gained)}.")
        causes = [each for each in self._causes.get(train, []) if each.lost_s >= LEAST]
        if causes and any(loss.through for loss in mine):
            parts = (f"{duration(each.lost_s)} to {first_cause(each)}" for each in causes[:5])
            told.append(f"Followed back, it lost {'; '.join(parts)}.")
        return told

    def _what(self, loss: Loss) -> str:
        formed = self._couplings.get(loss.train) if loss.kind == "turnaround" else None
        if not formed:
            return _what(loss)
        if loss.cause not in (*formed["formed_of"], *formed["without"]):
            return (
                f"lost {duration(loss.lost_s)} since its train lacked the portion from {loss.cause}"
            )
        if loss.cause in formed["without"]:
            why = "and then left without its portion from"
        elif len(formed["formed_of"]) + len(formed["without"]) > 1:
            why = "to couple its portion from"
        else:
            why = "to be split from"
        return f"waited {duration(loss.lost_s)} at {loss.where} {why} {loss.cause}"

    def _chain(self, loss: Loss) -> str:
        """What had happened to the train that was in the way, and to the one before that."""
        words, seen = "", {loss.train}
        for _ in range(LINKS):
            if loss.kind not in ("train", "connection", "turnaround") or loss.cause in seen:
                break
            if loss.through != loss.cause:
                if loss.kind != "train":
                    return words
                if loss.through not in ("", loss.train):
                    return f"{words}, which was in its way because of: {loss.through}"
                return words + (
                    ", which was on time" if loss.through else ", which is planned in its way"
                )
            seen.add(loss.cause)
            before = (e for e in self._losses.get(loss.cause, []) if e.start_s <= loss.end_s)
            if not (earlier := _merged([each for each in before if each.lost_s > 0])):
                break
            loss = max(earlier, key=lambda each: each.lost_s)
            words += f", which {self._what(loss)}"
        return words


def _merged(losses: Sequence[Loss]) -> list[Loss]:
    """Join losses that follow each other with one cause, under the place that cost most."""
    groups: list[list[Loss]] = []
    for loss in losses:
        last = groups[-1][-1] if groups else None
        if last and (last.kind, last.cause) == (loss.kind, loss.cause) and loss.kind != "plan":
            groups[-1].append(loss)
        else:
            groups.append([loss])
    return [
        max(group, key=lambda each: each.lost_s)._replace(
            start_s=group[0].start_s,
            end_s=group[-1].end_s,
            lost_s=sum(each.lost_s for each in group),
        )
        for group in groups
    ]


def _what(loss: Loss) -> str:
    time, at = duration(loss.lost_s), f" at {loss.where}" if loss.where else ""
    if loss.kind in _TRIPS:
        error = f" (first cause: {loss.cause})" if loss.cause else ""
        return f"lost {time} to {_TRIPS[loss.kind]}{at}{error}"
    sentences: Mapping[str, str] = {
        "train": f"was held {time}{at} behind {loss.cause}",
        "connection": f"waited {time}{at} for passengers from {loss.cause}",
        "turnaround": f"waited {time}{at} for its stock from {loss.cause}",
        "boarding": f"lost {time}{at} to boarding",
        "plan": f"lost {time} on the way to {loss.where}, which is planned faster than it can run",
    }
    return sentences.get(loss.kind, f"lost {time}{at} to {loss.cause}")


def first_cause(cause: FirstCause) -> str:
    words = {
        "conflict": f"a conflict in the timetable between {cause.cause}",
        "plan": f"the too tight timing of {cause.cause}",
        "boarding": "boarding",
    }
    return (words | _TRIPS).get(cause.kind, cause.cause)
