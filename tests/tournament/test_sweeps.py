import pytest

import arena
from arena._tournament.files import load
from arena._tournament.schedule import make_schedule
from arena.exceptions import InputError
from tests.support import resolve, run, write


def entries(listing):
    text = f'horizons = [4096]\nadversaries = ["ramp"]\nforecasters = [{listing}]'
    return make_schedule(load(write("t.toml", text))).entries[:-1]


@pytest.mark.parametrize(
    ("listing", "labels"),
    [
        (
            '{ use = "spr", sweep = { h = [1, 3], labeler = ["recursive", "two_phase"] } }',
            [f"spr({a})" for a in ("labeler=recursive, h=1", "labeler=two_phase, h=1")]
            + [f"spr({a})" for a in ("labeler=recursive, h=3", "labeler=two_phase, h=3")],
        ),
        (
            '{ use = "hedged(hart)", sweep = { inner.grid = [4, "2^3"] } }',
            ["hedged(inner=hart(grid=4))", "hedged(inner=hart(grid=8))"],
        ),
        ('{ use = "constant", sweep = { Value = 0.5 } }', ["constant(value=0.5)"]),
    ],
)
def test_a_sweep_enters_every_combination_as_an_ordinary_entrant(listing, labels):
    """Its label can be pasted anywhere, and spells out a swept value that is the default."""
    found = entries(listing)
    assert [entry.label for entry in found] == labels
    for entry in found:
        assert resolve("forecaster", entry.label).seed_key == entry.entrant.seed_key


def test_a_label_and_a_size_limit_cover_the_whole_sweep():
    """The values still tell its members apart."""
    found = entries('{ use = "hart", label = "H", max_size = 5000, sweep = { grid = [2, 3] } }')
    assert [(e.label, e.max_size) for e in found] == [("H(grid=2)", 5000), ("H(grid=3)", 5000)]


@pytest.mark.parametrize(
    ("listing", "message"),
    [
        ('{ use = "hart", sweep = { gird = [1] } }', "no parameter 'gird'. Did you mean 'grid'"),
        ('{ use = "hart", sweep = { grid = [] } }', "sweep: grid: the list is empty"),
        ('{ use = "hart", sweep = [1] }', "sweep: expected lists by parameter"),
        ('{ use = "hart(2)", sweep = { grid = [1] } }', "grid is both given a value and swept"),
        ('{ use = "hart", sweep = { grid.h = [1] } }', "grid takes no strategy"),
        ('{ use = "hart", sweep = { grid = [1, 1] } }', r"'hart\(grid=1\)' is used twice"),
        ('{ use = "hart", sweep = { grid = ["fine"] } }', "grid: expected a whole number"),
    ],
)
def test_a_bad_sweep_is_named(listing, message):
    """Before anything is played."""
    with pytest.raises(InputError, match=message):
        entries(listing)


def test_the_view_of_parameters_joins_to_the_results():
    """A constant p against a mean of 0 has the error 8p."""
    swept = {"use": "constant", "sweep": {"value": [0.25, 0.5]}}
    run(forecasters=[swept], adversaries=["bernoulli(mean=0)"], horizons=[8])
    rows = arena.Store("arena.db").sql(
        "SELECT value, calibration_error FROM parameters p JOIN calibration_results r "
        "ON (r.tournament, r.forecaster) = (p.tournament, p.entrant) ORDER BY value"
    )
    assert [tuple(row.values()) for row in rows] == [(0.25, 2), (0.5, 4)]
