import json
import linecache
import sys
from pathlib import Path
from subprocess import run as run_process

import pytest

import arena
from arena.exceptions import IllegalMoveError
from tests.support import COMMAND, FAULTY, cli, cli_json, run, write

STOPPING = """
    import arena

    @arena.compiled(pays_from=1)
    class Stopping:
        def __init__(self):
            self.seen = 0

        def predict(self):
            if self.seen == 7:
                breakpoint()
            return 0.5

        def observe(self, prediction, outcome):
            self.seen += 1

    @arena.hookimpl
    def arena_forecasters():
        return {"stopping": Stopping}
"""


def debugged(*words, typed=""):
    command = [*COMMAND, "match", *map(str, words), "--horizon", "20", "--debug"]
    return run_process(command, input=typed, capture_output=True, text=True, timeout=120)


def test_a_breakpoint_stops_in_the_strategy():
    """The match then goes on to its usual result, and JSON stays apart from the debugger."""
    words = "stopping", "ramp", "--plugin", write("stopping.py", STOPPING)
    done = debugged(*words, "--json", "-o", "here.csv", typed="p self.seen * 1111\nc\n")
    assert done.returncode == 0 and "7777" in done.stderr
    (usual,) = cli_json("match", "constant", "ramp", "--horizon", 20, "-o", "there.csv")
    (found,) = json.loads(done.stdout)
    assert found.keys() == usual.keys() and found["brier"] == usual["brier"]
    assert Path("here.csv").read_text() == Path("there.csv").read_text()


def test_a_breakpoint_in_a_worker_says_what_to_do():
    """It is a forfeit."""
    words = "stopping", "ramp", "--horizon", 20, "--plugin", write("stopping.py", STOPPING)
    (found,) = cli_json("match", *words, "--engine", "python", status=1)
    assert found["failure_round"] == 8 and "breakpoint() needs --debug" in found["message"]


def test_debug_on_the_command_line_ends_with_the_strategys_traceback():
    """Even for sys.exit, whose status would otherwise become the command's."""
    done = debugged("saboteur(exit)", "ramp", "--plugin", FAULTY)
    assert (done.returncode, done.stdout) == (1, "")
    assert "sys.exit(3)" in done.stderr and "round 5, by the forecaster" in done.stderr
    refused = cli("match", "hart", "ramp", "--horizon", 9, "--debug", "--db", "a.db", status=2)
    assert "stores nothing" in refused.stderr and not Path("a.db").exists()


def test_debug_raises_what_would_be_a_forfeit(caplog):
    """In either game, from a constructor too. Without it, each message points to it."""
    keys = {"plugins": [FAULTY], "debug": True}
    for at in (0, 5):
        with pytest.raises(RuntimeError, match=f"a bug in the plugin\n.* round {at}, by the adv"):
            arena.play("hart", f"saboteur(raise, at={at})", horizon=9, **keys)
    with pytest.raises(RuntimeError, match="round 4, by the labeler"):
        arena.play("sweep", "saboteur(raise)", cells=9, rounds=9, **keys)
    with pytest.raises(IllegalMoveError, match="nan"):
        arena.play("compiled_saboteur(2)", "ramp", horizon=2**22, **keys)
    forfeit = arena.play("saboteur(raise)", "ramp", horizon=9, plugins=[FAULTY])
    assert "debug=True" in caplog.text and "--debug" in forfeit.traceback


CELL = """\
class FromACell:
    def __init__(self, hangs: bool = False):
        self.hangs = hangs

    def predict(self):
        while self.hangs: "it hangs here"
        return {}["it fails here"]

    def observe(self, prediction, outcome):
        pass
"""


def test_a_run_tells_of_its_failures_and_keeps_the_lines_of_a_cell(caplog, monkeypatch):
    """A cell has no file: as in IPython, only this process's linecache knows its text."""
    name, scope = "<cell-1>", {"__name__": "__main__"}
    monkeypatch.setitem(linecache.cache, name, (len(CELL), None, CELL.splitlines(True), name))
    exec(compile(CELL, name, "exec"), scope)
    cls = scope["FromACell"]
    run(forecasters=[cls, arena.Factory(cls, hangs=True), "hart"], repetitions=2, timeout=0.2)
    assert "4 matches failed" in caplog.text and "debug=True" in caplog.text
    assert caplog.text.count("KeyError: 'it fails here'") == 1
    store = arena.Store()
    assert 'return {}["it fails here"]' in store.match(1).traceback
    assert sys.platform == "win32" or "it hangs here" in store.match(3).traceback
