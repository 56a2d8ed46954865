"""`arena score` and `arena.score`: the verdict, and what stands beside it."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.metrics import brier_score_loss, log_loss

import arena
from arena._analysis.paired import compare
from arena.exceptions import InputError
from tests.support import cli, cli_json, write

FORECASTS = {
    "spread": lambda rng, rows: rng.random(rows),
    "tenths": lambda rng, rows: rng.integers(1, 10, rows) / 10,
    "rare": lambda rng, rows: rng.beta(0.5, 60, rows),
}


def drawn(seed, rows, kind="spread", shift=0.0):
    """Forecasts that are too high by `shift`, and their outcomes."""
    rng = np.random.default_rng(seed)
    forecasts = FORECASTS[kind](rng, rows)
    return forecasts, (rng.random(rows) < forecasts - shift).astype(int)


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("spread", 20),
        ("rare", 100),
        ("tenths", 2000),
        *(pytest.param(k, n, marks=pytest.mark.exhaustive) for k, n in [("rare", 100_000)]),
    ],
)
def test_calibrated_forecasts_are_rejected_no_more_than_chance_allows(kind, rows):
    """At 5%, 200 records give more than 18 rejections once in 170 tries."""
    assert sum(arena.score(*drawn(s, rows, kind)).p_value <= 0.05 for s in range(200)) <= 18


def test_five_points_too_high_in_tenths_is_caught():
    """On 2,000 rows, at least 95 times in 100, and the sentence gives the direction."""
    results = [arena.score(*drawn(seed, 2000, "tenths", 0.05)) for seed in range(100)]
    assert sum(result.finding == "miscalibrated" for result in results) >= 95
    assert "too high" in results[0].verdict


def test_few_rows_and_an_event_that_never_happens():
    """The first cannot tell; the second is a record like any other."""
    assert arena.score([0.3, 0.6], [0, 1]).finding == "too_few_rows"
    never = arena.score([0.2] * 100, [0] * 100)
    assert (never.finding, never.brier) == ("miscalibrated", pytest.approx(0.04))


def test_the_scores_are_scikit_learns_and_the_parts_add_up():
    """Beside them stands what a calibrated forecaster would score."""
    forecasts, outcomes = drawn(0, 500)
    result = arena.score(forecasts, outcomes)
    assert result.brier == pytest.approx(brier_score_loss(outcomes, forecasts))
    assert result.log_loss == pytest.approx(log_loss(outcomes, forecasts))
    parts = result.miscalibration - result.discrimination + result.uncertainty
    assert parts == pytest.approx(result.brier)
    usual = result.if_calibrated["brier"]["mean"]
    assert usual == pytest.approx(np.mean(forecasts * (1 - forecasts)))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_gives_what_lists_give_and_can_be_a_record(frame):
    """With a picture, and a table for a notebook."""
    forecasts, outcomes = drawn(1, 60)
    data = frame({"p": forecasts, "won": outcomes.astype(bool)})
    result = arena.score("p", "won", data=data)
    assert result.p_value == arena.score(forecasts.tolist(), outcomes.tolist()).p_value
    record = arena.read_record(data, outcome="won", forecasts="p")
    assert record.outcomes.tolist() == outcomes.tolist()
    if frame is pd.DataFrame:
        assert len(result.plot().axes) == 3 and "<table" in result._repr_html_()


def test_the_paired_interval_covers_the_true_difference():
    """Of two columns' Brier scores, about 95 times in 100."""
    covered = 0
    for seed in range(400):
        truth, outcomes = drawn(seed, 200)
        pair = compare(("a", "b"), truth * 0.8, truth, outcomes)
        covered += pair.low <= np.mean((0.2 * truth) ** 2) <= pair.high
    assert 370 <= covered <= 398


def test_columns_groups_and_recalibration_on_the_command_line():
    """The screen fits 80 columns, and the file of corrected forecasts has every row."""
    truth, outcomes = drawn(2, 1500)
    rows = zip(truth, truth**3, outcomes, strict=True)
    write(
        "f.csv", "good,low,y,side\n" + "".join(f"{a},{b},{y},{a > b + 0.3}\n" for a, b, y in rows)
    )
    words = ("score", "f.csv", "--forecast", "good", "--forecast", "low", "--outcome", "y")
    good, low = cli_json(*words, "--recalibrated", "out.csv")
    assert (good["finding"], low["finding"]) == ("consistent", "miscalibrated")
    assert good["comparisons"]["low"]["high"] < 0 and low["recalibration"]["platt"]["high"] < 0
    assert {"bias_term", "variance_term", "calibration_error_per_round"} <= good.keys()
    with Path("out.csv").open() as file:
        corrected = np.array([float(row["low_platt"]) for row in csv.DictReader(file)])
    assert np.mean((corrected - outcomes) ** 2) == pytest.approx(
        low["recalibration"]["platt"]["brier"]
    )
    screen = cli(*words, "--by", "side").stdout
    assert max(map(len, screen.splitlines())) <= 80
    assert "True" in screen and "bias_term" not in screen


@pytest.mark.parametrize(("ones", "error"), [(8, 0), (1, 0.035)])
def test_bins_see_through_a_rare_event_that_a_grid_inverts(ones, error, caplog):
    """A forecast of 4% is rounded to 0, and the user is told."""
    record = [0.04] * 200, [1] * ones + [0] * (200 - ones)
    assert arena.score(*record, bins=10)["binned_error"] == pytest.approx(error)
    arena.score(*record, grid=10)
    assert "rounding drives" in caplog.text


def test_halves_go_to_the_even_multiple_on_every_grid():
    """Whatever the float's last bit."""
    for grid in (10, 20, 100, 1000):
        halves = {"p": (np.arange(grid) + 0.5) / grid, "y": np.zeros(grid, int)}
        multiples = arena.read_record(halves, outcome="y", forecasts="p").forecast(grid=grid) * grid
        assert np.round(multiples).tolist() == [k + k % 2 for k in range(grid)]


@pytest.mark.parametrize(
    ("forecasts", "outcomes", "cause"),
    [([0.5, 0.5], [1], "length|rows|values"), ([1.5], [1], "above 1"), ([], [], "no rows")],
)
def test_bad_lists_are_explained(forecasts, outcomes, cause):
    """By their cause."""
    with pytest.raises(InputError, match=cause):
        arena.score(forecasts, outcomes)
