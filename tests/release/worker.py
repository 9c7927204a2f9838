"""Run saved cases with one tree of opsim, as `python worker.py TREE JOBS`.

JOBS is a JSON list. Each item has a case's folder, its limit of CPU time, and the file for its
outputs. The outputs are texts by name. This script imports nothing from the tests, because the
tree may be that of any commit.
"""

import gzip
import io
import json
import os
import runpy
import signal
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import opsim

READ = {".csv", ".json", ".yaml", ".txt", ".graphml"}
"""Of any other file, such as a page or a figure, only the name is compared."""


class TooLong(BaseException):
    """It is not an `Exception`, so that the code under test cannot catch it."""


def run_command(words):
    """Do what `python -m opsim` does, in this process. Return the status and both streams."""
    out, err, status, before = io.StringIO(), io.StringIO(), 0, sys.argv
    sys.argv = ["opsim", *map(str, words)]
    try:
        with redirect_stdout(out), redirect_stderr(err):
            runpy.run_module("opsim", run_name="__main__")
    except SystemExit as end:
        status = end.code or 0
    finally:
        sys.argv = before
    return status, out.getvalue(), err.getvalue()


def _files():
    found = {path: path.stat() for path in sorted(Path().rglob("*")) if path.is_file()}
    return {path: (stat.st_mtime_ns, stat.st_ino) for path, stat in found.items()}


def _command(step):
    before = _files()
    status, out, err = run_command(step["command"])
    yield "status.txt", str(status)
    yield "printed.json" if out and "--json" in step["command"] else "printed.txt", out
    yield "errors.txt", err
    for path, stamp in _files().items():
        if before.get(path) != stamp:
            yield path.as_posix(), path.read_bytes().decode() if path.suffix in READ else ""


def _call(step):
    options, asked = dict(step["options"]), []

    def own_rule(request):
        """It notes all that it is told, so that this is compared too."""
        shared = "train", "category", "priority", "delay_s"
        theirs = *shared, "opposing", "planned_first", "loss_s", "wait_s"
        asked.append(
            {key: getattr(request, key) for key in (*shared, "time_s", "signal")}
            | {"rivals": [{key: getattr(r, key) for key in theirs} for r in request.rivals]}
        )
        return next((r.train for r in request.rivals if r.loss_s > r.wait_s / 2), None)

    if options.get("dispatch") == "own":
        options["dispatch"] = own_rule
    try:
        result = getattr(opsim, step["call"])(*step["arguments"], **options)
    except opsim.InputError as error:
        faults = [[str(each.place.file), each.place.line, each.cause] for each in error.faults]
        yield "refusal.json", json.dumps({"message": str(error), "faults": faults})
        return
    yield "summary.json", json.dumps(result.summary)
    for name in step["tables"]:
        table = getattr(result, name)
        yield f"{name}.csv", "" if table is None else table.to_csv(index=False)
    if asked:
        yield "requests.json", json.dumps(asked)


def _outputs(tree):
    found = {}
    for name, step in json.loads(Path("steps.json").read_text("utf-8")).items():
        try:
            for key, text in _command(step) if "command" in step else _call(step):
                plain = text.replace(os.getcwd(), "<folder>").replace(str(tree), "<tree>")
                found[f"{name}/{key}"] = plain
        except Exception as error:
            found[f"{name}/crash.txt"] = f"{type(error).__name__}: {error}"
    return found


def _check_origin(tree):
    for name, module in list(sys.modules.items()):
        file = name.partition(".")[0] == "opsim" and getattr(module, "__file__", None)
        if file and not Path(file).resolve().is_relative_to(tree / "opsim"):
            sys.exit(f"{name} was imported from {file}, which is not in {tree}")


def _give_up(*_):
    raise TooLong


def main(tree, jobs):
    signal.signal(signal.SIGPROF, _give_up)
    _check_origin(tree)
    for folder, limit_s, target in json.loads(jobs.read_text("utf-8")):
        signal.setitimer(signal.ITIMER_PROF, limit_s)
        try:
            with chdir(folder):
                found = _outputs(tree)
        except TooLong:
            found = {"timeout.txt": f"It did not end within {limit_s} s of CPU time."}
        signal.setitimer(signal.ITIMER_PROF, 0)
        _check_origin(tree)
        partial = Path(f"{target}.{os.getpid()}")
        partial.write_bytes(gzip.compress(json.dumps(found).encode(), compresslevel=1))
        partial.replace(target)


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
