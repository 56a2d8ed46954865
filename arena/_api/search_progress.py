"""How far a search has come, and its best so far, on standard error."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import console, live, progress_bar, text

from arena._log import logger
from arena._report.sections import number
from arena._search.campaign import Status
from arena._text import count_of, printable

_SECONDS_BETWEEN_LINES = 10


class Screen:
    """A bar that is redrawn in a terminal or a notebook; elsewhere, a line now and then."""

    def __init__(self, wanted: bool, display: live.Live | None) -> None:
        self._wanted, self._display = wanted, display
        self._printed_at = -float("inf")

    def show(self, status: Status) -> None:
        if not self._wanted or status.best is None:
            return
        line = f"{count_of(status.trials, 'candidate')}; best so far {number(status.score)}, by "
        line = printable(line + status.best)
        if self._display:
            bar = progress_bar.ProgressBar(1, status.share)
            words = text.Text("\n" + line, no_wrap=True, overflow="ellipsis")
            self._display.update(console.Group(bar, words), refresh=True)
        elif time.monotonic() - self._printed_at > _SECONDS_BETWEEN_LINES:
            self._printed_at = time.monotonic()
            _tell(f"{status.share:.0%}: {line}")

    def close(self, summary: str) -> None:
        if self._display:
            self._display.stop()
        if self._wanted:
            _tell(summary)


def _tell(line: str) -> None:
    """As an event where those are shown, so that a log of JSON holds nothing else."""
    if _logs_events():
        logger().info(line)
    else:
        print(printable(line), file=sys.stderr)


def _logs_events() -> bool:
    is_enabled = getattr(logger().bind(), "is_enabled_for", None)
    return bool(is_enabled and is_enabled(logging.INFO))


@contextmanager
def search_progress(wanted: bool, heading: str) -> Iterator[Screen]:
    if wanted and heading:
        _tell(heading)
    terminal = console.Console(stderr=True)
    if not wanted or _logs_events() or not (terminal.is_terminal or terminal.is_jupyter):
        yield Screen(wanted, None)
        return
    with live.Live(
        "Starting", console=terminal, transient=True, auto_refresh=False, redirect_stdout=False
    ) as display:
        yield Screen(wanted, display)
