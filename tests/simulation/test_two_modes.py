"""Bi-mode and battery trains, against figures worked out on paper and by small steps."""

import json

import pytest
from pytest import approx

import opsim
from opsim.errors import InputError
from tests import support
from tests.support import EIGHT, IDEAL, events, gradients, line, network, run, runtime, stop

KWH = 3.6e6
START = 100e3 * 20**2 / 2 / 0.8 / KWH
"""What the ideal train draws to reach 72 km/h, in kWh. It takes 40 s and 400 m."""

TURNS = "train,stock,station,arrival,departure,turns_into"


def battery(capacity=100, auxiliaries=360, **more):
    """Its auxiliaries take 0.1 kWh a second, and it stores 0.2 kWh a second."""
    keys = {"capacity_kwh": capacity, "charge_kw": 900, "charge_efficiency": 0.8} | more
    return IDEAL | {"name": "b", "efficiency": 0.8, "auxiliaries_kw": auxiliaries, "battery": keys}


def bi_mode(**more):
    engine = {"power_kw": 5000, "max_force_kn": 25, "efficiency": 0.4, "auxiliaries_kw": 720}
    return IDEAL | {"name": "b", "efficiency": 0.8, "auxiliaries_kw": 360, "diesel": engine | more}


def railway(gap=(5, 10), stations=None, **more):
    gaps = [{"km": gap[0], "to_km": gap[1]}] if gap else []
    return network(line(stations or {"A": 0, "B": 10}, no_power=gaps, **more), kvb=False)


def used(result, train="t"):
    return result.energy.set_index("train").loc[train]


ONE = ["t,b,A,,08:00", "t,,B"]
THERE_AND_BACK = ["t,b,A,,08:00,", "t,,B,,,u", "u,b,B,,08:15,", "u,,A"]


def test_a_bi_mode_takes_the_effort_and_the_energy_of_each_mode():
    """It leaves M at 0.25 m/s², which costs 20 s. Its head is at the gap after 20 + 4950/20 s."""
    net = railway(stations={"A": 0, "M": 7, "B": 10})
    result = run(net, ["t,b,A,,08:00", "t,,M,,,,30", "t,,B"], [bi_mode()])
    assert stop(result, "t", "B").arrival_s - EIGHT == approx(390 + 30 + 210)
    energy = used(result)
    off_wire = stop(result, "t", "B").departure_s - EIGHT - 267.5
    assert (energy.traction_kwh, energy.auxiliaries_kwh) == approx((START, 26.75), abs=1e-3)
    assert energy.fuel_kwh == approx(2 * START + 0.2 * off_wire, abs=1e-3)
    assert energy.network_peak_share_kw == energy.peak_power_kw == approx(1250 + 360)


def test_an_electric_and_a_diesel_vehicle_each_haul_the_other():
    electric = IDEAL | {"name": "e", "efficiency": 0.8}
    diesel = IDEAL | {"name": "d", "traction": "diesel", "efficiency": 0.4, "max_force_kn": 40}
    both = {"name": "b", "formation": [{"vehicle": "e"}, {"vehicle": "d"}]}
    both |= {"braking_ms2": 0.5, "emergency_braking_ms2": 1}
    net = railway(stations={"A": 0, "M": 7, "B": 10})
    result = run(net, ["t,b,A,,08:00", "t,,M,,,,30", "t,,B"], [electric, diesel, both])
    assert stop(result, "t", "B").arrival_s - EIGHT == approx(350 + 60 + 30 + 150 + 70)
    assert (used(result).net_kwh, used(result).fuel_kwh) == approx((2 * START, 4 * START), abs=1e-3)


def test_an_engine_is_started_in_a_neutral_section_only_to_get_out_of_it():
    train = bi_mode() | {"resistance": {"a_n": 5000, "b_n_per_kmh": 0, "c_n_per_kmh2": 0}}
    plain = {key: value for key, value in train.items() if key != "diesel"}
    ours, theirs = (runtime(railway((5, 5.3)), each).summary for each in (train, plain))
    assert ours["running_time_s"] == theirs["running_time_s"]
    assert ours["energy"]["fuel_kwh"] == 0
    assert ours["energy"]["net_kwh"] == approx(theirs["energy"]["net_kwh"])
    steep = railway((5, 5.9), gradients=gradients({0: 0, 4.9: 24}))
    strong = bi_mode(max_force_kn=50) | {"resistance": train["resistance"]}
    assert "no power" in runtime(steep, plain).summary["reason"]
    assert runtime(steep, strong).summary["energy"]["fuel_kwh"] > 0


