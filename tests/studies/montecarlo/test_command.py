"""The same seed gives the same files, however the work is shared or interrupted."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from functools import partial
from itertools import count
from pathlib import Path

import pytest

import opsim
from opsim.analysis import parallel
from opsim.studies.montecarlo.replications import Replicator

RUNS = 40
INPUTS = ("network.yaml", "timetable.csv", "--stock", "stock.yaml", "--disturbances", "drawn.yaml")
DRAWN = """\
entry_delays: [{observed: seen.csv}]
dwells: [{distribution: gamma, mean_s: 40, sd_s: 30}]
driving: [{distribution: uniform, min_percent: 0, max_percent: 5}]
incidents: [{kind: train_failure, probability: 0.2, mean_min: 5}]
"""
FOLLOWER = "103,emu,Alpha,,08:07:00\n103,,Charlie,08:17:00,\n"
LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
WORKER = f"""
import asyncio, sys, distributed
async def work():
    async with distributed.Worker(sys.argv[1], nthreads=1, **{LOOPBACK}) as worker:
        await worker.finished()
asyncio.run(work())
"""


@pytest.fixture(autouse=True)
def disturbances(study, edit):
    (study / "drawn.yaml").write_text(DRAWN)
    (study / "seen.csv").write_text("delay_s\n0\n45\n200\n420\n")
    edit("timetable.csv", "102,emu", f"{FOLLOWER}102,emu")


def sweep(**options):
    failure = "incidents: [{kind: train_failure, train: '101', at: '08:03', duration_min: 5}]"
    Path("failure.yaml").write_text(failure)
    options |= {"stock": "stock.yaml", "sweep": "duration_min=2,4"}
    return opsim.whatif("network.yaml", "timetable.csv", ["failure.yaml"], **options).summary


def results(**options):
    options = {"stock": "stock.yaml", "disturbances": "drawn.yaml", "runs": RUNS} | options
    result = opsim.montecarlo("network.yaml", "timetable.csv", **options)
    tables = (result.trains, result.stations, result.stops, result.spread, result.replications)
    return result.summary, [table.to_csv() for table in tables]


@pytest.fixture
def expected():
    found = results(workers=1)
    assert found[0]["knock_on_s"] > 0 and 0 < found[0]["punctuality_percent"] < 100
    return found


@pytest.fixture
def calls(monkeypatch):
    """The replications that have been run in this process."""
    made, call = [], Replicator.__call__
    monkeypatch.setattr(
        Replicator, "__call__", lambda self, task: made.append(task) or call(self, task)
    )
    return made


def test_two_workers_give_the_same_as_one(expected, calls):
    assert results(workers=2) == expected
    assert not calls


def test_a_cluster_gives_the_same_even_if_a_worker_is_killed(expected, tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:
        cluster = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=LOOPBACK
        )
        address, workers = stack.enter_context(cluster).scheduler_address, []
        for _ in range(2):
            elsewhere = tmp_path_factory.mktemp("worker")
            process = subprocess.Popen([sys.executable, "-c", WORKER, address], cwd=elsewhere)
            workers.append(stack.enter_context(process))
            stack.callback(process.kill)
        cluster.wait_for_workers(2, timeout=60)
        assert results(scheduler=address) == expected

        assert sweep(scheduler=address) == sweep(workers=1)

        def kill(done, total):
            if done == 10:
                workers[0].kill()

        assert results(scheduler=address, progress=kill) == expected
        assert len(cluster.scheduler.workers) == 1


def test_an_interrupted_study_resumes(expected, calls):
    def interrupt(done, total):
        if done == 15:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        results(workers=1, resume="out", progress=interrupt)
    assert results(workers=1, resume="out") == expected
    assert sorted(calls) == [(0, number) for number in range(1, RUNS + 1)]


@pytest.mark.parametrize(
    "change",
    [
        ("seen.csv", "420", "421"),
        ("drawn.yaml", "0.2", "0.9"),
        ("network.yaml", "72", "70"),
        ("stock.yaml", "mass_t: 100", "mass_t: 120"),
        ("timetable.csv", "08:17", "08:18"),
        {"seed": 1},
        {"driving": "flat-out"},
        {"dispatch": "planned"},
        {"margin_percent": 5},
    ],
)
def test_replications_of_other_inputs_are_never_reused(change, edit, calls):
    results(workers=1, runs=2, resume="out")
    results(workers=1, runs=2, resume="out", threshold_s=60)
    assert len(calls) == 2
    if isinstance(change, tuple):
        edit(*change)
    results(workers=1, runs=2, resume="out", **(change if isinstance(change, dict) else {}))
    assert len(calls) == 4


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_stops_every_worker_quietly(expected):
    options = ("--runs", "100000", "--workers", "2", "--out", "out")
    command = [sys.executable, "-m", "opsim", "montecarlo", *INPUTS, *options]
    # A test run in the background of a shell would hand down a Ctrl-C that is ignored.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, start_new_session=True, preexec_fn=listen
    ) as process:
        try:
            while process.poll() is None and not Path("out/replications.sqlite").exists():
                time.sleep(0.05)
            time.sleep(0.3)
            os.killpg(process.pid, signal.SIGINT)
            _, said = process.communicate(timeout=60)  # which ends when no worker has the pipe
        finally:
            process.kill()
    assert process.returncode == 130
    assert said.decode().strip().endswith("the same command resumes.")
    assert len(said.strip().splitlines()) == 1
    assert results(workers=1, resume="out") == expected


def test_a_script_needs_no_main_guard_and_items_are_taken_as_needed(study):
    (study / "script.py").write_text(
        "from opsim.analysis.parallel import run_all\n"
        "print(sorted(run_all(lambda x: x * x, range(3), workers=2)))\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("[(0, 0), (1, 1), (2, 4)]\n", "")
    items = count()
    with closing(parallel.run_all(abs, items, workers=2)) as found:
        next(found)
    assert next(items) <= 2 * parallel.IN_FLIGHT


def test_the_command_writes_a_study_and_one_replication(cli):
    facts = cli("montecarlo", *INPUTS, "--runs", 5, "--workers", 1, "--out", "out", "--json").json
    assert "seed = 0" in Path("out/report.html").read_text(encoding="utf-8")
    worst = facts["worst_replications"][0]
    one = cli("montecarlo", *INPUTS, "--replication", worst["replication"], "--out", "1", "--json")
    assert one.json["total_delay_s"] == worst["total_delay_s"] >= 3 * facts["mean_delay_s"]
    assert Path("1/trajectories.csv").exists()
    said = cli("montecarlo", *INPUTS, "--runs", 1, "--out", "out").out
    assert "less than 6 min 00 s late, over 1 replication." in said


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--runs", 0), "--runs must be a whole number from 1"),
        (("--workers", 0), "--workers must be from 1"),
        (("--threshold-s", "nan"), "--threshold-s must be from 1"),
        (("--variant", "x"), "--variant goes with --replication"),
        (("--replication", 1, "--variant", "x"), "unknown variant 'x'"),
        (("--scenario", "absent.yaml"), "absent.yaml"),
        (("--workers", 1, "--out", "seen.csv"), "cannot save the replications here"),
    ],
)
def test_bad_arguments_are_refused(cli, options, words):
    reply = cli("montecarlo", *INPUTS, *options)
    assert reply.status == 2 and words in reply.err
    assert not Path("reports").exists()


def test_a_damaged_journal_is_named(cli):
    Path("replications.sqlite").write_text("not a database, though it is long enough to be one")
    reply = cli("montecarlo", *INPUTS, "--out", ".")
    assert reply.status == 2 and "damaged; delete this file" in reply.err


def test_a_scheduler_that_is_not_there_or_no_dask_is_bad_input(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "PATIENCE", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        reply = cli("montecarlo", *INPUTS, "--scheduler", address)
        assert reply.status == 2 and f"cannot reach a Dask scheduler at {address}" in reply.err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "opsim[cluster]" in cli("montecarlo", *INPUTS, "--scheduler", address).err
    assert not Path("reports").exists()
