import json
import shutil
from importlib import metadata
from pathlib import Path

import pytest

import arena
from tests.registry.test_plugins import PLUGIN
from tests.store.helpers import execute, failures
from tests.support import cli, cli_json, run, write

ENGINES_PLUGIN = """
import fractions

import arena


class Plain:
    def predict(self):
        return 0.5

    def observe(self, prediction, outcome):
        pass


@arena.compiled
class Refused:
    def predict(self):
        return float(fractions.Fraction(1, 2))

    def observe(self, prediction, outcome):
        pass


@arena.hookimpl
def arena_forecasters():
    return {"plain": Plain, "refused": Refused}
"""


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("verify") / "arena.db"
    run(path, forecasters=["foster_hart"], repetitions=2)
    run(path, name="signs", boards=[[9, 30]], pointers="random", labelers="random")
    return path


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


def test_a_missing_row_is_damage_to_the_file(sound):
    """Other clients do not enforce references."""
    shutil.copy(sound, "arena.db")
    execute("DELETE FROM matches WHERE match_id = 3")
    assert "rows of results refer to missing matches" in failures()[0][1]


def test_a_match_keeps_its_versions_and_a_failed_replay_names_the_change(caplog):
    """A later run under other versions, which plays little or nothing, overwrites none."""
    now, real = metadata.version("numpy"), metadata.version
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(metadata, "version", lambda name: "1.0" if name == "numpy" else real(name))
        run()
    store = arena.Store()
    assert run().played == 0 and store.tournaments()[0].versions["numpy"] == "1.0"
    assert f"numpy 1.0 (now {now})" in caplog.text
    run(repetitions=2)
    assert store.tournaments()[0].versions["numpy"] == f"1.0, {now}"
    found = execute("SELECT engine, versions FROM provenance ORDER BY match_id")
    assert [(e, json.loads(v)["numpy"]) for e, v in found] == [("python", "1.0"), ("python", now)]
    execute("UPDATE matches SET seed = 5")
    older, newer = (detail for _, detail in failures(replay=True, workers=1))
    assert f"played with numpy 1.0 (now {now})" in older and "numpy" not in newer


def test_a_replay_cross_checks_with_the_other_engine():
    """What cannot be compiled is skipped, and stops nothing else."""
    plugin = write("mine.py", ENGINES_PLUGIN)
    run(forecasters=["constant", "plain", "refused"], plugins=[plugin], engine="python")
    replay = "verify", "--replay", "--plugin", plugin, "--workers", 1, "--engine"
    rows = [row for row in cli_json(*replay, "compiled") if row["check"] == "replay"]
    assert [row["result"] for row in rows] == ["ok", "skipped", "skipped"]
    assert rows[0]["detail"] == "played python, replayed compiled"
    assert all("cannot be compiled" in row["detail"] for row in rows[1:])
    execute("UPDATE results SET engine = 'compiled'")
    execute("UPDATE matches SET seed = 5 WHERE match_id = 1")
    printed = cli(*replay, "python", status=1).stdout
    assert "2 ok: played compiled, replayed python" in printed and "match 1: the replay" in printed
    assert max(map(len, printed.splitlines())) <= 80
    assert "add --replay" in cli("verify", "--engine", "python", status=2).stderr
    assert "no engine 'c'" in cli(*replay, "c", status=2).stderr
