"""`opsim runtime`."""

from pathlib import Path

import pandas as pd
import pytest

RAILTOOLKIT = Path(__file__).resolve().parents[4] / "shared" / "data" / "railtoolkit"
needs_railtoolkit = pytest.mark.skipif(
    not RAILTOOLKIT.is_dir(), reason="the railtoolkit files are not beside the checkout"
)


@pytest.fixture
def runtime(cli):
    return lambda *options: cli("runtime", "network.yaml", "stock.yaml", *options)


@pytest.fixture
def two_trains(study):
    """Add a train that runs at 10 m/s, and so takes L/10 + 5 + 10 seconds."""
    file = study / "stock.yaml"
    text = file.read_text()
    second = text.partition("stock:\n")[2].replace("emu", "slow").replace("kmh: 160", "kmh: 36")
    file.write_text(text + second)


@pytest.mark.parametrize(
    ("options", "seconds"),
    [
        ((), 530),
        (("--mass-model", "point"), 530),
        (("--from", "Alpha", "--to", "Bravo"), 330),
        (("--from", "Charlie", "--to", "Bravo"), 230),
    ],
)
def test_the_running_time_is_the_three_phase_one(runtime, options, seconds):
    assert runtime("--json", *options).json["running_time_s"] == pytest.approx(seconds, abs=0.01)


def test_the_answer_is_a_sentence(runtime):
    assert runtime().out.startswith("emu runs from Alpha to Charlie in 8 min 50 s.")


def test_name_picks_one_of_several_trains(runtime, two_trains):
    seconds = runtime("--name", "slow", "--json").json["running_time_s"]
    assert seconds == pytest.approx(1015, abs=0.01)


def test_without_a_name_the_trains_are_listed(runtime, two_trains):
    reply = runtime()
    assert reply.status == 2
    assert "--name: emu, slow" in reply.err


@pytest.mark.parametrize(
    ("options", "nearest"), [(("--name", "emo"), "'emu'"), (("--to", "Bravi"), "'Bravo'")]
)
def test_an_unknown_name_gets_the_nearest(runtime, options, nearest):
    reply = runtime(*options)
    assert reply.status == 2
    assert nearest in reply.err


def test_both_missing_files_are_reported(cli):
    reply = cli("runtime", "no-line.yaml", "no-train.yaml")
    assert reply.status == 2
    assert "no-line.yaml" in reply.err
    assert "no-train.yaml" in reply.err


def test_a_stall_is_a_result(runtime, edit):
    ramp = "    gradients: [{km: 0, permille: 0}, {km: 1, permille: 120}]\n"
    edit("network.yaml", "    speed_limits:", f"{ramp}    speed_limits:")
    assert runtime("--json").json["running_time_s"] is None
    assert "cannot run from Alpha to Charlie: stalled" in runtime().out


def test_the_table_by_station_has_the_passing_time_and_the_energy(runtime):
    # The head starts 50 m past Alpha, and reaches Bravo after 5,950/20 + 10 s.
    # ½·100 t·(20 m/s)² is 5.56 kWh at the rims, and 6.54 kWh drawn at 85 %.
    rows = [row.split() for row in runtime().out.splitlines()]
    assert ["Charlie", "10.000", "00:08:50", "0", "6.5"] in rows
    [bravo] = [row for row in rows if row[:1] == ["Bravo"]]
    assert bravo[2] in ("00:05:07", "00:05:08")
    assert bravo[3:] == ["72", "6.5"]


@pytest.mark.parametrize(
    ("options", "seconds"),
    [
        ("--stop Bravo", 330 + 30 + 230),
        ("--stop all --dwell-s 45", 330 + 45 + 230),
        ("--stop Bravo --stop Charlie --dwell-s 0", 330 + 230),
        ("--cap-kmh 36", 1015),
        ("--margin-percent 10", 583),
        ("--margin-min-per-100km 5 --driving eco", 560),
        ("--margin-percent 10 --margin-min-per-100km 5 --stop all", 616 + 30 + 30),
        ("--margin-percent 10 --driving flat-out", 530),
    ],
)
def test_stops_caps_and_margins_add_their_time(runtime, options, seconds):
    found = runtime("--json", *options.split()).json["running_time_s"]
    assert found == pytest.approx(seconds, abs=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--stop Bravi", ["'Bravo'"]),
        ("--to Bravo --stop Charlie", ["not on the way from Alpha to Bravo"]),
        ("--dwell-s 20", ["needs --stop"]),
        ("--figures jpg --out out", ["unknown figure format"]),
        ("--cap-kmh nan --coast-percent 100", ["--cap-kmh must", "--coast-percent must"]),
        ("--margin-percent -1 --stop all --dwell-s inf", ["--margin-percent", "--dwell-s"]),
    ],
)
def test_a_senseless_option_is_refused(runtime, options, words):
    reply = runtime(*options.split())
    assert reply.status == 2
    assert all(word in reply.err for word in words)


def test_out_writes_the_tables_and_the_report(runtime, study):
    summary = runtime("--stop", "all", "--out", "out", "--json").json
    assert "<td>Bravo</td>" in (study / "out/report.html").read_text("utf-8")
    stations, forces = (pd.read_csv(study / f"out/{n}.csv") for n in ("stations", "forces"))
    assert list(stations["departure_s"][:2]) == pytest.approx([0, 360])
    twice = 2 * 20e6 / 0.85 / 3.6e6
    for found in (summary["energy"]["net_kwh"], stations.net_kwh[2], forces.energy_kwh.iloc[-1]):
        assert found == pytest.approx(twice, abs=1e-3)
    assert (forces.rim_kn.max(), forces.friction_brake_kn.max()) == pytest.approx((100, 50))


def test_a_built_in_train_needs_no_file_and_takes_a_load(cli):
    empty, full = (
        cli("runtime", "network.yaml", "metro", "--load", load, "--json").json
        for load in ("ELE", "EL8")
    )
    assert full["running_time_s"] > empty["running_time_s"] > 10_000 / 20
    assert full["energy"]["rim_kwh"] > empty["energy"]["rim_kwh"]


def test_a_train_that_cannot_start_still_gets_its_files(runtime, edit, study):
    ramp = "    gradients: [{km: 0, permille: 120}]\n"
    edit("network.yaml", "    speed_limits:", f"{ramp}    speed_limits:")
    assert runtime("--out", "out", "--json").json["energy"] is None
    assert list(pd.read_csv(study / "out/stations.csv")["station"]) == ["Alpha"]


@needs_railtoolkit
@pytest.mark.parametrize(("model", "converged"), [("point", 844.23), ("spread", 840.23)])
def test_railtoolkit_files_are_read_as_they_are(cli, model, converged):
    files = RAILTOOLKIT / "paths/slope.yaml", RAILTOOLKIT / "trains/freight.yaml"
    summary = cli("runtime", *files, "--mass-model", model, "--json").json
    assert summary["running_time_s"] == pytest.approx(converged, rel=0.0005)


@needs_railtoolkit
def test_a_railtoolkit_path_has_no_stations_to_pick(cli):
    reply = cli("runtime", RAILTOOLKIT / "paths/const.yaml", "stock.yaml", "--from", "Alpha")
    assert reply.status == 2
    assert "end to end" in reply.err
