"""The command as a process: its version, what it imports, and Ctrl-C."""

import os
import subprocess
import sys

import pytest

import opsim

RUN = ("run", "network.yaml", "timetable.csv", "--stock", "stock.yaml")


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, check=True, env=os.environ | environment
    )


def test_the_version_is_printed():
    assert python("-m", "opsim", "--version").stdout == f"opsim {opsim.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (("--help",), {"matplotlib", "networkx", "numpy", "pandas", "pydantic", "simpy"}),
        ((*RUN, "--write", "none"), {"matplotlib", "pandas"}),
        ((*RUN, "--write", "stops"), {"matplotlib"}),
        (("runtime", "network.yaml", "stock.yaml"), {"matplotlib", "pandas"}),
    ],
)
def test_a_command_loads_only_the_libraries_that_it_uses(study, arguments, unwanted):
    log = python("-X", "importtime", "-m", "opsim", *arguments).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & unwanted


def test_a_terminal_that_cannot_spell_a_name_still_gets_the_summary(edit):
    edit("timetable.csv", "102,", "Été,")
    out = python("-m", "opsim", *RUN, "--write", "none", PYTHONIOENCODING="ascii").stdout
    assert "?t?: 50 s late" in out


@pytest.mark.parametrize("wrapped", [False, True])
def test_ctrl_c_ends_with_130_and_writes_nothing(run, study, monkeypatch, wrapped):
    def interrupt(*_):
        if wrapped:
            raise ImportError from KeyboardInterrupt()
        raise KeyboardInterrupt

    monkeypatch.setattr("opsim.studies.run.page.run_page", interrupt)
    reply = run()
    assert (reply.status, reply.out) == (130, "")
    assert not (study / "reports").exists()
