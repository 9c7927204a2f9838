"""Random meshes of short lines, with too many trains of every length wandering over them.

They have rings, junctions of every shape, bays, dead ends, tracks of unlike lengths, four-track
lines, wrong-line working, permissive blocks and a signalling system for each line.
"""

from itertools import islice, pairwise

from opsim.errors import InputError
from opsim.files.inputs import read_inputs
from opsim.network.build import build_network
from opsim.simulation.plans.duty import Duties
from opsim.simulation.simulator import Simulator
from tests.release.random_network import Network, some
from tests.release.random_timetable import KINDS, START, STOCK, as_csv, clock
from tests.support import gradients, line, network, write
from tests.workings.couplings import COUPLED, coupled_work

SYSTEMS = "BAL", "BAL", "BAPR", "TVM300", "TVM430", "ETCS-L2", "moving-block"
SETTINGS = {
    "permissive": [True],
    "kvb": [False],
    "visa": [True],
    "overlap_m": [60, 450],
    "setup_s": [0, 25],
    "release_s": [0, 8],
    "sighting_s": [0, 25],
    "approach_locking_s": [0, 300],
}
FLEET = [*STOCK["stock"], *COUPLED]
ROOMS = 130, 250, 450, 800
SIDES = "increasing", "decreasing"


def _station(rng, tracks, at_an_end):
    row = {}
    if rng.random() < 0.6:
        row["tracks"] = [{"length_m": rng.choice(ROOMS)} for _ in range(tracks + rng.randint(1, 2))]
        if not at_an_end:
            row["tracks"][-1] |= some(rng, 0.15, {"buffers": SIDES})
    return row


def _line(rng, name, names, known):
    tracks, km, stations = rng.choice([1, 1, 1, 2, 2] + [4] * (not known)), 0.0, {}
    for station in names:
        if station in known:
            row = some(rng, 0.2, {"side": [*SIDES, "both"]})
            row |= some(rng, 0.1 * (tracks > 1), {"flyover": [True]})
        else:
            row = _station(rng, tracks, station in (names[0], names[-1]))
        stations[station], km = row | {"km": km}, round(km + rng.choice([1.6, 2.5, 5]), 1)
    more = some(rng, 0.25, {"signalling": SYSTEMS, "gradients": [gradients({0: 8, 1: -8})]})
    more |= some(rng, 0.4 * (tracks == 2), {"wrong_line_kmh": [70]})
    blocks, limits = rng.choice([450, 1200, 9000]), {0: rng.choice([60, 130]), 1: 100}
    return line(stations, limits, name, tracks=tracks, block_length_m=blocks, **more)


def tangled_network(rng):
    known = [f"A{i}" for i in range(rng.randint(3, 5))]
    lines = [_line(rng, "A", known, ())]
    for name in "BC"[: rng.randint(0, 2)]:
        first, last = rng.sample(known, 2)
        names = [first, *(f"{name}{i}" for i in range(rng.randint(1, 2)))]
        names = (names + [last] * (rng.random() < 0.5))[:: rng.choice([1, -1])]
        lines.append(_line(rng, name, names, known))
        known = list(dict.fromkeys(known + names))
    rows = [row for each in lines for row in each["stations"]]
    for row in (each["stations"][end] for each in lines for end in (0, -1)):
        if sum(other["name"] == row["name"] for other in rows) == 1 and rng.random() < 0.3:
            row["dead_end"] = True
    settings = some(rng, 0.35, SETTINGS) | {"moving_block_step_m": 300}
    return Network(network(*lines, signalling=rng.choice(SYSTEMS), **settings), [])


def _journey(rng, neighbours, origin, time, timed, longest=6):
    """The rows of one train, and when it should end."""
    way = [origin]
    for _ in range(rng.randint(1, longest)):
        onward = [each for each in neighbours[way[-1]] if [each] != way[-2:-1]]
        way.append(rng.choice(onward if onward and rng.random() < 0.9 else neighbours[way[-1]]))
    rows = [{"station": origin, "departure": clock(time)}]
    for i, station in enumerate(way[1:], start=1):
        time += 420
        row = {"station": station} | some(rng, 0.04, {"track": [1, 2]})
        if i < len(way) - 1 and way[i - 1] != way[i + 1] and rng.random() < 0.3:
            row["stop"] = "no"
        elif timed:
            row["arrival"] = clock(time)
            time += rng.choice([40, 40, 600])
            row |= {"departure": clock(time)} if i < len(way) - 1 else {}
        rows.append(row)
    return rows, time


def _work(rng, name, neighbours, start):
    """The trains of one stock, by name."""
    head = {"stock": rng.choice(KINDS), "priority": rng.randint(1, 3)}
    names = [name + part for part in "abc"[: rng.choice([1, 1, 2, 3])]]
    trains, origin, timed = {}, rng.choice(sorted(neighbours)), rng.random() < 0.5
    for train, following in zip(names, [*names[1:], ""], strict=True):
        trains[train], end = _journey(rng, neighbours, origin, start, timed)
        trains[train][0] |= head | {"turns_into": following}
        origin, start = trains[train][-1]["station"], end + rng.choice([200, 900])
    trains[names[0]][0] |= some(rng, 0.12, {"stop": ["no"]})
    trains[names[-1]][-1] |= some(rng, 0.1, {"stop": ["no"]})
    return trains


def _coupled_work(rng, name, neighbours, start):
    timed = rng.random() < 0.5

    def journey(origin, time):
        return _journey(rng, neighbours, origin, time, timed, longest=3)

    return coupled_work(rng, name, journey, rng.choice(sorted(neighbours)), start)


def locks_itself(duties, timetable):
    """Portions can be planned so that they could never get past each other."""
    if not any(each.portions for each in timetable.services):
        return False
    ran = Simulator(duties, "flat-out", traced=False).run(duties.of(timetable), detail=False)
    return any("deadlock" in (each.reason or "") for each in ran)


def tangled_trains(rng, net, folder, stocks=(4, 10), spread=1500, coupled=0.0):
    """The rows of each train. The work of a stock that has no path is left out.

    A share of the stocks is `coupled`: it splits and joins. It makes so many trains that, after the
    first, it counts as three stocks.
    """
    neighbours = {}
    for a, b in (pair for each in net.data["lines"] for pair in pairwise(each["stations"])):
        neighbours.setdefault(a["name"], []).append(b["name"])
        neighbours.setdefault(b["name"], []).append(a["name"])
    network_file, timetable_file, stock_file = write(folder, net.data, fleet=FLEET)
    trains, duties, numbers = {}, None, iter(range(rng.randint(*stocks)))
    for number in numbers:
        name, start = f"T{number}", START + rng.randrange(spread)
        couples = coupled and rng.random() < coupled
        if couples and number:
            list(islice(numbers, 2))
        for _ in range(6 if couples else 1):
            work = (_coupled_work if couples else _work)(rng, name, neighbours, start)
            timetable_file.write_text(as_csv(work), encoding="utf-8")
            try:
                description, timetable = read_inputs(network_file, timetable_file, stock_file)
                duties = duties or Duties(build_network(description))
                duties.router.route_all(duties.berthed(timetable))
                if locks_itself(duties, timetable):
                    continue
            except InputError as error:
                if any(fault.place.file == str(network_file) for fault in error.faults):
                    raise
            else:
                trains |= work
                break
    return trains
