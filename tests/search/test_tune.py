import pytest

import arena
from arena.exceptions import InputError
from tests.support import cli, resolve


def value_in(row, name):
    return resolve(row.role, row.entrant).settings()[name]


def test_against_given_opponents_it_minimises_the_worst_of_them():
    """Between means of 0.2 and 1 the best constant is 0.6; their average would not tell."""
    against = ["bernoulli(mean=0.2)", "bernoulli(mean=1.0)"]
    row = arena.tune("constant", horizon=1000, against=against, trials=60, workers=1)[0]
    assert value_in(row, "value") == pytest.approx(0.6, abs=0.02)
    assert row.score == pytest.approx(400, abs=25) and row.opponents == against


def test_without_opponents_it_attacks_in_turn_and_keeps_what_it_finds():
    """A coarse grid is safe against any one mean, but some other mean lies between its points."""
    row = arena.tune("hart(grid=1..40)", horizon=500, trials=400, workers=1)[0]
    assert 6 <= (value_in(row, "grid") or 8) <= 24
    assert row.opponent in row.opponents and len(row.opponents) > 2


def test_a_pointer_is_tuned_upwards():
    """With patience 1 it gives up on a labeler of minuses at once, and loses no cell."""
    words = ["tune", "squeeze(patience=1..5)", "--cells", 8, "--rounds", 8, "--trials", 9]
    shown = cli(*words, "--against", "constant(sign=-1)").stdout
    assert "1. squeeze(patience=1)\n   against constant(sign=-1)\n   preserved 7" in shown


def test_an_entrant_with_nothing_open_is_told_how_to_open_something():
    """A parameter that is given a value stays fixed."""
    with pytest.raises(InputError, match=r"no parameter left to tune.*low\.\.high"):
        arena.tune("hart(grid=4)", horizon=100)
