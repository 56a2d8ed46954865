import logging
from pathlib import Path

import pytest

import arena
from arena._plugins import loose
from arena._plugins.registry import Registry
from arena._running.loading import faults_on_loading
from arena._tournament.schedule import make_schedule
from arena._tournament.submissions import submitted_files
from arena.exceptions import InputError
from tests.support import cli, cli_json, write, write_tournament


def forecaster(value, name="Mine", hook=None):
    text = f"class {name}:\n    def predict(self):\n        return {value}\n\n"
    text += "    def observe(self, prediction, outcome):\n        pass\n\n"
    if hook:
        text += "import arena\n@arena.hookimpl\ndef arena_forecasters():\n"
        text += f"    return {{{hook!r}: {name}}}\n"
    return text


def test_a_class_plays_whatever_some_have_handed_in():
    """Each is scored as itself, though stems, names and whole files are shared."""
    write("in/ada/answer.py", forecaster(0.25, hook="mine"))
    write("in/bob/answer.py", forecaster(0.5, hook="mine"))
    write("in/copy/answer.py", forecaster(0.5, hook="mine"))
    write("in/cy.py", forecaster(0.75) + forecaster(1.0, "TheOther") + forecaster(0, "_Helper"))
    write("in/constant.py", forecaster(0.125, hook="constant"))
    write("in/syntax.py", "def predict(:")
    write("in/dies.py", "import os\nos._exit(3)")
    write("in/asks.py", "input()")
    write("in/half.py", "class Half:\n    def predict(self):\n        return 0.5")
    refusing = (
        "    def __init__(self):\n        raise __import__('arena').exceptions.ParameterError()"
    )
    write("in/refuses.py", forecaster(0.5) + refusing)
    write("in/.ipynb_checkpoints/cy.py", "def (")
    write("in/notes.txt", "def (")
    keys = {"forecasters": ["constant"], "adversaries": ["bernoulli(mean=0)"], "horizons": [8]}
    rows = cli_json("run", write_tournament(submissions="in", **keys), status=1)
    rows = {row["entrant"]: row for row in rows if row["role"] != "adversary"}
    assert {name: row["score"] for name, row in rows.items() if row["status"] == "ok"} == {
        "constant": 4,
        "constant.py": 1,
        "ada/answer": 2,
        "bob/answer": 4,
        "copy/answer": 4,
        "cy: mine": 6,
        "cy: the_other": 8,
    }
    failed = {name: str(row) for name, row in rows.items() if row["status"] != "ok"}
    assert failed.keys() == {"syntax", "dies", "asks", "half", "refuses"}
    assert "SyntaxError" in failed["syntax"] and "lacks observe" in failed["half"]
    assert "EOFError" in failed["asks"]
    assert "syntax" in cli("standings").stdout


@pytest.mark.parametrize("code", ["while True: pass", "import time; time.sleep(1000)"])
def test_a_file_that_hangs_on_loading_is_named_with_its_line(code):
    """Whether it works or sleeps; the next file is still tried."""
    hangs, fine = (write(*f).resolve() for f in [("a.py", f"\n{code}"), ("b.py", forecaster(0))])
    faults = faults_on_loading([hangs, fine], workers=1, seconds=1)
    assert list(faults) == [hangs] and "a.py, line 2 failed to load: it timed out" in faults[hangs]


def test_a_plugin_that_is_slow_to_load_is_not_silent(monkeypatch, caplog):
    """The user's own files have no limit, since they may load a large model."""
    monkeypatch.setattr(loose, "_SLOW_SECONDS", 0.05)
    with caplog.at_level(logging.WARNING):
        Registry([write("slow.py", "import time\ntime.sleep(1)\n" + forecaster(0))], installed=())
    assert "slow.py is still loading, at line 2" in caplog.text


def test_a_submission_adds_no_metric_and_no_listener():
    """It enters its strategies, and changes nothing for anybody else."""
    hooks = "@arena.hookimpl\ndef arena_metrics():\n    return {'brier': lambda buckets: -1}\n"
    hooks += "@arena.hookimpl\ndef arena_match_finished(result):\n    pass\n"
    write("in/ada.py", forecaster(0.5, hook="hart") + hooks)
    keys = {"horizons": [8], "forecasters": ["hart"], "adversaries": ["ramp"]}
    schedule = make_schedule(arena.Tournament(submissions="in", **keys))
    assert schedule.registry.metrics()["brier"].plugin.built_in
    assert not schedule.registry.has_listeners
    assert [entry.entrant.plugin.built_in for entry in schedule.entries] == [True, False, True]


@pytest.mark.parametrize(
    ("places", "labels"),
    [
        (["a"], ["sub/z", "x", "y"]),
        (["a/*.py"], ["x", "y"]),
        (["*/x.py"], ["a/x", "b [2]/x"]),
        (["a", "b [2]"], ["sub/z", "a/x", "y", "b [2]/x"]),
        (["a/x.py", "a/../a/*.py"], ["x", "y"]),
    ],
)
def test_folders_globs_and_files_give_distinct_labels(places, labels):
    """A file enters once, however often it is named."""
    for name in ("a/x.py", "a/y.py", "a/sub/z.py", "b [2]/x.py", "a/__MACOSX/._x.py"):
        write(name, "")
    assert list(submitted_files(Path(), map(Path, places)).values()) == labels


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("nowhere", "submissions: nothing is at nowhere"),
        ("empty", "submissions: empty holds no .py file"),
        ("broken", r"no forecaster has entered\n- ada: ada.py.* SyntaxError"),
    ],
)
def test_nothing_to_enter_is_an_error_that_says_why(place, message):
    """And no database is made."""
    Path("empty").mkdir()
    write("broken/ada.py", "def (")
    with pytest.raises(InputError, match=message):
        arena.run(write_tournament(forecasters=[], submissions=place), workers=1)
    assert not Path("arena.db").exists()
