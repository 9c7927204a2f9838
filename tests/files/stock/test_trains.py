"""Formations, variants, settings, loads and the built-in trains."""

import re

import pytest
from pytest import approx

from opsim.errors import InputError
from opsim.files.inputs import read_inputs
from opsim.files.stock.catalogue import find_stock, find_train
from opsim.files.stock.reader import built_in, read_stock
from opsim.units import KMH, G

BASE = """\
vehicles:
- {name: loco, mass_t: 80, length_m: 20, inertia_factor: 1.2, max_speed_kmh: 180, \
max_force_kn: 200, power_kw: 4000, resistance: {model: sncf-locomotive, axles: 4}}
- {name: coach, mass_t: 40, length_m: 25, inertia_factor: 1.05, resistance: corail, seats: 80}
stock:
- {name: unit, mass_t: 100, length_m: 50, inertia_factor: 1.1, max_speed_kmh: 144, \
max_force_kn: 200, power_kw: 2000, resistance: {a_n: 1000, b_n_per_kmh: 10, c_n_per_kmh2: 0.5}, \
braking_ms2: 0.8, emergency_braking_ms2: 1}
"""
FORMED = "braking_ms2: 0.5, emergency_braking_ms2: 1, formation: "


@pytest.fixture
def train(write):
    """A train with these keys, on line 6 of its file."""
    return lambda keys: read_stock(write("s.yaml", f"{BASE}- {{name: t, {keys}}}\n"))["t"]


def test_a_formation_is_the_sum_of_its_vehicles(train):
    t = train(
        FORMED + "[{vehicle: coach}, {vehicle: loco, efficiency: 0.9, continuous_power_kw: 3000}, "
        "{vehicle: coach, count: 2}, {vehicle: loco, power_kw: 2000, efficiency: 0.6}]"
    )
    assert [v.name for v in t.vehicles] == ["coach", "loco", "coach", "coach", "loco"]
    assert (t.mass, t.inertial_mass, t.length, t.max_speed) == approx((280e3, 318e3, 115, 50))
    assert (t.force(0), t.force(15), t.force(40)) == approx((400e3, 200e3 + 2e6 / 15, 150e3))
    assert t.resistance(100 * KMH) == approx(2 * (520 + 520 + 800 + 3000) + 120 * 39.1)
    assert t.drivetrain.efficiency == approx(6000 / (4000 / 0.9 + 2000 / 0.6))
    assert t.drivetrain.continuous_power == approx(5e6)
    assert t.adhesive_mass is None


def test_only_powered_vehicles_grip(train):
    t = train(FORMED + "[{vehicle: loco}, {vehicle: coach, count: 5}], adhesion: 0.3, rail: wet")
    assert t.force(0) == approx(80e3 * G * 0.3 * 0.7)


@pytest.mark.parametrize(
    "keys", ["like: unit, coupled_units: 2", FORMED + "[{vehicle: unit, count: 2}]"]
)
def test_coupled_units(train, keys):
    t = train(keys)
    assert (t.mass, t.length, t.force(0), t.force(40)) == approx((200e3, 100, 400e3, 100e3))
    assert len(t.vehicles) == 2


def test_a_load_adds_no_rotating_mass(train):
    t = train("like: unit, seats: 100, standing_m2: 25, load: aw2, adhesive_mass_t: 40")
    assert (t.mass, t.inertial_mass, t.adhesive_mass) == approx((115e3, 125e3, 46e3))
    assert t.resistance(100 * KMH) == approx(2000 * 1.15 + 5000)


def test_payload_and_breakaway(train):
    t = train("like: unit, payload_t: 60, breakaway_n_per_t: 20, resistance: tessier")
    assert (t.mass, t.inertial_mass) == approx((160e3, 170e3))
    assert (t.breakaway, t.resistance(0)) == approx((3200, 2400))


