"""Fitting logs made from the closed-form solution of a coasting train."""

import numpy as np
import pytest

import opsim

DUPLEX = (2700, 32, 0.535)
KEYS = ("a_n", "b_n_per_kmh", "c_n_per_kmh2")
MARGINS = ("a_margin_n", "b_margin_n_per_kmh", "c_margin_n_per_kmh2")


def coast(first, last, permille=0, terms=DUPLEX):
    """A speed in km/h each second for 424 t with ζ 1.04: dV/dt = −k·(A + B·V + C·V²)."""
    a, b, c = terms
    a += 424 * 9.81 * permille
    k, root = 3.6 / (424_000 * 1.04), (4 * a * c - b * b) ** 0.5
    start, end = (np.arctan((2 * c * speed + b) / root) for speed in (first, last))
    return (root * np.tan(np.arange(start, end, -k * root / 2)) - b) / (2 * c)


def noisy(speeds, noise, seed=1):
    return speeds + np.random.default_rng(seed).normal(0, noise, len(speeds))


@pytest.fixture
def fit(tmp_path):
    def call(speeds, **columns):
        columns = {"time_s": range(len(speeds)), "speed_kmh": speeds} | columns
        rows = [columns, *zip(*columns.values(), strict=True)]
        (tmp_path / "log.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        return opsim.fit(tmp_path / "log.csv", mass_t=424, inertia_factor=1.04)

    return call


def terms(result, keys=KEYS):
    return np.array([result.summary[key] for key in keys])


def test_a_clean_log_gives_its_terms_back_and_standing_still_is_left_out(fit):
    assert terms(fit([*coast(300, 0), *[0] * 60])) == pytest.approx(DUPLEX, rel=1e-4)


def test_a_noisy_log_gives_its_terms_and_its_noise(fit):
    result = fit(noisy(coast(300, 20), 0.5))
    assert terms(result) == pytest.approx(DUPLEX, rel=0.03)
    assert result.summary["rms_error_kmh"] == pytest.approx(0.5, rel=0.05)
    assert list(result.samples.fitted_speed_kmh) == pytest.approx(coast(300, 20), abs=0.2)


def test_the_margins_hold_the_truth_95_times_in_100(fit):
    results = [fit(noisy(coast(300, 80), 0.5, seed)) for seed in range(100)]
    errors = np.array([(terms(result) - DUPLEX) / terms(result, MARGINS) for result in results])
    assert errors.std(axis=0) == pytest.approx([1 / 1.96] * 3, rel=0.2)
    assert (abs(errors) < 1).mean() > 0.9


def test_a_gradient_is_taken_out(fit):
    up = coast(300, 150, 5)
    level = coast(up[-1], 20)[1:]
    gradients = [5] * (len(up) - 1) + [2.5] + [0] * len(level)
    result = fit([*up, *level], gradient_permille=gradients)
    assert terms(result) == pytest.approx(DUPLEX, rel=1e-3)
    with pytest.raises(opsim.InputError, match="a gradient that it does not give"):
        fit([*up, *level])


def test_runs_too_narrow_alone_are_enough_together(fit):
    runs = [noisy(coast(top, top - 30), 0.3, top) for top in (300, 170, 50)]
    with pytest.raises(opsim.InputError, match=r"log\.csv: the log cannot tell A, B and C apart"):
        fit(runs[0])
    result = fit(
        np.concatenate(runs),
        time_s=[time for run in runs for time in range(len(run))],
        run=[number for number, run in enumerate(runs) for _ in run],
    )
    assert all(abs(terms(result) - DUPLEX) < 2 * terms(result, MARGINS))
    assert terms(result) == pytest.approx(DUPLEX, rel=0.15)


def test_a_term_that_is_zero_never_comes_out_negative(fit):
    speeds = coast(200, 20, terms=(2700, 0, 0.535))
    found = [fit(noisy(speeds, 0.3, seed)).summary["b_n_per_kmh"] for seed in range(6)]
    assert min(found) == 0
    assert max(found) < 1


@pytest.mark.parametrize(
    ("speeds", "cause"),
    [
        ([80] * 50, "cannot tell A, B and C apart"),
        (coast(300, 20)[::-1], "traction or braking"),
        ([*coast(300, 100), *np.arange(100, 0, -2)], "traction or braking"),
        ([80, 79, 78], "needs 10 rows or more"),
    ],
)
def test_a_log_that_is_no_coast_down_is_refused(fit, speeds, cause):
    with pytest.raises(opsim.InputError, match=cause):
        fit(speeds)


def test_every_faulty_row_is_named(fit):
    with pytest.raises(opsim.InputError) as refused:
        fit([90, "fast", -3, "", *range(80, 72, -1)], time_s=[*range(11), 4])
    assert [fault.place.line for fault in refused.value.faults] == [3, 4, 5, 13]


def test_the_log_is_never_overwritten(fit, tmp_path):
    assert [file.name for file in fit(coast(300, 20)).write(tmp_path)] == [
        "summary.json",
        "samples.csv",
        "report.html",
    ]
    log = (tmp_path / "log.csv").replace(tmp_path / "samples.csv")
    with pytest.raises(opsim.InputError, match="input file"):
        opsim.fit(log, mass_t=424, inertia_factor=1.04).write(tmp_path)
