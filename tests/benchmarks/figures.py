"""The measurements. Each runs in an empty folder."""

import contextlib
import os
import signal
import sqlite3
import statistics
import subprocess
import time
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import pyarrow.csv

import arena
from tests.benchmarks.measuring import Figure, command, speed_against_peer, timed, whole_run
from tests.support import COMMAND, write, write_tournament

LAPLACE = """
    import attrs
    import arena

    @attrs.define
    class Laplace:
        grid: int = 20
        ones: int = attrs.field(default=0, init=False)
        seen: int = attrs.field(default=0, init=False)

        def predict(self) -> float:
            return round(self.grid * (self.ones + 1) / (self.seen + 2)) / self.grid

        def observe(self, prediction: float, outcome: int) -> None:
            self.ones += outcome
            self.seen += 1

    @arena.hookimpl
    def arena_forecasters():
        return {"laplace": Laplace}
"""


def engines():
    plugins = [write("laplace.py", LAPLACE)]
    for forecaster, engine, power, target in [
        ("laplace", "python", 20, 5),
        ("frequency", "python", 23, 6),
        ("hart", "compiled", 26, 100),
        ("foster_hart", "compiled", 26, 100),
        ("spr", "compiled", 24, 25),
        ("foster_vohra", "compiled", 20, 3),
        ("hedged(spr)", "compiled", 22, 2),
        ("hedged(dai_fishelson)", "compiled", 22, 2),
    ]:
        keys = {"horizons": [2**power], "forecasters": forecaster, "adversaries": "ramp"}
        keys |= {"plugins": plugins} if forecaster == "laplace" else {}
        work = f"`{forecaster}`, {engine}, T = 2^{power}"
        yield speed_against_peer(work, target, 2**power, engine, **keys)


def champion():
    keys = {"horizons": [2**20], "forecasters": "split_hedge"}
    whole = min(whole_run("compiled", **keys) for _ in range(2))
    speed = 2**20 / arena.Store().match(1).seconds
    work, detail = "`split_hedge` at T = 2^20, in play", f"{whole:.1f} s in all"
    yield Figure(work, speed, "rounds a second", 10**6, detail=detail)


def jumping_means():
    keys = {"horizons": [2**20], "forecasters": "dai_fishelson", "adversaries": "uniform"}
    seconds = min(whole_run("auto", **keys) for _ in range(2))
    yield Figure("`dai_fishelson` against `uniform`, T = 2^20", seconds, "s")


def compiling():
    keys = {"horizons": [100], "forecasters": "hedged(spr)"}
    with mock.patch.dict(os.environ, ARENA_CACHE_DIR="empty"):
        cold = whole_run("compiled", **keys)
        warm, python = (
            statistics.median(whole_run(engine, **keys) for _ in range(3))
            for engine in ("compiled", "python")
        )
    work = "a short match of `hedged(spr)`: compiled less Python"
    yield Figure(work, warm - python, "s", at_most=1.5, detail=f"{cold - python:.1f} s when cold")


def sign_game():
    def keys(power):
        return {"boards": [[2**power, 2**power]], "pointers": "sweep", "labelers": "recursive"}

    yield speed_against_peer("`recursive` against `sweep`, 2^18", 1, 2**18, "python", **keys(18))
    small, large = (whole_run("python", **keys(power)) for power in (15, 18))
    yield Figure("the same, against its time at 2^15", large / small, "times", at_most=15)


def short_matches():
    file = write_tournament(horizons=[100], repetitions=10_000)
    seconds = statistics.median(
        command("run", file, "--db", f"{n}.db", "--workers", 1)[0] for n in range(3)
    )
    yield Figure(
        "10,000 matches of 100 rounds",
        10_000 / seconds,
        "a second",
        3000,
        detail=f"`hart`; {seconds:.1f} s in all",
    )


def two_workers():
    file = write_tournament(horizons=[2**18], repetitions=20, forecasters=["foster_hart"])

    def seconds(workers):
        Path("arena.db").unlink(missing_ok=True)
        return command("run", file, "--workers", workers, "--engine", "python")[0]

    pairs = [(seconds(1), seconds(2)) for _ in range(3)]
    one, two = sorted(pairs, key=lambda pair: pair[0] / pair[1])[1]
    yield Figure(
        "two workers against one",
        one / two,
        "times",
        1.7,
        detail=f"{one:.0f} s against {two:.0f} s",
    )


def long_match(power=28):
    seconds, memory = command(
        "run",
        write_tournament(
            horizons=[2**power], forecasters=["foster_hart"], adversaries=["bernoulli"]
        ),
    )
    size = Path("arena.db").stat().st_size
    yield Figure(
        f"one stored match, T = 2^{power}: largest process",
        memory,
        "MB",
        at_most=500,
        detail=f"{seconds:.0f} s in all",
    )
    yield Figure(
        "its store, `foster_hart` against `bernoulli`",
        size / 2**power,
        "bytes a round",
        at_most=0.5,
        detail=f"{size / 1e6:.0f} MB",
    )


