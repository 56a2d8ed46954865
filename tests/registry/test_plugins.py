import os
import subprocess
import sys
from pathlib import Path

import pytest

import arena
from arena._plugins.registry import Registry
from arena.exceptions import InputError
from tests.support import cli, cli_json, run, write, write_tournament

PLUGIN = """
import arena
%s
class Mine:
    def predict(self):
        return %s
    def observe(self, prediction, outcome):
        pass

@arena.hookimpl
def arena_forecasters():
    return {"%s": Mine}
"""


def install(name, source):
    """Lay out a distribution as an installer would, and give the environment that finds it."""
    write(f"site/{name}/__init__.py", source)
    write(
        f"site/{name}-1.0.dist-info/METADATA",
        f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n",
    )
    write(f"site/{name}-1.0.dist-info/entry_points.txt", f"[arena]\n{name} = {name}\n")
    return {"env": os.environ | {"PYTHONPATH": "site", "PYTHONDONTWRITEBYTECODE": "1"}}


def test_a_plugin_that_fails_to_import_is_reported_once():
    """And everything else works."""
    found = install("broken", "import no_such_module")
    done = cli("run", write_tournament(repetitions=4), **found)
    assert done.stderr.count("no_such_module") == 1 and "played 4 matches" in done.stderr


def test_two_claims_on_one_name_are_an_error_only_when_it_is_used():
    """The error names both, and plugin.name picks one."""
    install("one", PLUGIN % ("", 0.25, "twin"))
    found = install("two", PLUGIN % ("", 0.75, "twin"))
    assert cli("match", "hart", "ramp", "--horizon", 4, **found).stderr == ""
    refusal = cli("match", "twin", "ramp", "--horizon", 4, status=2, **found).stderr
    assert "one.twin" in refusal and "two.twin" in refusal
    (row,) = cli_json("match", "two.twin", "bernoulli(0)", "--horizon", 4, **found)
    assert row["calibration_error"] == 3


def test_a_users_strategy_shadows_a_built_in_with_a_notice(caplog):
    """The built-in stays within reach."""
    plugins = [write("mine.py", PLUGIN % ("", 0.25, "constant"))]
    assert arena.play("constant", "ramp", horizon=1, plugins=plugins).predictions[0] == 0.25
    assert "write baselines.constant" in caplog.text
    assert (
        arena.play("baselines.constant", "ramp", horizon=1, plugins=plugins).predictions[0] == 0.5
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def broken(:\n", "SyntaxError"),
        ("\nraise SystemExit(0)", "line 2 failed to load"),
        ("x = 1", "no function marked @arena.hookimpl"),
        ((PLUGIN % ("", 0, "a")).replace("forecasters", "forcasters"), "mean 'arena_forecasters'"),
        ((PLUGIN % ("", 0, "a")).replace(": Mine}", ": Mine()}"), "must be a class"),
        (PLUGIN % ("def arena_labelers(): ...", 0, "a"), "arena_labelers lacks the mark"),
        (PLUGIN % ("", 0, "a b"), "must be letters"),
    ],
)
def test_a_bad_loose_file_is_named_with_its_fault(source, message):
    """Before anything is played."""
    with pytest.raises(InputError, match=rf"mine\.py.*{message}"):
        run(plugins=[write("mine.py", source)])


def test_editing_a_loose_file_replays_its_matches_and_no_others():
    """The old results are kept, but are no longer shown as current."""

    def played(value):
        plugins = [write("mine.py", PLUGIN % ("", value, "mine"))]
        return run(forecasters=["mine", "hart"], plugins=plugins).played

    assert [played(0.25), played(0.25), played(0.75)] == [2, 0, 1]
    store = arena.Store()
    (current,) = store.matches(forecaster="mine")
    assert store.transcript(current.match_id).predictions[0] == 0.75
    assert [row.current for row in store.matches(forecaster="mine", stale=True)] == [False, True]
    assert "stale" in cli("show", 1).stderr
    assert played(0.25) == 0


def test_editing_a_module_of_a_package_replays_its_matches_and_no_others():
    """Also where it is nested in a built-in; another plugin's matches stay."""
    labeler = "from pack.signs import Labeler\n"
    labeler += "@arena.hookimpl\ndef arena_labelers():\n    return {'own': Labeler}"
    install("other", PLUGIN % ("", 0.5, "other"))
    found = install("pack", PLUGIN % (labeler, 0.5, "mine"))
    file = write_tournament(forecasters=["mine", "spr(labeler=own)", "spr", "other"])
    for sign, played in ((1, 4), (1, 0), (-1, 2)):
        write(
            "site/pack/signs.py",
            f"class Labeler:\n    def label(self, board, cell):\n        return {sign}",
        )
        assert f"played {played} matches" in cli("run", file, **found).stderr


def test_importing_the_library_configures_and_loads_nothing():
    """No logging set-up; and a small match never imports Numba."""
    code = """if True:
        import logging, sys, arena
        assert not {"numpy", "sqlalchemy", "structlog"} & sys.modules.keys()
        arena.play("spr", "oblivious", horizon=1000)
        import structlog
        print(structlog.is_configured(), logging.root.handlers, "numba" in sys.modules)
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False [] False\n"


@pytest.mark.parametrize(
    ("word", "spared"),
    [("--help", {"numpy", "sqlalchemy", "scipy"}), ("list", {"numba", "sqlalchemy", "scipy"})],
)
def test_a_quick_command_does_not_import_slow_libraries(word, spared):
    command = [sys.executable, "-X", "importtime", "-m", "arena", word]
    timings = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in timings.splitlines()}
    assert "typer" in imported
    assert not imported & spared


def test_a_plugin_that_fails_validation_leaves_nothing_registered(monkeypatch):
    """Its good hook comes first, so that pluggy has taken that in when it finds the bad one."""
    write(
        "site/half_good.py",
        """
        import arena

        @arena.hookimpl
        def arena_forecasters():
            return {"left_over": int}

        @arena.hookimpl
        def arena_match_finished(wrong_name):
            pass
        """,
    )
    write("site/half_good-1.dist-info/METADATA", "Name: half-good\nVersion: 1\n")
    write("site/half_good-1.dist-info/entry_points.txt", "[arena]\naaa = half_good\n")
    monkeypatch.syspath_prepend(Path("site").absolute())
    registry = Registry()
    assert not registry.knows("forecaster", "left_over") and not registry.has_listeners
    assert registry.knows("forecaster", "hart")
