"""What the replications of a Monte Carlo study add up to."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from heapq import nlargest
from itertools import count
from math import isnan, sqrt
from typing import Any

import numpy as np

from opsim.analysis.frames import Frame
from opsim.studies.montecarlo.estimates import (
    BINS,
    Difference,
    Floats,
    Ratios,
    bin_of,
    percentile,
    student,
)
from opsim.studies.montecarlo.replications import Record, Replicator, Variant

Row = dict[str, Any]

PERCENTILES = (50, 90, 95)
LISTED = 10


def columns(name: str, unit: str, estimate: Iterable[float]) -> Row:
    """A figure with the ends of its interval."""
    return {
        f"{name}{end}_{unit}": None if isnan(value) else round(float(value), 2) + 0.0
        for end, value in zip(("", "_low", "_high"), estimate, strict=True)
    }


class Grouping:
    """The delays at some of the timetable's rows, gathered under labels."""

    def __init__(self, rows: dict[int, tuple[tuple[str, Any], ...]], threshold: float) -> None:
        numbers = {label: i for i, label in enumerate(dict.fromkeys(rows.values()))}
        self._labels, self._threshold = list(numbers), threshold
        self._rows = np.array(list(rows), dtype=int)
        self._groups = np.array([numbers[label] for label in rows.values()], dtype=int)
        self._planned = np.bincount(self._groups)
        self._punctual, self._delay = Ratios(len(numbers)), Ratios(len(numbers))
        self.counts = np.zeros((len(numbers), len(BINS)), dtype=np.uint32)

    def add(self, delays: Floats) -> None:
        came = ~np.isnan(delays[self._rows])
        delays, groups, size = delays[self._rows][came], self._groups[came], len(self._labels)
        self._punctual.add(np.bincount(groups, delays < self._threshold, size), self._planned)
        self._delay.add(np.bincount(groups, delays, size), np.bincount(groups, None, size))
        np.add.at(self.counts, (groups, bin_of(delays)), 1)

    def rows(self) -> list[Row]:
        punctual, delay = np.transpose(self._punctual.percents()), np.transpose(self._delay.means())
        rows = []
        for i, label in enumerate(self._labels):
            counts, seen = self.counts[i].astype(np.int64), int(self._delay.seen[i])
            row = dict(label) | columns("punctuality", "percent", punctual[i])
            row |= columns("mean_delay", "s", delay[i])
            for rank in PERCENTILES:
                row |= columns(f"p{rank}", "s", percentile(counts, seen, rank / 100))
            planned = int(self._planned[i]) * self._delay.runs
            rows.append(row | {"not_reached": planned - int(counts.sum())})
        return rows


