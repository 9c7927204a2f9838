"""What must hold of every run, checked from the input and the output tables alone."""

from itertools import pairwise
from math import inf

import numpy as np
from networkx.utils import UnionFind

G = 9.81
UNSAFE = ("section_conflicts", "kvb_alerts", "signals_passed_at_danger", "overspeeds")


def nothing_is_unsafe(summary):
    assert {key: summary[key] for key in UNSAFE} == dict.fromkeys(UNSAFE, 0)


def sections_are_exclusive(result, in_a_tangle=False):
    """Trains are together in a section only where they split or join. A tangle also has trains that
    come in at sight, and portions whose joined train is cancelled."""
    trains, together = result.trains.set_index("train"), UnionFind()
    for row in result.events[result.events.event == "turn_from"].itertuples():
        together.union((row.train, "starts"), (row.detail, "ends"))

    followed = result.events.detail[result.events.event == "shared_section"]

    def ends_there(row):
        return not trains.arrival_s[row.train] > row.leave_s

    def couplings(row):
        """Those of a train that it is at while it is in a section."""
        train = trains.loc[row.train]
        ends = {
            "starts": not train.departure_s < row.enter_s - 300,
            "ends": ends_there(row),
        }
        return {together[row.train, end] for end, there in ends.items() if there}

    for _, rows in result.occupations.fillna({"leave_s": inf}).groupby("section"):
        inside = []
        for row in rows.sort_values(["enter_s", "leave_s"]).itertuples():
            inside = [other for other in inside if other.leave_s > row.enter_s + 1e-3]
            for other in inside:
                # Portions can have come together for a train that is then cancelled.
                ended = result.summary["cancelled"] and min(map(ends_there, (other, row)))
                at_sight = any(each.startswith(f"{row.section}, ") for each in followed)
                excused = in_a_tangle and (ended or at_sight)
                assert excused or couplings(other) & couplings(row), (other, row)
            inside.append(row)
    assert result.summary["section_conflicts"] == 0


def only_lack_of_stock_stops_a_train(summary):
    """Every train arrives, unless it is cancelled or its vehicles have been left behind."""
    others = [each for each in summary["unfinished"] if each not in summary["cancelled"]]
    assert [each for each in others if not each["reason"].startswith("never ran")] == []
    short = (
        summary["cancelled"]
        or summary["dropped"]
        or any(each["without"] for each in summary["couplings"])
    )
    lacks_a_portion = any("needs the stock of" in each["reason"] for each in others)
    assert not others or (short and lacks_a_portion)


def no_early_departure(result):
    stops = result.stops
    onward = stops[stops.stop & (stops.train == stops.train.shift(-1))]
    assert not (onward.departure_s < onward.planned_departure_s - 1e-3).any()


def pieces(trajectory):
    """Each piece as (duration, start m, end m, start m/s, end m/s)."""
    for a, b in pairwise(trajectory.itertuples()):
        if a.line == b.line:
            yield b.time_s - a.time_s, a.km * 1e3, b.km * 1e3, a.speed_kmh / 3.6, b.speed_kmh / 3.6


def motion_is_continuous(trajectory):
    for duration, x0, x1, v0, v1 in pieces(trajectory):
        assert duration > 0
        assert abs(abs(x1 - x0) - duration * (v0 + v1) / 2) < 0.02 + 0.003 * duration


def value_at(steps, key, metres, before):
    kms = np.array([step["km"] * 1e3 for step in steps])
    values = np.array([before, *(step[key] for step in steps)])
    return values[np.searchsorted(kms, metres, side="right")]


def stretch_at(stretches, key, metres, elsewhere):
    values = np.full(len(metres), float(elsewhere))
    for stretch in stretches:
        values[(metres >= stretch["km"] * 1e3) & (metres < stretch["to_km"] * 1e3)] = stretch[key]
    return values


def best_acceleration(line, train, head, direction, speed):
    """The equation of motion, with the track sampled all along the train."""
    under = head - direction * (np.arange(400) + 0.5) / 400 * train["length_m"]
    steps = line.get("gradients") or [{"km": 0, "permille": 0}]
    first = steps[0]["permille"] if steps[0]["km"] <= line["stations"][0]["km"] else 0
    permille = direction * value_at(steps, "permille", under, first).mean()
    permille += (800 / stretch_at(line.get("curves", []), "radius_m", under, inf)).mean()
    tunnel = stretch_at(line.get("tunnels", []), "factor", under, 1).mean()
    a, b, c = train["resistance"].values()
    kmh, mass = speed * 3.6, train["mass_t"] * 1e3
    effort = min(train["max_force_kn"] * 1e3, train["power_kw"] * 1e3 / max(speed, 1e-9))
    drag = a + b * kmh + tunnel * c * kmh**2 + mass * G * permille / 1e3
    return (effort - drag) / (mass * train["inertia_factor"])


