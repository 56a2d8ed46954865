"""Timing a task from outside, by sampling its tape and its process."""

from collections import defaultdict
from typing import NamedTuple

from arena._games.tape import COMPILING, MEASURING, REFEREE, TURN, Tape

_COMPILING_LIMIT = 1800.0
_LONGEST_SAMPLE = 1.0  # a longer gap means that the whole run was suspended


class Usage(NamedTuple):
    """A process's processor time so far, and whether it is now asleep or blocked."""

    seconds: float
    waits: bool


class Overrun(NamedTuple):
    message: str
    side: int | None


class Stopwatch:
    """Charges processor time, so that a busy machine changes no result, and waiting apart."""

    def __init__(self, processor_limit: float, waiting_limit: float) -> None:
        self._processor = _Clock(processor_limit, "processor time")
        self._waiting = _Clock(waiting_limit, "sleeping or waiting")
        self._last: tuple[int, float] | None = None

    def sample(self, tape: Tape, usage: Usage, elapsed: float) -> Overrun | None:
        """Charge whoever is at work for the time since the last sample."""
        turn = int(tape.status[TURN])
        activity, last = min(turn, REFEREE), self._last
        self._last = activity, usage.seconds
        if last is None or last[0] != activity:
            return None  # some of that time went to another task, or to compiling
        overrun = self._processor.charge(tape, activity, usage.seconds - last[1])
        return overrun or self._waiting.charge(tape, activity, elapsed * usage.waits)


class _Clock:
    """Play, compiling and plugins' metrics each have an allowance of their own."""

    def __init__(self, limit: float, name: str) -> None:
        self._limit, self._name = limit, name
        self._playing: dict[int | None, float] = defaultdict(float)  # by side; None is the referee
        self._aside = {COMPILING: 0.0, MEASURING: 0.0}
        self._place: tuple[int | None, int] | None = None
        self._seconds_in_place = 0.0
        self._samples = 0

    def charge(self, tape: Tape, activity: int, seconds: float) -> Overrun | None:
        if seconds <= 0:
            return None
        seconds = min(seconds, _LONGEST_SAMPLE)
        if activity in self._aside:
            self._aside[activity] += seconds
            limit = _COMPILING_LIMIT if activity == COMPILING else self._limit
            return self._overrun(limit, None) if self._aside[activity] > limit else None
        place = side, _ = tape.side_in_play, tape.rounds_played
        self._seconds_in_place = self._seconds_in_place + seconds if place == self._place else 0.0
        self._place = place
        self._playing[side] += seconds
        self._samples += 1
        if sum(self._playing.values()) <= self._limit:
            return None
        return self._overrun(self._limit, self._side_at_fault(side))

    def _overrun(self, limit: float, side: int | None) -> Overrun:
        return Overrun(f"not over after {limit:g} s of {self._name}", side)

    def _side_at_fault(self, side_in_play: int | None) -> int | None:
        """The side that is stuck in one move, or that took nearly all of the time."""
        if self._seconds_in_place >= self._limit / 4:
            return side_in_play
        for side, seconds in self._playing.items():
            if self._samples >= 10 and seconds >= 0.9 * self._limit:
                return side
        return None
