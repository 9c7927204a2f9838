"""Trains coupled of other trains, and the units that they remember."""

import pytest
from pytest import approx

from opsim.dynamics.formation import coupled
from opsim.files.stock.reader import built_in, read_stock

FILE = """
stock:
  - {name: a, mass_t: 100, length_m: 50, inertia_factor: 1.1, max_speed_kmh: 160,
     max_force_kn: 100, power_kw: 1000, auxiliaries_kw: 30, category: intercity,
     resistance: {a_n: 1000, b_n_per_kmh: 0, c_n_per_kmh2: 0},
     braking_ms2: 0.8, emergency_braking_ms2: 1.2}
  - {name: b, like: a, mass_t: 300, length_m: 70, max_speed_kmh: 120, category: freight,
     braking_ms2: 0.5, emergency_braking_ms2: 0.8, traction_units: 2, units_cut_out: 1}
  - {name: pair, like: a, coupled_units: 2}
  - {name: three, like: pair, coupled_units: 3}
  - {name: single, like: pair, coupled_units: 1}
  - {name: unlike, like: a, formation: [{vehicle: pair}, {vehicle: b, count: 2}]}
  - {name: hauled, like: a, formation: [{vehicle: a}, {vehicle: corail}]}
"""
A, B = ("a", 50), ("b", 70)


@pytest.fixture
def fleet(tmp_path):
    (tmp_path / "stock.yaml").write_text(FILE)
    return read_stock(tmp_path / "stock.yaml")


def test_unlike_trains_add_up_each_in_its_own_state(fleet):
    both = coupled("both", [fleet["a"], fleet["b"]])
    assert (both.mass, both.length, both.inertial_mass) == approx((400e3, 120, 440e3))
    assert (both.force(0), both.force(20), both.resistance(0)) == approx((150e3, 75e3, 2000))
    assert (both.max_speed, both.braking, both.emergency_braking) == approx((120 / 3.6, 0.5, 0.9))
    assert (both.drivetrain.auxiliaries, both.category) == (60e3, "intercity")
    assert [vehicle.name for vehicle in both.vehicles] == ["a", "b"]
    assert coupled("more", [both, fleet["pair"]]).units == (A, B, A, A)


def test_a_stock_remembers_its_units(fleet):
    units = {name: stock.units for name, stock in fleet.items() if stock.units}
    assert units == {"pair": (A, A), "three": (A, A, A), "unlike": (A, A, B, B)}
    assert built_in()["mi09-pair"].units == (("mi09", built_in()["mi09"].length),) * 2


def test_only_the_units_that_can_pull_do_so_in_each_mode(fleet):
    diesel = built_in()["x73500"]
    both = coupled("both", [fleet["a"], diesel])
    assert (both.drivetrain.traction, both.force(5)) == ("bi-mode", 100e3)
    assert both.off_wire.force(5) == diesel.force(5)
    assert [bool(vehicle.effort) for vehicle in both.off_wire.vehicles] == [False, True]
