"""Energy against closed forms, and against the balance of work on random days.

The plain train is 100 t, and gains and loses speed at 0.5 m/s² under a limit of 20 m/s.
"""

import tempfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from opsim.analysis.day import Day
from opsim.analysis.running_time import running_time
from opsim.dynamics.effort import ZonedEffort
from opsim.dynamics.resistance import Davis
from opsim.dynamics.stock import Drivetrain, Stock, Vehicle
from opsim.files.network.reader import read_network
from opsim.network.build import build_network
from opsim.studies.runtime.study import RuntimeStudy
from opsim.timetable.model import Call, Service, Timetable
from tests.strategies import days, flat
from tests.support import IDEAL, gradients, line, network, run, runtime, write

KWH = 3.6e6
KINETIC = 100e3 * 20**2 / 2
PLAIN = Stock("plain", 100e3, 100e3, 100, 50, ZonedEffort(50e3, 50e6), Davis(0, 0, 0), 0.5)
STRONG_BRAKE = ZonedEffort(100e3, 50e6)
LOSSES = ("resistance", "curves", "electric_brake", "eddy_brake", "friction_brake")


def track(tables=None, **fields):
    with tempfile.TemporaryDirectory() as folder:
        net = network(line({"A": 0, "B": 10}, **tables or {}), kvb=False)
        description = read_network(write(folder, net)[0])
    lines = (replace(description.lines[0], **fields),)
    return build_network(replace(description, lines=lines))


def driven(stock=PLAIN, **drivetrain):
    return replace(stock, drivetrain=Drivetrain(**{"efficiency": 0.8} | drivetrain))


def used(stock, on=None):
    return RuntimeStudy(running_time(on or track(), stock)).summary["energy"]


def kwh(joules, rel=1e-4):
    return approx(joules / KWH, rel=rel, abs=1e-4)


def test_traction_is_the_kinetic_energy_over_the_efficiency_and_friction_takes_it():
    found = used(driven(auxiliaries=60e3))
    assert found["rim_kwh"] == found["friction_brake_kwh"] == kwh(KINETIC)
    assert found["traction_kwh"] == kwh(KINETIC / 0.8)
    assert found["auxiliaries_kwh"] == kwh(60e3 * 540)
    assert found["net_kwh"] == kwh(KINETIC / 0.8 + 60e3 * 540)
    assert found["fuel_l"] == found["recovered_kwh"] == 0


def test_resistance_is_its_integral_over_the_three_phases():
    stock = replace(PLAIN, effort=STRONG_BRAKE, max_acceleration=0.5, resistance=Davis(900, 40, 6))
    # Over 400 m at constant acceleration, v averages ⅔ of 20 and v² half of 400.
    ramp, cruise = 400 * (900 + 40 * 40 / 3 + 6 * 200), 9200 * (900 + 40 * 20 + 6 * 400)
    assert used(stock)["resistance_kwh"] == kwh(2 * ramp + cruise)


@pytest.mark.parametrize("permille", [10, -10])
def test_a_gradient_takes_the_weight_times_the_height(permille):
    found = used(PLAIN, track({"gradients": gradients({0: 0, 2: permille, 5: 0})}))
    lift = 100e3 * 9.81 * 3 * permille
    assert found["gradient_kwh"] == kwh(lift)
    assert found["rim_kwh"] == kwh(KINETIC + max(0, lift))
    assert found["friction_brake_kwh"] == kwh(KINETIC + max(0, -lift))


def test_a_curve_takes_800_over_its_radius_per_mille():
    found = used(PLAIN, track({"curves": [{"km": 2, "to_km": 3, "radius_m": 400}]}))
    assert found["curves_kwh"] == kwh(100e3 * 9.81 * 0.002 * 1000)


