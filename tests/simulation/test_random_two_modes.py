"""Random days, with any incidents, on which most trains have a battery or an engine as well."""

from itertools import pairwise
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.analysis.day import Outcome
from opsim.analysis.energy import shut_down
from tests.simulation import days
from tests.workings import shunts
from tests.workings.shunts import STOCK

SMALL = {"capacity_kwh": 120, "charge_kw": 600, "least_percent": 20, "start_percent": 70}
LARGE = {"capacity_kwh": 900, "charge_kw": 2000, "start_percent": 90, "power_kw": 1200}
SECOND = {
    "plain": {"battery": SMALL, "auxiliaries_kw": 60},
    "goods": {
        "formation": [
            {"vehicle": "bb26000"},
            {"vehicle": "x73500", "count": 2},
            {"vehicle": "wagon", "count": 6},
        ]
    },
}
FLEET = STOCK | {
    "stock": [
        *(each | SECOND.get(each["name"], {}) for each in STOCK["stock"]),
        {"name": "mi09", "like": "mi09", "battery": LARGE},
        {"name": "icn", "like": "icn", "battery": LARGE | {"capacity_kwh": 150}},
        {"name": "tgv-duplex", "like": "tgv-duplex", "diesel": {"power_kw": 2500}},
    ]
}


def partly_wired(make):
    def made(rng):
        net, charged = make(rng), set()
        for line in net.data["lines"]:
            kms = sorted(station["km"] for station in line["stations"])
            start, end = sorted(rng.sample([*kms, kms[0] + 0.4, (kms[0] + kms[-1]) / 2 + 0.01], 2))
            line["no_power"] = [{"km": start, "to_km": end}]
            for station in line["stations"]:
                if station["name"] not in charged and rng.random() < 0.3:
                    station["charger_kw"] = rng.choice([30, 1200])
                charged.add(station["name"])
        return net

    return made


def day_of(seed):
    opsim.stock(FLEET, name="goods")  # with a faulty fleet, days would be drawn for ever
    makers = {
        name: partly_wired(getattr(days, name)) for name in ("random_network", "tangled_network")
    }
    with patch.multiple(days, **makers), patch.object(shunts, "STOCK", FLEET):
        return days.eventful_day(seed)


def readings(histories):
    return [[reading.flow for reading in each.readings] for each in histories]


@given(st.integers(0, 10**6))
def test_the_charge_keeps_its_bounds_and_the_energies_balance(seed):
    day, scenario = day_of(seed)
    outcome = Outcome(day, day.simulator.run(day.duties, True, scenario))
    for history, account in zip(outcome.histories, outcome.accounts, strict=True):
        drive, flows, sums = history.service.stock.drivetrain, account.flows, account.sums()
        if not drive.off_wire or not flows:
            continue
        other, battery = drive.off_wire.drivetrain, drive.battery
        if history.left is not None and not history.flat:
            lasted = sum(flow.end - flow.start for flow in flows)
            assert lasted == approx(history.left - history.entered, abs=1e-3)
        by_wire = sums["traction_kwh"] * drive.efficiency
        if not battery:
            by_fuel = (sums["fuel_kwh"] - sums["fuel_auxiliaries_kwh"]) * other.efficiency
            assert by_wire + by_fuel == approx(sums["rim_kwh"], abs=1e-6)
            continue
        assert all(battery.least - 1e-9 <= flow.after <= 1 for flow in flows)
        assert all(a.after == b.before for a, b in pairwise(flows))
        lost = (flows[0].before - flows[-1].after) * battery.capacity / 3.6e6
        assert sums["battery_net_kwh"] == approx(lost, abs=1e-4)
        stabled = sum(end - start for start, end in shut_down(history, day.network.stabling))
        awake = sum(flow.end - flow.start for flow in flows) - stabled
        auxiliaries = drive.auxiliaries * awake / 3.6e6
        if history.left is None and day.network.stabling:
            continue  # the time that it stands in a siding may have no end
        given = sums["traction_kwh"] + sums["auxiliaries_kwh"] + sums["battery_used_kwh"]
        needed = sums["rim_kwh"] / drive.efficiency + auxiliaries
        assert given == approx(needed, rel=2e-3, abs=0.05)
        assert bool(history.flat) == any(flow.flat for flow in flows)


@given(st.integers(0, 10**6), st.floats(0, 1))
def test_a_fork_and_a_run_with_no_record_end_alike(seed, when):
    day, scenario = day_of(seed)
    expected = day.simulator.run(day.duties, True, scenario)
    instants = sorted(time for each in expected for time, *_ in each.events) or [0.0]
    original = day.simulator.start(day.duties, True, scenario)
    original.run_until(instants[round(when * (len(instants) - 1))] + 3)
    for simulation in original, original.fork():
        found = simulation.finish()
        assert days.account(found) == days.account(expected)
        assert readings(found) == readings(expected)
    bare = day.simulator.run(day.duties, False, scenario)
    assert [(h.arrivals, h.reason) for h in bare] == [(h.arrivals, h.reason) for h in expected]
