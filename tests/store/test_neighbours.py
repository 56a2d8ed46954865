"""A run beside other connections, and what its death leaves behind."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

import arena
from arena.exceptions import InputError
from tests.store.helpers import (
    dump,
    execute,
    failures,
    format_1,
    half_read,
    read_only,
    slow_run,
    slow_tournament,
    started,
    stored,
)
from tests.support import cli, run, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use Linux's locks")
COUNT = "SELECT count(*) AS n FROM calibration_results"


def is_locked():
    """As another process sees it."""
    code = "import sqlite3; sqlite3.connect('arena.db', 0).execute('BEGIN EXCLUSIVE')"
    done = subprocess.run([sys.executable, "-S", "-c", code], capture_output=True, text=True)
    return "locked" in done.stderr


@pytest.mark.parametrize(
    "use",
    [
        lambda store: store.sql("SELECT count(*) FROM rounds"),
        lambda store: (store.standings(), store.transcript(1).means, store.verify()),
        lambda store: store.export(1, "arena.db", "csv"),
        lambda store: arena.merge("arena.db", db="copy.db"),
    ],
    ids=["sql", "reading", "export", "merge"],
)
def test_the_library_leaves_the_users_own_locks_alone(use):
    """A process loses its locks on a file when any descriptor of it is closed."""
    format_1()
    with half_read():
        with suppress(InputError):
            use(arena.Store())
        assert is_locked()
    assert not is_locked()


def test_a_notebook_watches_a_run_through_both_doors():
    """Its own connection sees every result, and the file stays sound."""
    with slow_run(slow_tournament(42), 0.05) as process:
        wait_until(stored)
        with closing(sqlite3.connect("arena.db")) as plain:

            def look():
                seen = plain.execute(COUNT).fetchall()[0][0]
                assert seen <= arena.Store().sql(COUNT)[0].n
                return process.poll() is not None

            wait_until(look)
            assert (process.returncode, plain.execute(COUNT).fetchall()) == (0, [(42,)])
    assert dump() and failures() == []


def test_a_pager_does_not_stop_a_run():
    """It goes on showing what was there when it began."""
    run(name="long", horizons=[9000])
    with started("sql", "SELECT * FROM rounds", "--format", "csv") as pager:
        assert "prediction" in pager.stdout.readline()
        assert run(name="beside").played == 1 and stored() == 2
        assert len(pager.stdout.readlines()) == 9000
    assert execute(COUNT) == [(2,)] and dump()


def test_a_reader_stops_no_upgrade_merge_or_removal():
    """Its view stays whole. Once it has left, the database is one file again."""
    before = format_1().read_bytes()
    with half_read() as reader:
        arena.remove("cup")
        arena.merge(format_1("other.db"))
        arena.remove("rain")
        assert {row.tournament for row in arena.Store().tournaments()} == {"cup", "board"}
        assert reader.execute(COUNT).fetchall() == [(7,)]
        assert subprocess.check_output(["cat", "arena.db"]) == before
    arena.compact()
    assert [path.name for path in Path().glob("arena.db*")] == ["arena.db"]
    assert execute(COUNT) == [(6,)] and failures() == []


def test_a_reader_that_goes_on_to_write_cannot_damage_the_file():
    """It does not know that its view is old."""
    format_1()
    arena.compact()
    with half_read() as reader:
        arena.remove("rain")
        with suppress(sqlite3.OperationalError):
            reader.execute("CREATE TABLE mine AS SELECT * FROM metrics")
    assert dump() and failures() == [] and execute(COUNT) == [(6,)]


def test_the_file_is_kept_up_to_date_again_once_a_reader_has_left():
    """Even beside a connection that is open and idle."""
    format_1()
    with half_read():
        arena.remove("rain")
    assert execute(COUNT) == [(6,)]
    with closing(sqlite3.connect("arena.db")) as idle:
        idle.execute(COUNT).fetchall()
        arena.remove("cup")
        subprocess.check_call(["cp", "arena.db", "copy.db"])
    assert execute(COUNT, "copy.db") == [(0,)]


def test_what_a_killed_run_leaves_can_be_copied_and_read(tmp_path):
    """Without its log too, and in a read-only folder. Verify knows that the run never ended."""
    file = slow_tournament(400)
    with slow_run(file, 0.1) as process:
        wait_until(lambda: stored() >= 4)
        assert failures() == []
        assert "still running" in arena.Store().verify()[1].detail
        seen = stored()
        wait_until(lambda: stored() > seen)  # so the checkpoint of what was seen is over
        process.kill()
    for name, endings in {"bare": [""], "logged": ["", "-wal"]}.items():
        (tmp_path / name).mkdir()
        for ending in endings:
            shutil.copy(f"arena.db{ending}", name)
        with read_only(tmp_path / name) as unprivileged:
            db = "--db", f"{name}/arena.db"
            counted = cli("sql", COUNT, "--format", "csv", *db, **unprivileged).stdout
            assert int(counted.split()[1]) >= seen
    assert "never ended" in cli("verify", "--db", "bare/arena.db", status=1).stdout
    assert f"{stored()} of its 400" in failures()[0][1]
    arena.run(file, workers=1)
    assert failures() == [] and execute("PRAGMA journal_mode") == [("delete",)]


def test_a_log_that_a_reader_holds_back_is_named():
    """Whoever copies the file must know of it."""
    format_1()
    with half_read():
        assert "arena.db-wal" in cli("remove", "rain", "--yes").stderr