class Tally:
    """One variant's figures. They depend on the order of adding only in their last bits."""

    def __init__(self, variant: Variant, threshold: float) -> None:
        services = variant.timetable.services
        self.name, self.trains, self._threshold = variant.name, len(services), threshold
        calls = dict(enumerate((each, call) for each in services for call in each.calls))
        self._last = np.cumsum([len(each.calls) for each in services]) - 1
        ends = dict(zip(self._last.tolist(), services, strict=True))
        labels: dict[str, dict[int, tuple[tuple[str, Any], ...]]] = {
            "all": dict.fromkeys(ends, ()),
            "categories": {i: (("category", each.category),) for i, each in ends.items()},
            "trains": {i: (("train", s.name), ("category", s.category)) for i, s in ends.items()},
            "stations": {i: (("station", call.station),) for i, (_, call) in calls.items()},
            "stops": {
                i: (("train", s.name), ("station", c.station)) for i, (s, c) in calls.items()
            },
        }
        self.groupings = {name: Grouping(rows, threshold) for name, rows in labels.items()}
        self.runs = 0
        self._spread: dict[tuple[str, str], list[float]] = {}
        self._knock_on = Ratios(1)
        self._unsafe: Counter[str] = Counter()
        self._worst: list[Row] = []
        self._punctual, self._delay = Difference(), Difference()

    def add(self, record: Record, baseline: Row | None) -> Row:
        """Count the next replication, beside the baseline's row for it, and return its own row."""
        self.runs += 1
        delays = np.array(record.delays, dtype=float)
        for grouping in self.groupings.values():
            grouping.add(delays)
        for by, shares in record.spread.items():
            for name, seconds in shares.items():
                sums = self._spread.setdefault((by, name), [0.0, 0.0])
                sums[0], sums[1] = sums[0] + seconds, sums[1] + seconds**2
        row = self.day(self.runs, record)
        self._knock_on.add(row["knock_on_s"], 1)
        self._unsafe.update(record.unsafe)
        self._worst = nlargest(
            5, [*self._worst, row], key=lambda each: (-each["arrived"], each["total_delay_s"])
        )
        pair = row, baseline or row
        self._punctual.add(*((each["punctual"], each["trains"]) for each in pair))
        self._delay.add(*((each["total_delay_s"], each["arrived"]) for each in pair))
        return row

    def day(self, number: int, record: Record) -> Row:
        ends = [delay for i in self._last if (delay := record.delays[i]) is not None]
        return {
            "replication": number,
            "trains": self.trains,
            "arrived": len(ends),
            "punctual": sum(delay < self._threshold for delay in ends),
            "total_delay_s": round(sum(ends, 0.0), 2),
            "max_delay_s": max(ends, default=0.0),
            "knock_on_s": round(sum(record.spread["train"].values(), 0.0), 2),
        }

    def spread(self) -> list[Row]:
        """The seconds in a replication that trains lose to each other, the greatest first."""
        rows, runs = [], self.runs
        for (by, name), (total, squares) in self._spread.items():
            mean = total / runs
            variance = max(0.0, squares - total * mean) / max(1, runs - 1)
            half = student(runs - 1) * sqrt(variance / runs)
            estimate = mean, float(np.maximum(0.0, mean - half)), mean + half
            rows.append({"by": by, "name": name} | columns("knock_on", "s", estimate))
        return sorted(rows, key=lambda row: (row["by"], -row["knock_on_s"], row["name"]))

    def within(self) -> Floats:
        """The percentage of all trains that ended no later than each of `BINS`."""
        counts: Floats = np.cumsum(self.groupings["all"].counts[0], dtype=float)
        return counts * 100.0 / (self.trains * self.runs)

    def changes(self) -> Row:
        """This variant less the baseline, replication by replication."""
        points = [100 * share for share in self._punctual.estimate()]
        return columns("punctuality_change", "points", points) | columns(
            "mean_delay_change", "s", self._delay.estimate()
        )

    def summary(self) -> Row:
        (figures,), spread = self.groupings["all"].rows(), self.spread()
        unfinished = figures.pop("not_reached")
        trains = sorted(self.groupings["trains"].rows(), key=lambda row: row["punctuality_percent"])

        def most(by: str) -> list[Row]:
            rows = [row for row in spread if row["by"] == by][:LISTED]
            return [{key: value for key, value in row.items() if key != "by"} for row in rows]

        return {
            "trains": self.trains,
            **figures,
            "unfinished": unfinished,
            **columns("knock_on", "s", np.ravel(self._knock_on.means())),
            **self._unsafe,
            "categories": self.groupings["categories"].rows(),
            "least_punctual": trains[:LISTED],
            **{f"spreading_{by}s": most(by) for by in ("train", "place", "cause")},
            "worst_replications": self._worst,
        }


class Robustness:
    """The figures of every variant. The first variant is the baseline."""

    def __init__(
        self,
        replicator: Replicator,
        records: Sequence[Callable[[], Iterable[Record]]],
        threshold: float,
    ) -> None:
        """`records` reads each variant's records, in order of replication, as often as needed."""
        self.place = replicator.description.name
        self.tallies = [Tally(variant, threshold) for variant in replicator.variants]
        self._records = dict(zip(self.tallies, records, strict=True))
        baseline, *others = self.tallies
        for first, *rest in zip(*(read() for read in records), strict=True):
            row = baseline.add(first, None)
            for each, record in zip(others, rest, strict=True):
                each.add(record, row)
        self.summary: Row = {
            "runs": baseline.runs,
            "seed": replicator.seed,
            "threshold_s": threshold,
            **baseline.summary(),
            "variants": [{"name": v.name, **v.changes(), **v.summary()} for v in others],
        }

    @cached_property
    def trains(self) -> Frame:
        return self._table(lambda each: each.groupings["trains"].rows())

    @cached_property
    def stations(self) -> Frame:
        return self._table(lambda each: each.groupings["stations"].rows())

    @cached_property
    def stops(self) -> Frame:
        return self._table(lambda each: each.groupings["stops"].rows())

    @cached_property
    def spread(self) -> Frame:
        empty = ["variant", "by", "name", "knock_on_s", "knock_on_low_s", "knock_on_high_s"]
        return self._table(Tally.spread).reindex(columns=empty)

    @cached_property
    def replications(self) -> Frame:
        return self._table(lambda each: map(each.day, count(1), self._records[each]()))

    def _table(self, rows: Callable[[Tally], Iterable[Row]]) -> Frame:
        import pandas as pd

        table = pd.DataFrame({"variant": v.name} | row for v in self.tallies for row in rows(v))
        return table.astype({name: float for name in table.columns if name.endswith("_s")})
