"""Record what a release promises, as `python -m tests.release.snapshot COMMIT`.

That commit's own code writes the files under `saved/`, and gives the facts in `promise.json`.
Run it only for a new release, after the tests have passed against the record of the last one.
"""

import argparse
import json
import shutil
import sys
from contextlib import chdir
from importlib import import_module
from pathlib import Path

from tests.release import trees


def _import_from(tree):
    sys.path.insert(0, str(tree))
    found = Path(import_module("opsim").__file__)
    sys.path.remove(str(tree))
    if not found.is_relative_to(tree):
        sys.exit(f"opsim was imported from {found}, which is not in {tree}")


def _save_files():
    from tests.release.workspace import MONTECARLO, NETWORK, RUN, RUNS, SAVED, succeed

    shutil.rmtree(SAVED, ignore_errors=True)
    SAVED.mkdir()
    with chdir(SAVED):
        succeed("new project")
        succeed(f"export network {NETWORK} --out explicit.yaml")
        succeed(f"{RUN} --out run")
        succeed(f"{MONTECARLO} --runs {RUNS} --out montecarlo")
        succeed("export gtfs run --date 2026-03-02 --out feed.zip")
        Path("why.json").write_text(succeed("why 102 --run run --json"), "utf-8")
    for large in [*SAVED.glob("*/report.html"), *SAVED.glob("project/*.schema.json")]:
        large.unlink()  # opsim never reads these


def _save_promise():
    from tests.release.surface_commands import command_facts
    from tests.release.surface_outputs import USES, output_facts
    from tests.release.surface_python import python_facts
    from tests.release.workspace import PROMISE, workspace

    with workspace():
        promise = {"python": python_facts(), "commands": command_facts(), "outputs": {}}
    for use in USES:
        with workspace():
            promise["outputs"][use] = output_facts(use)
    PROMISE.write_text(json.dumps(promise, indent=1, ensure_ascii=False) + "\n", "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", metavar="COMMIT")
    _import_from(trees.install(parser.parse_args().commit))  # before anything else imports opsim
    _save_files()
    _save_promise()


if __name__ == "__main__":
    main()
