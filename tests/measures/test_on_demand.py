"""Measures of stored matches, and what a metric says of itself."""

import math
import os

import pytest

import arena
from tests.measures.cases import METRICS
from tests.support import cli, cli_json, run, write


def test_a_run_skips_them_and_old_matches_gain_them():
    """From the stored buckets, without transcripts."""
    run(transcripts=False)
    store = arena.Store()
    match = store.match(1)
    assert "kuiper" not in match.metrics
    for name in ("kuiper", "distance_to_calibration", "log_e_value"):
        assert store.standings(metric=name)[0].score == pytest.approx(METRICS[name](match.buckets))


def test_infinity_survives_the_store_sql_json_and_a_plot():
    """And ranks last."""
    keys = {"forecasters": ["constant(value=0)", "constant"], "horizons": [8, 16, 32]}
    run(metric="log_loss", repetitions=2, **keys)
    stored = cli_json("sql", "SELECT max(value) AS worst FROM metrics WHERE name = 'log_loss'")
    assert stored == [{"worst": math.inf}]
    scores = [row["score"] for row in cli_json("standings") if row["role"] == "forecaster"]
    assert scores == pytest.approx([math.log(2), math.inf] * 3)
    assert arena.Store().plot("growth").axes


def test_past_its_limit_a_measure_names_a_stand_in():
    """An error if nothing is left to show, and otherwise a notice."""
    keys = {"forecasters": ["hart(grid=10)"], "adversaries": ["uniform"]}
    run(horizons=[2000], **keys)
    words = "standings", "--metric", "distance_to_calibration"
    assert "Use lower_distance_to_calibration" in " ".join(cli(*words, status=2).stderr.split())
    run(horizons=[40, 2000], **keys)
    assert "Use lower_distance_to_calibration" in " ".join(cli(*words).stderr.split())


def test_a_match_that_kept_no_buckets():
    """Its transcript stands in, or else the tournament must name the measure beforehand."""
    keys = {"forecasters": ["truthful"], "adversaries": ["uniform"], "horizons": [100_001]}
    run("kept.db", **keys)
    run("named.db", transcripts=False, metric="kuiper", **keys)
    kept, named = (arena.Store(f"{db}.db").standings(metric="kuiper") for db in ("kept", "named"))
    assert kept[0].score == pytest.approx(named[0].score) and kept[0].score > 0
    with pytest.raises(arena.exceptions.InputError, match=r"needs buckets.*transcripts = true"):
        arena.Store("named.db").standings(metric="two_bin_error")


def test_a_p_value_ranks_nothing():
    """Lower is not better."""
    run()
    with pytest.raises(arena.exceptions.InputError, match="lower is not better"):
        arena.Store().standings(metric="step_p_value")


WIDEST = """
    import arena

    @arena.metric(unit="rounds", scale="total", cost="O(B)", on_demand=True)
    def widest(buckets):
        return buckets.rounds.max()

    @arena.hookimpl
    def arena_metrics():
        return {"widest": widest, "silent": lambda buckets: 0}
"""


def test_list_shows_what_a_metric_says_of_itself():
    """A plugin's too, within 80 columns."""
    words = "list", "--plugin", write("mine.py", WIDEST)
    rows = {row["name"]: row for row in cli_json(*words) if row["role"] == "metric"}
    facts = {name: (row["unit"], row["scale"], row["on_demand"]) for name, row in rows.items()}
    assert facts["widest"] == ("rounds", "total", True)
    assert facts["silent"] == (None, None, False)
    assert facts["log_loss"] == ("nats", "mean", True)
    lines = cli(*words, env=os.environ | {"COLUMNS": "80"}).stdout.splitlines()
    assert "  widest  [total, in rounds, on demand, from mine]" in lines
    assert max(map(len, lines)) <= 80


def test_a_metric_is_a_total_or_a_mean():
    """A slip of the pen is refused where it is made."""
    with pytest.raises(ValueError, match="scale"):
        arena.metric(scale="sum")