def limits_towards(line, direction):
    word = "increasing" if direction > 0 else "decreasing"
    rows = [row for row in line["speed_limits"] if row.get("direction", word) == word]
    return sorted(rows, key=lambda row: (row["km"], "direction" in row))


def nothing_is_exceeded(trajectory, line, train):
    for duration, x0, x1, v0, v1 in pieces(trajectory):
        if x0 == x1:
            continue
        direction, slack = np.sign(x1 - x0), 1e-3 + 2e-3 / duration
        full = [
            best_acceleration(line, train, x, direction, v)
            for x, v in ((x0, v0), ((x0 + x1) / 2, (v0 + v1) / 2), (x1, v1))
        ]
        # Drag alone may slow a train faster than its service brake would.
        least = min(-train["braking_ms2"], 1.01 * min(full))
        assert least - slack <= (v1 - v0) / duration <= max(full) + slack + 0.01 * abs(max(full))
        limits = limits_towards(line, direction)
        first = [row["kmh"] for row in limits if row["km"] == limits[0]["km"]][-1]
        for share in np.linspace(0, 1, 9):
            head = x0 + share * (x1 - x0)
            under = head - direction * np.linspace(0.2, train["length_m"] - 0.2, 60)
            limit = value_at(limits, "kmh", under, first).min()
            speed = 3.6 * (v0**2 + share * (v1**2 - v0**2)) ** 0.5
            assert speed <= min(limit, train["max_speed_kmh"]) + 0.02


def head_at(trajectory, times):
    """The head's position in metres at each time, from constant acceleration between rows."""
    t, x, v = (trajectory[column].to_numpy() for column in ("time_s", "km", "speed_kmh"))
    i = np.clip(np.searchsorted(t, times, side="right") - 1, 0, len(t) - 2)
    since = np.clip(times - t[i], 0, t[i + 1] - t[i])
    speed = v[i] + (v[i + 1] - v[i]) * since / (t[i + 1] - t[i])
    return x[i] * 1e3 + np.sign(x[i + 1] - x[i]) * since * (v[i] + speed) / 7.2, speed / 3.6


def gaps(leader, follower, length):
    """From the follower's head to the leader's tail, and the follower's speed, every 0.5 s."""
    start = max(leader.time_s.min(), follower.time_s.min())
    times = np.arange(start, min(leader.time_s.max(), follower.time_s.max()), 0.5)
    head, speed = head_at(follower, times)
    return head_at(leader, times)[0] - length - head, speed


def trajectories(result, fleet):
    """Each train's trajectory with its stock."""
    by_name = {train["name"]: train for train in fleet}
    stock_of = dict(zip(result.trains.train, result.trains.stock, strict=True))
    return [(rows, by_name[stock_of[name]]) for name, rows in result.trajectories.groupby("train")]


def vehicles_are_conserved(result):
    """No vehicle is made, lost or in two places."""
    units, trains = result.units, result.trains.set_index("train")
    assert set(trains.index[trains.departure_s.notna()]) <= set(units.train)
    for name, rows in units.groupby("train"):
        parts = [part for _, part in rows.groupby("departure_s", dropna=False)]
        for part in parts:
            assert sorted(part.place) == list(range(1, len(part) + 1)), part
            assert (abs(part.train_length_m - part.length_m.sum()) < 0.1).all(), part
        # A train has units from its first station to its last, with no gap.
        stations = [trains.origin[name], *(part.destination.iloc[0] for part in parts)]
        assert [part.origin.iloc[0] for part in parts] == stations[:-1], rows
        if trains.arrived[name]:
            assert stations[-1] == trains.destination[name], rows
            assert rows.departure_s.min() == trains.departure_s[name], rows
            assert rows.arrival_s.max() == trains.arrival_s[name], rows
    for _, rows in units.groupby("unit"):
        assert np.ptp(rows.length_m.to_numpy()) < 0.1, rows
        for before, after in pairwise(rows.sort_values("departure_s").itertuples()):
            assert before.destination == after.origin, (before, after)
            assert before.arrival_s <= np.nan_to_num(after.departure_s, nan=inf), (before, after)
    # Stock that is handed over is that of the train which hands it over.
    handed = result.events[result.events.event == "turn_from"]
    spare = {each["train"] for each in result.summary["couplings"] if each["spare_for"]}
    of = units.groupby("train").unit.agg(set)
    for name, sources in handed[handed.train.isin(of.index)].groupby("train").detail:
        own = units[units.train == name].sort_values("departure_s")
        first = set(own.unit[~(own.departure_s > own.departure_s.min())])
        assert name in spare or first <= set().union(*of[sources]), (name, first)
        assert all(first & of[source] for source in sources), (name, first)
