"""What the release promised still holds. Things may be added, but none may go or move."""

import csv
import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

import opsim
from tests.release.differences import differences
from tests.release.surface_commands import command_facts, help_facts
from tests.release.surface_outputs import output_facts
from tests.release.surface_python import python_facts, signature_facts
from tests.release.workspace import (
    MONTECARLO,
    NETWORK,
    PROMISE,
    RUN,
    RUNS,
    SAVED,
    succeed,
    workspace,
)

PROMISED = json.loads(PROMISE.read_text("utf-8"))


@pytest.fixture(autouse=True)
def in_a_workspace():
    with workspace():
        yield


def broken(promised, now):
    return [
        f"{subject}: {fact}"
        for subject, facts in promised.items()
        for fact in facts
        if fact not in now.get(subject, ())
    ]


def texts(folder):
    files = (file for file in Path(folder).iterdir() if file.suffix in (".csv", ".json"))
    return {file.name: file.read_text("utf-8") for file in files}


def changes(old, new):
    return list(differences(old, new, may_add=True))


def test_the_python_interface_is_kept():
    assert broken(PROMISED["python"], python_facts()) == []


def test_the_commands_and_their_flags_are_kept():
    assert broken(PROMISED["commands"], command_facts()) == []


@pytest.mark.parametrize("use", PROMISED["outputs"])
def test_a_command_keeps_its_keys_files_and_columns(use):
    assert broken({use: PROMISED["outputs"][use]}, {use: output_facts(use)}) == []


@pytest.mark.parametrize(
    ("later", "kept"),
    [
        (lambda a, b, new=0, *, also=0, c=1: None, True),
        (lambda b, a, *, c=1: None, False),
        (lambda a, *, b, c=1: None, False),
        (lambda a, b, *, c=2: None, False),
        (lambda a, b, *, d=1: None, False),
        (lambda a, b, *, c=1, new: None, False),
    ],
)
def test_a_function_may_only_gain_optional_parameters(later, kept):
    assert (set(signature_facts(lambda a, b, *, c=1: None)) <= set(signature_facts(later))) == kept


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ("|eco>", "|eco|calm>", True),
        ("Options:\n", "Options:\n  --new X  More.\n", True),
        ("Options:\n", "Options:\n  --new X  More.  [required]\n", False),
        ("Arguments:\n", "Arguments:\n  FIRST  Another.\n", False),
        ("--driving", "--style", False),
        ("|eco>", "|calm>", False),
        ("default: timetable", "default: eco", False),
    ],
)
def test_a_command_may_only_gain_optional_flags(old, new, kept):
    text = (
        "Usage\n\nArguments:\n  NETWORK <path>  The file.  [required]\n\n"
        "Options:\n  --driving <timetable|eco>\n      How.  [default: timetable]\n"
    )
    assert (set(help_facts(text)) <= set(help_facts(text.replace(old, new)))) == kept


@pytest.mark.parametrize("network", [NETWORK, "explicit.yaml"])
def test_a_saved_project_gives_the_saved_run(network):
    succeed(f"{RUN.replace(NETWORK, network)} --out again")
    assert changes(texts("run"), texts("again")) == []


def test_a_saved_run_still_tells_why():
    saved = {"why.json": Path("why.json").read_text("utf-8")}
    assert changes(saved, {"why.json": succeed("why 102 --run run --json")}) == []
    assert changes(saved, {"why.json": json.dumps(opsim.why("102", "run"))}) == []


def test_a_saved_run_gives_the_same_feed():
    def tables(file):
        with ZipFile(file) as feed:
            return {f"{name}.csv": feed.read(name).decode() for name in feed.namelist()}

    succeed("export gtfs run --date 2026-03-02 --out again.zip")
    assert changes(tables("feed.zip"), tables("again.zip")) == []


def test_a_saved_run_gives_a_workbook_with_all_its_rows():
    succeed("export xlsx run --out run.xlsx")
    book = load_workbook("run.xlsx")
    for table in Path("run").glob("*.csv"):
        rows = list(csv.reader(io.StringIO(table.read_text("utf-8"))))
        assert list(next(book[table.stem].values))[: len(rows[0])] == rows[0]
        assert book[table.stem].max_row == len(rows)
    assert {"summary", "stops"} <= set(book.sheetnames)


def journal():
    with closing(sqlite3.connect("montecarlo/replications.sqlite")) as connection:
        return set(connection.execute("SELECT inputs, replication, record FROM records"))


def test_a_saved_monte_carlo_study_goes_on_and_loses_nothing():
    """Replications are filed under a digest of the code, so other code works them out again.

    The promise is that the results are the same, and that the saved replications stay in the file.
    """
    saved, records = texts("montecarlo"), journal()
    assert len(records) == RUNS
    succeed(f"{MONTECARLO} --runs {RUNS} --out montecarlo")
    assert changes(saved, texts("montecarlo")) == []

    succeed(f"{MONTECARLO} --runs {RUNS + 2} --out montecarlo")
    rows = texts("montecarlo")["replications.csv"].splitlines()
    assert len(rows) == 1 + RUNS + 2
    assert changes({"a.csv": saved["replications.csv"]}, {"a.csv": "\n".join(rows[:-2])}) == []
    assert records < journal()


def test_no_saved_file_names_a_folder_of_the_machine_that_made_it():
    for file in [PROMISE, *SAVED.rglob("*.*")]:
        for folder in (b"/tmp/", b"/home/", b"/Users/", b"opsim-compare", b"tests/release"):
            assert folder not in file.read_bytes(), file
