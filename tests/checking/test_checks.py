import random
import subprocess
import sys
from typing import ClassVar

import attrs
import numpy as np
import pytest

import arena
import arena.testing
from tests.support import FAULTY, cli, cli_json, registry, write


class Sound:
    def predict(self):
        return 0.5

    def observe(self, prediction, outcome):
        pass


@attrs.define
class DividesByZero(Sound):
    horizon: int

    def predict(self):
        return 1 / (self.horizon - 1)


class IgnoresErasure:
    def point(self, board):
        return next(cell for cell in range(board.cells, 0, -1) if board[cell] == 0)


class UsesGlobalState(Sound):
    def __init__(self):
        np.random.seed(0)

    def predict(self):
        return np.random.randint(3) / 2


class Unseeded(Sound):
    def __init__(self):
        self.source = random.Random()

    def predict(self):
        return self.source.randrange(3) / 2


class Leaks(Sound):
    seen: ClassVar = []

    def predict(self):
        return float(len(self.seen) < 100)

    def observe(self, prediction, outcome):
        self.seen.append(outcome)


class Commits(Sound):
    asked = 0

    def predict(self, mean):
        self.asked += 1
        return self.asked % 3 / 2


@arena.compiled
class Overflows(Sound):
    state = 1

    def predict(self):
        self.state = self.state * 6364136223846793005 % 1000003
        return self.state % 3 / 2


class ForgetsAnArgument(Sound):
    def observe(self, outcome):
        pass


class NeverPoints:
    def point(self, board):
        board.legal_cells()[0]


class WantsTheRound(Sound):
    def predict(self, t):
        return 1 / (t + 2)


def divides_by_the_ones(buckets):
    return float(buckets.rounds.sum()) / int(buckets.ones.sum())


def samples_unseeded(buckets):
    return np.random.default_rng().random()


@arena.metric(least=0)
def signed_bias(buckets):
    return (buckets.rounds * buckets.prediction - buckets.ones).sum()


class Noisy(Sound):
    last = 0

    def predict(self):
        return 0.1 + 0.2 if self.last else 0.3

    def observe(self, prediction, outcome):
        self.last = outcome


@pytest.mark.parametrize(
    ("strategy", "check", "detail"),
    [
        (DividesByZero, "legal_moves", "At T = 1,"),
        (ForgetsAnArgument, "legal_moves", "observe(self, prediction, outcome)"),
        (IgnoresErasure, "legal_moves", "this game has no reuse"),
        (UsesGlobalState, "same_seed", "numpy.random's global"),
        (Unseeded, "same_seed", "argument `rng`"),
        (Leaks, "no_leak", "Keep state in the object"),
        (Commits, "predict_commits_nothing", "Change state only in observe"),
        (Overflows, "engines_agree", "64 bits"),
        (NeverPoints, "legal_moves", "It never points"),
        (WantsTheRound, "division", "predict(self, t) makes it an informed forecaster"),
        (divides_by_the_ones, "gives_numbers", "all 0, the metric divides_by_the_ones raised Zero"),
        (signed_bias, "gives_numbers", "below its declared least of 0"),
        (samples_unseeded, "same_value", "seed any sampling"),
        (Noisy, "float_noise", "0.3 and 0.30000000000000004"),
    ],
)
def test_each_check_catches_its_mistake_and_says_what_to_change(strategy, check, detail):
    """And no other check is blamed."""
    (row,) = [row for row in arena.testing.check(strategy) if row.result in ("failed", "warning")]
    assert (row.check, row.result) == (check, "warning" if strategy is Noisy else "failed")
    assert detail in row.detail


@pytest.mark.parametrize(
    "role",
    [
        "metric",
        *(
            pytest.param(role, marks=pytest.mark.exhaustive)
            for role in ("forecaster", "adversary", "pointer", "labeler")
        ),
    ],
)
def test_every_built_in_passes(role):
    """With no warning and nothing skipped."""
    rows = cli_json("check", "--role", role)
    assert {row["result"] for row in rows} == {"passed"}
    offered = {(offer.kind, offer.name) for offer in registry().offers if offer.kind == role}
    assert {(row["role"], row["entrant"]) for row in rows} >= offered


def test_the_command_survives_a_hang_and_asks_for_parameters():
    """It exits with 1 on a failure, and with 2 on a name that is none."""
    words = ("check", "saboteur(loop)", "--role", "forecaster", "--plugin", FAULTY, "--timeout", 1)
    assert "hangs or crashes near round 5" in cli(*words, status=1).stdout
    assert "Name it with its parameters" in cli("check", FAULTY).stdout
    assert {row["role"] for row in cli_json("check", "random")} == {"pointer", "labeler"}
    assert "Did you mean 'hart'" in cli("check", "hrt", status=2).stderr


def test_another_name_for_the_mean_is_only_a_warning():
    """Such a forecaster is informed on purpose, and must keep passing."""

    class Honest(Sound):
        def predict(self, q):
            return round(4 * q) / 4

    rows = arena.testing.check(Honest, workers=1)
    assert [(r.check, r.result) for r in rows if r.result != "passed"] == [("division", "warning")]


def test_a_folder_is_checked_whole():
    """Files that fail or hang on loading are rows, and one such file alone is an error."""
    sound = "class Mine:\n    def label(self, board, cell):\n        return 1\n"
    write("class/ada.py", sound)
    write("class/late/ada.py", sound.replace("return 1", "return 0"))
    write("class/bob.py", "def (")
    write("class/cy.py", "x = 0\nwhile True:\n    pass")
    rows = cli_json("check", "class", "--timeout", 1, status=1)
    failed = {row["entrant"]: row for row in rows if row["result"] == "failed"}
    assert {name: row["check"] for name, row in failed.items()} == {
        "bob": "loads",
        "cy": "loads",
        "late/ada: mine": "legal_moves",
    }
    assert "SyntaxError" in failed["bob"]["detail"] and "cy.py, line" in failed["cy"]["detail"]
    assert {row["result"] for row in rows if row["entrant"] == "ada: mine"} == {"passed"}
    assert "timed out" in cli("check", "class/cy.py", "--timeout", 1, status=2).stderr


def test_the_pytest_cases_pass_fail_and_skip():
    """In a plugin's own test file, which may define the strategy too."""
    write(
        "test_mine.py",
        """
        import random
        import arena.testing

        class Mine:
            def label(self, board, cell):
                return random.choice([1, -1])

        class TestMine(arena.testing.StrategyChecks):
            strategy = Mine
        """,
    )
    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True)
    assert "1 failed, 1 passed, 4 skipped" in done.stdout and "the module random" in done.stdout
