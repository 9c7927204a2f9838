import pytest

INPUTS = ("network.yaml", "timetable.csv", "--stock", "stock.yaml")


@pytest.mark.parametrize(
    ("arguments", "words", "files"),
    [
        (["headway"], "Critical block", "pairs.csv matrix.csv stairs.png matrix.png"),
        (["capacity", "--like", "101"], "More trains like 101", "sections.csv capacity.png"),
        (["compare", "--kvb", "on,infill"], "KVB infill", "variants.csv compare.png"),
    ],
)
def test_each_command_prints_and_writes(cli, study, arguments, words, files):
    reply = cli(*arguments, *INPUTS, "--out", "out", "--figures", "png")
    assert (reply.status, reply.err) == (0, "")
    assert words in reply.out
    assert set(files.split()) <= {file.name for file in (study / "out").iterdir()}


def test_one_train_in_an_hour_takes_its_own_headway(cli):
    pair = cli("headway", *INPUTS, "--leader", "101", "--follower", "101", "--json").json
    load = cli("capacity", *INPUTS, "--from", "08:00", "--to", "09:00", "--json").json
    assert load["occupancy_percent"] == pytest.approx(pair["headway_s"] / 36, abs=0.001)
    assert load["sections"][0]["critical_block"] == pair["critical_block"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["headway", "--leader", "1011"], "--leader: no train is named '1011'; did you mean '101'"),
        (["headway", "--leader", "101", "--follower", "102"], "share no track"),
        (["capacity", "--from", "9:00", "--to", "8:00"], "must be after --from"),
        (["capacity", "--from", "soon"], "--from: "),
        (["compare"], "nothing to compare with"),
        (["compare", "--signalling", "ETCS2"], "did you mean 'ETCS-L2'"),
        (["compare", "--train-stock", "emu=nothing"], "no stock is named 'nothing'"),
        (["compare", "--network", "missing.yaml"], "missing.yaml"),
    ],
)
def test_bad_arguments_are_refused(cli, study, arguments, words):
    reply = cli(*arguments, *INPUTS, "--out", "out")
    assert reply.status == 2
    assert words in reply.err
    assert not (study / "out").exists()
