from pathlib import Path

import pytest

import arena
from arena.exceptions import InputError
from tests.support import run

KEYS = {"forecasters": ["hart(grid=4)", "hart(grid=5)"], "horizons": [200, 400], "repetitions": 3}


def test_every_opponent_found_meets_everybody_at_the_attacked_size_only():
    """On the tournament's own seed; a second run searches and plays nothing."""
    attack = {"sizes": [400], "trials": 25, "among": ["bernoulli"]}
    run(attack=attack, seed=7, **KEYS)
    store = arena.Store("arena.db")
    found = [match for match in store.matches() if match.adversary != "ramp"]
    assert len({m.adversary for m in found}) == 2 and len(found) == 2 * 2 * 3
    assert {(m.horizon, m.seed) for m in found} == {(400, 7)}
    worst = {r.entrant: r for r in store.standings() if (r.role, r.horizon) == ("forecaster", 400)}
    assert worst["hart(grid=4)"].score > 40 and worst["hart(grid=5)"].score > 30
    trials = store.sql("SELECT count(*) AS n FROM trials")
    assert run(attack=attack, seed=7, **KEYS).played == 0
    assert store.sql("SELECT count(*) AS n FROM trials") == trials


def test_labelers_are_attacked_too_and_no_pointer_need_be_listed():
    """Against a constant sign, a pointer can fill the board."""
    summary = run(boards=[[5, 5]], labelers=["constant"], attack=True)
    (row,) = [row for row in summary.standings() if row.role == "labeler"]
    assert row.score == 5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"attack": {"sizes": ["2^9"]}}, "attack: sizes: 512 is not among the horizons"),
        ({"attack": {"among": "zzz"}}, "attack: among: there is no adversary called 'zzz'"),
        ({"attack": True, "forecasters": ["hart", "hart(grid=0)"]}, "'grid' must be >= 1"),
    ],
)
def test_a_mistake_is_told_before_any_search(keys, message):
    """So no database is made."""
    with pytest.raises(InputError, match=message):
        run(**KEYS | keys)
    assert not Path("arena.db").exists()
