"""The deadlock guard and the rules. The ideal train needs d / 20 + 40 s for d metres at 72 km/h."""

from collections import Counter

import pytest
from pytest import approx

import opsim
from opsim.simulation.control import guard
from opsim.simulation.control.messages import Reason, Refusal
from opsim.simulation.control.rules import RULES
from opsim.simulation.control.search import Search
from opsim.simulation.control.signaller import Signaller
from tests.benchmarks.cases import single_track, trams
from tests.support import EIGHT, HEADER, IDEAL, clock, line, network, run, stop


def loops(**kms):
    stations = {name: {"km": km, "tracks": 2} for name, km in kms.items()}
    return network(line(stations, tracks=1), kvb=False, turnout_kmh=72)


THREE = loops(A=0, B=5, C=10)
BOTH_WAYS = "down,ideal,C,,08:00\ndown,,A\nup,ideal,A,,08:00\nup,,C"
SHUT = [{"kind": "closed_platform", "track": 2}, {"kind": "points_failure"}]


def ends(result):
    return sorted(result.trains.arrival_s - EIGHT)


@pytest.mark.parametrize("shut", SHUT)
@pytest.mark.parametrize("until", [{}, {"to": "12:00"}])
def test_trains_do_not_set_out_for_a_loop_that_is_out_of_use(shut, until):
    """The first clears the points 350 m out, 26.5 s before it stops; then release and setting."""
    result = run(THREE, BOTH_WAYS, incidents=[shut | until | {"station": "B"}])
    assert ends(result) == approx([540, 540 - 15 + 540], abs=5)


def test_a_loop_that_is_back_in_use_before_the_meet_holds_nobody():
    result = run(THREE, BOTH_WAYS, incidents=[SHUT[0] | {"station": "B", "to": "08:02"}])
    assert list(result.trains.departure_s) == [EIGHT, EIGHT]


def test_a_loop_with_a_failed_train_in_it_is_no_place_to_meet():
    rows = BOTH_WAYS + "\nstuck,ideal,B,07:00,07:30\nstuck,,C"
    failure = {"kind": "train_failure", "train": "stuck", "at": "07:10", "duration_min": 200}
    result = run(THREE, rows, incidents=[failure])
    assert ends(result)[:2] == approx([540, 1065], abs=5)


def test_a_train_that_is_cut_off_for_good_does_not_shut_the_line_for_others():
    rows = "far,ideal,A,,08:00\nfar,,B\nfar,,C\nnear,ideal,A,,08:20\nnear,,H"
    net = network(line({"A": {"km": 0, "tracks": 2}, "B": 3, "H": 5, "C": 10}, tracks=1), kvb=False)
    closed = {"kind": "track_closure", "line": "main", "km": 5.5, "to_km": 6}
    result = run(net, rows, incidents=[closed])
    assert stop(result, "near", "H").arrival_s == approx(EIGHT + 1200 + 290)
    (far,) = result.summary["unfinished"]
    assert far["reason"].endswith("kept off the line at B, to let other trains run")
    assert stop(result, "far", "B").arrival_s == approx(EIGHT + 190)


@pytest.mark.parametrize("rule", RULES)
def test_trains_that_share_a_block_leave_it_in_order(rule):
    """The long ones can meet only on track 1 of J, and the short ones queue behind the first."""
    rooms = [{"length_m": 400}, {"length_m": 120}]
    east = line({"J": {"km": 0, "tracks": rooms}, "E": 6, "F": 8}, 120, "east", tracks=1)
    west = line({"J": 0, "V": 6.5, "W": 8}, 60, "west", tracks=1)
    fleet = [IDEAL, IDEAL | {"name": "long", "length_m": 390}]
    rows = """a,long,F,,08:01\na,,V\na,,F
        b,long,W,,08:04\nb,,J\nb,,W
        c,ideal,F,,08:03\nc,,W
        d,ideal,F,,08:04\nd,,V"""
    result = run(network(east, west, permissive=True), rows, fleet, dispatch=rule)
    assert result.summary["arrived"] == 4


def test_a_day_that_ends_in_deadlock_is_run_again_with_more_caution(monkeypatch):
    """Here the first look is made to see nothing at all."""
    knot, sights = Search.knot, Counter()

    def blind_at_first(search, positions):
        sights[search._sight] += 1
        return knot(search, positions) if search._sight else None

    monkeypatch.setattr(Search, "knot", blind_at_first)
    trains = [("A", "C"), ("C", "A")] * 3
    rows = [f"{i},ideal,{a},,08:0{i // 2 * 2}\n{i},,{b}" for i, (a, b) in enumerate(trains)]
    assert run(THREE, "\n".join(rows)).summary["arrived"] == 6
    assert set(sights) == set(guard.SIGHTS[:2])


def moves_tried(case, folder, monkeypatch):
    tried, move = Counter(), Search._move
    monkeypatch.setattr(Search, "_move", lambda *given: tried.update("n") or move(*given))
    network_file, timetable, _, stock = case.files(folder)

    summary = opsim.run(network_file, timetable, stock=stock, detail=False).summary
    monkeypatch.undo()
    assert summary["unfinished"] == []
    return tried["n"], summary


