import os
import random

import numpy as np
import pytest

import arena
from tests.support import cli, contents, run, same_rounds, write, write_tournament

HABITS = """
    import itertools
    import random

    import numpy as np

    import arena

    TABLE, TICKETS = {}, itertools.count()

    class Quiet:
        def observe(self, prediction, outcome):
            pass

    class Global(Quiet):
        def predict(self):
            return round((random.random() + np.random.random()) / 2, 1)

    class Sets(Quiet):
        def predict(self):
            return int(next(iter({str(n) for n in range(50)}))) / 50

    class Caching(Quiet):
        def predict(self):
            return TABLE.setdefault("half", 0.5)

    class Hoarding:
        seen = []

        def predict(self):
            return len(self.seen) % 7 / 7

        choose = predict

        def observe(self, prediction, outcome):
            self.seen.append(outcome)

    class Unseeded(Quiet):
        def predict(self):
            return np.random.default_rng().random()

    class Counting:
        def __init__(self):
            self.first = next(TICKETS)

        def point(self, board):
            return None if board.preserved else 1 + self.first % board.cells

    @arena.hookimpl
    def arena_forecasters():
        return {c.__name__.lower(): c for c in (Global, Sets, Caching, Hoarding, Unseeded)}

    @arena.hookimpl
    def arena_adversaries():
        return {"piling": type("Piling", (Hoarding,), {"seen": []})}

    @arena.hookimpl
    def arena_pointers():
        return {"counting": Counting}
"""


@pytest.fixture
def habits(in_an_empty_folder):
    return {"plugins": [write("habits.py", HABITS)], "repetitions": 3}


def test_global_generators_and_sets_give_the_same_with_any_workers(habits, caplog):
    """Repetitions still differ, arena.play agrees, and a harmless cache raises no alarm."""
    habits |= {"forecasters": ["global", "sets", "caching"], "adversaries": ["ramp", "epochs"]}
    run("one.db", **habits)
    run("two.db", workers=2, **habits)
    assert contents("one.db") == contents("two.db") and not caplog.text
    store = arena.Store("one.db")
    assert store.match(1).predictions.tolist() != store.match(2).predictions.tolist()
    again = arena.play("global", "ramp", horizon=50, repetition=2, plugins=habits["plugins"])
    assert same_rounds(again, store.match(2))


def test_a_match_here_leaves_the_users_generators_as_they_were(habits):
    """Their next numbers are those that they would have been."""

    def next_numbers(play):
        random.seed(1)
        np.random.seed(1)
        if play:
            arena.play("global", "ramp", horizon=9, plugins=habits["plugins"])
        return random.random(), np.random.random()

    assert next_numbers(True) == next_numbers(False)


def test_what_still_leaks_is_named_and_its_opponents_are_not(habits, caplog):
    """State on a class or a module, and a generator without a seed; in any seat, nested or not."""
    forecasters = ["hoarding", "unseeded", "caching", "hart"]
    run(forecasters=forecasters, adversaries=["piling", "ramp"], workers=2, **habits)
    run(boards=[[50, 3]], pointers=["counting"], labelers=["greedy"], name="signs", **habits)
    named = [line.partition(" played differently")[0] for line in caplog.messages]
    assert sorted(named) == ["counting", "hoarding", "piling", "unseeded"]


def test_without_numba_auto_says_so_once_and_plays_in_python():
    """Asked for by name, the compiled engine is an error."""
    write("broken/numba.py", "raise ImportError('Numba needs an older NumPy')")
    broken = {"env": os.environ | {"PYTHONPATH": os.path.abspath("broken")}}  # noqa: PTH100
    file = write_tournament(
        horizons=[2**19], forecasters=["constant", "truthful"], adversaries=["bernoulli"]
    )
    told = cli("run", file, "--workers", 2, **broken).stderr
    assert told.count("Numba needs an older NumPy") == 1 and "runs in Python" in told
    assert [arena.Store().match(n).engine for n in (1, 2)] == ["python", "python"]
    refused = cli("run", file, "--db", "b.db", "--engine", "compiled", status=2, **broken)
    assert "older NumPy" in refused.stderr
