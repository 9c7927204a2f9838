"""Random lines, trains and timetables. Places fall on a coarse grid so that they often coincide."""

from hypothesis import strategies as st

from tests.support import EIGHT, clock, gradients, line, network, stock

SYSTEMS = ("BAL", "BAL", "BAPR", "TVM300", "TVM430", "ETCS-L2", "moving-block")
DIRECTIONS = st.sampled_from(["increasing", "decreasing"])


def places(length_km, most, least=0, step_m=100):
    steps = st.integers(0, int(length_km * 1000 / step_m))
    chosen = st.lists(steps, min_size=least, max_size=most, unique=True)
    return chosen.map(lambda found: [n * step_m / 1000 for n in sorted(found)])


@st.composite
def trains(draw, name):
    mass = draw(st.integers(40, 900))
    braking = draw(st.sampled_from([0.35, 0.5, 0.7, 1.1]))
    return stock(
        name,
        mass,
        draw(st.sampled_from([30, 100, 200, 400, 750])),
        draw(st.sampled_from([1.0, 1.08])),
        draw(st.sampled_from([80, 120, 160, 200])),
        mass * draw(st.sampled_from([0.35, 0.6, 1.1])),
        mass * draw(st.sampled_from([4, 10, 20])),
        (mass * 12, mass * 0.1, draw(st.sampled_from([0.3, 1.0]))),
        braking,
        braking + draw(st.sampled_from([0, 0.1, 0.4])),
        kvb_delay_s=draw(st.sampled_from([2, 4, 15, 30])),
    )


def fleets():
    return st.tuples(trains("a"), trains("b")).map(list)


@st.composite
def profiles(draw, length_km, steepest=20, falling=True):
    """Gradients, curves and tunnels."""
    slope = st.integers(-steepest if falling else 0, steepest)

    def stretches(key, values):
        ends = draw(places(length_km, 4))
        return [
            {"km": km, "to_km": to_km, key: draw(st.sampled_from(values))}
            for km, to_km in zip(ends[::2], ends[1::2], strict=False)
        ]

    return {
        "gradients": gradients({km: draw(slope) for km in draw(places(length_km, 5))}),
        "curves": stretches("radius_m", [300, 1000]),
        "tunnels": stretches("factor", [1.5, 3]),
    }


@st.composite
def lines(draw, length_km=12):
    kms = sorted({0, length_km, *draw(places(length_km, 3, step_m=500))})
    speeds = st.sampled_from([30, 60, 100, 140, 160, 200])
    limits = {km: draw(speeds) for km in sorted({0, *draw(places(length_km, 4))})}
    more = draw(profiles(length_km))
    if draw(st.booleans()):
        more["signals"] = [{"km": km} for km in draw(places(length_km, 16))]
    else:
        more["block_length_m"] = draw(st.sampled_from([300, 700, 1500, 2800]))
    track = line({f"S{i}": km for i, km in enumerate(kms)}, limits, **more)
    track["speed_limits"] += [
        {"km": km, "kmh": draw(speeds), "direction": draw(DIRECTIONS)}
        for km in draw(places(length_km, 2))
    ]
    return track


@st.composite
def networks(draw, systems=SYSTEMS):
    return network(
        draw(lines()),
        kvb=draw(st.booleans()),
        sighting_s=draw(st.sampled_from([0, 5, 12])),
        release_s=draw(st.sampled_from([0, 3])),
        overlap_m=draw(st.sampled_from([0, 0, 150])),
        signalling=draw(st.sampled_from(systems)),
        moving_block_step_m=100,
        kvb_infill=draw(st.booleans()),
        visa=draw(st.booleans()),
    )


@st.composite
def services(draw, net, name, fleet):
    """The rows of one train: either way, from and to anywhere, timed tightly, loosely or not."""
    stations = net["lines"][0]["stations"]
    chosen = draw(st.sets(st.sampled_from(range(len(stations))), min_size=2))
    calls = [stations[i] for i in sorted(chosen, reverse=draw(st.booleans()))]
    time, kind, rows = (
        EIGHT + 30 * draw(st.integers(0, 12)),
        draw(st.sampled_from(fleet))["name"],
        [],
    )
    for before, call in zip([calls[0], *calls], calls, strict=False):
        time += round(abs(call["km"] - before["km"]) * draw(st.sampled_from([20, 60, 100])))
        stops, timed = draw(st.sampled_from([True, True, False])), not rows or draw(st.booleans())
        arrival = clock(time) if timed and rows else ""
        time += 60 * (stops and bool(rows))
        departure = clock(time) if timed else ""
        rows.append(f"{name},{kind},{call['name']},{arrival},{departure},{'' if stops else 'no'}")
    return rows


@st.composite
def days(draw, nets=None, most=5):
    """A network, a fleet, and the rows of each of several trains."""
    net, fleet = draw(networks() if nets is None else nets), draw(fleets())
    count = draw(st.integers(2, most))
    return net, fleet, [draw(services(net, f"T{i}", fleet)) for i in range(count)]


def flat(trains):
    return [row for rows in trains for row in rows]
