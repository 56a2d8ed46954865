import os
import resource
import signal
import sqlite3
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import arena
from arena.exceptions import StoreError
from tests.support import COMMAND, FAULTY, cli, contents, run, wait_until, write, write_tournament

SLOW = {
    "forecasters": ["saboteur(none, pause=0.002)", "foster_hart"],
    "repetitions": 30,
    "plugins": [FAULTY],
}


def start(*words):
    return psutil.Popen(
        [*COMMAND, "run", *words, "--workers", "2"],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
    )


def stored():
    try:
        return len(arena.Store().matches())
    except StoreError:
        return 0


def stop(process, how):
    """Send the signal, and see that no worker is left behind."""
    workers = process.children(recursive=True)
    process.send_signal(how)
    errors = process.communicate(timeout=30)[1]

    def gone(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(gone, workers)), 10)
    assert "Traceback" not in errors
    return workers


@pytest.mark.parametrize(
    "how", [signal.SIGINT, pytest.param(signal.SIGKILL, marks=pytest.mark.exhaustive)]
)
def test_the_same_command_finishes_a_broken_run(how):
    """Stopped as the file appears and again in mid-play, it ends as an unbroken run does."""
    file = write_tournament(**SLOW)
    for moment in (Path("arena.db").exists, stored):
        process = start(file)
        wait_until(moment)
        assert stop(process, how)
        assert process.returncode == (130 if how == signal.SIGINT else -signal.SIGKILL)
        assert sqlite3.connect("arena.db").execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert 0 < stored() < 60
    assert "incomplete" in {row.status for row in arena.Store().standings()}
    assert 0 < arena.run(file).played < 60
    arena.run(file, "unbroken.db")
    assert contents("arena.db") == contents("unbroken.db")


@pytest.mark.parametrize("place", ["in_statement", "in_exec", "in_class"])
def test_ctrl_c_in_a_library_ends_the_command_cleanly(place):
    """SQLAlchemy and Python each treat it specially, where it happens to land in them."""
    write(
        "interrupted.py",
        f"""
        import sqlalchemy as sa
        from arena._cli.main import main
        from arena._store.editing import Editor

        def interrupt(*arguments):
            raise KeyboardInterrupt

        def in_statement(editor, versions):
            sa.event.listen(editor.connection.engine, "do_execute", interrupt)
            editor.connection.exec_driver_sql("SELECT ?", (1,))

        def in_exec(editor, versions):
            exec("interrupt()")

        def in_class(editor, versions):
            class Owner:
                field = type("Field", (), dict(__set_name__=interrupt))()

        Editor.environment_id = {place}
        main()
        """,
    )
    file = write_tournament()
    ended = subprocess.run(
        [sys.executable, "-m", "interrupted", "run", file], capture_output=True, text=True
    )
    assert (ended.returncode, ended.stderr.split()[0]) == (130, "Interrupted.")
    assert not Path("arena.db-wal").exists()
    assert arena.run(file).played == 1


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("entrant", ["saboteur(hog)", "compiled_saboteur(0)"])
def test_a_stuck_worker_does_not_outlive_its_run(entrant, how):
    """Whether it is stuck in C or in compiled code."""
    keys = {"horizons": [2**21], "forecasters": [entrant]}
    process = start(write_tournament(plugins=[FAULTY], **keys))
    wait_until(lambda: any(child.cpu_times().user > 4 for child in process.children()))
    assert stop(process, how)


def test_a_second_run_on_the_same_file_is_refused_while_readers_are_not():
    """The first goes on unharmed."""
    process = start(
        write_tournament(**SLOW | {"forecasters": ["saboteur(loop)", "hart"], "repetitions": 1})
    )
    wait_until(stored)
    assert "another run is writing" in cli("run", write_tournament("other.toml"), status=2).stderr
    assert cli("sql", "SELECT count(*) FROM rounds", "--format", "csv").stdout.split()[1] == "50"
    assert process.poll() is None
    stop(process, signal.SIGINT)


def test_a_full_disk_ends_the_run_cleanly():
    """A limit on file size stands in for the disk. What was stored stays, and a rerun finishes."""
    run(name="earlier")
    file = write_tournament(horizons=[60_000], adversaries=["uniform"], repetitions=12)

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_500_000, 2_500_000))

    assert "disk" in cli("run", file, status=2, preexec_fn=small_disk).stderr
    assert len(arena.Store().matches("earlier")) == 1
    cli("run", file)
    assert [row.result for row in arena.Store().verify()] == ["ok"] * 14


def test_a_read_only_folder_can_be_read_but_not_run_in(tmp_path):
    """Root gives up its right to ignore permissions, for these commands only."""
    run()
    file, before = write_tournament(seed=5), Path("arena.db").read_bytes()
    unprivileged = {}
    if os.geteuid() == 0:
        import ctypes

        drop_capability, ignore_permissions = 24, 1
        unprivileged["preexec_fn"] = lambda: ctypes.CDLL(None).prctl(
            drop_capability, ignore_permissions
        )
    tmp_path.chmod(0o555)
    try:
        assert (
            "Permission denied"
            in cli("run", file, "--db", "new.db", status=2, **unprivileged).stderr
        )
        assert "read-only" in cli("run", file, status=2, **unprivileged).stderr
        assert "hart" in cli("standings", **unprivileged).stdout
        assert "50" in cli("sql", "SELECT count(*) FROM rounds", **unprivileged).stdout
    finally:
        tmp_path.chmod(0o755)
    assert Path("arena.db").read_bytes() == before


pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="these use Linux's signals and limits"
)
