"""One timetable under several networks, signalling systems or trains."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from statistics import fmean
from typing import Any, NamedTuple

from opsim.analysis.day import Day
from opsim.analysis.frames import Frame, Records, frame, record
from opsim.analysis.minimum_headway import closest, kinds, paired, run_alone
from opsim.analysis.occupancy.ranking import Ranked, ranked
from opsim.analysis.occupancy.study import Capacity
from opsim.errors import InputError
from opsim.network.description import Description
from opsim.network.model import ExplicitDescription
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import Scenario

_VARIANT = (
    "variant trains arrived total_delay_s max_delay_s punctuality_percent restrictive_aspects"
    " kvb_alerts legs_too_fast conflicting_pairs mean_flat_out_s longest_headway_s"
    " occupancy_percent busiest_section net_kwh fuel_l tightest_percent tightest_place"
    " battery_net_kwh"
)
_CHANGE = "variant place kind base_percent occupancy_percent change_percent"


class Variant(NamedTuple):
    """What one run of a comparison is made from."""

    description: Description
    timetable: Timetable
    scenario: Scenario | None

    def on_lines(self, **changes: Any) -> "Variant":
        """With the same change to every line."""
        if isinstance(self.description, ExplicitDescription):
            raise InputError(
                "the network gives its own blocks, so its signalling and KVB cannot be changed"
                " here; edit a copy and name it with --network. Its blocks stay as they are under"
                " any system, so moving block needs them cut into short steps"
            )
        lines = tuple(replace(line, **changes) for line in self.description.lines)
        return self._replace(description=replace(self.description, lines=lines))


class Comparison:
    """The first variant is the base. It settles any end of the window that is left open."""

    def __init__(
        self,
        variants: Mapping[str, tuple[Day, Scenario | None]],
        start: float | None = None,
        end: float | None = None,
    ) -> None:
        self.network = variants["base"][0].network
        self._rows: list[tuple[object, ...]] = []
        self._trains: list[tuple[object, ...]] = []
        self._sections: list[tuple[object, ...]] = []
        self._places: dict[str, dict[str, Ranked]] = {}
        self._unfinished: list[dict[str, str]] = []
        self._decisions: list[dict[str, Any]] | None = None
        self._window = start, end
        for name, (day, scenario) in variants.items():
            self._add(name, day, scenario)

    def _add(self, name: str, day: Day, scenario: Scenario | None) -> None:
        outcome, capacity = day.run(scenario=scenario), Capacity(day, *self._window)
        self._window = capacity.start, capacity.end
        run, load = outcome.summary, capacity.summary
        flat_out, headways = _alone(day)
        for history in outcome.histories:
            train, finished = history.service.name, history.left is not None
            delay = outcome.delays.at(history, -1) if finished else None
            seen = history.counts["restrictive_aspect"]
            self._trains.append(
                (name, train, flat_out.get(train), headways.get(train), delay, seen)
            )
        keys = "section", "kind", "trains", "occupancy_percent"
        self._sections += [(name, *(row[key] for key in keys)) for row in load["sections"]]
        self._unfinished += [{"variant": name} | each for each in run["unfinished"]]
        if "decisions" in run:
            made = ({"variant": name} | each for each in run["decisions"])
            self._decisions = [*(self._decisions or ()), *made]
        self._places[name] = {each.name: each for each in ranked(load)}
        clashes = capacity.planned.conflicts
        self._rows.append(
            (
                name,
                *(run[key] for key in _VARIANT.split()[1:8]),
                len(run["too_fast"]),
                len({frozenset((each.first.train, each.second.train)) for each in clashes}),
                fmean(flat_out.values()) if flat_out else None,
                max(headways.values(), default=None),
                load["occupancy_percent"],
                load["busiest_section"],
                run["energy"].get("net_kwh", 0.0),
                run["energy"].get("fuel_l", 0.0),
                load["tightest_percent"],
                load["tightest_place"],
                run["energy"].get("battery_net_kwh", 0.0),
            )
        )

    def _changes(self) -> Records:
        """Each variant's places beside the base's. One that only either has gets no change."""
        base, *_ = self._places.values()
        for variant, places in list(self._places.items())[1:]:
            for name, place in (base | places).items():
                before, after = (
                    each[name].percent if name in each else None for each in (base, places)
                )
                change = None if before is None or after is None else round(after - before, 3)
                yield variant, name, place.kind, before, after, change

    @cached_property
    def places(self) -> Frame:
        return frame(_CHANGE, self._changes()).astype(dict.fromkeys(_CHANGE.split()[3:], float))

    @cached_property
    def summary(self) -> dict[str, Any]:
        return {
            "variants": [record(_VARIANT, row) for row in self._rows],
            "places": [record(_CHANGE, row) for row in self._changes()],
            "from_s": self._window[0],
            "to_s": self._window[1],
            "unfinished": self._unfinished,
            **({} if self._decisions is None else {"decisions": self._decisions}),
        }

    @cached_property
    def variants(self) -> Frame:
        return frame(_VARIANT, self._rows)

    @cached_property
    def trains(self) -> Frame:
        return frame("variant train flat_out_s headway_s delay_s restrictive_aspects", self._trains)

    @cached_property
    def sections(self) -> Frame:
        return frame("variant section kind trains occupancy_percent", self._sections)


def _alone(day: Day) -> tuple[dict[str, float], dict[str, float]]:
    """By train, its flat-out time less its dwells, and the headway of its kind behind itself."""
    times: dict[str, float] = {}
    headways: dict[str, float] = {}
    for group in kinds(day.simulator, day.timetable.services):
        run, names = run_alone(day.simulator, group[0]), [each.name for each in group]
        if run.left is None or (pair := paired(day.network, run, run)) is None:
            continue
        time = sum(stage.least_time for stage in run.itinerary.stages)
        times |= dict.fromkeys(names, time)
        headways |= dict.fromkeys(names, closest(day.simulator, pair).headway(day.network))
    return times, headways
