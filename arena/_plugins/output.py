"""Keeping what plugins print out of standard output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Send standard output to standard error, that of C code and child processes included."""
    _flush()
    try:
        saved = os.dup(1)
        os.dup2(2, 1)
    except OSError:  # there is no console
        saved = None
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _flush()
        if saved is not None:
            os.dup2(saved, 1)
            os.close(saved)


def _flush() -> None:
    if sys.__stdout__ is not None:
        with suppress(OSError, ValueError):
            sys.__stdout__.flush()
