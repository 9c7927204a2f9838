"""The comparison of two trees fails when it should, and only then."""

import subprocess

import pytest

from tests.release import example_cases, random_cases, trees
from tests.release.case import Case, command
from tests.release.differences import differences

STOPS = "train,station,arrival_s\n0101,Alpha,86000.50\n0101,Bravo,\n"


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("stops.csv", STOPS, STOPS.replace(".50", ".52"), "row 2 (0101,Alpha,86000.50), arrival_s"),
        ("stops.csv", STOPS, STOPS.replace("Bravo,", "Bravo,0"), "row 3"),
        ("stops.csv", STOPS, STOPS.replace("86000.50", "nan"), "row 2"),
        ("stops.csv", STOPS, STOPS.replace("0101", "101"), "train"),
        ("stops.csv", STOPS, STOPS.replace("0101,Bravo,\n", ""), "(nothing)"),
        ("stops.csv", STOPS, STOPS.replace("arrival_s", "arrival"), "columns"),
        ("a.json", '{"a": [{"net_kwh": 5.0}]}', '{"a": [{"net_kwh": 5.01}]}', "a[0].net_kwh"),
        ("a.json", '{"arrived": 3000000}', '{"arrived": 3000001}', "arrived"),
        ("a.json", '{"feasible": true}', '{"feasible": 1}', "feasible"),
        ("a.json", '{"energy": null}', "{}", "energy"),
        ("a.json", '{"latest": []}', '{"latest": [1]}', "latest[0]"),
        ("a.json", "{}", "Wrote {}", "line 1"),
        ("printed.txt", "a\n3 trains", "a\n4 trains", "line 2"),
    ],
)
def test_a_change_is_found_and_placed(name, old, new, words):
    assert words in next(differences({name: old}, {name: new}))


def test_figures_within_the_tolerance_are_the_same():
    old = {"stops.csv": STOPS, "a.json": '{"delay_s": 0, "share": 0.3}'}
    new = {
        "stops.csv": STOPS.replace(".50", ".51"),
        "a.json": '{"share": 0.30000000000000004, "delay_s": 0.004}',
    }
    assert not list(differences(old, new))


def test_additions_differ_unless_they_are_allowed():
    old = {"a.csv": "x,y\n1,2\n", "a.json": '{"a": [{"b": 1}]}'}
    new = {"a.csv": "x,z,y\n1,0,2\n", "a.json": '{"a": [{"b": 1, "c": 2}]}', "b.csv": ""}
    assert len(list(differences(old, new))) == 3
    assert not list(differences(old, new, may_add=True))
    assert list(differences(old, new | {"a.csv": "x,z,y\n1,2,0\n"}, may_add=True))


def test_a_refusal_in_place_of_a_result_differs():
    found = differences({"run/summary.json": "{}"}, {"run/refusal.json": "{}"})
    assert [line.partition(":")[0] for line in found] == [
        "run/refusal.json is new",
        "run/summary.json is no longer there",
    ]


def test_a_case_that_ends_in_neither_tree_does_not_pass():
    assert list(differences({"timeout.txt": "60 s"}, {"timeout.txt": "60 s"}))


def test_a_tree_that_was_not_the_one_imported_is_an_error(tmp_path):
    case = Case("version", {}, {"version": command("--version")})
    with pytest.raises(subprocess.CalledProcessError):
        trees.run_cases(tmp_path / "empty", [case], tmp_path / "store")


def test_a_seed_gives_one_day_and_its_own_place_in_the_cache():
    digests = [[case.digest() for case in random_cases.cases(0, 20)] for _ in range(2)]
    assert digests[0] == digests[1]
    assert len(set(digests[0])) == 20


def test_every_bundled_file_is_in_a_case():
    steps = [step for case in example_cases.cases() for step in case.steps.values()]
    assert set(example_cases.example_files()) <= {w for step in steps for w in step["command"]}