@pytest.mark.parametrize(
    ("keys", "at_rest", "at_40"),
    [
        ("weakening_speed_kmh: 72", 200, 25),
        ("transmission_efficiency: 0.98", 200, 49),
        ("effort: [{kmh: 0, kn: 90}, {kmh: 144, kn: 30}]", 90, 30),
        ("units_cut_out: 1, traction_units: 4", 150, 37.5),
        ("units_cut_out: 1, coupled_units: 3", 400, 100),
        ("line_voltage_percent: 80", 200, 40),
        ("ambient_c: 30", 200, 50),
        ("ambient_c: 50", 200, 45),
        ("ambient_c: 35, derating_above_c: 25, derating_percent_per_c: 2", 200, 40),
        ("notch_percent: 50", 100, 25),
        ("notch_percent: 50, notch_scales: effort", 100, 50),
        ("adhesive_mass_t: 20, adhesion: fs-sncf", 0.33 * 196.2, 0.124944 * 196.2),
        ("adhesion: nouvion, adhesion_at_rest: 0.1, rail: 0.5", 49.05, 49.05 * 22.4 / 36.8),
    ],
)
def test_what_shapes_the_effort(train, keys, at_rest, at_40):
    t = train(f"like: unit, {keys}")
    assert (t.force(0), t.force(40)) == approx((at_rest * 1000, at_40 * 1000))


@pytest.mark.parametrize(
    ("resistance", "newtons"),
    [
        ("Swiss-Wagons", 7.2 * 981),
        ("{model: davis-urban, axles: 12, cars: 3, frontal_area_m2: 9}", 8910),
        ("{model: weight, a_permille: 1, kind: railcar}", 7.5 * 981),
        ("{model: weight, a_permille: 1, b_permille_per_kmh: 1, c_permille_per_kmh2: 0}", 99_081),
        ("{model: geometry, axles: 10, frontal_area_m2: 10, perimeter_m: 10}", 2200 + 3150),
    ],
)
def test_resistance_models(train, resistance, newtons):
    assert train(f"like: unit, resistance: {resistance}").resistance(100 * KMH) == approx(newtons)


def test_brakes_and_driving(train):
    t = train(
        "like: unit, brake: air-freight, brake_response_s: 1, brake_build_up_s: 4, tilting: yes, "
        "measured_stop: {kmh: 144, distance_m: 1120}, speed_cap_kmh: 90, coasting_percent: 20, "
        "max_acceleration_ms2: 0.9, max_jerk_ms3: 0.6, head_wind_kmh: 36, category: Freight, "
        "electric_brake: {max_force_kn: 80, power_kw: 1600, fade_kmh: 18}, auxiliaries_kw: 30, "
        "eddy_brake: {force_kn: 40, above_kmh: 72}"
    )
    assert (t.kvb_delay, t.brake_delay, t.emergency_braking) == approx((12.25, 3, 0.8))
    assert (t.uncompensated, t.speed_cap, t.coasting) == approx((1.8, 25, 0.2))
    assert (t.max_acceleration, t.max_jerk, t.conditions.wind) == approx((0.9, 0.6, 10))
    drive = t.drivetrain
    assert (drive.electric_brake(40), drive.fade_speed, drive.auxiliaries) == approx((4e4, 5, 3e4))
    assert (drive.eddy_brake, drive.eddy_speed) == approx((40e3, 20))
    assert (t.category, drive.regenerative) == ("freight", True)


def test_a_diesel(train):
    drive = train("like: unit, traction: diesel").drivetrain
    assert (drive.diesel, drive.efficiency) == (True, 0.33)


def test_like_replaces_rivals_and_removes(train):
    t = train("like: mi09, kvb_delay_s: 5, electric_brake: none")
    assert (t.kvb_delay, t.drivetrain.electric_brake, t.mass) == (5, None, 288e3)


