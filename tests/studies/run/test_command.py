"""`opsim run`: what it prints and what it writes."""

import json

import pandas as pd
import pytest

EIGHT = 8 * 3600
COLUMNS = {
    "stops": "train station track arrival_s departure_s delay_s",
    "occupations": "train section enter_s leave_s",
    "events": "time_s train event line km speed_kmh",
    "trajectories": "train time_s line km speed_kmh",
    "trains": "train stock category origin destination departure_s arrival_s delay_s arrived",
    "energy": "train traction_kwh auxiliaries_kwh recovered_kwh net_kwh fuel_l peak_power_kw",
    "losses": "train start_s end_s lost_s kind cause where through",
    "causes": "train kind cause lost_s",
    "units": "unit kind length_m train place train_length_m origin destination departure_s"
    " arrival_s distance_km link",
}


def names_in(folder):
    return {file.name for file in folder.iterdir()}


def test_json_is_one_object_and_the_same_as_the_summary_file(run, study):
    reply = run("--json", "--write", "summary")
    expected = {
        "trains": 2,
        "arrived": 2,
        "total_delay_s": 530 - 480,
        "restrictive_aspects": 0,
        "kvb_alerts": 0,
        "kvb_emergency_brakings": 0,
        "signals_passed_at_danger": 0,
    }
    assert {key: reply.json[key] for key in expected} == pytest.approx(expected, abs=0.05)
    assert json.loads((study / "reports/latest/summary.json").read_text()) == reply.json
    assert reply.err == ""


def test_every_output_is_written_with_its_columns(run, study):
    assert run().status == 0
    folder = study / "reports/latest"
    assert names_in(folder) == {"summary.json", "report.html", *(f"{n}.csv" for n in COLUMNS)}
    for name, columns in COLUMNS.items():
        table = pd.read_csv(folder / f"{name}.csv")
        assert set(columns.split()) <= set(table.columns)
        assert set(table["train"]) == ({102} if name in ("losses", "causes") else {101, 102})


@pytest.mark.parametrize(("driving", "seconds"), [("timetable", 360), ("flat-out", 330)])
def test_driving_decides_whether_spare_time_is_spent(run, study, driving, seconds):
    run("--driving", driving, "--write", "stops", "--out", "out")
    stop = pd.read_csv(study / "out/stops.csv").set_index(["train", "station"]).loc[101, "Bravo"]
    assert stop["arrival_s"] == pytest.approx(EIGHT + seconds, abs=0.5)
    assert stop["departure_s"] == pytest.approx(EIGHT + 420, abs=0.01)


def test_write_picks_files_by_stem(run, study):
    run("--write", "stops, summary", "--out", "some/where")
    assert names_in(study / "some/where") == {"stops.csv", "summary.json"}


def test_write_none_writes_nothing_and_gives_the_same_summary_less_the_energy(run, study):
    brief = run("--json", "--write", "none").json
    assert not (study / "reports").exists()
    assert brief == run("--json", "--write", "events").json | {"energy": None}


def test_the_summary_names_the_late_train_and_the_tight_leg(run):
    out = run("--write", "none").out
    assert "2 trains ran and arrived" in out
    assert "102: 50 s late at Alpha" in out
    assert "102: Charlie to Alpha, short by 50.0 s" in out


def test_names_are_not_read_as_markup(run, edit):
    edit("timetable.csv", "102,", "[/bold]x[red]:train:,")
    assert "[/bold]x[red]:train:: 50 s late" in run("--write", "none").out


def test_a_train_that_stalls_is_a_result_and_not_an_error(run, edit, study):
    # 100 kN cannot hold 100 t on more than 102 ‰.
    ramp = "    gradients: [{km: 0, permille: 0}, {km: 1, permille: 120}, {km: 5, permille: 0}]\n"
    edit("network.yaml", "    speed_limits:", f"{ramp}    speed_limits:")
    edit("timetable.csv", "102,emu,Charlie,,08:00:00\n102,,Alpha,08:08:00,\n", "")
    reply = run()
    assert reply.status == 0
    assert "none arrived" in reply.out
    assert "stalled" in reply.out
    assert "Did not finish" in (study / "reports/latest/report.html").read_text(encoding="utf-8")


def test_the_demo_runs_its_mixed_trains_on_time(cli, study):
    summary = cli("demo", "--out", "demo", "--json").json
    assert summary["arrived"] == summary["trains"] >= 24
    assert summary["max_delay_s"] < 1
    assert summary["kvb_alerts"] == summary["section_conflicts"] == 0
    assert summary["too_fast"] == []
    trains = pd.read_csv(study / "demo/trains.csv")
    assert set(trains["category"]) == {"long-distance", "regional", "freight"}
    assert {"Vierzon", "Limoges"} <= set(trains["origin"])
    assert "Argenton-sur-Creuse" in (study / "demo/report.html").read_text(encoding="utf-8")
