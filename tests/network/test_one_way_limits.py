"""Permanent limits for one direction. The ideal train needs 540 s for 10 km at 72 km/h."""

import pytest
from pytest import approx

import opsim
from tests.support import EIGHT, IDEAL, events, line, network, run, runtime, signals, stop, write

BOTH_WAYS = "up,ideal,A,,08:00\nup,,B\ndown,ideal,B,,08:00\ndown,,A"
SLOWED = 540 + 1100 / 20 + 10
"""1,100 m at half the speed until the tail is clear, and 10 s to brake and to regain it."""


def limit(km, kmh, direction=None, **more):
    return {"km": km, "kmh": kmh} | ({"direction": direction} if direction else {}) | more


def railway(*limits, kvb=False, **more):
    return network(line({"A": 0, "B": 10}, **more) | {"speed_limits": list(limits)}, kvb=kvb)


def dip(direction, **more):
    return [limit(0, 72), limit(4, 36, direction, **more), limit(5, 72, direction, **more)]


def times(result):
    return [stop(result, *call).arrival_s - EIGHT for call in (("up", "B"), ("down", "A"))]


@pytest.mark.parametrize(
    ("direction", "expected"),
    [("increasing", [SLOWED, 540]), ("decreasing", [540, SLOWED]), ("both", [SLOWED, SLOWED])],
)
def test_a_limit_binds_only_its_direction_however_the_network_is_given(
    tmp_path, direction, expected
):
    net = railway(*dip(direction))
    file, timetable, stock = write(tmp_path, net, BOTH_WAYS)
    read = opsim.read_network(file)
    for each in (file, read.save(tmp_path / "saved.yaml"), opsim.Railway.from_graph(read.graph)):
        assert times(opsim.run(each, timetable, stock=stock)) == approx(expected)
    alone = [runtime(net, IDEAL, origin=end).summary["running_time_s"] for end in "AB"]
    assert alone == approx(expected)


def test_rows_of_each_direction_have_their_own_order_and_a_row_for_both_ends_them():
    net = railway(limit(4, 36, "increasing"), limit(0, 72), limit(5, 72))
    assert times(run(net, BOTH_WAYS)) == approx([SLOWED, 540])


def test_at_one_km_the_row_for_one_direction_wins():
    net = railway(limit(0, 36, "decreasing"), limit(0, 72))
    assert times(run(net, BOTH_WAYS)) == approx([540, 1020])


def test_a_category_keeps_the_general_limits_in_a_direction_for_which_it_has_no_row():
    net = railway(*dip("decreasing"), limit(0, 36, "increasing", category="freight"))
    assert times(run(net, BOTH_WAYS, [IDEAL | {"category": "freight"}])) == approx([1020, SLOWED])


def test_signals_are_sighted_at_the_speed_of_their_own_direction():
    result = run(railway(limit(0, 72), limit(0, 36, "decreasing"), signals=signals(5)), BOTH_WAYS)
    assert events(result, "up", "sight").km.iloc[0] == approx(5 - 12 * 0.02)
    assert events(result, "down", "sight").km.iloc[0] == approx(5 + 12 * 0.01)


def test_only_its_direction_has_a_balise_and_that_balise_can_fail():
    net = railway(*dip("decreasing"), kvb=True, signals=[])
    careless = [{"kind": "inattentive_driver", "train": name} for name in ("up", "down")]
    result = run(net, BOTH_WAYS, incidents=careless)
    assert events(result, "up", "balise", "kvb_alert").empty
    # D = 2·20 + (20² − 10²) / 2
    assert list(events(result, "down", "kvb_emergency_braking").km) == approx([5.19])
    failure = {"kind": "balise_failure", "line": "main", "km": 5}
    deaf = run(net, BOTH_WAYS, incidents=[*careless, failure])
    assert list(events(deaf, "down", "kvb_emergency_braking").km) == approx([5])


def test_the_graph_gives_each_block_the_limit_of_its_direction(tmp_path):
    file, *_ = write(tmp_path, railway(limit(0, 72), limit(0, 36, "decreasing")))
    limits = opsim.read_network(file).graph.nodes(data="speed_limit_kmh")
    assert {(name[:6], kmh) for name, kmh in limits if kmh} == {("main/1", 72), ("main/2", 36)}


def test_signals_are_placed_as_on_a_line_with_that_limit_both_ways(tmp_path):
    def placed(*limits):
        *files, stock = write(tmp_path, railway(*limits), BOTH_WAYS)
        found = opsim.signals(*files, stock=stock, headway_s=200, direction="decreasing")
        return list(found.signals.km)

    assert placed(*dip("decreasing"), limit(2, 140, "increasing")) == placed(*dip("both"))


@pytest.mark.parametrize(
    ("net", "cause"),
    [
        (railway(limit(0, 72, "up")), "direction cannot be 'up'"),
        (railway(limit(0, 72, "increasing")), "no row for all trains towards decreasing km"),
        (
            railway(limit(0, 72), limit(5, 36, "increasing"), limit(4, 72, "increasing")),
            "speed limits towards increasing km out of order",
        ),
        (
            railway(*dip("decreasing"), balises=[{"km": 3, "limit_km": 4}]),
            "no lower limit begins at limit_km 4 for trains towards rising km",
        ),
    ],
)
def test_bad_limits(net, cause):
    with pytest.raises(opsim.InputError, match=f"network.json, line 1: .*{cause}"):
        run(net, BOTH_WAYS)
