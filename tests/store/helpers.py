"""Helpers for the tests of the store: plain clients, slow runs, and deaths at chosen moments."""

import ctypes
import itertools
import multiprocessing
import os
import signal
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

import arena
from arena.exceptions import StoreError
from tests.support import COMMAND, write, write_tournament

_DAWDLER = """
import os
import time

import arena


class Dawdler:
    def __init__(self):
        time.sleep(float(os.environ.get("DAWDLE", 0)))

    def predict(self):
        return 0.5

    def observe(self, prediction, outcome):
        pass


@arena.hookimpl
def arena_forecasters():
    return {"dawdler": Dawdler}
"""


def execute(sql, path="arena.db"):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(sql).fetchall()


def dump(path="arena.db"):
    """All that a sound file holds."""
    assert execute("PRAGMA integrity_check", path) == [("ok",)]
    assert execute("PRAGMA foreign_key_check", path) == []
    with closing(sqlite3.connect(path)) as connection:
        return [*connection.iterdump(), *connection.execute("PRAGMA user_version")]


def format_1(path="arena.db"):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(Path(__file__).with_name("format_1.sql").read_text())
    return Path(path)


def failures(path="arena.db", **options):
    rows = arena.Store(path).verify(**options)
    return [(row.match_id, row.detail) for row in rows if row.result == "failed"]


def stored(path="arena.db"):
    try:
        return len(arena.Store(path).matches())
    except StoreError:
        return 0


def slow_tournament(matches, **keys):
    """Its matches take their time only in `slow_run`."""
    keys |= {"forecasters": ["dawdler"], "adversaries": ["uniform"], "repetitions": matches}
    return write_tournament(plugins=[write("dawdler.py", _DAWDLER)], **keys)


@contextmanager
def started(*words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *map(str, words)], **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def slow_run(file, seconds_a_match, **options):
    environment = os.environ | {"DAWDLE": str(seconds_a_match)}
    return started("run", file, "--workers", 1, env=environment, **options)


@contextmanager
def half_read(path="arena.db"):
    """A plain connection in the middle of a query, as a pager or a notebook leaves one."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        cursor = connection.execute("SELECT name FROM sqlite_master")
        cursor.fetchone()
        with closing(cursor):
            yield connection


_forks = multiprocessing.get_context("forkserver")  # which has the imports of tests.support


def in_a_process(action, *arguments):
    """Its exit code."""
    process = _forks.Process(target=action, args=arguments)
    process.start()
    process.join(120)
    process.kill()
    return process.exitcode


def _killed_at(moment, action, *arguments):
    """Kill this process before that statement of its first change. Changes reach the disk."""
    counter = itertools.count()
    writing = []

    def trace(statement):
        if statement == "BEGIN IMMEDIATE":
            writing.append(True)
        if writing and next(counter) == moment:
            os.kill(os.getpid(), signal.SIGKILL)

    @sa.event.listens_for(sa.pool.Pool, "connect")
    def watch(connection, _record):
        connection.execute("PRAGMA cache_size = 1")
        connection.set_trace_callback(trace)

    action(*arguments)


def dies_at(moment, action, *arguments):
    """False if the action was over before that statement."""
    code = in_a_process(_killed_at, moment, action, *arguments)
    assert code in (0, -signal.SIGKILL)
    return bool(code)


@contextmanager
def read_only(folder):
    """Gives the options of `cli` with which even root cannot write there."""
    drop_capability, ignore_permissions = 24, 1
    paths = {path: path.stat().st_mode for path in (*folder.iterdir(), folder)}
    for path, mode in paths.items():
        path.chmod(mode & ~0o222)
    try:
        yield {"preexec_fn": lambda: ctypes.CDLL(None).prctl(drop_capability, ignore_permissions)}
    finally:
        for path, mode in paths.items():
            path.chmod(mode)
