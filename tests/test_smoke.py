"""One pass through every library that we lean on. CI runs it on other versions of them too."""

from pathlib import Path

import pytest

import arena
from tests.support import cli, cli_json, write, write_tournament


def test_a_run_can_be_queried_replayed_drawn_and_merged():
    """Compiled, and cross-checked in Python."""
    keys = {"forecasters": ["split_hedge", "spr"], "adversaries": ["pusher", "ramp"]}
    cli("run", write_tournament(repetitions=2, **keys), "--engine", "compiled", "--workers", 1)
    assert "replay: 6 ok" in cli("verify", "--replay", "--engine", "python").stdout
    assert cli_json("sql", "SELECT count(*) AS n FROM rounds") == [{"n": 300}]
    cli("plot", "standings", "-o", "s.png")
    cli("merge", "arena.db", "--db", "other.db")
    assert arena.Store("other.db").standings() == arena.Store().standings()
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")


def test_an_attack_finds_the_far_end():
    """The optimiser's model is asked too."""
    words = ("attack", "constant(value=0.1)", "--horizon", 100, "--among", "bernoulli")
    assert cli_json(*words, "--trials", 40, "--workers", 1)[0]["score"] > 80


@pytest.mark.parametrize("text", ["p;y\n0,25;0\n0,75;1\n", '{"p": [0.25, 0.75], "y": [0, 1]}'])
def test_a_file_is_scored(text):
    """Through the readers."""
    (row,) = cli_json("score", write("f", text), "--forecast", "p", "--outcome", "y")
    assert row["brier"] == 0.0625


def test_help_and_bad_options():
    """They go through the parser of the command line."""
    assert "attack" in cli("--help").stdout and "--cells" in cli("solve", "--help").stdout
    assert "--db" in cli("standings", "--db", "a", "--db", "b", status=2).stderr
    assert "Missing argument" in cli("match", status=2).stderr
    assert "hrizon" in cli("match", "hart", "ramp", "--hrizon", 5, status=2).stderr
