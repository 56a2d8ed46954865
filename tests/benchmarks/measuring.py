"""Timing matches, commands and the peer."""

import statistics
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from tests.support import COMMAND, write_tournament


class Figure(NamedTuple):
    work: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    def __str__(self):
        bound = self.at_least or self.at_most
        met = self.value >= self.at_least if self.at_least else self.value <= (bound or np.inf)
        target = f"{'at least' if self.at_least else 'at most'} {bound:,g}" if bound else ""
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        verdict = ("yes" if met else "NO") if bound else ""
        return f"| {self.work} | {value} {self.unit} | {target} | {verdict} | {self.detail} |"


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def peer_speed():
    import axelrod

    def play():
        axelrod.Match((axelrod.Random(), axelrod.GTFT()), turns=100_000, seed=1).play()

    return 100_000 / timed(play)


def command(*words):
    """The seconds that a command takes, and the peak memory in MB of its largest process."""
    started, peaks = time.perf_counter(), [0]
    process = psutil.Popen(
        [*COMMAND, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    family, looked = [process], 0.0
    while process.poll() is None:
        try:
            if time.perf_counter() - looked > 0.5:
                family, looked = [process, *process.children()], time.perf_counter()
            for member in family:
                status = Path(f"/proc/{member.pid}/status").read_text()
                peaks.append(int(status.partition("VmHWM:")[2].split()[0]) * 1024)
        except (OSError, IndexError, psutil.Error):
            family = [process]
        time.sleep(0.02)
    assert process.returncode == 0, words
    return time.perf_counter() - started, max(peaks) / 1e6


def whole_run(engine, **keys):
    """The seconds of `arena run` on one match, with one worker and a new database."""
    Path("arena.db").unlink(missing_ok=True)
    return command("run", write_tournament(**keys), "--workers", 1, "--engine", engine)[0]


def speed_against_peer(work, target, rounds, engine, **keys):
    """The middle one of three runs. The machine's speed drifts, so A is measured around each."""
    if engine == "compiled":
        whole_run(engine, **keys | {"horizons": [8]})  # fills the cache
    runs, peers = [], [peer_speed()]
    for _ in range(3):
        seconds = whole_run(engine, **keys)
        peers.append(peer_speed())
        peer = statistics.mean(peers[-2:])
        runs.append((rounds / seconds / peer, peer, seconds))
    speed, peer, seconds = sorted(runs)[1]
    return Figure(work, speed, "A", target, detail=f"A = {peer:,.0f}; {seconds:.1f} s")
