"""What `check`, `run`, `headway`, `capacity` and `slot` must agree on, for any day.

`python -m tests.studies.agreement FIRST COUNT [LAW ...]` tries more days than the tests do.
"""

import sys
from dataclasses import replace
from math import inf
from random import Random

from networkx.utils import UnionFind
from pytest import approx

from opsim.analysis.blocking import holds, overlaps
from opsim.analysis.day import Day
from opsim.analysis.occupancy.study import Capacity
from opsim.analysis.retiming import shifted
from opsim.errors import InputError
from opsim.interface.planning import PLANNED
from opsim.studies.check.fix.freedom import Freedom
from opsim.studies.check.fix.repair import fix
from opsim.studies.check.platform_plan import PlatformPlan
from opsim.studies.check.study import Feasibility
from opsim.studies.headway.study import Headways
from opsim.studies.slot.study import SlotStudy
from opsim.timetable.model import Timetable
from opsim.timetable.responses import SingleLineWorking
from opsim.timetable.scenario import Scenario
from tests.simulation.days import closed_for_good, drawn, undisturbed, with_incidents

WHOLE_DAY = 0.0, 48 * 3600.0


def with_services(day, services):
    """The day with these trains, less their links to those that are gone."""
    names = {each.name for each in services}
    kept = (
        replace(
            each,
            turns_into=each.turns_into if each.turns_into in names else None,
            calls=tuple(
                call._replace(connections=tuple(c for c in call.connections if c.train in names))
                for call in each.calls
            ),
        )
        for each in services
    )
    return Day(day.network, Timetable(tuple(kept)), simulator=day.simulator)


def some_trains(seed, most, works=False):
    """A random day with the work of a few of its stocks, and perhaps with planned works."""
    day, scenario = drawn(
        seed, (with_incidents if seed % 3 else closed_for_good) if works else undisturbed
    )
    if works:
        incidents = tuple(each for each in scenario.incidents if isinstance(each, PLANNED))
        responses = tuple(r for r in scenario.responses if isinstance(r, SingleLineWorking))
        day.simulator = day.simulator.under(Scenario(incidents=incidents, responses=responses))
    chosen = Random(seed).sample(stocks := stocks_of(day), min(most, len(stocks)))
    return with_services(day, [each for stock in chosen for each in stock])


def stocks_of(day):
    """The services of each stock, with those of all that it splits from or joins."""
    services, linked = day.timetable.by_name(), UnionFind()
    for service in day.timetable.services:
        linked.union(service.name, *service.becomes)
    stocks = {}
    for service in (each for duty in day.duties for each in duty.services):
        stocks.setdefault(linked[service.name], []).append(services[service.name])
    return list(stocks.values())


def runs_as_planned(day):
    """Read from a real run alone: no restrictive aspect, and no train late at a planned time."""
    for ran in day.simulator.run(day.duties):
        if ran.left is None or ran.missed or ran.counts["restrictive_aspect"]:
            return False
        calls = ran.service.calls
        planned = [None, *(call.reached for call in calls[1:]), ran.service.start]
        planned += [call.departure for call in calls[1:-1]]
        times = zip(planned, ran.arrivals + ran.departures[:-1], strict=True)
        if any(due is not None and time > due + 0.05 for due, time in times):
            return False
    return True


def check_passes_exactly_when_a_run_is_clean(seed):
    found = []
    for most in (1, 2, 3):
        day = some_trains(seed, most)
        found.append(Feasibility(day).feasible)
        assert found[-1] == runs_as_planned(day), most
        # With no planned time a train is measured against its run alone, where few people board.
        boards = any(call.dwell_growth for s in day.timetable.services for call in s.calls)
        assert boards or not found[-1] or day.run(detail=False).summary["max_delay_s"] <= 0.05
    return sum(found)


def a_day_that_passes_with_works_runs_clean(seed):
    day = some_trains(seed, 2, works=True)
    passes = Feasibility(day).feasible
    assert not passes or runs_as_planned(day)
    return passes


def a_retiming_removes_its_conflict(seed):
    day = some_trains(seed, 4)
    conflicts = [each for each in Feasibility(day).summary["conflicts"] if each["retime_proved"]]
    for conflict in conflicts[:3]:
        train, seconds = conflict["retime_train"], conflict["retime_s"]
        services = [shifted(s, seconds * (s.name == train)) for s in day.timetable.services]
        left = Feasibility(with_services(day, services)).conflicts
        assert set(conflict["trains"]) not in [{hold.train for hold in each} for each in left]
    return len(conflicts)


