import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import arena
from arena._analysis import growth, intervals
from arena._analysis.matrix import solve_zero_sum
from tests.support import FAULTY, cli, cli_json, run


def test_standings_are_the_worst_mean_by_division():
    """As plain SQL computes them, with the opponent and its Brier score."""
    forecasters = ["foster_hart", "frequency", "hart", "truthful"]
    summary = run(
        horizons=[100, 400],
        repetitions=3,
        forecasters=forecasters,
        adversaries=["ramp", "epochs", "greedy"],
    )
    means = arena.Store().sql(
        "SELECT horizon, division, forecaster, adversary, avg(calibration_error) AS error, "
        "avg(brier) AS brier FROM calibration_results GROUP BY 1, 2, 3, 4"
    )
    rows = summary.standings()
    assert len(rows) == 2 * (2 + 3 + 2 + 2)
    for row in rows:
        own = [
            m
            for m in means
            if (m.horizon, m.division, m[row.role]) == (row.horizon, row.division, row.entrant)
        ]
        hardest = (max if row.role == "forecaster" else min)(own, key=lambda m: m.error)
        assert (row.plain_mean, row.brier) == pytest.approx((hardest.error, hardest.brier))
        assert row.opponent == hardest["adversary" if row.role == "forecaster" else "forecaster"]
        assert 0 <= row.low <= row.score <= row.high
        assert (row.score - row.plain_mean) * (1 if row.role == "forecaster" else -1) <= 1e-9
        rivals = [
            r.score
            for r in rows
            if (r.horizon, r.division, r.role) == (row.horizon, row.division, row.role)
        ]
        assert row.rank == 1 + sorted(rivals, reverse=row.role == "adversary").index(row.score)


def test_sign_standings_point_the_other_way():
    """Labelers want few signs and pointers many."""
    rows = run(
        boards=[[15, 15]],
        pointers=["bisect", "sweep"],
        labelers=["constant", "greedy", "constant(-1)"],
    ).standings()
    assert [(row.entrant, row.rank, row.score) for row in rows] == [
        *[("constant(-1)", 1, 4), ("greedy", 2, 7), ("constant", 3, 15)],
        *[("bisect", 1, 4), ("sweep", 2, 1)],
    ]
    assert (rows[0].low, rows[0].tied_with_next) == (None, None)


def test_a_failed_match_never_counts_as_a_good_score():
    """Its owner ranks last, though it is perfect where it finishes; the opponent's row says so."""

    class Quitter:
        def predict(self, mean):
            return mean if mean == 1 else None

        def observe(self, prediction, outcome):
            pass

    rows = run(
        forecasters=[Quitter, "hart(grid=1)"], adversaries=["bernoulli(1)", "ramp"]
    ).standings()
    hart, quitter, ramp, _ = rows
    assert (quitter.entrant, quitter.rank, quitter.status, quitter.score) == (
        "Quitter",
        2,
        "failed",
        None,
    )
    assert (ramp.score, ramp.status, ramp.note) == (
        hart.score,
        "ok",
        "leaves out 1 match that Quitter failed",
    )
    assert [row.weight for row in arena.Store().equilibria()] == [None, 1, 0, 1]


def test_neighbours_that_cannot_be_told_apart_are_marked():
    """Pairing separates two whose own intervals overlap."""
    forecasters = ["constant(0.5)", "constant(0.51)", {"use": "constant(.51)", "label": "same"}]
    first, second, third, _ = run(
        repetitions=8, forecasters=forecasters, adversaries=["bernoulli(0.2)"]
    ).standings()
    assert first.high > second.low and first.tied_with_next is False
    assert (first.gap_low, first.gap_high) == pytest.approx((0.5, 0.5))
    assert second.tied_with_next is True and second.rank == third.rank == 2
    assert "too close" in cli("standings").stdout


def test_with_one_opponent_the_intervals_are_students():
    """For the mean, and for the paired difference."""
    a, b = np.random.default_rng(0).normal(size=(2, 1, 9))
    assert intervals.largest_mean(a) == pytest.approx(
        stats.ttest_1samp(a[0], 0).confidence_interval()
    )
    assert intervals.gap_between_largest(a, b) == pytest.approx(
        stats.ttest_rel(b[0], a[0]).confidence_interval()
    )


