"""Compiled code on disk may cost time, and never a result."""

import json
import os
import subprocess
from pathlib import Path

from arena._engine import cache
from tests.support import COMMAND, write

PLUGIN = """
    import os
    import arena

    LEVEL = float(os.environ["LEVEL"])

    @arena.compiled
    class Fixed:
        def predict(self):
            return LEVEL * %s
        def observe(self, prediction, outcome):
            pass

    @arena.hookimpl
    def arena_forecasters():
        return {"fixed": Fixed}
"""
MATCH = "match fixed bernoulli(mean=0) --horizon 8 --engine compiled --plugin p.py --debug --json"


def start(level=0.5, folder="kept"):
    variables = os.environ | {"LEVEL": str(level), "ARENA_CACHE_DIR": folder}
    return subprocess.Popen([*COMMAND, *MATCH.split()], env=variables, stdout=subprocess.PIPE)


def error_of(process):
    (row,) = json.loads(process.communicate()[0])
    assert row["engine"] == "compiled"
    return row["calibration_error"]


def entries():
    return {path.name: path.stat().st_ino for path in Path("kept").iterdir()}


def test_the_cache_is_used_and_is_never_stale():
    """Two processes may fill it at once. A changed global or source, or damage, is a miss."""
    write("p.py", PLUGIN % 1)
    assert [error_of(process) for process in (start(), start())] == [4, 4]
    first = entries()
    assert error_of(start()) == 4 and entries() == first  # nothing was written again
    assert error_of(start(level=0.25)) == 2
    write("p.py", PLUGIN % 2)
    for path in Path("kept").iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert error_of(start()) == 8


def test_a_folder_that_cannot_be_written_is_a_miss(monkeypatch):
    """Here a file stands in its way."""
    monkeypatch.setenv("ARENA_CACHE_DIR", str(write("file", "") / "below"))
    cache.write("key", b"code")
    assert cache.read("key") is None


def test_the_entries_used_longest_ago_go_first(monkeypatch):
    """And other files in the folder are left alone."""
    monkeypatch.setenv("ARENA_CACHE_DIR", "kept")
    monkeypatch.setattr(cache, "MOST_BYTES", 2500)
    write("kept/notes.txt", "mine" * 1000)
    for age, key in enumerate("ab"):
        cache.write(key, bytes(1000))
        os.utime(next(Path("kept").glob(f"{key}.*")), (age, age))
    cache.read("a")
    cache.write("c", bytes(1000))
    assert sorted(name[0] for name in entries()) == ["a", "c", "n"]
