"""The progress bar of a run: rounds played, and the time left."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from arena._running.messages import Progress


class RoundCounter:
    """Adds up the rounds of finished matches and of those in play."""

    def __init__(self, rounds_of: Mapping[int, int], show: Callable[[int, int], None]) -> None:
        self._rounds_of, self._show = rounds_of, show
        self._in_play: dict[int, int] = {}
        self._rounds = self._matches = 0

    def advance(self, progress: Progress) -> None:
        self._in_play[progress.key] = progress.rounds
        self._show(self._rounds + sum(self._in_play.values()), self._matches)

    def finish(self, key: int) -> None:
        self._in_play.pop(key, None)
        self._rounds += self._rounds_of[key]
        self._matches += 1
        self._show(self._rounds + sum(self._in_play.values()), self._matches)


@contextmanager
def progress_bar(rounds_of: Mapping[int, int], wanted: bool) -> Iterator[RoundCounter]:
    """On standard error. What is printed meanwhile appears above it."""
    if not wanted or not rounds_of:
        yield RoundCounter(rounds_of, lambda _rounds, _matches: None)
        return
    from rich import console, progress

    with progress.Progress(
        progress.BarColumn(bar_width=None),
        progress.TextColumn("{task.completed:,} of {task.total:,} rounds,"),
        progress.TextColumn(f"{{task.fields[matches]:,}} of {len(rounds_of):,} matches,"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        speed_estimate_period=600,
    ) as bar:
        task = bar.add_task("", total=sum(rounds_of.values()), matches=0)
        yield RoundCounter(rounds_of, lambda n, done: bar.update(task, completed=n, matches=done))
