import shutil
from pathlib import Path

import pytest

import arena
from tests.registry.test_plugins import PLUGIN
from tests.store.test_database import execute
from tests.support import cli, run, write


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("verify") / "arena.db"
    run(path, forecasters=["foster_hart"], repetitions=2)
    run(path, name="signs", boards=[[9, 30]], pointers="random", labelers="random")
    return path


def failures(**options):
    return [
        (row.match_id, row.detail)
        for row in arena.Store().verify(**options)
        if row.result == "failed"
    ]


@pytest.mark.parametrize(
    ("damage", "match_id", "detail"),
    [
        (
            "UPDATE results SET calibration_error = calibration_error + 0.001",
            1,
            "calibration_error is stored as",
        ),
        ("UPDATE results SET brier = NULL", 1, "brier is stored as"),
        ("UPDATE results SET preserved = preserved + 1", 3, "preserved is stored as"),
        ("UPDATE buckets SET ones = ones + 1", 2, "buckets differ"),
        ("DELETE FROM buckets", 2, "buckets are missing"),
        ("UPDATE metrics SET value = 99", 1, "the metric"),
        ("UPDATE checkpoints SET calibration_error = 99", 1, "the checkpoint at round"),
        ("DELETE FROM blocks", 3, "is missing"),
        ("UPDATE blocks SET data = substr(data, 1, length(data) - 1) || 'x'", 1, "is damaged"),
        ("UPDATE blocks SET data = (SELECT data FROM blocks WHERE match_id = 2)", 1, "differ"),
    ],
)
def test_damage_is_found_in_the_right_match(sound, damage, match_id, detail):
    """And nowhere else."""
    shutil.copy(sound, "arena.db")
    execute(f"{damage} WHERE match_id = {match_id}")
    ((found, message),) = failures()
    assert found == match_id and detail in message


def test_a_replay_finds_what_recomputing_cannot(sound):
    """A match that is consistent, but is not what its seed gives."""
    shutil.copy(sound, "arena.db")
    assert "replay: 3 ok, 0 failed" in cli("verify", "--replay").stdout
    execute("UPDATE matches SET seed = 5 WHERE match_id = 2")
    assert failures() == []
    assert "replay: 2 ok, 1 failed" in cli("verify", "--replay", status=1).stdout


def test_a_replay_runs_no_code_that_the_user_did_not_pass():
    """The database names the file, and that is not enough."""
    plugin = write("mine.py", PLUGIN % ("open('ran', 'w').close()", 0.25, "mine"))
    run(forecasters=["mine"], plugins=[plugin])
    Path("ran").unlink()
    assert "--plugin" in cli("verify", "--replay").stdout and not Path("ran").exists()
    assert "replay: 1 ok" in cli("verify", "--replay", "--plugin", plugin).stdout
    write("mine.py", PLUGIN % ("", 0.75, "mine"))
    assert "have changed since" in cli("verify", "--replay", "--plugin", plugin).stdout
