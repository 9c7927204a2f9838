"""Install a commit beside the checkout, and get the outputs of cases from either tree."""

import getpass
import gzip
import json
import os
import subprocess
import sys
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

CHECKOUT = Path(__file__).resolve().parents[2]
WORKER = Path(__file__).with_name("worker.py")


def _git(*words):
    done = subprocess.run(["git", "-C", CHECKOUT, *words], stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(2)  # git has said why
    return done.stdout


def install(commit):
    """Return the folder that holds the commit's files. It is made once, and is safe to share."""
    full = _git("rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    tree = Path(gettempdir(), f"opsim-compare-{getpass.getuser()}", full, "tree").resolve()
    if not tree.is_dir():
        tree.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=tree.parent) as scratch:
            made = Path(scratch, "tree")
            made.mkdir()
            subprocess.run(["tar", "-x", "-C", made], input=_git("archive", full), check=True)
            try:
                made.rename(tree)
            except OSError:  # another comparison may have installed it in the meantime
                if not tree.is_dir():
                    raise
    return tree


def cache_of(tree):
    """The folder for an installed commit's outputs. It changes with all else that they rest on."""
    tools = [sys.version, *map(version, ("networkx", "numpy", "pandas", "pydantic", "simpy"))]
    return tree.with_name(sha256(WORKER.read_bytes() + repr(tools).encode()).hexdigest()[:12])


def python(tree, *words):
    """Run this interpreter in a process in which `import opsim` finds that tree."""
    settings = {"PYTHONPATH": str(tree), "PYTHONHASHSEED": "0", "COLUMNS": "100", "NO_COLOR": "1"}
    subprocess.run([sys.executable, "-P", *words], env=os.environ | settings, check=True)


def run_cases(tree, cases, store):
    """Return the file in `store` with each case's outputs. One process makes those it lacks."""
    store.mkdir(parents=True, exist_ok=True)
    targets = [store / f"{case.digest()}.json.gz" for case in cases]
    with TemporaryDirectory() as scratch:
        jobs = []
        for number, (case, target) in enumerate(zip(cases, targets, strict=True)):
            if not target.is_file():
                case.save(folder := Path(scratch, str(number)))
                jobs.append([str(folder), case.cpu_limit_s, str(target)])
        if jobs:
            (listed := Path(scratch, "jobs.json")).write_text(json.dumps(jobs), "utf-8")
            python(tree, WORKER, tree, listed)
    return targets


def read_outputs(file):
    return json.loads(gzip.decompress(file.read_bytes()))
