"""Time lost to a KVB trip or a cab intervention is named so, and its first cause is the error."""

import pytest
from pytest import approx

import opsim
from tests.simulation.test_erring_drivers import ALONE, BLOCKED, INATTENTIVE, valley
from tests.support import EIGHT, clock, events, run

ERROR = "inattentive driver of 2"


def lost(result, train="2"):
    rows = result.losses.query("train == @train and lost_s > 0")
    return rows.groupby("kind").lost_s.sum().to_dict()


@pytest.mark.parametrize(
    ("system", "kind", "km", "words"),
    [
        ("BAL", "kvb_trip", 5 - 0.19, "a KVB trip"),
        ("ETCS-L2", "cab_intervention", 5 - 0.3, "an intervention of the cab signalling"),
    ],
)
def test_why_names_it_with_its_place(tmp_path, system, kind, km, words):
    result = run(valley({0: 72, 5: 36}, signalling=system), ALONE, incidents=[INATTENTIVE])
    (loss,) = result.losses.query("lost_s > 0").itertuples()
    assert (loss.kind, loss.cause, loss.where) == (kind, ERROR, f"main, km {km:.3f}")
    assert list(result.causes[["kind", "cause"]].itertuples(index=False)) == [("incident", ERROR)]
    result.write(tmp_path)
    told = opsim.why("2", tmp_path)["sentences"][1]
    assert told.endswith(f"to {words} at main, km {km:.3f} (first cause: {ERROR}).")


def test_a_train_behind_has_the_error_as_its_first_cause():
    rows = ALONE + "\n3,ideal,A,,08:05:30\n3,,C"
    net = valley({0: 72, 5: 36, 5.5: 72}, signalling="ETCS-L2")
    result = run(net, rows, incidents=[INATTENTIVE])
    assert set(lost(result, "3")) == {"train"}
    assert set(result.causes.cause) == {ERROR}


@pytest.mark.parametrize(
    ("system", "kind", "starting"), [("BAL", "kvb_trip", 0), ("ETCS-L2", "cab_intervention", 20)]
)
def test_while_the_signal_stays_closed_the_time_goes_to_the_train_ahead(system, kind, starting):
    """Under BAL the train starts again on a yellow, so that is charged to the train ahead too."""
    net = valley(signalling=system)
    assert set(lost(run(net, BLOCKED, incidents=[INATTENTIVE]))) == {"train"}
    rows = BLOCKED.replace("09:00", clock(EIGHT + 300))
    result = run(net, rows, incidents=[INATTENTIVE])
    # The tail of train 1 has 1,050 m to go, in 72.5 s, and the block is free 3 s later.
    free = EIGHT + 300 + 72.5 + 3
    reset = events(result, "2", "kvb_reset", "cab_reset").time_s.iloc[0]
    assert lost(result)[kind] == approx(reset - free + starting)