@pytest.mark.parametrize(("charger", "gain"), [(None, -0.1), (810, 0.1), (180, -0.05), (5000, 0.2)])
def test_the_charge_is_carried_through_a_turnaround(charger, gain):
    """It is off the wire for 272.5 s on the way out, and stands for 360 s."""
    stations = {"A": 0, "B": {"km": 10} | ({"charger_kw": charger} if charger else {})}
    result = run(
        railway(stations=stations), THERE_AND_BACK, [battery(400, start_percent=50)], TURNS
    )
    arrives = 200 + 0.2 * 267.5 - 27.25
    assert used(result).end_charge_percent * 4 == approx(arrives, abs=1e-3)
    back = result.charge[result.charge.train == "u"].set_index("time_s").charge_kwh
    assert back[EIGHT + 900] == approx(arrives + 360 * gain, abs=1e-3)
    assert used(result).charging_kwh == approx(0.25 * 267.5, abs=1e-3)


def test_a_full_battery_takes_no_more_and_the_brake_fills_it():
    brake = {"electric_brake": {"max_force_kn": 100, "power_kw": 9000, "fade_kmh": 0}}
    energy = used(run(railway(), ONE, [battery(auxiliaries=0, start_percent=90) | brake]))
    assert (energy.charging_kwh, energy.battery_recovered_kwh) == approx((12.5, 0))
    assert energy.peak_power_kw == approx(1250 + 900)
    energy = used(run(railway((0, 10)), ONE, [battery(auxiliaries=0) | brake]))
    assert (energy.battery_used_kwh, energy.net_kwh) == approx((START, 0), abs=1e-3)
    assert energy.battery_recovered_kwh == approx(START * 0.64, abs=1e-3)


@pytest.mark.parametrize("detail", [True, False])
def test_a_flat_battery_strands_its_train_and_holds_the_next(detail):
    """15 kWh last for 150 s, which is 3 km. It then brakes for 400 m."""
    rows = [*ONE, "next,ideal,A,,08:10", "next,,B"]
    fleet = [battery(20, least_percent=25), IDEAL | {"traction": "diesel"}]
    summary = run(railway(), rows, fleet, detail=detail).summary
    reasons = {row["train"]: row["reason"] for row in summary["unfinished"]}
    assert reasons["t"].endswith(
        "at km 8.000 (line main): it had used 15.0 kWh since its last charge,"
        " from 100.0 % to 25.0 % of 20 kWh; stranded at km 8.400 (line main)"
    )
    assert reasons["next"].endswith("behind t")
    assert "km 8.000" in runtime(railway(), fleet[0]).summary["reason"]


def test_a_delay_off_the_wire_drains_it():
    """It comes to B with 72.75 kWh at 08:09, which last for 727.5 s."""
    late = [{"kind": "late_departure", "train": "u", "station": "B", "delay_min": 10}]
    assert run(railway(), THERE_AND_BACK, [battery()], TURNS).summary["arrived"] == 2
    result = run(railway(), THERE_AND_BACK, [battery()], TURNS, late)
    [row] = result.summary["unfinished"]
    assert row["train"] == "u"
    assert "standing at km" in row["reason"]
    assert result.charge.time_s.iloc[-1] == approx(EIGHT + 540 + 727.5)


def test_it_bridges_a_power_cut_or_waits_for_its_end():
    cut = {"kind": "low_voltage", "voltage_percent": 0, "line": "main", "km": 5, "to_km": 9}
    cut |= {"from": "07:00", "to": "09:00"}
    bridged = run(railway(None), ONE, [battery()], incidents=[cut])
    assert stop(bridged, "t", "B").arrival_s == approx(EIGHT + 540)
    assert used(bridged).least_charge_percent == approx(80)
    waited = run(railway(None), ONE, [battery(15)], incidents=[cut])
    assert stop(waited, "t", "B").arrival_s == approx(9 * 3600 + 1650 / 20 + 40)
    assert len(events(waited, "t", "flat_battery")) == len(waited.summary["flat_batteries"]) == 1