@pytest.mark.parametrize("receptivity", [1, 0.4, 0])
def test_the_supply_takes_back_its_share_of_the_electric_brake(receptivity):
    stock = driven(electric_brake=ZonedEffort(30e3, 50e6), regenerative=True)
    found = used(stock, track(receptivity=receptivity))
    assert found["electric_brake_kwh"] == kwh(30e3 * 400)
    assert found["friction_brake_kwh"] == kwh(20e3 * 400)
    assert found["recovered_kwh"] == kwh(30e3 * 400 * 0.8 * receptivity)
    assert found["net_kwh"] == kwh(KINETIC / 0.8 - 30e3 * 400 * 0.8 * receptivity)


def test_a_rheostatic_brake_recovers_nothing():
    found = used(driven(electric_brake=STRONG_BRAKE))
    assert (found["electric_brake_kwh"], found["recovered_kwh"]) == (kwh(KINETIC), 0)


def test_friction_makes_up_for_the_fading_electric_brake():
    found = used(driven(electric_brake=ZonedEffort(50e3, 50e6), fade_speed=5))
    # ∫ F·(1 − v/5)·v dv/a from 0 to 5 m/s.
    assert found["friction_brake_kwh"] == kwh(50e3 * 25 / 6 / 0.5)


def test_the_eddy_current_brake_acts_only_above_its_speed():
    found = used(driven(eddy_brake=20e3, eddy_speed=13))
    assert found["eddy_brake_kwh"] == kwh(20e3 * (20**2 - 13**2))


def test_overload_is_the_time_above_the_continuous_rating():
    # 50 kN passes 650 kW at 13 m/s.
    assert used(driven(continuous_power=650e3))["overload_s"] == approx((20 - 13) / 0.5, abs=1e-3)


@pytest.mark.parametrize(("rating", "seconds"), [(495e3, 0.2 + 30), (500e3, 0)])
def test_constant_power_is_wholly_above_a_rating_or_not_at_all(rating, seconds):
    # From 10 to 20 m/s at 500 kW takes ½·m·(400 − 100)/P = 30 s.
    found = used(driven(replace(PLAIN, effort=ZonedEffort(50e3, 500e3)), continuous_power=rating))
    assert found["overload_s"] == approx(seconds, abs=0.02)
    assert found["peak_power_kw"] == approx(500 / 0.8)


def test_the_current_is_the_peak_power_over_the_voltage():
    stock = driven(auxiliaries=100e3)
    found = used(stock, track(voltage=1500))
    assert (found["peak_power_kw"], found["peak_current_a"]) == approx((1350, 900))
    assert used(stock)["peak_current_a"] is None


def test_a_diesel_burns_fuel_and_draws_no_electricity():
    stock = driven(diesel=True, efficiency=0.3, auxiliaries=40e3, electric_brake=STRONG_BRAKE)
    found, fuel = used(stock, track(voltage=1500)), KINETIC / 0.3 + 40e3 * 540
    assert (found["fuel_kwh"], found["fuel_l"]) == (kwh(fuel), kwh(fuel / 10))
    assert found["net_kwh"] == found["traction_kwh"] == found["auxiliaries_kwh"] == 0
    assert found["peak_current_a"] is None


def test_the_drawbar_pulls_the_hauled_vehicles_alone():
    engine = Vehicle("engine", 30e3, 33e3, 20, Davis(500, 0, 0), effort=PLAIN.effort)
    wagons = Vehicle("wagons", 70e3, 72e3, 80, Davis(900, 0, 0))
    stock = replace(
        PLAIN, inertial_mass=105e3, resistance=Davis(1400, 0, 0), vehicles=(engine, wagons)
    )
    forces = RuntimeStudy(running_time(track({"gradients": gradients({0: 10})}), stock)).forces
    pulling = forces[forces.rim_kn > 0]
    expected = 72 * pulling.acceleration_ms2 + 0.9 + 70 * 9.81 * 0.01
    assert list(pulling.drawbar_kn) == approx(list(expected), abs=2e-3)
    assert forces.height_m.iloc[-1] == approx(100)