def test_starting_a_freight(train):
    """88 t and 1,200 t of Corail on 10 ‰ in a 350 m curve: the published 195.8 and 206.6 kN."""
    t = train(
        FORMED + "[{vehicle: loco, mass_t: 88, inertia_factor: 1.09}, "
        "{vehicle: corail, count: 30, mass_t: 40}]"
    )
    held = t.resistance(0) + t.mass * G * (10 + 750 / 350) / 1000
    needed = [held + t.inertial_mass * acceleration for acceleration in (0.02, 0.028)]
    assert needed == approx([195_800, 206_600], abs=50)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("like: unti", "did you mean 'unit'"),
        ("like: t", "no train above"),
        ("like: [unit]", "must be a name"),
        ("like: unit, resistance: tesier", "did you mean 'tessier'"),
        ("like: unit, resistance: sncf-locomotive", "axles is missing"),
        ("like: unit, resistance: {model: corail, axles: 4}", "unknown key 'axles'"),
        ("like: unit, adhesive_mass_t: 101", "more than mass_t"),
        ("like: unit, adhesion: 35", "from 0.01 to 1"),
        ("like: unit, rail: leafey", "did you mean 'leafy'"),
        ("like: unit, load: EL4", "no seats"),
        ("like: unit, weakening_speed_kmh: 20", "36.0 km/h"),
        ("like: unit, units_cut_out: 1", "leaves no traction"),
        ("like: unit, notch_scales: effort", "without notch_percent"),
        ("like: unit, brake: air-freight, kvb_delay_s: 3", "keep one"),
        ("like: unit, brake_delay_s: 5, measured_stop: {kmh: 72, distance_m: 90}", "too short"),
        ("like: unit, coupled_units: 81", "4,000 m"),
        ("like: unit, electric_brake: yes", "keys and values"),
        ("like: unit, published: [mass_t]", "not given here"),
        ("like: x73500, line_voltage_percent: 90", "diesel"),
        ("like: bb26000-freight, mass_t: 900", "give it to a vehicle"),
        ("like: bb26000-freight, max_speed_kmh: 120", "slowest vehicle"),
        (FORMED + "[{vehicle: corail}]", "has an effort"),
        (FORMED + "[{vehicle: lcoo}]", "did you mean 'loco'"),
        (FORMED + "[{vehicle: loco, cuont: 2}]", "did you mean 'count'"),
        (FORMED + "[{vehicle: loco, count: 201}]", "4,000 m"),
        (
            FORMED
            + "[{vehicle: loco, battery: {capacity_kwh: 9, charge_kw: 9}}, {vehicle: x73500}]",
            "a battery and a diesel",
        ),
        (FORMED + "[{vehicle: loco}, {vehicle: coach, efficiency: 0.9}]", "no effort"),
        (FORMED + "[{vehicle: unit, mass_t: 90}]", "with like"),
    ],
)
def test_faults(train, refused, keys, words):
    refused(lambda: train(keys), (6, words))


@pytest.mark.parametrize(
    ("name", "tonnes", "a", "b", "c"),
    [
        ("tgv-pse", 418, 3900, 40.7, 0.632),
        ("tgv-atlantique", 484, 2920, 38.4, 0.633),
        ("tgv-reseau", 416, 2500, 33, 0.510),
        ("tgv-duplex", 424, 2700, 32, 0.535),
        ("tgv-pos", 416, 2930, 38.7, 0.589),
        ("eurostar", 816, 4820, 65.3, 1.05),
        ("ice3", 424, 3700, 37, 0.59),
        ("v150", 270, 1700, 22, 0.317),
    ],
)
def test_measured_trains(name, tonnes, a, b, c):
    t = find_stock(name)
    assert (t.mass, t.resistance(200 * KMH)) == approx((tonnes * 1000, a + 200 * b + 40_000 * c))


@pytest.mark.parametrize(
    ("name", "tonnes", "people"),
    [("metro", 192, 1371), ("tram", 42, 249), ("tram-train", 76.4, 320)],
)
def test_published_loads(name, tonnes, people):
    assert find_stock(name, load="EL6").mass == approx(tonnes * 1000 + people * 75)


def test_a_mass_that_includes_passengers():
    assert find_stock("tgv-duplex", load="ELS").mass == 424e3
    assert find_stock("tgv-duplex", load="ELE").mass == 424e3 - 510 * 75


