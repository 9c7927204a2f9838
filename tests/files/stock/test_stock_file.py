import pytest

from opsim.files.stock.reader import read_stock

EMU = """\
stock:
- name: emu
  mass_t: 150
  length_m: 100
  inertia_factor: 1.07
  max_speed_kmh: 162
  max_force_kn: 180
  power_kw: 2000
  resistance: {a_n: 1500, b_n_per_kmh: 20, c_n_per_kmh2: 0.4}
  braking_ms2: 0.8
  emergency_braking_ms2: 1.0
"""
FIGURES = "max_force_kn: 180\n  power_kw: 2000"


def test_figures_are_converted_to_si(write):
    emu = read_stock(write("s.yaml", EMU))["emu"]
    assert (emu.mass, emu.inertial_mass, emu.max_speed) == pytest.approx((150e3, 160.5e3, 45))
    assert (emu.length, emu.braking, emu.emergency_braking, emu.kvb_delay) == (100, 0.8, 1, 2)
    assert (emu.effort(0), emu.effort(40)) == (180e3, 2000e3 / 40)
    assert emu.resistance(25) == pytest.approx(1500 + 20 * 90 + 0.4 * 90**2)


@pytest.mark.parametrize("table", ["[{kmh: 0, kn: 300}, {kmh: 72, kn: 100}]", "effort.csv"])
def test_an_effort_table(write, table):
    write("effort.csv", "kmh;kN\n0;300\n72;100,0\n")
    emu = read_stock(write("s.yaml", EMU.replace(FIGURES, f"effort: {table}")))["emu"]
    assert emu.effort(10) == pytest.approx(200e3)


def test_resistance_may_be_zero(write):
    assert read_stock(write("s.yaml", EMU.replace("1500", "0")))["emu"].resistance(0) == 0


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("mass_t: 150", "mass_t: 0", 3, "at least"),
        ("mass_t", "mas_t", 3, "did you mean 'mass_t'"),
        ("length_m: 100", "length_m: 4001", 4, "at most 4000"),
        ("1.07", "0.07", 5, "at least 1"),
        ("power_kw", "power_kv", 8, "did you mean 'power_kw'"),
        ("power_kw: 2000", "", 2, "power_kw is missing"),
        ("1500", "-1", 9, "a_n must be at least 0"),
        ("b_n_per_kmh", "b_per_kmh", 9, "did you mean 'b_n_per_kmh'"),
        ("emergency_braking_ms2: 1.0", "", 2, "emergency_braking_ms2 is missing"),
        ("power_kw: 2000", "effort: [{kmh: 0, kn: 9}, {kmh: 9, kn: 9}]", 7, "no effect"),
        (FIGURES, "effort: [{kmh: 9, kn: 9}, {kmh: 0, kn: 9}]", 7, "out of order"),
        (FIGURES, "effort: [{kmh: 0, kn: 0}, {kmh: 9, kn: 9}]", 7, "above 0"),
        ("ms2: 1.0\n", "ms2: 1.0\n" + EMU.removeprefix("stock:\n"), 12, "listed twice"),
    ],
)
def test_faults(write, refused, old, new, line, words):
    refused(lambda: read_stock(write("s.yaml", EMU.replace(old, new))), (line, words))