def billion_rounds():
    yield from long_match(30)


def starting():
    for words, target in (("--help", 0.3), ("list", 1)):
        start = [*COMMAND, words]
        seconds = statistics.median(
            timed(lambda start=start: subprocess.check_output(start)) for _ in range(7)
        )
        yield Figure(f"`arena {words}`", seconds, "s", at_most=target)
    yield Figure("`arena run quick`", command("run", "quick")[0], "s", at_most=20)


def interrupting():
    file = write_tournament(horizons=[2**34], forecasters=["hedged(hart)"])
    process = psutil.Popen([*COMMAND, "run", file], stderr=subprocess.DEVNULL)
    time.sleep(12)
    process.send_signal(signal.SIGINT)
    yield Figure("Ctrl-C in a compiled match", timed(process.wait), "s", at_most=2)


def standings():
    forecasters, adversaries = (
        [f"constant({k / 10})" for k in range(10)],
        [f"bernoulli({k / 10})" for k in range(10)],
    )
    keys = {"horizons": list(range(1, 11)), "repetitions": 100}
    arena.run(arena.Tournament(forecasters=forecasters, adversaries=adversaries, **keys))
    with contextlib.closing(sqlite3.connect("arena.db", isolation_level=None)) as connection:
        connection.execute("DROP TABLE blocks")  # so that reading a transcript would fail
    seconds = statistics.median(command("standings")[0] for _ in range(3))
    yield Figure(
        "`arena standings`, 100,000 matches",
        seconds,
        "s",
        at_most=2,
        detail="with no transcripts to read",
    )


def reading_transcripts():
    command("run", write_tournament(horizons=[2**26, 2**24], forecasters=["foster_hart"]))
    store, middle = arena.Store(), 2**25 - 500
    seconds = timed(lambda: store.transcript(1)[middle : middle + 1000].columns())
    yield Figure(
        "1,000 rounds from the middle of 2^26",
        seconds,
        "s",
        at_most=0.1,
        detail="`Store.transcript`",
    )
    query = (
        f"SELECT * FROM rounds WHERE match_id = 1 AND round > {middle} AND round <= {middle + 1000}"
    )
    first, second = (timed(lambda: store.sql(query)) for _ in range(2))
    detail = f"`Store.sql`; {first:.2f} s for the first query, which starts a process"
    yield Figure("the same in SQL", second, "s", at_most=0.1, detail=detail)
    for suffix in ("csv", "jsonl", "npz", "parquet"):
        seconds, memory = command("export", 2, "-o", f"out.{suffix}")
        Path(f"out.{suffix}").unlink()
        yield Figure(
            f"exporting 2^24 rounds as {suffix}",
            memory,
            "MB",
            at_most=300,
            detail=f"{seconds:.0f} s",
        )


def reading_records():
    rng = np.random.default_rng(0)
    days = np.datetime64("2000-01-01") + rng.integers(0, 9000, 10**6)
    rows = (f"{d},{p},{int(p > 0.5)}\n" for d, p in zip(days, rng.random(10**6), strict=True))
    write("f.csv", "date,p,y\n" + "".join(rows))
    seconds = statistics.median(
        timed(lambda: arena.read_record("f.csv", outcome="y", forecasts="p", order_by="date"))
        for _ in range(3)
    )
    yield Figure(
        "reading a million rows",
        seconds,
        "s",
        at_most=5,
        detail="distinct forecasts, ordered by date",
    )


def scoring_a_file():
    rng = np.random.default_rng(0)
    forecasts = rng.random(5 * 10**6)
    outcomes = (rng.random(len(forecasts)) < forecasts).astype(int)
    pyarrow.csv.write_csv(pyarrow.table({"p": forecasts, "y": outcomes}), "f.csv")
    seconds, memory = command("score", "f.csv", "--forecast", "p", "--outcome", "y")
    yield Figure("`arena score` on five million distinct forecasts", seconds, "s", at_most=15)
    yield Figure("its memory", memory, "MB", at_most=1000)


def solver():
    seconds, memory = command("solve", "--cells", 20, "--rounds", 40)
    yield Figure("solving 20 cells, 40 rounds", seconds, "s", at_most=30)
    yield Figure("its memory", memory, "MB", at_most=1000)


def large_solver():
    seconds, memory = command("solve", "--cells", 24, "--rounds", 40)
    yield Figure(
        "solving 24 cells, 40 rounds", seconds, "s", at_most=900, detail=f"{memory:,.0f} MB"
    )


MEASUREMENTS = [engines, champion, jumping_means, compiling, sign_game, short_matches, two_workers]
MEASUREMENTS += [long_match, starting, interrupting, standings, reading_transcripts]
MEASUREMENTS += [reading_records, scoring_a_file, solver]
SLOW = [billion_rounds, large_solver]
