"""The railways of the benchmark, and the national day, as cases to compare."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.cases import corridor, single_track
from tests.release.case import Case, command
from tests.support import DATA

ALL = "summary,trains,stops,energy,losses,causes,events,occupations,trajectories"
TIMES = "summary,trains,stops"


def _runs(files, tables):
    return {
        "quick": command(f"run {files} --write none --json"),
        "detail": command(f"run {files} --write {tables} --out out"),
    }


def _case(name, railway, tables, check=False):
    with TemporaryDirectory() as folder:
        words = " ".join(Path(word).name for word in railway.files(folder))
        files = {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}
    checks = {"check": command(f"check {words} --json")} if check else {}
    return Case(name, files, _runs(words, tables) | checks)


def cases():
    """The full corridors have millions of events, so those are compared on shorter ones."""
    return [
        _case("plain", corridor(), TIMES),
        _case("mixed", corridor(mixed=True), TIMES),
        _case("one-train", corridor(120, 1), ALL),
        _case("short-plain", corridor(60, 200), ALL, check=True),
        _case("short-mixed", corridor(60, 100, mixed=True), ALL, check=True),
        _case("single-track", single_track(), ALL, check=True),
        _case("long-single-track", single_track(400, 40), TIMES),
    ]


def national():
    feed = DATA / "gtfs" / "sncf-ter.zip"
    if not feed.is_file():
        print(f"The national day needs {feed}.", file=sys.stderr)
        sys.exit(2)
    steps = {"import": command("import gtfs feed.zip --date 2019-09-17 --out day --json")}
    steps |= _runs("day/network.yaml day/timetable.csv --stock day/stock.yaml", TIMES)
    return [Case("france", {"feed.zip": feed.read_bytes()}, steps, cpu_limit_s=1200)]
