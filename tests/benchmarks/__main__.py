"""Prints each figure of docs/performance.md beside its target: python -m tests.benchmarks [WORD...]

Words select the measurements whose names hold one of them. Those marked slow run only if named.
"""

import contextlib
import platform
import sys
import tempfile

from tests.benchmarks.figures import MEASUREMENTS, SLOW


def main(words):
    print(f"Python {platform.python_version()} on {platform.machine()}")
    print("A is Axelrod's turns a second, for Random against GTFT\n")
    print(
        "| work | measured | target | met | detail |\n| --- | --- | --- | --- | --- |", flush=True
    )
    for measure in MEASUREMENTS + SLOW:
        if any(word in measure.__name__ for word in words) or (not words and measure not in SLOW):
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                for figure in measure():
                    print(figure, flush=True)


main(sys.argv[1:])