def test_the_guards_work_for_each_station_passed_does_not_grow_with_the_line(tmp_path, monkeypatch):
    short, long = (moves_tried(single_track(km, 20), tmp_path, monkeypatch)[0] for km in (48, 240))
    assert long < 5 * short * 1.5


def test_turnarounds_hours_ahead_weigh_on_no_move(tmp_path, monkeypatch):
    (few, _), (many, summary) = (moves_tried(trams(n), tmp_path, monkeypatch) for n in (2, 8))
    assert many < 4 * few * 1.5
    assert (summary["total_delay_s"], summary["restrictive_aspects"]) == (0, 0)


def test_moving_block_steps_add_no_moves(tmp_path, monkeypatch):
    found = []
    for system in ("ETCS-L2", "moving-block"):
        case = single_track(24, 6)
        case.net["signalling"] = system
        found.append(moves_tried(case, tmp_path, monkeypatch)[0])
    assert found[1] < 1.5 * found[0]


@pytest.mark.parametrize("rule", RULES)
def test_a_train_that_turns_on_the_line_is_not_held_for_one_that_follows_it(rule):
    net = network(line({"A": {"km": 0, "tracks": 2}, "H": 2, "K": 8, "C": 12}, tracks=1), kvb=False)
    rows = (
        "far,ideal,A,,08:00\nfar,,K,08:08,08:30\nfar,,A,08:38\nnear,ideal,A,,08:12\nnear,,H,08:15"
    )
    result = run(net, rows, dispatch=rule)
    assert list(result.trains.departure_s) == [EIGHT, EIGHT + 720]
    assert result.summary["total_delay_s"] == 0


@pytest.mark.parametrize("rule", RULES)
def test_a_meet_in_a_slow_loop_is_no_delay(rule):
    rows = "down,ideal,C,,08:00\ndown,,B,,08:10\ndown,,A\nup,ideal,A,,08:02\nup,,B,,08:10\nup,,C"
    result = run(THREE | {"turnout_kmh": 30}, rows, dispatch=rule)
    assert stop(result, "up", "B").track == "2"
    assert (result.summary["total_delay_s"], result.summary["restrictive_aspects"]) == (0, 0)


@pytest.mark.parametrize(("margin", "first"), [(0, "fast"), (600, "slow")])
def test_priority_holds_no_train_for_a_loss_that_a_margin_covers(margin, first):
    """The fast train would lose about 100 s behind the other at the junction."""
    net = network(line({"A": 0, "J": 5, "B": 8, "C": 40}), line({"D": -5, "J": 0}, name="branch"))
    due = clock(EIGHT + 30 + 2040 + 30 + 40 + margin)
    rows = f"slow,ideal,D,,08:00,,,3\nslow,,B\nfast,ideal,A,,08:00:30,,,1\nfast,,B\nfast,,C,{due}"
    header = HEADER + ",priority"
    settings = {"kvb": False, "turnout_kmh": 72}
    result = run(net | settings, rows, header=header, dispatch="priority", driving="flat-out")
    assert result.stops.query("station == 'B'").sort_values("arrival_s").train.iloc[0] == first
    assert result.trains.set_index("train").delay_s["fast"] == approx(0, abs=0.01)


def test_each_refusal_has_its_reason(monkeypatch):
    reasons = set()

    def noting(method):
        def ask(*given):
            answer = method(*given)
            reasons.add(answer.reason if isinstance(answer, Refusal) else None)
            return answer

        return ask

    for name in ("ask", "ask_to_begin"):
        monkeypatch.setattr(Signaller, name, noting(getattr(Signaller, name)))
    run(THREE, BOTH_WAYS, incidents=[SHUT[0] | {"station": "B"}])
    assert reasons == {None, Reason.DEADLOCK, Reason.LOCKED}
    closed = {"kind": "track_closure", "line": "main", "km": 2, "to_km": 3, "to": "09:00"}
    late = {"kind": "late_departure", "train": "up", "station": "A", "delay_min": 80}
    run(THREE, "up,ideal,A,,07:50\nup,,C\nnext,ideal,A,,08:00\nnext,,C", incidents=[closed])
    assert Reason.CLOSED in reasons
    run(
        THREE,
        "up,ideal,A,,08:00\nup,,C\ndown,ideal,C,,08:20\ndown,,A",
        incidents=[late],
        dispatch="planned",
    )
    assert Reason.GIVE_WAY in reasons


@pytest.mark.parametrize("system", ["BAL", "TVM300"])
def test_a_train_that_stands_clear_in_a_loop_holds_no_overlap_on_the_line(system):
    """The overlap is longer than the last block before the loop."""
    loop = {"km": 5, "tracks": 2, "length_m": 150}
    track = line({"A": 0, "B": loop, "C": 10}, tracks=1, block_length_m=300)
    net = network(track, kvb=False, overlap_m=600, signalling=system)
    rows = "down,ideal,C,,08:00\ndown,,B,,08:20\ndown,,A\nup,ideal,A,,08:02\nup,,C"
    result = run(net, rows)
    assert result.summary["restrictive_aspects"] == 0
    assert stop(result, "up", "C").arrival_s < EIGHT + 1200
