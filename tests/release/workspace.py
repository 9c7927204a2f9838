"""A folder in which to use the files that the release saved, and a way to run commands there."""

import shlex
import shutil
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.release.example_cases import coast_down_log
from tests.release.worker import run_command

HERE = Path(__file__).resolve().parent
SAVED = HERE / "saved"
PROMISE = HERE / "promise.json"

NETWORK, STOCK = "project/network.yaml", "project/stock.yaml"
FILES = f"{NETWORK} project/timetable.csv --stock {STOCK}"
RUN = f"run {FILES} --scenario project/scenario.yaml"
MONTECARLO = f"montecarlo {FILES} --seed 1 --workers 1"
RUNS = 4


@contextmanager
def workspace():
    """Work in a temporary copy of the saved files and the inputs."""
    with TemporaryDirectory() as folder, chdir(folder):
        for source in (SAVED, HERE / "inputs"):
            shutil.copytree(source, folder, dirs_exist_ok=True)
        Path("log.csv").write_bytes(coast_down_log())
        yield


def succeed(line):
    """Run a command and return what it printed. For `check`, an infeasible plan is a success."""
    status, printed, errors = run_command(words := shlex.split(line))
    assert status in ((0, 1) if words[0] == "check" else (0,)), f"opsim {line}: {errors}"
    return printed