def test_every_built_in_figure_is_marked():
    for train in built_in().trains.values():
        figures = train.design.figures
        assert {figure.mark for figure in figures} == {"published", "estimated"}
        assert all(figure.source for figure in figures if figure.mark == "published")


def test_a_changed_figure_loses_its_mark(write):
    path = write("s.yaml", "stock: [{name: t, like: mi09, mass_t: 300}]")
    marks = {figure.key: figure.mark for figure in find_train(path).design.figures}
    found = [marks[key] for key in ("mass_t", "power_kw", "seats")]
    assert found == ["given", "published", "estimated"]


def test_an_unknown_name():
    with pytest.raises(InputError, match="did you mean 'tgv-duplex'"):
        find_stock("tgv-dupelx")


def test_the_manual(request, write):
    page = (request.config.rootpath / "docs" / "trains.md").read_text(encoding="utf-8")
    fleet = read_stock(write("s.yaml", re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1]))
    assert fleet["grain"].mass == approx((2 * 90 + 20 * 80) * 1000)
    assert all(f"`{name}`" in page for name in (*built_in(), *built_in().vehicles))


@pytest.fixture
def services(write):
    """A service for each "stock,category,load", on lines 2, 4 and so on."""
    network = write(
        "n.yaml",
        "lines: [{name: m, stations: [{name: A, km: 0}, {name: B, km: 9}], "
        "speed_limits: [{km: 0, kmh: 90}]}]",
    )

    def services(*trains, stock=None):
        rows = "".join(f"{i},A,,8:00,{cells}\n{i},B,,,,,\n" for i, cells in enumerate(trains))
        table = write("t.csv", "train,station,arrival,departure,stock,category,load\n" + rows)
        return read_inputs(network, table, stock and write("s.yaml", stock))[1].services

    return services


def test_a_timetable_picks_load_and_category(services):
    a, b, c, d, e = services("tram,,EL6", "tram,suburban,aw3", "tram,,", "tram,TER,EL6", "tram,,")
    assert a.stock is b.stock
    assert c.stock is e.stock
    assert (a.stock.mass, c.stock.mass, d.stock.mass) == approx((60_675, 42_000, 60_675))
    assert (a.category, a.stock.category) == ("suburban", "suburban")
    assert (d.category, d.stock.category) == ("TER", "ter")


def test_a_files_own_names_win(services):
    own, other = services("tram,,", "metro,,", stock=BASE.replace("name: unit", "name: tram"))
    assert (own.stock.mass, own.stock.category, other.stock.mass) == (100e3, "regional", 192e3)


def test_the_catalogue_is_loaded_only_if_needed(services):
    built_in.cache_clear()
    services("unit,,", stock=BASE)
    assert built_in.cache_info().currsize == 0


def test_faulty_loads(services, refused):
    refused(
        lambda: services("tram,,EL9", "bb26000-freight,,ELS", "metor,,"),
        *((2, "must be ELE"), (4, "no seats"), (6, "did you mean 'metro'")),
    )


def test_a_new_formation_keeps_what_was_said_of_the_whole_train(write):
    stock = read_stock(
        write(
            "s.yaml",
            f"{BASE}- {{name: t, max_speed_kmh: 108, breakaway_n_per_t: 25, efficiency: 0.7, "
            f"{FORMED}[{{vehicle: loco}}]}}\n"
            "- {name: longer, like: t, formation: [{vehicle: loco}, {vehicle: coach}]}\n"
            "- {name: slower, like: t, formation: [{vehicle: loco, max_speed_kmh: 72}]}\n"
            "- {name: diesel, like: t, formation: [{vehicle: loco, traction: diesel}]}\n"
            f"- {{name: plain, {FORMED}[{{vehicle: loco, traction: diesel}}]}}\n",
        )
    )
    longer = stock["longer"]
    assert (longer.max_speed, longer.drivetrain.efficiency) == approx((30, 0.7))
    assert longer.breakaway / stock["t"].breakaway == approx(120 / 80)
    assert stock["slower"].max_speed == approx(20)
    assert stock["diesel"].drivetrain.efficiency == stock["plain"].drivetrain.efficiency != 0.7