@pytest.mark.parametrize(("later", "second_kw"), [(0, 1250), (10, 937.5), (40, 0)])
def test_the_peak_of_the_network_adds_what_is_drawn_at_one_time(later, second_kw):
    stock, diesel = driven(auxiliaries=50e3), driven(diesel=True)
    services = (
        Service("1", stock, (Call("A", departure=100), Call("B"))),
        Service("2", stock, (Call("B", 100, 100 + later, min_dwell=0), Call("A"))),
        Service("3", diesel, (Call("A", departure=2000), Call("B"))),
    )
    table = Day(track(), Timetable(services)).run().energy
    assert list(table.network_peak_share_kw) == approx([1300, second_kw + 50, 0], abs=0.01)
    assert table.network_peak_s[0] == approx(140)
    # Waiting at the first station and the dwell at the last are time on the network.
    assert list(table.auxiliaries_kwh) == [kwh(50e3 * 570), kwh(50e3 * (570 + later)), 0]


def test_a_train_held_by_another_pays_for_starting_again():
    net = network(line({"A": 0, "B": 5, "C": 10}), kvb=False)
    rows = "1,ideal,A,,08:00:00\n1,,B,,08:30:00\n1,,C\n2,ideal,A,,08:10:00\n2,,C"
    result = run(net, rows, [IDEAL])
    # With no resistance, the work is every gain of kinetic energy along the way.
    speeds = result.trajectories[result.trajectories.train == "2"].speed_kmh / 3.6
    gains = (100e3 * speeds**2 / 2).diff().clip(lower=0).sum()
    assert gains >= 2 * KINETIC
    assert list(result.energy.rim_kwh) == [kwh(2 * KINETIC), kwh(gains)]
    assert result.summary["energy"]["rim_kwh"] == kwh(2 * KINETIC + gains)


def test_a_coasting_train_neither_pulls_nor_brakes():
    train = IDEAL | {"resistance": {"a_n": 2000, "b_n_per_kmh": 0, "c_n_per_kmh2": 0}}
    found = runtime(network(line({"A": 0, "B": 10}), kvb=False), train, coast_percent=25)
    # It brakes from 15 m/s, over 225 m, with 48 kN beside the resistance.
    assert found.summary["energy"]["friction_brake_kwh"] == kwh(48e3 * 225, rel=2e-3)


def mean_height(profile, head, tail):
    """The height in metres of a train's centre of mass, from the line's table of gradients."""
    steps = [(step["km"], step["permille"]) for step in profile]
    steps = [(-9, steps[0][1] if steps and steps[0][0] <= 0 else 0), *steps, (99, 0)]
    kms, slopes = np.array(steps, float).T
    heights = np.append(0, np.cumsum(np.diff(kms) * slopes[:-1]))
    along = tail + (head - tail) * (np.arange(2000) + 0.5) / 2000
    return np.interp(along, kms, heights).mean()


@given(days(most=3), st.sampled_from(["timetable", "flat-out", "eco"]), st.sampled_from([None, 20]))
def test_work_at_the_rims_is_resistance_braking_height_and_speed(day, driving, coast):
    net, fleet, trains = day
    result = run(net, flat(trains), fleet, driving=driving, coast_percent=coast)
    for row in result.energy.itertuples():
        [stock] = [each for each in fleet if each["name"] == row.stock]
        points = result.trajectories[result.trajectories.train == row.train]
        first, last = points.iloc[0], points.iloc[-1]
        behind = np.sign(last.km - first.km) * stock["length_m"] / 1000
        start, end = (
            mean_height(net["lines"][0]["gradients"], at.km, at.km - behind) for at in (first, last)
        )
        mass = stock["mass_t"] * 1000
        height = mass * 9.81 * (end - start) / KWH
        squares = (last.speed_kmh**2 - first.speed_kmh**2) / 3.6**2
        speed = stock["inertia_factor"] * mass * squares / 2 / KWH
        lost = sum(getattr(row, f"{sink}_kwh") for sink in LOSSES)
        assert row.rim_kwh == approx(lost + height + speed, rel=1e-3, abs=1e-3)
        assert (row.gradient_kwh, row.kinetic_kwh) == approx((height, speed), rel=1e-4, abs=1e-3)
