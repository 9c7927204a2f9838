"""Each public function gives the same for objects as for the files that they stand for."""

import inspect
import re
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
import yaml

import opsim
from opsim.interface.examples import example
from tests.release.workspace import NETWORK, STOCK, workspace

TIMETABLE, TIGHT, SCENARIO = "project/timetable.csv", "tight.csv", "project/scenario.yaml"
DRAWS, SLOWER, WEAKER, PLACES = "draws.yaml", "slower.yaml", "weaker.yaml", "places.csv"
PLACED = str(example("rer-a").network)
DAY = {"network": NETWORK, "timetable": TIMETABLE, "stock": STOCK}
CROWDED = DAY | {"timetable": TIGHT}
ALONE = {"network": NETWORK, "stock": STOCK}
FEW = {"runs": 2, "workers": 1}

USES = [
    ("audit", ALONE, {}),
    ("capacity", DAY, {"like": "101"}),
    ("check", CROWDED, {"fix": True}),
    ("compare", DAY | {"scenario": SCENARIO, "networks": [SLOWER], "stocks": WEAKER}, {}),
    ("compare", DAY, {"trains": "railcar=x73500", "kvb": "off"}),
    ("export_geojson", {"run_or_network": PLACED}, {"out": "out.geojson"}),
    ("export_gtfs", {"coordinates": PLACES}, {"run": "run", "out": "out.zip"}),
    ("fit", {"log": "log.csv"}, {"mass_t": 424, "inertia_factor": 1.04}),
    ("haul", ALONE, {}),
    ("headway", CROWDED, {}),
    ("import_gtfs", {"network": NETWORK}, {"feed": "feed.zip", "date": "2026-03-02"}),
    (
        "montecarlo",
        DAY | {"disturbances": DRAWS, "scenarios": SCENARIO, "timetables": [TIGHT]},
        FEW,
    ),
    ("montecarlo", DAY | {"disturbances": DRAWS}, {"replication": 2}),
    ("read_network", {"path": NETWORK}, {}),
    ("run", DAY | {"scenario": SCENARIO}, {}),
    ("runtime", ALONE, {}),
    ("signals", CROWDED, {"headway_s": 200, "direction": "increasing"}),
    ("slot", DAY, {"like": "101", "start": "08:00", "end": "09:00"}),
    ("stock", {"stock": STOCK}, {}),
    ("validate", {"files": [NETWORK, TIMETABLE, STOCK, SCENARIO, DRAWS]}, {}),
    ("whatif", DAY | {"scenarios": [SCENARIO]}, {"sweep": "delay_min=2,4", "workers": 1}),
]
"""A function, its arguments that are files, and its other arguments."""

WITH_NO_SUCH_FILE = {"encoding", "kvb", "size", "why", "export_xlsx"}
OF_OTHER_PROGRAMS = {"import_osm", "import_railjson", "import_railtoolkit", "import_sncf"}


@pytest.fixture(autouse=True)
def in_a_workspace():
    with workspace():
        Path(SLOWER).write_text(
            Path(NETWORK).read_text("utf-8").replace("kmh: 80", "kmh: 60"), "utf-8"
        )
        Path(WEAKER).write_text(
            Path(STOCK).read_text("utf-8").replace("kw: 600", "kw: 400"), "utf-8"
        )
        # A stock's figures are shown as they were written, and a number has no spelling.
        Path(STOCK).write_text(Path(STOCK).read_text("utf-8").replace(": 1.0 ", ": 1 "), "utf-8")
        Path(DRAWS).write_text("entry_delays: [{probability: 1, mean_s: 100}]")
        Path(PLACES).write_text("station,lat,lon\nTown,1,1\nMill,1,2\nMeadow,2,2\nSummit,2,3")
        yield


def as_object(file, as_railway):
    if isinstance(file, list):
        return [as_object(each, as_railway) for each in file]
    if file.endswith(".csv"):
        return pd.read_csv(file, comment="#")
    document = yaml.safe_load(Path(file).read_text("utf-8"))
    return opsim.read_network(document) if as_railway and "lines" in document else document


def written(result, folder):
    """All that a user can get from a result, as text."""
    if isinstance(result, opsim.Railway):
        return {"network": result.save(f"{folder}.yaml").read_text("utf-8")}
    if isinstance(result, dict) and "valid" in result:
        return {"kinds": str([*result["files"].values(), result["not_checked"]])}
    if isinstance(result, dict) and "traffic" in result:
        return {"map": Path(result["file"]).read_text("utf-8")}
    if isinstance(result, dict):
        with ZipFile(result["file"]) as feed:
            return {name: feed.read(name).decode() for name in feed.namelist()}
    files = {file.name: file for file in result.write(folder)}
    if "network.yaml" in files:  # it must hold the same railway, but need not be spelt the same
        files["network.yaml"] = opsim.read_network(files["network.yaml"]).save(f"{folder}.yaml")
    return {name: file.read_text("utf-8") for name, file in files.items()}


def unnamed(text):
    """Without the names and checksums of the inputs, since an object is called by its argument."""
    text = re.sub(r"[\w. ]+ \(SHA-256 \w+\)", "", text)
    names = {SLOWER: "network 1", WEAKER: "stock 1", "tight": "timetable 1", NETWORK: "network"}
    for file, name in names.items():
        text = text.replace(file, name)
    return text


@pytest.mark.parametrize(("name", "files", "options"), USES, ids=[use[0] for use in USES])
def test_objects_give_what_their_files_give(name, files, options):
    function = getattr(opsim, name)
    expected = written(function(**files, **options), "from-files")
    for as_railway in (False, True):
        objects = {argument: as_object(file, as_railway) for argument, file in files.items()}
        found = written(function(**objects, **options), f"from-objects-{as_railway}")
        assert found.keys() == expected.keys()
        for file, text in expected.items():
            if file == "report.html":
                assert found[file].count("<svg") == text.count("<svg")
                assert "(SHA-256 " in found[file]
            else:
                assert unnamed(found[file]) == unnamed(text), file


def test_saved_replications_serve_only_for_objects_that_hold_the_same():
    def found_at_first(**changed):
        day = {argument: as_object(file, True) for argument, file in (DAY | changed).items()}
        counts = []
        opsim.montecarlo(**day, **FEW, resume="kept", progress=lambda done, _: counts.append(done))
        return counts[0]

    assert [found_at_first(), found_at_first(), found_at_first(network=SLOWER)] == [0, 2, 0]


def test_every_public_function_is_tried():
    functions = {name for name in opsim.__all__ if inspect.isfunction(getattr(opsim, name))}
    assert functions - WITH_NO_SUCH_FILE - OF_OTHER_PROGRAMS == {use[0] for use in USES}
