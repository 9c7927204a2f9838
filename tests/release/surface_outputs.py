"""The JSON keys, the files and the CSV columns of each command, as lists of facts."""

import csv
import json
from pathlib import Path

from tests.release.workspace import FILES, NETWORK, STOCK, succeed

TIGHT = f"{NETWORK} tight.csv --stock {STOCK}"
USES = {
    "demo": "demo --out OUT",
    "new": "new OUT",
    "validate": f"validate {NETWORK} project/timetable.csv {STOCK}",
    "schema": "schema --out OUT",
    "run": f"run {FILES} --scenario trouble.yaml --out OUT",
    "run (late)": f"run {TIGHT} --write none",
    "why": "why 102 --run run",
    "check": f"check {TIGHT} --fix --out OUT",
    "headway": f"headway {TIGHT} --out OUT",
    "capacity": f"capacity {FILES} --like 101 --out OUT",
    "slot": f"slot {FILES} --like 101 --from 08:00 --to 09:00 --out OUT",
    "signals": f"signals {TIGHT} --headway-s 200 --direction increasing --out OUT",
    "compare": f"compare {FILES} --kvb off --out OUT",
    "whatif": f"whatif {FILES} project/scenario.yaml --sweep delay_min=2,4 --workers 1 --out OUT",
    "montecarlo": f"montecarlo {FILES} --scenario project/scenario.yaml --runs 2 --workers 1"
    " --out OUT",
    "runtime": f"runtime {NETWORK} {STOCK} --stop Mill --out OUT",
    "stock": f"stock {STOCK} --name railcar --out OUT",
    "stock (list)": "stock",
    "haul": f"haul {NETWORK} bb26000-freight --out OUT",
    "size": "size --mass-t 150 --inertia-factor 1.07 --a-n 1500 --b-n-per-kmh 20"
    " --c-n-per-kmh2 0.4 --acceleration-ms2 1.1 --base-speed-kmh 40 --max-speed-kmh 160"
    " --axle-load-t 18 --adhesion 0.19 --braking-ms2 1 --wheel-mm 900 --motor-rpm 5000"
    " --worn-wheel-mm 840 --out OUT",
    "fit": "fit log.csv --mass-t 424 --inertia-factor 1.04 --out OUT",
    "kvb": "kvb --speed-kmh 50 --braking-ms2 1 --distance-m 120 --out OUT",
    "audit": f"audit {NETWORK} --train bb26000-freight --out OUT",
    "export network": f"export network {NETWORK} --out OUT/network.yaml",
    "export graphml": f"export graphml {NETWORK} --out OUT/network.graphml",
    "export gtfs": "export gtfs run --date 2026-03-02 --out OUT/feed.zip",
    "export xlsx": "export xlsx run --out OUT/run.xlsx",
    "import gtfs": "import gtfs feed.zip --date 2026-03-02 --out OUT",
    "import railjson": "import railjson infra.json --out OUT",
    "import sncf": "import sncf sncf --out OUT",
    "import railtoolkit": "import railtoolkit path.yaml trains.yaml --out OUT",
}


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{path}[]")


def output_facts(use):
    """The current folder must be a workspace."""
    facts = set(key_paths(json.loads(succeed(f"{USES[use]} --json")), "printed"))
    for file in Path("OUT").glob("*"):
        facts.add(file.name)
        if file.suffix == ".csv":
            lines = (line for line in file.read_text("utf-8").splitlines() if line[:1] != "#")
            facts.update(f"{file.name}: {column}" for column in next(csv.reader(lines), []))
    return sorted(facts)
