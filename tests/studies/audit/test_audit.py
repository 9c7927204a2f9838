"""The audit, on a train whose figures can be worked out on paper: γ 1, t_b 2 s, service 0.5."""

from itertools import pairwise

import pytest
from pytest import approx

import opsim
from opsim.files.graph.writer import graph_of
from opsim.interface.railway import load_network
from opsim.studies.audit.approaches import approaches
from tests import support
from tests.support import IDEAL, gradients, line, network, signals

ENDS = {"A": 0, "B": 12}


@pytest.fixture
def audit(tmp_path):
    def check(net, train=IDEAL):
        file, _, stock = support.write(tmp_path, net, fleet=[train])
        return opsim.audit(file, trains=[train["name"]], stock=stock)

    return check


def only(result, kind, direction="increasing"):
    (row,) = result.findings.query("kind == @kind and direction == @direction").itertuples()
    return row


def announced(metres):
    """144 km/h, then 36 from km 6."""
    balises = [{"km": 6 - metres / 1000, "limit_km": 6}]
    return network(line(ENDS, {0: 144, 6: 36}, signals=[], balises=balises))


def test_ample_blocks_have_no_findings(audit):
    result = audit(network(line(ENDS, {0: 72, 6: 36})))
    assert result.summary["passes"]
    assert (result.summary["signals"], result.summary["limits"]) == (14, 1)
    assert result.findings.empty


def test_a_balise_must_leave_the_emergency_distance_from_10_kmh_over(audit):
    v = 154 / 3.6
    needed = 2 * v + (v * v - 100) / 2
    assert audit(announced(needed + 0.1)).summary["passes"]
    assert not audit(announced(needed - 0.1)).summary["passes"]
    row = only(audit(announced(600)), "emergency")
    assert (row.km, row.severity) == (6, "failure")
    assert row.short_by_m == approx(needed - 600, abs=1e-3)
    assert row.excess_kmh == approx(154 - 3.6 * ((4 + 100 + 1200) ** 0.5 - 2))
    assert row.reached_kmh == approx(3.6 * (v * v - 2 * (600 - 2 * v)) ** 0.5)


def test_a_late_alert_is_only_a_notice(audit):
    result = audit(announced(1000))
    assert result.summary["passes"]
    assert only(result, "alert").short_by_m == approx(7 * 40 + (1600 - 100) / 2 - 1000)


def test_short_blocks_are_found_in_both_directions(audit):
    result = audit(network(line(ENDS, 144, signals=signals(2, 5, 5.3, 5.6, 9))))
    v = 154 / 3.6
    for direction, km in (("increasing", 5.6), ("decreasing", 5)):
        # The flashing yellow stands 600 m before the signal, and is seen 12 s sooner.
        late = only(result, "emergency", direction)
        assert (late.km, late.available_m) == (km, 600)
        assert late.overrun_m == approx(2 * v + v * v / 2 - 600, abs=1e-3)
        assert only(result, "warning", direction).available_m == 600 + 12 * 40


def test_a_late_warning_is_what_slows_a_lone_train(audit):
    net = network(line(ENDS, 144, signals=signals(2, 5, 5.3, 5.6, 9)), kvb=False)
    row = only(audit(net), "warning")
    assert (row.needed_m, row.short_by_m) == (1600, 1600 - 1080)
    assert row.excess_kmh == approx(144 - 3.6 * 1080**0.5)
    run = support.run(net, ["1,ideal,A,,08:00:00", "1,,B"])
    assert support.speed_at(run.trajectories, 5.6 - 1.08) == approx(144 - row.excess_kmh, abs=0.01)


def test_a_descent_adds_what_is_gained_during_the_delay(audit):
    track = line(ENDS, {0: 72, 9: 36}, signals=signals(2, 5), gradients=gradients({0: -20}))
    result = audit(network(track))
    assert result.summary["passes"]
    rows = result.findings.query("kind == 'descent'").set_index("km")
    assert set(rows.direction) == {"increasing"}
    pull, rate = 0.1962, 1 - 0.1962

    def gained(v):
        return pull * 2 + ((v + 2 * pull) ** 2 - v * v) / (2 * rate)

    assert rows.short_by_m[5] == approx(gained(40 / 3.6), abs=2e-3)
    assert rows.excess_kmh[5] == approx(3.6 * 2 * pull, abs=1e-3)
    assert rows.reached_kmh[9] == approx(46 + 3.6 * 2 * pull, abs=1e-3)


def test_at_speed_the_worst_trip_on_a_descent_is_the_fastest(audit):
    track = line(ENDS, {0: 144, 9: 18}, signals=[], gradients=gradients({0: -30}))
    v, pull = 154 / 3.6, 0.2943
    rate = 1 - pull
    braking = (v * v - 25) / (2 * rate) - 2 * pull
    expected = 3.6 * ((v + 2 * pull) ** 2 - 2 * rate * braking) ** 0.5
    assert only(audit(network(track)), "descent").reached_kmh == approx(expected, abs=1e-3)


def test_a_slippery_rail_fails_on_the_level(audit):
    result = audit(network(line(ENDS, 72, signals=signals(5))), IDEAL | {"adhesion": 0.05})
    assert not result.summary["passes"]
    v = 82 / 3.6
    assert only(result, "adhesion").overrun_m == approx(v * v / 0.981 - v * v / 2, abs=1e-2)


def test_a_descent_that_the_brakes_cannot_hold_fails(audit):
    track = line(ENDS, 72, signals=[], gradients=gradients({0: 0, 5: -60, 6: 0}))
    result = audit(network(track), IDEAL | {"emergency_braking_ms2": 0.5})
    assert not result.summary["passes"]
    assert only(result, "runaway").km == approx(5, abs=0.1)


def test_a_train_must_be_supervised_by_kvb_or_in_the_cab(audit):
    for result in (
        audit(network(line(ENDS), kvb=False)),
        audit(network(line(ENDS)), IDEAL | {"kvb": False}),
    ):
        assert not result.summary["passes"]
        assert list(result.findings.kind) == ["unsupervised"]
    assert audit(network(line(ENDS), kvb=False, signalling="ETCS-L2")).summary["passes"]


def test_every_way_through_a_loop_is_walked(tmp_path):
    stations = {"A": 0, "Loop": {"km": 6, "tracks": 4}, "B": 12}
    railway = load_network(support.write(tmp_path, network(line(stations)))[0])
    assert max(len(railway.ahead(block)) for block in railway.blocks.values()) == 4
    walked = {
        (course.blocks[i - 1].name, course.blocks[i].name)
        for course, blocks in approaches(railway)
        for i in filter(None, blocks)
    }
    assert walked == {edge for edge in graph_of(railway).edges if edge[0] in railway.blocks}
    for course, _ in approaches(railway):
        assert all(b in railway.ahead(a) for a, b in pairwise(course.blocks))
