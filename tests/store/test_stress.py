"""Runs, kills, readers of every kind and a full disk, in an order that a seed gives."""

import random
import resource
import signal
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, suppress

import pandas as pd
import pytest

import arena
from tests.store.helpers import (
    dump,
    failures,
    format_1,
    half_read,
    slow_run,
    slow_tournament,
    started,
    stored,
)
from tests.support import contents, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's limits")
MATCHES, HORIZON = 150, 500
RESULTS = "SELECT * FROM calibration_results"


def a_half_read_query(stack):
    stack.enter_context(half_read())


def a_notebook(stack):
    connection = stack.enter_context(closing(sqlite3.connect("arena.db")))
    assert len(pd.read_sql(RESULTS, connection)) <= len(arena.Store().sql(RESULTS))


def a_read_only_transaction(stack):
    connection = stack.enter_context(closing(sqlite3.connect("file:arena.db?mode=ro", uri=True)))
    connection.execute("BEGIN")
    before = connection.execute(RESULTS).fetchall()

    @stack.callback
    def its_view_has_not_changed():
        assert connection.execute(RESULTS).fetchall() == before
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def a_pager(stack):
    query = "SELECT * FROM rounds, metrics, checkpoints"
    assert stack.enter_context(started("sql", query)).stdout.readline()


def a_check(_stack):
    assert [detail for _, detail in failures() if "never ended" not in detail] == []


def a_backup(_stack):
    assert arena.merge("arena.db", db="backup.db")[0].conflicts == []


READERS = [a_half_read_query, a_notebook, a_read_only_transaction, a_pager, a_check, a_backup]


def fill_the_disk(file, room):
    """A limit on the size of each file stands in for it."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    with slow_run(file, 0, preexec_fn=limit) as process:
        errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and "Traceback" not in errors, errors


def stop_a_run(file, how, rng, readers, stack):
    before = stored()
    with slow_run(file, 0.2) as process:
        wait_until(lambda: stored() > before or process.poll() is not None)
        for reader in readers:
            reader(stack)
        with suppress(subprocess.TimeoutExpired):
            process.wait(rng.uniform(0, 0.6))
        process.send_signal(how)
        errors = process.communicate(timeout=120)[1]
    assert process.returncode in (130, -signal.SIGKILL), errors


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in (1, 2, 3))]
)
def test_nothing_changes_the_results(seed):
    """The file starts in format 1, and ends sound, with what an undisturbed run gives."""
    rng, file = random.Random(seed), slow_tournament(MATCHES, horizons=[HORIZON])
    format_1()
    mishaps = [signal.SIGKILL, signal.SIGKILL, signal.SIGINT, "full disk"]
    earlier, later = (rng.sample(READERS, len(READERS)) for _ in range(2))
    for turn, mishap in enumerate(rng.sample(mishaps, len(mishaps))):
        before = stored()
        with ExitStack() as open_readers:
            for reader in earlier[turn :: len(mishaps)]:
                reader(open_readers)
            if mishap == "full disk":
                fill_the_disk(file, rng.randrange(300_000, 500_000))
            else:
                stop_a_run(file, mishap, rng, later[turn % 2 :: 2], open_readers)
        assert before <= stored() < MATCHES and dump()
    with ExitStack() as open_readers:
        rng.choice(READERS)(open_readers)
        assert 0 < arena.run(file, workers=1).played < MATCHES
    arena.run(file, format_1("undisturbed.db"), workers=1)
    arena.merge("arena.db", db="backup.db")
    for path in ("arena.db", "backup.db"):
        assert dump(path) and failures(path) == []
        assert contents(path) == contents("undisturbed.db")
