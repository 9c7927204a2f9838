import json

import pytest

import opsim
from opsim.cli import main
from tests.support import line, network, run, signals

NET = network(line({"A": 0, "B": 20}, signals=signals(*range(2, 20, 2))), kvb=False)
ROWS = "=1,ideal,A,,08:00\n=1,,B\n2,ideal,A,,08:05\n2,,B\n3,ideal,A,,08:10\n3,,B"
FAILURE = {
    "kind": "train_failure",
    "train": "=1",
    "at": "08:10",
    "duration_min": 15,
    "name": "a flat wheel",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    run(NET, ROWS, incidents=[FAILURE]).write(folder, "trains,losses,causes")
    return folder


def test_a_train_that_failed(folder):
    assert opsim.why("=1", folder)["sentences"] == [
        "=1 reached B 15 min 40 s late.",
        "From 08:10:00 it lost 15 min 40 s to a flat wheel.",
    ]


def test_the_chain_is_followed_back_to_the_first_cause(folder, capsys):
    with pytest.raises(SystemExit) as exit:
        main(["why", "3", "--run", str(folder), "--json"])
    answer = json.loads(capsys.readouterr().out)
    assert exit.value.code == 0
    held = answer["sentences"][1]
    assert "behind 2, which was held" in held
    assert held.endswith("behind =1, which lost 15 min 40 s to a flat wheel.")
    assert sum(row["lost_s"] for row in answer["losses"]) == pytest.approx(
        answer["delay_s"], abs=0.1
    )
    assert [row["cause"] for row in answer["causes"]] == ["a flat wheel"]


def test_an_unknown_train_or_folder_is_bad_input(folder, tmp_path):
    with pytest.raises(opsim.InputError, match="no train '33'; did you mean '3'"):
        opsim.why("33", folder)
    with pytest.raises(opsim.InputError, match="not found; `opsim run` writes it"):
        opsim.why("3", tmp_path)


def test_a_run_whose_trains_have_a_route_and_a_mode(tmp_path):
    header = "train,stock,station,arrival,departure,route,mode"
    run(NET, "1,ideal,A,,08:00,Red,metro\n1,,B", header=header).write(
        tmp_path, "trains,losses,causes"
    )
    assert opsim.why("1", tmp_path)["sentences"] == ["1 reached B on time."]
