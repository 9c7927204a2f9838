"""Bad input exits 2, names file, line and cause on standard error, and writes nothing."""

import pytest


def line_about(reply, text):
    assert reply.status == 2
    assert reply.out == ""
    [line] = [line for line in reply.err.splitlines() if text in line]
    return line


def test_faults_in_all_three_files_come_at_once(run, edit, study):
    edit("network.yaml", "kvb: false", "kbv: false")
    edit("stock.yaml", "mass_t: 100", "mass_t: -100")
    edit("timetable.csv", "08:11:30", "08:01:30")
    reply = run("--json")
    assert "network.yaml, line 3" in line_about(reply, "kbv")
    assert "stock.yaml, line 4" in line_about(reply, "mass_t")
    assert "line 4" in line_about(reply, "timetable.csv")
    assert not (study / "reports").exists()


def test_unknown_names_get_the_nearest_known_one(run, edit):
    edit("timetable.csv", "Bravo", "Brovo")
    edit("timetable.csv", "102,emu", "102,emo")
    reply = run()
    assert "timetable.csv, line 3" in line_about(reply, "did you mean 'Bravo'")
    assert "timetable.csv, line 5" in line_about(reply, "did you mean 'emu'")


@pytest.mark.parametrize("figure", ["0", "-1", ".nan", "heavy"])
def test_an_impossible_figure_is_refused(run, edit, figure):
    edit("stock.yaml", "power_kw: 5000", f"power_kw: {figure}")
    assert "stock.yaml, line 9" in line_about(run(), "power_kw")


@pytest.mark.parametrize("name", ["network.yaml", "timetable.csv", "stock.yaml"])
def test_a_missing_file_is_named(run, study, name):
    (study / name).unlink()
    assert line_about(run(), name).startswith("error: ")


def test_an_unknown_output_gets_the_nearest(run):
    assert "did you mean 'stops'" in line_about(run("--write", "stop,report"), "'stop'")


def test_none_cannot_be_listed_with_an_output(run):
    assert "cannot be listed" in line_about(run("--write", "none,stops"), "'none'")


def test_an_unknown_way_of_driving_is_refused(run):
    assert "flat-out" in line_about(run("--driving", "fast"), "'fast'")


def test_an_input_is_never_overwritten(cli, study):
    timetable = (study / "timetable.csv").rename(study / "trains.csv")
    before = timetable.read_text()
    reply = cli("run", "network.yaml", "trains.csv", "--stock", "stock.yaml", "--out", ".")
    assert line_about(reply, "trains.csv")
    assert timetable.read_text() == before
    assert not (study / "summary.json").exists()


def test_an_output_folder_that_is_a_file_is_refused(run, study):
    (study / "taken").write_text("")
    assert line_about(run("--out", "taken", "--write", "summary"), "taken")
