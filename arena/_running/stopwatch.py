"""Timing a task from outside, by sampling its tape."""

from collections import Counter

from arena._games.tape import COMPILING, MEASURING, TURN, Tape

_COMPILING_LIMIT = 1800.0
_LONGEST_SAMPLE = 1.0  # a longer gap means that the whole run was suspended


class Stopwatch:
    """Play, compiling and plugins' metrics each have a clock of their own."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._playing: Counter[int | None] = Counter()  # by side; None is the referee
        self._aside = {COMPILING: 0.0, MEASURING: 0.0}
        self._place: tuple[int, int] | None = None
        self._side: int | None = None
        self._seconds_in_place = 0.0
        self._samples = 0

    def sample(self, tape: Tape, seconds: float) -> bool:
        """Charge the time to whoever is at work, and say whether a limit has been passed."""
        seconds, turn = min(seconds, _LONGEST_SAMPLE), int(tape.status[TURN])
        if turn in self._aside:
            self._aside[turn] += seconds
            return self._aside[turn] > (_COMPILING_LIMIT if turn == COMPILING else self._limit)
        place, self._side = (turn, tape.rounds_played), tape.side_in_play
        self._seconds_in_place = self._seconds_in_place + seconds if place == self._place else 0.0
        self._place = place
        self._playing[self._side] += seconds  # type: ignore[assignment]
        self._samples += 1
        return self._playing.total() > self._limit

    @property
    def side_at_fault(self) -> int | None:
        """The side that is stuck in one move, or that took nearly all of the time."""
        if self._seconds_in_place >= self._limit / 4:
            return self._side
        for side, seconds in self._playing.items():
            if self._samples >= 10 and seconds >= 0.9 * self._limit:
                return side
        return None
