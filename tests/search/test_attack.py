import json
import math
import shlex
import signal
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

import arena
from arena.exceptions import InputError
from tests.running.test_cluster import cluster  # noqa: F401
from tests.support import COMMAND, ROOT, cli, cli_json, wait_until

PLAYERS = ROOT / "tests" / "search" / "players.py"


def attack(entrant, **keys):
    size = {} if "cells" in keys else {"horizon": 100}
    return arena.attack(entrant, **{**size, "plugins": [PLAYERS], "workers": 1, **keys})


def stored(query="SELECT count(*) FROM trials", db="arena.db"):
    with closing(sqlite3.connect(f"file:{db}?mode=ro", uri=True)) as connection:
        return connection.execute(query).fetchone()[0]


def test_the_reported_score_is_free_of_the_luck_that_chose_the_opponent():
    """All coins are fair, so the truth is known. The search's best is far above it."""
    truth = 50 * math.comb(100, 50) / 2**100
    rows = [attack("constant", among="coin", trials=60, seed=seed)[0] for seed in range(5)]
    error = 3.02 / math.sqrt(sum(row.repetitions for row in rows))
    assert abs(np.mean([row.score for row in rows]) - truth) < 2.5 * error
    assert sum(row.low < truth < row.high for row in rows) >= 4
    assert stored("SELECT max(score) FROM trials WHERE seed > 4 AND repetition = 1") > 2 * truth


def test_a_result_is_an_ordinary_entrant_whose_matches_anyone_can_repeat():
    """It lies halfway between two of the grid's points, and the trials are in no standings."""
    row = attack("hart(grid=5)", horizon=1000, among="bernoulli", trials=30)[0]
    mean = float(row.opponent.removeprefix("bernoulli(mean=").removesuffix(")"))
    assert abs(mean * 5 % 1 - 0.5) < 0.06 and len(row.opponent) < 24
    again = [
        arena.play(row.entrant, row.opponent, horizon=1000, repetition=r + 1).calibration_error
        for r in range(row.repetitions)
    ]
    assert row.score == pytest.approx(np.mean(again))
    assert stored("SELECT count(*) FROM calibration_results") == 0


@pytest.mark.parametrize("seed", [0, 1])
def test_a_planted_weak_spot_is_found_among_all_installed_opponents(seed):
    """Spending the whole match there costs over 0.6 a round."""
    row = attack("blind_spot", horizon=500, trials=100, seed=seed)[0]
    assert row.score > 0.55 * 500


def test_flags_and_choices_are_searched_and_refused_candidates_skipped():
    """The search ends by itself once it has tried all 60 combinations."""
    row = attack("constant(value=0)", among="lock", trials=1000)[0]
    assert (row.opponent, row.score) == ("lock(on=true, side=right, word=c, dial=4)", 100)


def test_a_given_value_stays_fixed_and_a_written_range_is_kept_to():
    """Also inside another entrant."""
    among = "switch(bernoulli(mean=0.6..0.7), bernoulli(mean=1), at=0.5)"
    rows = attack("constant(value=0)", among=among, trials=20)
    for row in rows:
        inner, _, rest = row.opponent.removeprefix("switch(first=bernoulli(mean=").partition(")")
        assert 0.6 <= float(inner) <= 0.7 and rest == ", second=bernoulli(mean=1.0))"
    assert len(rows) == 3


@pytest.mark.parametrize(
    ("entrant", "keys", "score"),
    [
        ("bernoulli(mean=1)", {"among": "constant"}, 0),
        ("constant(sign=1)", {"cells": 6, "rounds": 6, "among": ["squeeze", "random"]}, 6),
        ("sweep", {"cells": 6, "rounds": 6, "among": "constant"}, 1),
    ],
)
def test_the_other_roles_are_attacked_in_their_own_direction(entrant, keys, score):
    """An adversary or a pointer is hurt by a low score."""
    assert attack(entrant, trials=60, **keys)[0].score == pytest.approx(score, abs=0.5)


def test_a_metric_steers_the_search():
    """Against 0.3 the Brier score is worst for a mean of 1, where it is 0.49."""
    row = attack("constant(value=0.3)", among="bernoulli", metric="brier", trials=40)[0]
    assert row.metric == "brier" and 0.47 < row.score <= 0.49 + 1e-9
    row = attack("constant(value=0)", among="bernoulli", metric="log_loss", trials=10)[0]
    assert row.score == math.inf