def a_platform_plan_has_the_findings_that_it_claims(seed):
    day = some_trains(seed, 6)
    study = Feasibility(day)
    plan = PlatformPlan(study)
    checked = Feasibility(with_services(day, plan.timetable.services))
    findings = [each.faults + len(each.hindrances) for each in (study, checked)]
    assert findings[1] <= findings[0]
    assert plan.summary["findings"] in (None, findings[1])
    return len(plan.tracks)


def a_fix_passes_and_keeps_within_its_limits(seed):
    day, rng = some_trains(seed, 4, works=seed % 4 == 0), Random(seed)
    study = Feasibility(day, rng.choice([0, 0, 40]))
    pinned = frozenset(each.name for each in rng.sample(day.timetable.services, seed % 3 == 1))
    freedom = Freedom(rng.choice([0, 0, 120]), pinned=pinned)
    made = fix(study, freedom)
    if made.checked is None:
        for_ever = any(hold.end == inf for _, hold in study.works.closures)
        assert study.unfinished or ((pinned or for_ever) and made.remove), made.reason
        return 0
    mended = with_services(day, made.checked.day.timetable.services)
    assert Feasibility(mended, study.buffer).feasible and runs_as_planned(mended)
    for old, new in zip(day.timetable.services, mended.timetable.services, strict=True):
        assert old.name not in pinned or new.calls == old.calls
        assert new.start >= old.start - freedom.earlier
        untimed = sum(m.train == old.name and m.change == "no planned time" for m in made.moves)
        timed = (sum(call.reached is not None for call in each.calls) for each in (old, new))
        assert next(timed) <= next(timed) + untimed
        times = {call.station: call.reached for call in new.calls}
        if None not in (ends := (old.calls[-1].reached, times[old.calls[-1].station])):
            assert ends[1] >= ends[0] - freedom.earlier
            own = (move.by_s for move in made.moves if move.train == old.name)
            assert sum(own) == approx(ends[1] - ends[0], abs=0.51)
    return len(made.moves)


def compressed_trains_touch_and_do_not_overlap(seed):
    """Two rounds of each place are laid out in time, and searched for overlaps as `check` does."""
    study = Capacity(day := some_trains(seed, 6), *WHOLE_DAY)
    for load in study.loads:

        def clash(period, load=load):
            laid = (
                hold._replace(train=f"{lap} {i}", start=hold.start + at, end=hold.end + at)
                for lap in range(3)
                for i, (shape, entry) in enumerate(zip(load.shapes, load.entries, strict=True))
                for at in [entry + lap * period]
                for hold in shape.holds
            )
            return any(each.duration > 1e-4 for each in overlaps(day.network, laid))

        assert not clash(load.time), load.place.name
        assert clash(load.time - 0.01), load.place.name
    return len(study.loads)


def _figures(day, start):
    """Those of three studies, with times of day counted from `start`."""
    check = Feasibility(day).summary
    conflicts = [(c["trains"], c["kind"], c["block"]) for c in check["conflicts"]]
    numbers = [c[key] for c in check["conflicts"] for key in ("overlap_s", "retime_s")]
    numbers += [c["time_s"] - start for c in check["conflicts"]]
    numbers += [each["short_by_s"] for each in check["too_fast"]]
    capacity = Capacity(day, start, start + WHOLE_DAY[1]).summary
    numbers += [each["compressed_s"] for each in capacity["sections"]]
    numbers += [each["occupied_s"] for each in capacity["platforms"]]
    numbers += [each["headway_s"] for each in Headways(day, None, None).summary["pairs"]]
    return (
        check["feasible"],
        conflicts,
        [each["section"] for each in capacity["sections"]],
    ), numbers


def shifting_the_day_changes_no_figure(seed):
    day, later = some_trains(seed, 3), Random(seed).choice([17, 1800, 4321, 86400])
    moved = with_services(day, [shifted(each, later) for each in day.timetable.services])
    (names, numbers), (moved_names, moved_numbers) = _figures(day, 0.0), _figures(moved, later)
    assert moved_names == names
    assert moved_numbers == approx(numbers, abs=0.021)
    return len(numbers)


def _line_loads(day):
    """The compressed time of each line section, with the track that it is made of."""
    loads = (each for each in Capacity(day, *WHOLE_DAY).loads if each.place.kind != "throat")
    return [
        (
            each.place.name,
            each.time,
            {(p.train, h.section) for p in each.order for h in p.shape.holds},
        )
        for each in loads
    ]


