"""Lines from SNCF Réseau's exports, and files from railtoolkit's."""

import csv
import tempfile
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from tests.support import DATA, needs_data

EXPORTS = {
    "gares.csv": """\
CODE_UIC;LIBELLE;FRET;VOYAGEURS;CODE_LIGNE;PK
1;Été;N;O;098000;012+500
2;Avant;N;O;098000;000-111
3;Dépôt;O;N;098000;003+000
4;Milieu;N;O;98000;005+1022
5;Ailleurs;N;O;001000;001+000
""",
    "vitesses.csv": """\
CODE_LIGNE;LIB_LIGNE;V_MAX;RG_TRONCON;PKD;PKF;Geo Shape
098000;Ligne d'essai;120;1;008B+030;013+000;
098000;Ligne d'essai;;1;004+000;005+000;
098000;Ligne d'essai;60;1;000-200;004+000;
098000;Ligne d'essai;100;1;005+000;009+000;"SHAPE"
""",
    "tunnels.csv": "LIBELLE;CODE_LIGNE;LONGUEUR;OBSTACLE;PK\nUn;098000;500;à 2 voies;001+000\n",
    "signaux.csv": """\
type_if,code_ligne,nom_voie,sens,pk
CARRE,098000,V1,C,002+000
S,98 000.0,V2,D,007+000
S,098000,V2,C,007+100
Z,098000,V1,C,007+200
""",
    "blocs.csv": "code_ligne,start_m,end_m,block_type\n098000,0,6500,BAL\n98000,6500,13000,BAPR\n",
}


def exports(folder, texts=EXPORTS):
    for name, text in texts.items():
        Path(folder, name).write_text(text, encoding="utf-8")
    return folder


def imported(source, out, **options):
    result = opsim.import_sncf(source, **options)
    result.write(out)
    return result.summary, yaml.safe_load((out / "network.yaml").read_text("utf-8"))["lines"]


def run(out):
    return opsim.run(out / "network.yaml", out / "timetable.csv", stock=out / "stock.yaml")


def test_the_official_form(tmp_path):
    exports(tmp_path, {k: v.replace("SHAPE", "[1.5, 46.2], " * 20_000) for k, v in EXPORTS.items()})
    facts, (first, second) = imported(tmp_path, tmp_path / "out", line="98000")
    assert first["stations"] == [{"name": "Avant", "km": -0.111}, {"name": "Milieu", "km": 6.022}]
    assert first["speed_limits"] == [{"km": -0.111, "kmh": 60}, {"km": 5, "kmh": 100}]
    assert first["tunnels"] == [{"km": 1, "to_km": 1.5, "factor": 1.5}]
    assert first["signals"] == [{"km": 2, "direction": "increasing", "absolute": True}]
    assert second["speed_limits"] == [{"km": 5, "kmh": 100}, {"km": 9, "kmh": 120}]
    assert second["signals"] == [{"km": 7, "direction": "decreasing"}]
    assert (first["signalling"], second["signalling"]) == ("BAL", "BAPR")
    for lost in ("Dépôt", "no V_MAX", "other lines", "wrong-line", "1 Z", "BAL from km 6.022"):
        assert any(lost in note for note in facts["left_out"]), lost
    for guess in ("008B+030", "overlap from km 8.03 to 9", "No speed is given from km 4 to 5"):
        assert any(guess in note for note in facts["assumed"]), guess
    assert run(tmp_path / "out").summary["arrived"] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "choose one with --line"),
        ({"line": "098001"}, "did you mean '098000'"),
        ({"line": "098000", "origin": "Millieu"}, "did you mean 'Milieu'"),
        ({"line": "098000", "origin": "7"}, "two passenger stations"),
    ],
)
def test_refusals(tmp_path, options, message):
    with pytest.raises(opsim.InputError, match=message):
        opsim.import_sncf(exports(tmp_path), **options)


@settings(max_examples=40)
@given(
    st.sampled_from(sorted(EXPORTS)),
    st.integers(0, 250),
    st.integers(0, 12),
    st.text(';,"\n+-.0159BO é\0=', max_size=4),
)
def test_a_mangled_export_gives_sound_files_or_a_clear_error(name, at, cut, insert):
    text = EXPORTS[name]
    at %= len(text)
    with tempfile.TemporaryDirectory() as folder:
        exports(folder, EXPORTS | {name: text[:at] + insert + text[at + cut :]})
        try:
            result = opsim.import_sncf(folder, line="098000")
        except opsim.InputError as error:
            faults = error.faults
        else:
            faults = ()
            assert opsim.validate(result.write(Path(folder, "out"))[:3])["valid"]
        assert all(fault.place.file or "no export" in fault.cause for fault in faults)


@needs_data
@pytest.mark.parametrize(
    ("code", "tracks", "systems"),
    [("664000", 1, ["BAL"]), ("590000", 2, ["BAL"]), ("752000", 2, ["TVM300", "TVM430"])],
)
def test_real_lines_run(tmp_path, code, tracks, systems):
    _, lines = imported(DATA / "sncf" / code, tmp_path)
    assert [(line["tracks"], line["signalling"]) for line in lines] == [
        (tracks, system) for system in systems
    ]
    summary = run(tmp_path).summary
    assert (summary["arrived"], summary["kvb_emergency_brakings"]) == (2, 0)


@needs_data
def test_vierzon_to_limoges_is_the_reference_line(tmp_path):
    part = {"origin": "vierzon-ville", "destination": "401+150"}
    _, (ours,) = imported(DATA / "sncf" / "590000", tmp_path, **part)
    folder = DATA / "vierzon-limoges"
    (theirs,) = yaml.safe_load((folder / "network.yaml").read_text("utf-8"))["lines"]
    assert ours["speed_limits"] == theirs["speed_limits"]
    # The reference has no Les Bardys, which the export lists for passengers.
    assert [row for row in ours["stations"] if row["name"] != "Les Bardys"] == theirs["stations"]
    rows = csv.DictReader((folder / "signals.csv").read_text().splitlines())
    expected = sorted((float(row["km"]), row["direction"]) for row in rows)
    assert sorted((row["km"], row["direction"]) for row in ours["signals"]) == expected


@needs_data
@pytest.mark.parametrize("path", ["const", "slope", "speed", "realworld"])
def test_railtoolkit_files_keep_their_converged_times(tmp_path, path):
    folder = DATA / "railtoolkit"
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    rows = [row for row in rows if row["path"] == path]
    assert len(rows) == 3
    for row in rows:
        files = folder / f"trains/{row['train']}.yaml", folder / f"paths/{path}.yaml"
        network, stock, *_ = opsim.import_railtoolkit(files).write(tmp_path)
        for model in ("point", "spread"):
            time = opsim.runtime(network, stock, mass_model=model).summary["running_time_s"]
            assert time == approx(float(row[f"converged_{model}_s"]), rel=5e-5)
        arrival = run(tmp_path).stops.arrival_s.iloc[-1]
        assert arrival - 8 * 3600 == approx(float(row["converged_spread_s"]), rel=5e-5)


@needs_data
def test_trains_of_several_lengths_each_run_the_whole_path(tmp_path):
    folder = DATA / "railtoolkit"
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    rows = [row for row in rows if row["path"] == "slope"]
    trains = [folder / f"trains/{row['train']}.yaml" for row in rows]
    opsim.import_railtoolkit([folder / "paths/slope.yaml", *trains]).write(tmp_path)
    stops = run(tmp_path).stops.groupby("train", sort=False)
    times = stops.arrival_s.last() - stops.departure_s.first()
    assert list(times) == approx([float(row["converged_spread_s"]) for row in rows], rel=5e-5)
