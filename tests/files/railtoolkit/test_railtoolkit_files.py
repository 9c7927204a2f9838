import pytest

from opsim.files.railtoolkit.reader import (
    is_railtoolkit,
    read_railtoolkit_path,
    read_railtoolkit_stock,
)
from opsim.files.stock.reader import read_stock

HEAD = 'schema: https://railtoolkit.org/schema/{}.json\nschema_version: "2022.05"\n'
TRAINS = (
    HEAD.format("rolling-stock")
    + """\
trains:
- {id: people, formation: [loco, coach, coach]}
- {id: goods, formation: [loco, loco, wagon]}
vehicles:
- {id: loco, vehicle_type: traction unit, length: 20, mass: 80, mass_traction: 60,
   speed_limit: 160, rotation_mass: 1.1, base_resistance: 2, rolling_resistance: 1,
   air_resistance: 6, tractive_effort: [[0, 200000], [72, 100000]]}
- {id: coach, vehicle_type: passenger, length: 25, mass: 40, load_limit: 10, speed_limit: 144,
   rotation_mass: 1.04, base_resistance: 2, rolling_resistance: 0.7, air_resistance: 3}
- {id: wagon, vehicle_type: freight, length: 15, mass: 20, load_limit: 60,
   base_resistance: 1.4, air_resistance: 4}
"""
)
PATH = (
    HEAD.format("running-path")
    + """\
paths:
- id: hill
  characteristic_sections:
  - [100, 72, 0]
  - [600, 36, -5]
  - [900, 18, 9]
"""
)
LOCO_AT_90 = 9.81 * (2 * 60 + 1 * 20 + 6 * 80 * 1.05**2)


def test_a_passenger_train(write):
    train = read_railtoolkit_stock(write("t.yaml", TRAINS))["people"]
    assert (train.mass, train.length, train.max_speed) == pytest.approx((180e3, 70, 40))
    assert train.inertial_mass == pytest.approx(180e3 * (80 * 1.1 + 80 * 1.04) / 160)
    assert (train.braking, train.emergency_braking) == (0.375, None)
    assert train.effort(10) == pytest.approx(150e3)
    coaches = 9.81 * 100 * (2 + 0.7 * 0.9 + 3 * 1.05**2)
    assert train.resistance(25) == pytest.approx(LOCO_AT_90 + coaches)


def test_a_freight_train_with_two_locomotives(write):
    train = read_railtoolkit_stock(write("t.yaml", TRAINS))["goods"]
    assert (train.braking, train.effort(10)) == pytest.approx((0.225, 300e3))
    assert train.resistance(25) == pytest.approx(2 * LOCO_AT_90 + 9.81 * 80 * (1.4 + 4 * 0.9**2))


def test_a_path(write):
    line = read_railtoolkit_path(write("p.yaml", PATH))
    assert [(s.name, s.position) for s in line.stations] == [("start", 100), ("end", 900)]
    assert [step.value for step in line.speed_limits] == pytest.approx([20, 10])
    assert [(step.position, step.value) for step in line.gradients] == [(100, 0), (600, -0.005)]
    assert (line.kvb, line.signals) == (False, ())


def test_faults(write, refused):
    text = TRAINS.replace("loco, wagon]", "loco, wagn]").replace("mass: 40", "mass: -40")
    path = write("t.yaml", text)
    refused(lambda: read_railtoolkit_stock(path), (5, "mean 'wagon'"), (10, "mass must be"))
    refused(lambda: read_railtoolkit_path(path), (1, "running-path"))
    refused(lambda: read_stock(path), (1, "railtoolkit"))
    for old, new, words in [("600", "50", "out of order"), (", -5", "", "too few")]:
        write("t.yaml", PATH.replace(old, new))
        refused(lambda: read_railtoolkit_path(path), (7, words))


def test_telling_the_schema(write, tmp_path):
    assert is_railtoolkit(write("p.yaml", PATH))
    assert not is_railtoolkit(write("s.yaml", "# from railtoolkit\nstock: []"))
    assert not is_railtoolkit(tmp_path / "absent.yaml")


def test_the_published_files(real_data):
    folder = real_data / "railtoolkit"
    for name in ("local.yaml", "local.json"):
        (train,) = read_railtoolkit_stock(folder / "trains" / name).values()
        assert (train.mass, train.braking, train.effort(0)) == (88_000, 0.4253, 94_400)
    assert read_railtoolkit_path(folder / "paths/realworld.yaml").stations[1].position == 101_800