@pytest.mark.exhaustive
def test_the_answer_depends_on_neither_workers_nor_stops(cluster):  # noqa: F811
    """And a larger budget plays only what is new."""
    keys = {"among": ["path", "edge", "pusher"], "trials": 50}
    whole = attack("foster_hart", db="whole.db", **keys)
    assert attack("foster_hart", db="dask.db", scheduler=cluster.scheduler_address, **keys) == whole
    attack("foster_hart", workers=3, **keys | {"trials": 35})
    assert attack("foster_hart", workers=2, **keys) == whole
    first_tries = "SELECT count(*) FROM trials WHERE seed > 0 AND repetition = 1"
    assert stored(first_tries) == 50


def test_ctrl_c_loses_no_trial():
    """The next search finds them in the database."""
    words = ["attack", "hart", "--horizon", "2000", "--among", "path", "--workers", "1"]
    process = subprocess.Popen([*COMMAND, *words, "--minutes", "5"], stderr=subprocess.PIPE)

    def count():
        with suppress(sqlite3.Error):
            return stored()

    before = wait_until(count)
    process.send_signal(signal.SIGINT)
    assert b"goes on from there" in process.communicate(timeout=30)[1]
    assert process.returncode == 130 and stored() >= before
    assert "and found 0 in" not in cli(*words, "--trials", 5).stderr


@pytest.mark.parametrize(("how", "status"), [("raises", "forfeit"), ("hangs", "timeout")])
def test_a_failure_comes_first_with_the_command_that_repeats_it(how, status):
    """And the exit status is 1."""
    words = ["attack", f"blind_spot({how})", "--horizon", 100, "--plugin", PLAYERS, "--trials", 40]
    row = cli_json(*words, "--among", "uniform", "--among", "coin", "--timeout", 0.5, status=1)[0]
    assert (row["status"], row["opponent"], row["score"]) == (status, "uniform", None)
    assert status in cli(*shlex.split(row["command"])[1:], status=1).stdout


def test_the_screen_says_what_the_figure_is():
    """Within 80 columns but for the command; with JSON logs, every line of them parses."""
    done = cli("attack", "hart", "--horizon", 64, "--among", "ramp", "--trials", 3, "--log-json")
    assert "lower bound on the worst case" in " ".join(done.stdout.split())
    assert all(len(line) <= 80 or line.startswith("arena ") for line in done.stdout.splitlines())
    assert "Tried 3 candidates" in [*map(json.loads, done.stderr.splitlines())][-1]["event"]


@pytest.mark.parametrize(
    ("entrant", "keys", "message"),
    [
        ("hart", {"among": "bernoulli(mean=0.7..0.2)"}, "mean: the range 0.7..0.2 is reversed"),
        ("hart", {"among": "ramp(steps=4..4)"}, "steps: the range 4..4 is empty"),
        ("hart", {"among": "path(order=1..3)"}, "order: it takes no number"),
        ("hart", {"among": "edge(cuts=1.2..1.8)"}, "cuts: it takes whole numbers"),
        ("hart", {"among": "greedy"}, "hart cannot meet greedy: both are informed"),
        ("hart(grid=2..9)", {}, "grid: the range 2..9 needs a search"),
        ("hrat", {}, "Did you mean 'hart'"),
        ("hart", {"trials": 0}, "trials: 0 is outside"),
        ("hart", {"minutes": -1}, "minutes: expected a number above 0"),
        ("hart", {"metric": "bier"}, "Did you mean 'brier'"),
        ("hart", {"rounds": 5}, "give a horizon for calibration, or cells and rounds"),
        ("recursive", {"cells": 4, "rounds": 4, "metric": "brier"}, "the sign game has one score"),
    ],
)
def test_bad_input_is_named_before_anything_is_played(entrant, keys, message):
    """So no database is made."""
    with pytest.raises(InputError, match=message):
        attack(entrant, **keys)
    assert not Path("arena.db").exists()


def test_an_entrant_that_refuses_its_own_parameters_is_no_find():
    """Nor is there an answer when every opponent refuses its own."""
    with pytest.raises(InputError, match="'grid' must be >= 1"):
        attack("hart(grid=0)", among="ramp", trials=3)
    with pytest.raises(InputError, match=r"nothing could be played.*must be <= 1"):
        attack("hart", among="bernoulli(mean=2..3)", trials=3)