def test_a_cut_that_begins_while_it_stands_counts_from_then():
    cut = {"kind": "low_voltage", "voltage_percent": 0, "line": "main", "km": 4, "to_km": 6}
    cut |= {"from": "08:10", "to": "08:15"}
    net, rows = railway(None, {"A": 0, "M": 5, "B": 10}), ["t,b,A,,08:00", "t,,M,,08:20", "t,,B"]
    result = run(net, rows, [battery()], incidents=[cut], driving="flat-out")
    assert used(result).least_charge_percent == approx(70)


@pytest.mark.parametrize(
    ("capacity", "finding"), [(100, None), (15, "unfinished"), (19, "flat_batteries")]
)
def test_check_passes_no_flat_battery(tmp_path, capacity, finding):
    """With 19 kWh it is flat 200 m before the wire, and comes to rest under it."""
    *files, fleet = support.write(tmp_path, railway((5, 9)), ONE, [battery(capacity)])
    summary = opsim.check(*files, stock=fleet).summary
    assert summary["feasible"] == (finding is None)
    assert finding is None or "flat battery" in summary[finding][0]["reason"]


def test_monte_carlo_strands_the_train_when_its_delay_is_long(tmp_path):
    net, rows = railway(stations={"A": 0, "M": 7, "B": 10}), ["t,b,A,,08:00", "t,,M", "t,,B"]
    *files, fleet = support.write(tmp_path, net, rows, [battery()])
    late = {"dwells": [{"station": "M", "distribution": "exponential", "mean_s": 400}]}
    result = opsim.montecarlo(*files, stock=fleet, disturbances=late, runs=20, seed=1, workers=1)
    assert 0 < result.summary["unfinished"] < 20


def small_steps(off_wire, slope, end):
    """The time, the work in each mode and the final charge in kWh, in steps of 25 cm."""
    mass, x, speed, time, work, charge, step = 120e3, 0.0, 0.0, 0.0, [0.0, 0.0], 60.0, 0.25
    while x < end - step / 2:
        off, middle = off_wire(x + step / 2), max(speed, 0.2)
        for _ in range(2):
            drag = 1500 + 10 * middle * 3.6 + 0.4 * (middle * 3.6) ** 2 + mass * 9.81 * slope
            pull = min(110e3, (600e3 if off else 1600e3) / middle)
            free = speed**2 + 2 * step * (pull - drag) / (mass * 1.08)
            after = min(free, (120 / 3.6) ** 2, 2 * 0.7 * max(0.0, end - x - step)) ** 0.5
            middle = (speed + after) / 2
        rim = mass * 1.08 * (after**2 - speed**2) / 2 + drag * step
        lasts = step / middle
        work[off] += max(rim, 0.0) / KWH
        regained = min(max(-rim, 0.0), min(80e3, 900e3 / middle) * step) * 0.85
        gain = regained - max(rim, 0.0) / 0.85 - 40e3 * lasts if off else 300e3 * 0.9 * lasts
        x, speed, time, charge = x + step, after, time + lasts, min(200.0, charge + gain / KWH)
    return time, work, charge


