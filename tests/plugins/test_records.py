import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from arena.exceptions import InputError
from tests.support import build, cli, cli_json, write

TOURNAMENT = """
    horizons = [%d]
    forecasters = ["recorded", "recorded(grid=2)", "calibeat(recorded, bins=2)", "hart"]
    adversaries = ["replay"]

    [records.games]
    file = "games.csv"
    outcome = "won"
    forecasts = ["chance"]
    ties = "skip"
    order_by = "day"
"""
GAMES = "day,chance,won\n2024-01-05,0.9,1\n2024-01-04,0.5,0.5\n2024-01-03,0.2,1\n2024-01-01,0.8,0\n"


def test_both_sides_read_the_same_rows_as_score_does():
    """Ties are left out of both, the order is by date, and an informed forecaster sits out."""
    write("data/games.csv", GAMES)
    done = cli("run", write("data/t.toml", TOURNAMENT % 3))
    assert "1 row left out" in done.stderr and "announces none" in done.stderr
    store = arena.Store()
    recorded, rounded, calibeaten = (store.match(row.match_id) for row in store.matches())
    assert (recorded.predictions.tolist(), recorded.outcomes.tolist()) == (
        [0.8, 0.2, 0.9],
        [0, 1, 1],
    )
    assert rounded.predictions.tolist() == [1, 0, 1]
    assert calibeaten.predictions.tolist() == [0.75, 0.25, 0.0]
    score = (
        "score",
        "data/games.csv",
        "--forecast",
        "chance",
        "--outcome",
        "won",
        "--ties",
        "skip",
    )
    for match, grid in ((recorded, ()), (rounded, ("--grid", 2))):
        (row,) = cli_json(*score, *grid)
        assert {name: row[name] for name in match.metrics} == pytest.approx(match.metrics)


def test_a_horizon_past_the_file_is_refused_with_its_rows(tmp_path):
    """Before anything is written."""
    write("games.csv", GAMES)
    with pytest.raises(InputError, match="gives 3 rows"):
        arena.run(write("t.toml", TOURNAMENT % 4))
    assert not (tmp_path / "arena.db").exists()


def test_editing_the_data_replays_only_what_reads_it():
    """The file's content is part of a match's identity."""
    write("games.csv", GAMES)
    write("t.toml", (TOURNAMENT % 3).replace('"replay"', '"replay", "ramp"'))
    assert arena.run("t.toml").played == 7
    write("games.csv", GAMES.replace("0.9", "0.7"))
    assert arena.run("t.toml").reused == 1


@given(st.integers(0, 10**6), st.integers(1, 10), st.booleans())
def test_calibeat_comes_close_to_the_refinement_of_its_base(seed, bins, hostile):
    """Within bins (ln T + 1) / T, on any sequence."""
    horizon, rng = 300, np.random.default_rng(seed)
    calibeat = build("forecaster", f"calibeat(foster_hart, bins={bins})", seed, horizon=horizon)
    loss, outcomes_in = 0.0, [[] for _ in range(bins)]
    for _ in range(horizon):
        prediction = arena.draw(calibeat.predict(), 0.5)
        outcome = int(prediction < 0.5 if hostile else rng.random() < calibeat.base_prediction**2)
        outcomes_in[calibeat.bin].append(outcome)
        loss += (prediction - outcome) ** 2
        calibeat.observe(prediction, outcome)
    refinement = sum(len(own) * np.var(own) for own in outcomes_in if own)
    assert loss - refinement <= bins * (math.log(horizon) + 1)


def test_calibeat_with_hedging_is_calibrated():
    """Even against an adversary that defeats the plain form."""
    plain, hedging = (
        arena.play(f"calibeat(constant, hedge={hedge})", "contrarian", horizon=4000)
        for hedge in ("false", "true")
    )
    assert plain.calibration_error >= 2000 > 10 * hedging.calibration_error
