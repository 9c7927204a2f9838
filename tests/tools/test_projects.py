"""`opsim new`, `opsim validate` and `opsim schema`."""

import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

import opsim
from opsim.files.schemas import FILES, schema_of
from opsim.files.starter import starter_files
from tests.support import DATA

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = [ROOT / "timetables", ROOT / "opsim", DATA.parent / "cases", DATA / "vierzon-limoges"]
RUN = ("run", "p/network.yaml", "p/timetable.csv", "--stock", "p/stock.yaml", "--write", "none")


def faults(kind, text):
    return [e.message for e in Draft7Validator(schema_of(kind)).iter_errors(yaml.safe_load(text))]


def test_a_new_project_runs_and_is_never_overwritten(cli, edit):
    files = cli("new", "p", "--json").json["files"]
    assert cli("validate", *files, "--json").json["not_checked"] == []
    day = cli(*RUN, "--json").json
    assert (day["arrived"], day["total_delay_s"]) == (2, pytest.approx(0, abs=1))
    edit("p/scenario.yaml", "# - {", "- {")
    assert cli(*RUN, "--scenario", "p/scenario.yaml", "--json").json["total_delay_s"] > 300
    Path("p/network.yaml").unlink()
    assert cli("new", "p").status == 2
    assert not Path("p/network.yaml").exists()
    assert "# - {" not in Path("p/scenario.yaml").read_text("utf-8")


def test_validate_gives_the_faults_of_all_files(cli, edit):
    edit("stock.yaml", "mass_t", "mas_t")
    edit("timetable.csv", "Bravo", "Brava")
    reply = cli("validate", "timetable.csv", "stock.yaml", "network.yaml", "absent.yaml")
    assert reply.status == 2
    assert all(word in reply.err for word in ("'mas_t'", "'Brava'", "absent.yaml"))


def test_validate_says_what_a_lone_file_leaves_unchecked(cli):
    facts = cli("validate", "timetable.csv", "--json").json
    assert (facts["files"], len(facts["not_checked"])) == ({"timetable.csv": "timetable"}, 2)


def test_validate_finds_a_train_with_no_path(cli, edit):
    island = "  - {name: b, stations: [{name: X, km: 0}, {name: Y, km: 5}], speed_limits: [LIMIT]}"
    edit("network.yaml", "lines:", "lines:\n" + island.replace("LIMIT", "{km: 0, kmh: 50}"))
    files = "network.yaml", "timetable.csv", "stock.yaml"
    assert cli("validate", *files).status == 0
    Path("s.yaml").write_text("incidents: []\nresponses: [{kind: reroute, train: 102, via: X}]")
    assert "s.yaml, line 2" in cli("validate", *files, "s.yaml").err
    edit("timetable.csv", "102,,Alpha", "102,,Y")
    reply = cli("validate", *files)
    assert reply.status == 2
    assert "102" in reply.err


def test_schema_writes_sound_schemas(cli):
    files = cli("schema", "--out", "s", "--json").json["files"]
    assert len(files) == 4
    for file in files:
        Draft7Validator.check_schema(json.loads(Path(file).read_text("utf-8")))
    assert cli("schema", "netwrok").status == 2


def test_every_example_fits_its_schema(study):
    opsim.read_network("network.yaml").save("explicit.yaml")
    seen = set()
    for path in (file for folder in [*FOLDERS, study] for file in folder.rglob("*.yaml")):
        text = path.read_text("utf-8")
        keys = set(yaml.safe_load(text))
        kind = "network" if "lines" in keys else "stock" if "stock" in keys else "scenario"
        if keys & {"entry_delays", "dwells", "driving"} or "per_run" in text:
            kind = "disturbances"
        if kind != "scenario" or "incidents" in keys:
            assert faults(kind, text) == [], path
            seen.add(kind)
    assert seen == set(FILES)


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [
        ("network", "block_length_m", "block_lenght_m"),
        ("network", "length_m: 300", "lenght_m: 300"),
        ("network", "signalling: BAL", "signalling: BALL"),
        ("network", "kmh: 80", "kmh: 8000"),
        ("stock", "traction", "tracton"),
        ("stock", "mass_t", "# mass_t"),
        ("stock", "a_n", "a_kn"),
        ("scenario", "station", "staton"),
        ("scenario", "late_departure", "late_depature"),
        ("disturbances", "mean_s", "maen_s"),
    ],
)
def test_a_slip_does_not_fit(kind, old, new):
    text = starter_files().get(f"{kind}.yaml", "dwells: [{mean_s: 20}]")
    assert not faults(kind, text)
    assert faults(kind, text.replace(old, new))