def one_more_train_lowers_no_line_occupancy(seed):
    """Boarding and connections are left out: by them one train shortens another's stop."""
    day = some_trains(seed, 6)
    services = [
        replace(s, calls=tuple(c._replace(dwell_growth=0, connections=()) for c in s.calls))
        for s in day.timetable.services
    ]
    gone = {each.name for each in Random(seed).choice(stocks_of(day))}
    after = _line_loads(with_services(day, services))
    before = _line_loads(with_services(day, [each for each in services if each.name not in gone]))
    for name, time, used in before:
        assert max(more for _, more, held in after if used <= held) >= time - 1e-6, name
    return len(before)


def no_platform_changes_a_line_occupancy(seed):
    day = some_trains(seed, 5)
    rng, services = Random(seed), {each.name: each for each in day.timetable.services}
    for duty in day.duties:
        choices = day.simulator.duties.holdings(duty).choices
        for number, service in enumerate(duty.services):
            calls = list(service.calls)
            for row, call in enumerate(calls):
                step = duty.path.arrivals[duty.visit(number, row)].block
                if step in choices and call.stop and not (number and row == 0):
                    berth = day.network.berths_in[rng.choice(choices[step])[0]][-1]
                    calls[row] = call._replace(track=berth.track)
            services[service.name] = replace(service, calls=tuple(calls))
    try:
        other = with_services(day, list(services.values()))
    except InputError:
        return 0
    linked = any(c.dwell_growth or c.connections for s in services.values() for c in s.calls)
    if linked or _lines_used(other) != _lines_used(day):
        return 0
    ours, theirs = ({name: time for name, time, _ in _line_loads(each)} for each in (day, other))
    assert theirs == approx(ours, abs=1e-3)
    return len(ours)


def _lines_used(day):
    """On a line with four tracks, another platform can mean another running track."""
    blocks = (block for duty in day.duties for block in duty.path.blocks if block.room == inf)
    return [each.spans[-1].sections for each in blocks]


def a_slot_keeps_clear_of_trains_and_works(seed):
    day, rng = some_trains(seed, 3, works=True), Random(seed)
    like, buffer = rng.choice(day.timetable.services), rng.choice([0, 45])
    window = round(like.start) - 900, round(like.start) + 1800
    try:
        study = SlotStudy(day, like, "new", window, 900, buffer)
    except InputError:
        return 0
    study.choose(None)
    for slot in study.slots[:3]:
        second = rng.choice([slot.first, slot.last, rng.randint(slot.first, slot.last)])
        offer = study.offer(second - study.first)
        assert offer, second
        more = with_services(day, [*day.timetable.services, offer.service])
        ran = {each.service.name: each for each in more.simulator.run(more.duties)}
        assert not ran["new"].counts["restrictive_aspect"]
        assert ran["new"].arrivals[-1] == approx(offer.history.arrivals[-1], abs=0.02)
        assert not list(study.works.intrusions(ran["new"]))
        for before in study.others:
            times = zip(before.arrivals, ran[before.service.name].arrivals, strict=True)
            assert all(old is None or new <= old + 0.01 for old, new in times)
        wide = buffer - 0.01
        held = [
            h._replace(start=h.start - wide, end=h.end + wide)
            for h in holds(day.network, ran["new"])
        ]
        held += [hold for name in ran.keys() - {"new"} for hold in holds(day.network, ran[name])]
        assert not [
            each for each in overlaps(day.network, held) if "new" in (h.train for h in each)
        ]
    return len(study.slots)


LAWS = [
    check_passes_exactly_when_a_run_is_clean,
    a_day_that_passes_with_works_runs_clean,
    a_retiming_removes_its_conflict,
    a_platform_plan_has_the_findings_that_it_claims,
    a_fix_passes_and_keeps_within_its_limits,
    compressed_trains_touch_and_do_not_overlap,
    shifting_the_day_changes_no_figure,
    one_more_train_lowers_no_line_occupancy,
    no_platform_changes_a_line_occupancy,
    a_slot_keeps_clear_of_trains_and_works,
]
"""Each takes a seed, and returns how many cases of its kind that day had."""


def main(first, count, *names):
    for law in (each for each in LAWS if not names or any(n in each.__name__ for n in names)):
        cases, failed = 0, {}
        for seed in range(int(first), int(first) + int(count)):
            try:
                cases += law(seed)
            except Exception as error:
                failed[seed] = repr(error)[:100]
        print(f"{law.__name__}: {cases} cases, {len(failed)} days failed", failed or "", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
