"""Sizing, against worked examples to the precision that they are printed with."""

import json
from math import pi

import pytest

import opsim

UNIT = {"mass_t": 150, "inertia_factor": 1.07, "a_n": 1500, "b_n_per_kmh": 20, "c_n_per_kmh2": 0.4}
GEARS = {"force_kn": 320, "driven_axles": 4, "wheel_mm": 1150}


def size(**figures):
    return opsim.size(**figures).summary


def test_a_multiple_unit():
    found = size(
        **UNIT, acceleration_ms2=1.1, base_speed_kmh=40, max_speed_kmh=160, gradient_permille=10
    )
    assert round(found["force_kn"] * 1000) == 178_770
    assert round(found["base_speed_power_kw"]) == round(found["power_kw"]) == 1986
    assert round(found["max_speed_power_kw"]) == 1021
    assert round(found["max_speed_acceleration_ms2"], 3) == 0.094
    assert found["problems"] == []


def test_top_speed_sets_the_power_when_it_needs_more():
    found = size(**UNIT, acceleration_ms2=0.5, base_speed_kmh=20, max_speed_kmh=160)
    assert round(found["power_kw"]) == 1021
    assert found["max_speed_acceleration_ms2"] == pytest.approx(0.05)


def test_axles_from_the_mass():
    found = size(
        mass_t=170, inertia_factor=180 / 170, axle_load_t=18, acceleration_ms2=1, adhesion=0.19
    )
    assert (found["axles"], found["driven_axles"]) == (10, 6)


@pytest.mark.parametrize(("load", "force", "axles"), [(20, 250, (4, 20)), (18, 450, (8, 22))])
def test_axles_from_the_effort(load, force, axles):
    found = size(
        axle_load_t=load, force_kn=force, adhesion=0.32, brake_force_kn=420, brake_adhesion=0.11
    )
    assert (found["driven_axles"], found["braked_axles"]) == axles


def test_motor_torque():
    assert round(size(**GEARS, gear_ratio=109 / 23)["motor_torque_nm"]) == 9905


def test_gears_are_set_on_worn_wheels_and_torque_on_half_worn_ones():
    found = size(**GEARS, worn_wheel_mm=1050, motor_rpm=4000, max_speed_kmh=200)
    ratio = 3.6 * pi * 1.05 * 4000 / (60 * 200)
    assert found["max_gear_ratio"] == pytest.approx(ratio)
    assert found["motor_torque_nm"] == pytest.approx(80_000 * 0.55 / ratio / 0.98)


@pytest.mark.parametrize(("reserve", "kn", "adhesion"), [(0, 195.8, 0.227), (0.008, 206.6, 0.239)])
def test_starting_a_heavy_train(reserve, kn, adhesion):
    found = size(
        mass_t=1288,
        inertia_factor=(88 * 1.09 + 1200 * 1.04) / 1288,
        a_n=6.5 * 88 + 130 * 4 + 12 * 1200,
        acceleration_ms2=0.02 + reserve,
        start_gradient_permille=10,
        radius_m=350,
        kappa=750,
    )
    assert round(found["force_kn"], 1) == kn
    locomotive = size(force_kn=found["force_kn"], driven_axles=4, axle_load_t=22)
    assert round(locomotive["adhesion_needed"], 3) == adhesion


@pytest.mark.parametrize(
    ("figures", "problem"),
    [
        ({"axle_load_t": 20, "wheel_mm": 610}, "under 160 kN/m"),  # 98.1 kN over 0.61 m
        ({"mass_t": 80, "axle_load_t": 20, "force_kn": 300, "adhesion": 0.3}, "needs 6 driven"),
        (GEARS | {"axle_load_t": 20, "adhesion": 0.3}, "4 driven axles would slip"),
        (UNIT | {"max_speed_kmh": 160, "gradient_permille": 6}, "cannot hold its top speed"),
        (UNIT | {"max_speed_kmh": 160, "force_kn": 22}, "top speed takes 23.0 kN"),
        (
            GEARS
            | {"worn_wheel_mm": 1000, "motor_rpm": 4000, "max_speed_kmh": 180, "gear_ratio": 5},
            "4,775 rpm",
        ),
    ],
)
def test_what_cannot_be_met_is_said(figures, problem):
    (found,) = size(**figures)["problems"]
    assert problem in found


def test_every_faulty_or_useless_figure_is_refused_at_once():
    with pytest.raises(opsim.InputError) as refused:
        size(mass_t=float("nan"), acceleration_ms2=1, force_kn=100, kappa=750)
    for cause in ("--mass-t must be", "not both", "--kappa has no effect without --radius-m"):
        assert cause in str(refused.value)
    with pytest.raises(opsim.InputError, match="nothing to size"):
        size()


def test_the_result_can_be_written(tmp_path):
    file, _ = opsim.size(mass_t=170, axle_load_t=18).write(tmp_path)
    assert json.loads(file.read_text())["axles"] == 10
