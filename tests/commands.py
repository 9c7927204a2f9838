"""A small study in an empty folder, and a way to run the command there.

The train accelerates at 1 m/s² to 20 m/s and brakes at 0.5 m/s², with no resistance, so a leg of
L metres takes L/20 + 10 + 20 seconds: 330 s from Alpha to Bravo, and 230 s on to Charlie.
"""

import json
from dataclasses import dataclass

import pytest

from opsim.cli import main

NETWORK = """\
format: 1
name: Valley line
kvb: false
lines:
  - name: main
    stations:
      - {name: Alpha, km: 0}
      - {name: Bravo, km: 6}
      - {name: Charlie, km: 10}
    speed_limits: [{km: 0, kmh: 72}]
"""
STOCK = """\
format: 1
stock:
  - name: emu
    mass_t: 100
    length_m: 100
    inertia_factor: 1
    max_speed_kmh: 160
    max_force_kn: 100
    power_kw: 5000
    resistance: {a_n: 0, b_n_per_kmh: 0, c_n_per_kmh2: 0}
    braking_ms2: 0.5
    emergency_braking_ms2: 1.0
"""
TIMETABLE = """\
train,stock,station,arrival,departure
101,emu,Alpha,,08:00:00
101,,Bravo,08:06:00,08:07:00
101,,Charlie,08:11:30,
102,emu,Charlie,,08:00:00
102,,Alpha,08:08:00,
"""


@dataclass
class Reply:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def study(tmp_path, monkeypatch):
    """The current folder. Train 101 has time in hand; 102 is given 480 s for a run of 530."""
    files = {"network.yaml": NETWORK, "stock.yaml": STOCK, "timetable.csv": TIMETABLE}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def edit(study):
    """Replace some text in one of the study's files."""

    def replace(name, old, new):
        text = (study / name).read_text(encoding="utf-8")
        assert old in text
        (study / name).write_text(text.replace(old, new), encoding="utf-8")

    return replace


@pytest.fixture
def cli(study, capsys):
    """Run `opsim` with some arguments."""

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Reply(ended.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def run(cli):
    """Run `opsim run` on the study, with some options."""
    inputs = ("network.yaml", "timetable.csv", "--stock", "stock.yaml")
    return lambda *options: cli("run", *inputs, *options)
