"""Every bundled example and every study command, as cases to compare."""

from tests.release.case import Case, command
from tests.release.trees import CHECKOUT


def _files(network, plan, stock=False):
    words = f"networks/{network}/network.yaml timetables/{plan}/timetable.csv"
    return words + f" --stock timetables/{plan}/stock.yaml" * stock


VIERZON = _files("vierzon-limoges", "vierzon-limoges", stock=True)
ARGENTON = _files("argenton-metrolor", "argenton-metrolor", stock=True)
PAU = _files("pau-canfranc", "pau-bedous")
RER = _files("rer-a", "rer-a")
CANFRANC = "networks/pau-canfranc/network.yaml timetables/pau-canfranc/stock.yaml"
BANKER = "networks/pau-canfranc/network.yaml timetables/pau-canfranc/banker.csv"
LIMOGES = "networks/vierzon-limoges/network.yaml"
LIMOGES_STOCK = "timetables/vierzon-limoges/stock.yaml"
DRIVERS = "timetables/argenton-metrolor/scenario.yaml"
WORKS = "timetables/pau-bedous/works.yaml"
FAILURE = "timetables/rer-a/failure"
LUCK = "--disturbances timetables/pau-bedous/disturbances.yaml --seed 1"

RUNS = {
    "vierzon": (VIERZON, "'IC 101'"),
    "vierzon-flat-out": (f"{VIERZON} --driving flat-out --visa --dispatch planned", "'F 701'"),
    "argenton": (ARGENTON, "'Argenton careful'"),
    "argenton-drivers": (f"{ARGENTON} --scenario {DRIVERS}", "'Argenton with KVB'"),
    "pau": (PAU, "867413"),
    "pau-eco": (f"{PAU} --driving eco", "867413"),
    "pau-works": (f"{PAU} --scenario {WORKS} --dispatch priority", "867413"),
    "banker": (f"{BANKER} --stock timetables/pau-canfranc/stock.yaml", "'47001'"),
    "rer": (RER, "west-3"),
    "rer-failure": (f"{RER} --scenario {FAILURE}.yaml", "east-14"),
    "rer-cancel": (f"{RER} --scenario {FAILURE}-cancel.yaml", "east-22"),
    "rer-skip": (f"{RER} --scenario {FAILURE}-skip.yaml", "east-12"),
}
"""The words of `opsim run`, and a train to ask `opsim why` about."""

STUDIES = {
    "demo": "demo",
    "check-vierzon": f"check {VIERZON}",
    "check-pau": f"check {PAU}",
    "fix-vierzon": f"check {VIERZON} --fix --driving flat-out",
    "fix-pau": f"check {PAU} --fix",
    "headway-rer": f"headway {RER} --leader east-1 --follower east-1",
    "headway-vierzon": f"headway {VIERZON}",
    "capacity-rer": f"capacity {RER} --from 08:00 --to 09:00 --line-kind suburban --like east-1",
    "capacity-pau": f"capacity {PAU}",
    "slot-pau": f"slot {PAU} --like 867413 --from 06:00 --to 12:00",
    "slot-vierzon": f"slot {VIERZON} --like 'F 701' --from 09:00 --to 11:00",
    "signals-rer": f"signals {RER} --headway-s 140",
    "compare-rer": f"compare {RER} --signalling ETCS-L2 --from 08:00 --to 09:00",
    "compare-argenton": f"compare {ARGENTON} --kvb off,infill --signalling moving-block"
    f" --train-stock regional=x73500 --scenario {DRIVERS}",
    "whatif-rer": f"whatif {RER} {FAILURE}-cancel.yaml",
    "whatif-pau": f"whatif {PAU} {WORKS} --sweep kmh=20,60 --workers 1",
    "montecarlo-pau": f"montecarlo {PAU} {LUCK} --runs 6 --scenario {WORKS} --workers 2",
    "montecarlo-vierzon": f"montecarlo {VIERZON} --runs 3 --workers 1",
    "replication-pau": f"montecarlo {PAU} {LUCK} --replication 2",
    "runtime-canfranc": f"runtime {CANFRANC} --name freight --mass-model point",
    "runtime-eco": f"runtime {LIMOGES} {LIMOGES_STOCK} --name intercity --stop Châteauroux"
    " --driving eco --margin-percent 7",
    "stock-list": "stock",
    "stock-mi09": "stock mi09 --load EL6",
    "stock-freight": "stock timetables/pau-canfranc/stock.yaml --name freight-wet",
    "haul": f"haul {CANFRANC} --name freight",
    "haul-leafy": f"haul {CANFRANC} --name freight-leafy --speed-kmh 40",
    "size-train": "size --mass-t 150 --inertia-factor 1.07 --a-n 1500 --b-n-per-kmh 20"
    " --c-n-per-kmh2 0.4 --acceleration-ms2 1.1 --base-speed-kmh 40 --max-speed-kmh 160"
    " --axle-load-t 18 --adhesion 0.19",
    "size-gears": "size --force-kn 320 --driven-axles 4 --wheel-mm 1150 --gear-ratio 109/23",
    "fit": "fit log.csv --mass-t 424 --inertia-factor 1.04",
    "kvb-signal": "kvb --speed-kmh 50 --braking-ms2 1 --distance-m 120",
    "kvb-limit": "kvb --speed-kmh 160 --braking-ms2 0.8 --target-kmh 60 --gradient-permille -8",
    "audit-vierzon": f"audit {LIMOGES} --stock {LIMOGES_STOCK} --train freight bb26000-corail",
    "audit-pau": "audit networks/pau-canfranc/network.yaml --train x73500",
}

