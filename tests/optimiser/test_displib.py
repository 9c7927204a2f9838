"""The benchmark's solutions, judged by a checker that was written from DISPLIB's specification."""

import csv
import gzip
import json
import runpy

import pytest

from tests import support
from tests.benchmarks.displib import main

DATA = support.DATA / "displib"
CHECKER = DATA.parents[1] / "tools/verify_displib.py"
needs_data = pytest.mark.skipif(not CHECKER.exists(), reason="DISPLIB's problems are not here")


def verified(problem, solution):
    data = gzip.decompress(problem.read_bytes()) if problem.suffix == ".gz" else problem.read_text()
    verify = runpy.run_path(str(CHECKER))["verify"]
    return verify(json.loads(data), json.loads(solution.read_text()))


def test_a_folder_gives_a_table_and_solutions(tmp_path, capsys):
    """Two trains want one resource for 5 seconds, so they end at 5 and 10."""
    held = {"min_duration": 5, "resources": [{"resource": "a"}], "successors": [1]}
    objective = [{"train": train, "operation": 1, "coeff": 1} for train in (0, 1)]
    problem = {"trains": [[held, {"successors": []}]] * 2, "objective": objective}
    (tmp_path / "two.json.gz").write_bytes(gzip.compress(json.dumps(problem).encode()))
    (tmp_path / "best_known.csv").write_text("instance,trains,best_known\ntwo,2,12\n")
    assert main([str(tmp_path), str(tmp_path / "out")]) == 0
    assert "| `two` | 2 | 12 | 15 | 25.0 % | proved |" in capsys.readouterr().out
    events = json.loads((tmp_path / "out/two.json").read_text())["events"]
    assert [(e["time"], e["operation"]) for e in events] == [(0, 0), (5, 1), (5, 0), (10, 1)]


@needs_data
@pytest.mark.parametrize("name", ["headway1", "swapping1", "swapping2"])
def test_the_toys_cost_what_their_published_solutions_do(name, tmp_path):
    problem = DATA / f"toys/displib_testinstances_{name}.json"
    published = verified(problem, DATA / f"toys/displib_solution_testinstances_{name}.json")
    assert main([str(problem), str(tmp_path / "out.json")]) == 0
    assert verified(problem, tmp_path / "out.json") == published


@needs_data
@pytest.mark.parametrize("name", ["infeasible1", "infeasible2"])
def test_the_infeasible_toys_are_proved_so(name, tmp_path, capsys):
    problem = DATA / f"toys/displib_testinstances_{name}.json"
    assert main([str(problem), str(tmp_path / "out.json")]) == 1
    assert capsys.readouterr().out == "There is no solution.\n"
    assert not (tmp_path / "out.json").exists()


@needs_data
@pytest.mark.parametrize("name", ["nor1_critical_4", "smi_close_4", "smi_headway_4"])
def test_small_real_problems_reach_the_best_known(name, tmp_path):
    rows = csv.DictReader((DATA / "best_known.csv").read_text().splitlines())
    best = next(int(row["best_known"]) for row in rows if row["instance"] == name)
    problem = DATA / f"{name}.json.gz"
    assert main([str(problem), str(tmp_path / "out.json"), "--work", "2"]) == 0
    assert verified(problem, tmp_path / "out.json") == best