@pytest.mark.parametrize("second", ["diesel", "battery"])
def test_a_run_agrees_with_small_steps(second):
    keys = {"power_kw": 600}
    if second == "battery":
        keys |= {"capacity_kwh": 200, "charge_kw": 300, "start_percent": 30}
    brake = {"max_force_kn": 80, "power_kw": 900, "fade_kmh": 0}
    train = support.stock("b", 120, 60, 1.08, 120, 110, 1600, (1500, 10, 0.4), 0.7, 1.1)
    train |= {second: keys, "auxiliaries_kw": 40, "electric_brake": brake}
    gaps = [{"km": 0.4, "to_km": 2}, {"km": 4, "to_km": 6}]
    net = network(
        line({"A": 0, "B": 6}, 120, no_power=gaps, gradients=gradients({0: 12})), kvb=False
    )
    time, work, charge = small_steps(lambda x: 370 < x < 1970 or x > 3970, 0.012, 6000)
    result = runtime(net, train)
    energy, last = result.summary["energy"], result.forces.iloc[-1]
    assert result.summary["running_time_s"] == approx(time, abs=0.05)
    assert energy["traction_kwh"] == approx(work[0] / 0.85, rel=1e-3)
    assert last.energy_kwh == approx(energy["net_kwh"], abs=0.01)
    if second == "diesel":
        assert energy["fuel_kwh"] - energy["fuel_auxiliaries_kwh"] == approx(
            work[1] / 0.33, rel=1e-3
        )
        assert last.fuel_kwh == approx(energy["fuel_kwh"], abs=0.01)
    else:
        assert 2 * energy["end_charge_percent"] == approx(charge, abs=0.05)
        assert 2 * last.charge_percent == approx(charge, abs=0.05)


def test_haul_and_stock_know_the_weaker_mode(tmp_path):
    """The climb of 30 ‰ takes 29.4 kN, and the engine has 25."""
    for gap, passes in ((5, 10), False), ((7, 10), True):
        net = railway(gap, gradients=gradients({0: 0, 6: 30, 6.5: 0}))
        file, _, fleet = support.write(tmp_path, net, fleet=[bi_mode()])
        check = opsim.haul(file, fleet).summary["haul"]
        assert (check["passes"], check["available_kn"]) == (passes, 50 if passes else 25)
    summary = opsim.stock(fleet).summary
    assert (summary["traction"], summary["off_wire"]["starting_force_kn"]) == ("bi-mode", 25)


def test_it_takes_the_short_way_with_no_wire():
    short = line({"A": 0, "B": 6}, name="short", no_power=[{"km": 1, "to_km": 5}])
    net = network(line({"Z": -3, "A": 0, "M": 5, "B": 10, "C": 13}), short, kvb=False)
    rows = ["t,b,Z,,08:00", "t,,C", "e,ideal,Z,,09:00", "e,,C"]
    result = run(net, rows, [battery(), IDEAL])
    assert (used(result).distance_km, used(result, "e").distance_km) == approx((12, 16))


def test_only_a_day_with_a_battery_has_its_table_and_chart(tmp_path):
    for train, expected in (battery(), True), (bi_mode(), False):
        written = run(railway(), ONE, [train]).write(tmp_path / str(expected))
        assert ("charge.csv" in [file.name for file in written]) == expected
        assert ("Charge of the batteries" in written[-1].read_text("utf-8")) == expected


def test_a_charger_is_kept_by_the_explicit_form_and_the_graph(tmp_path):
    net = railway(stations={"A": 0, "B": {"km": 10, "charger_kw": 810}})
    file, timetable, fleet = support.write(tmp_path, net, THERE_AND_BACK, [battery()], TURNS)
    loaded = opsim.read_network(file)
    loaded.save(tmp_path / "explicit.json")
    assert json.loads((tmp_path / "explicit.json").read_text())["lines"][0]["stations"][1][
        "charger_kw"
    ]
    forms = file, tmp_path / "explicit.json", opsim.Railway.from_graph(loaded.graph)
    first, *others = (opsim.run(each, timetable, stock=fleet).summary["energy"] for each in forms)
    assert others == [first, first]


@pytest.mark.parametrize(
    ("train", "cause"),
    [
        (battery(start_percent=10, least_percent=20), "start_percent is below least_percent"),
        (battery() | {"traction": "diesel"}, "battery has no effect with traction: diesel"),
        (battery() | {"diesel": {"power_kw": 500}}, "a battery and a diesel engine"),
        (IDEAL | {"diesel": {"efficiency": 0.3}}, "power_kw is missing"),
        (IDEAL | {"battery": {"charge_kw": 500}}, "capacity_kwh is missing"),
        (IDEAL | {"battery": 500}, "battery must be keys and values"),
    ],
)
def test_a_faulty_second_mode_is_refused(train, cause):
    with pytest.raises(InputError, match=cause):
        runtime(railway(), train)