OTHERS = {
    "project": [
        "new valley",
        "validate valley/network.yaml valley/timetable.csv valley/stock.yaml valley/scenario.yaml",
        "run valley/network.yaml valley/timetable.csv --stock valley/stock.yaml"
        " --scenario valley/scenario.yaml --out out",
        "export gtfs out --out feed.zip --date 2026-03-02 --json",
        "export xlsx out --out run.xlsx --json",
        "import gtfs feed.zip --date 2026-03-02 --out again --json",
    ],
    "explicit": [
        "export graphml networks/rer-a/network.yaml --out network.graphml",
        "export network networks/pau-canfranc/network.yaml --out explicit.json",
        "run explicit.json timetables/pau-bedous/timetable.csv --write summary,stops --out out",
    ],
    "refusals": [
        f"run {LIMOGES} missing.csv",
        f"run {LIMOGES} timetables/rer-a/timetable.csv",
        f"run {PAU} --scenario {FAILURE}.yaml",
        f"run {PAU} --cap-kmh 0 --coast-percent 95",
        f"headway {RER} --leader nobody --follower east-1",
        "stock mi9",
        "why nobody --run missing",
        "kvb --speed-kmh 50 --braking-ms2 0.1 --gradient-permille -40",
    ],
}


def coast_down_log():
    """A train of 424 t coasts from 250 km/h on the level."""
    rows, kmh = ["time_s,speed_kmh"], 250.0
    for time_s in range(0, 600, 5):
        rows.append(f"{time_s},{kmh:.2f}")
        kmh -= 5 * 3.6 * (2700 + 32 * kmh + 0.535 * kmh * kmh) / (424_000 * 1.04)
    return "\n".join(rows).encode()


def example_files():
    folders = CHECKOUT / "networks", CHECKOUT / "timetables"
    paths = sorted(path for folder in folders for path in folder.rglob("*.*"))
    return {path.relative_to(CHECKOUT).as_posix(): path.read_bytes() for path in paths}


def _lines():
    for name, (words, train) in RUNS.items():
        yield (
            f"run-{name}",
            {
                "text": f"run {words} --out out",
                "quick": f"run {words} --write none --json",
                "why": f"why {train} --run out",
                "why-json": f"why {train} --run out --json",
            },
        )
    for name, words in STUDIES.items():
        yield name, {"text": f"{words} --out out", "json": f"{words} --json"}
    for name, lines in OTHERS.items():
        yield name, {f"{i}-{line.split()[0]}": line for i, line in enumerate(lines, start=1)}


def cases():
    files = example_files() | {"log.csv": coast_down_log()}
    return [
        Case(name, files, {step: command(line) for step, line in lines.items()})
        for name, lines in _lines()
    ]
