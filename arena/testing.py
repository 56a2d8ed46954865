"""The checks of `arena check`, as pytest cases for a plugin's own tests.

class TestMine(arena.testing.StrategyChecks):
    strategy = Mine          # or "mine(grid=8)"
"""

import os
import warnings
from collections.abc import Sequence
from typing import Any, ClassVar

from arena._checking.checks import FAILED, PASSED, WARNING, check
from arena._results.row import Row

__all__ = ["StrategyChecks", "check"]

_rows_of: dict[type, list[Row]] = {}  # all checks run at once, for the first test of a class


class StrategyChecks:
    """Subclass it under a name that starts with Test, and set `strategy`."""

    strategy: ClassVar[Any]
    role: ClassVar[str | None] = None  # needed only to pick among strategies of one name
    plugins: ClassVar[Sequence[str | os.PathLike[str]]] = ()  # loose files
    timeout: ClassVar[float] = 60

    def test_legal_moves(self) -> None:
        """It moves legally at the smallest sizes and against extreme opponents, in its division."""
        self._expect("legal_moves", "division")

    def test_same_seed(self) -> None:
        """The same seed gives the same play in another process."""
        self._expect("same_seed")

    def test_no_leak(self) -> None:
        """Earlier matches do not change its play."""
        self._expect("no_leak")

    def test_predict_commits_nothing(self) -> None:
        """An informed forecaster may be asked several times in a round."""
        self._expect("predict_commits_nothing")

    def test_engines_agree(self) -> None:
        """A class marked @arena.compiled compiles, and then plays as it does in Python."""
        self._expect("engines_agree")

    def test_float_noise(self) -> None:
        """Warns if two predictions differ only by rounding."""
        self._expect("float_noise")

    def _expect(self, *names: str) -> None:
        import pytest

        case = type(self)
        if case not in _rows_of:
            _rows_of[case] = check(
                case.strategy, role=case.role, plugins=case.plugins, timeout=case.timeout
            )
        rows = [row for row in _rows_of[case] if row.check in names]
        for row in rows:
            if row.result == FAILED:
                pytest.fail(f"{row.role} {row.entrant}: {row.detail}", pytrace=False)
            if row.result == WARNING:
                warnings.warn(f"{row.role} {row.entrant}: {row.detail}", stacklevel=2)
        if not any(row.result in (PASSED, WARNING) for row in rows):
            pytest.skip(rows[0].detail if rows else "it does not apply, or legal_moves failed")