@pytest.mark.parametrize("true_means", [[0, 0, 0, 0, 0], [0, -1, -9, -9, -9]])
def test_the_intervals_cover_the_truth(true_means):
    """Also when several opponents are equally hard, where the largest mean flatters."""
    samples = np.random.default_rng(1).normal(np.array(true_means)[:, None], size=(1000, 2, 5, 6))
    for ends in (
        [intervals.largest_mean(a) for a, _ in samples],
        [intervals.gap_between_largest(*s) for s in samples],
    ):
        assert np.mean([low <= 0 <= high for low, high in ends]) >= 0.94


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 6))
def test_both_mixtures_secure_the_value(seed, rows, columns):
    """Which proves them optimal."""
    losses = np.random.default_rng(seed).integers(0, 1000, (rows, columns)).astype(float)
    (value, row_mix), (negated, column_mix) = solve_zero_sum(losses), solve_zero_sum(-losses.T)
    assert (row_mix @ losses).max() == pytest.approx(value) == (losses @ column_mix).min()
    assert -negated == pytest.approx(value) and min(*row_mix, *column_mix) >= 0


def test_the_matrix_and_its_equilibrium():
    """Matching pennies; and two informed players are shown as not applicable."""
    run(
        horizons=[10],
        forecasters=["constant(0)", "constant(1)"],
        adversaries=["bernoulli(0)", "bernoulli(1)"],
    )
    assert [row["mean"] for row in cli_json("matrix")] == [0, 10, 10, 0]
    assert {(row["weight"], row["value"]) for row in cli_json("matrix", "--equilibria")} == {
        (0.5, 5)
    }
    run(adversaries=["ramp", "greedy", "saboteur(raise)"], plugins=[FAULTY])
    assert [row.status for row in arena.Store().matrix()] == ["ok", "not applicable", "incomplete"]
    assert "n/a" in cli("matrix").stdout


def test_known_exponents():
    """1/2 for a calibrated constant, 1 for a wrong one, and none for an error of zero."""
    adversaries = ["bernoulli(mean=0.5)", "bernoulli(mean=0.9)", "bernoulli(0)"]
    keys = {"forecasters": ["constant(value=0.5)", "constant(0)"], "adversaries": adversaries}
    run(horizons=[16, 128, 1024, 8192], repetitions=40, workers=2, transcripts=False, **keys)
    fits = {(row.entrant, row.opponent): row for row in arena.Store().exponents()}
    for opponent, expected in (("bernoulli(mean=0.5)", 0.5), ("bernoulli(mean=0.9)", 1), (None, 1)):
        row = fits["constant(value=0.5)", opponent]
        assert (
            row.exponent == pytest.approx(expected, abs=0.06)
            and row.low - 1e-9 <= expected <= row.high + 1e-9
        )
    zero = fits["constant(0)", "bernoulli(0)"]
    assert (zero.exponent, zero.note) == (None, "not enough data: a mean score is zero")


def test_too_few_sizes_and_boards():
    """Boards are fitted within a family that differs in one way."""
    run(horizons=[10, 20])
    assert "not enough data" in cli("exponents").stdout
    run(boards=[[4, 4], [16, 16], [64, 64], [255, 8]], pointers="sweep", labelers="constant")
    rows = arena.Store().exponents()
    assert {(row.over, row.sizes, round(row.exponent, 9)) for row in rows} == {
        ("cells, with rounds = cells", 3, 1)
    }


def test_an_opponent_that_drops_out_bends_no_worst_case():
    """It is left out at every size, and the note says so."""
    adversaries = ["bernoulli(0.75)", {"use": "bernoulli(1)", "max_size": 100}]
    run(horizons=[100, 1000, 10_000], forecasters="constant", adversaries=adversaries)
    worst, *others = arena.Store().exponents()
    assert worst.exponent == next(r.exponent for r in others if r.opponent == "bernoulli(0.75)")
    assert "without bernoulli(1)" in worst.note


def test_the_exponents_interval_covers_the_truth():
    """For a power law with skewed noise."""
    rng, sizes = np.random.default_rng(2), [2**k for k in (8, 10, 12, 14)]
    fits = [
        growth.fit({t: t**0.6 * np.abs(rng.normal(size=10)) for t in sizes}) for _ in range(600)
    ]
    assert 0.93 <= np.mean([fit.low <= 0.6 <= fit.high for fit in fits]) < 0.995
