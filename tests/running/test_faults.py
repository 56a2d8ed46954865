import shlex
from pathlib import Path

import pytest

import arena
from arena.exceptions import ParameterError
from tests.support import FAULTY, cli, cli_json, run, write, write_tournament

FAULTS = {
    "raise": ("forfeit", "a bug in the plugin"),
    "exit": ("forfeit", "SystemExit"),
    "interrupt": ("forfeit", "KeyboardInterrupt"),
    "read": ("forfeit", "EOFError"),
    "die": ("crash", "exited with status 7"),
    "kill": ("crash", "SIGKILL"),
    "segfault": ("crash", "SIGSEGV"),
    "loop": ("timeout", "not over after 0.3 s of processor time"),
    "hog": ("timeout", "not over after 0.3 s of processor time"),
}


def check_every_fault(**options):
    forecasters = ["constant", *(f"saboteur({how})" for how in FAULTS)]
    summary = run(forecasters=forecasters, plugins=[FAULTY], timeout=0.3, **options)
    assert summary.failed == len(FAULTS)
    store = arena.Store()
    sound, *failed = (store.match(row.match_id) for row in store.matches())
    assert sound.status == "ok"
    for match, (how, (status, message)) in zip(failed, FAULTS.items(), strict=True):
        assert (match.status, match.at_fault, match.failure_round) == (status, "forecaster", 5), how
        assert message in match.message and match.calibration_error is None
        assert match.outcomes.tolist() == sound.outcomes[:4].tolist()
        assert how in ("die", "kill") or "misbehave" in match.traceback


def test_each_fault_loses_one_match():
    """With its status, the side, the round, the traceback and the rounds so far."""
    check_every_fault(workers=2)


@pytest.mark.parametrize("how", ["raise", "die", "loop"])
def test_the_adversary_and_the_labeler_are_blamed_too(how):
    """Also past the first block of rounds, and in the middle of a batch."""
    keys = {"plugins": [FAULTY], "timeout": 0.7}
    run(horizons=[70_000], adversaries=[f"saboteur({how}, at=66000)"], **keys)
    run(
        boards=[[3, 9], [6, 9], [2, 9]],
        pointers="sweep",
        labelers=f"saboteur({how})",
        name="s",
        **keys,
    )
    store = arena.Store()
    assert [row.at_fault for row in store.matches()] == ["adversary", None, "labeler", None]
    assert len(store.match(1).outcomes) == 65_999
    assert store.transcript(3).cells.tolist() == [1, 2, 3]
    assert {row.result for row in store.verify()} == {"ok"}


@pytest.mark.parametrize("how", ["raise", "die", "loop"])
def test_a_constructor_that_fails_loses_its_matches(how):
    """In round 0."""
    run(forecasters=[f"saboteur({how}, at=0)", "hart"], plugins=[FAULTY], timeout=0.5)
    match = arena.Store().match(1)
    assert (match.at_fault, match.failure_round, match.rounds_played) == ("forecaster", 0, 0)
    assert arena.Store().match(2).status == "ok"


def test_a_compiled_loop_times_out_and_compiling_does_not_count():
    """Compiling takes longer than this limit."""
    adversaries = ["compiled_saboteur(0)", "compiled_saboteur(9)"]
    run(adversaries=adversaries, plugins=[FAULTY], timeout=0.4, engine="compiled")
    hung, sound = map(arena.Store().match, (1, 2))
    assert (hung.status, hung.at_fault, hung.failure_round) == ("timeout", "adversary", 5)
    assert (sound.status, sound.engine) == ("ok", "compiled")


def test_queueing_does_not_count():
    """Eight matches on one worker take longer together than the limit of each."""
    slow = "saboteur(none, work=0.002)"
    assert run(forecasters=[slow], repetitions=8, plugins=[FAULTY], timeout=0.4).failed == 0


def test_where_the_fault_cannot_be_placed_both_sides_are_incomplete():
    """Two slow players share the time evenly."""
    slow = {"use": "saboteur(none, work=0.01)", "label": "slow"}
    summary = run(
        horizons=[40],
        forecasters=[slow, "constant"],
        adversaries=[slow, "ramp"],
        plugins=[FAULTY],
        timeout=0.6,
    )
    (failed,) = arena.Store().matches(status="timeout")
    assert (failed.forecaster, failed.adversary, failed.at_fault) == ("slow", "slow", None)
    ranks = [(row.entrant, row.rank, row.status) for row in summary.standings()]
    assert ranks == [
        ("constant", 1, "ok"),
        ("slow", 2, "incomplete"),
        ("ramp", 1, "ok"),
        ("slow", 2, "incomplete"),
    ]


def test_a_later_run_retries_time_outs_and_crashes_but_not_forfeits():
    """A forfeit would only repeat itself."""
    forecasters = [f"saboteur({how}, unless=mended)" for how in ("raise", "die", "loop")]
    keys = {"forecasters": forecasters, "plugins": [FAULTY], "timeout": 0.5}
    assert run(**keys).failed == 3
    Path("mended").touch()
    assert run(**keys).played == 2
    assert [row.status for row in arena.Store().matches()] == ["forfeit", "ok", "ok"]
    assert len(arena.Store().transcript(2)) == 50


def test_a_result_survives_a_failed_replay_for_its_transcript():
    """Nothing is lost."""
    keys = {"forecasters": ["saboteur(die, unless=mended)"], "plugins": [FAULTY]}
    Path("mended").touch()
    run(transcripts=False, **keys)
    Path("mended").unlink()
    run(**keys)
    assert arena.Store().match(1).status == "ok"


def test_the_summary_gives_the_command_that_repeats_a_failure():
    """And the run exits with 1."""
    file = write_tournament(forecasters=["hart", "saboteur(raise, at=9)"], seed=3, plugins=[FAULTY])
    lines = cli("run", file, status=1).stderr.splitlines()
    command = shlex.split(next(line for line in lines if "arena match " in line))
    (again,) = cli_json(*command[1:], status=1)
    assert (again["status"], again["failure_round"], again["seed"]) == ("forfeit", 9, 3)
    assert "in misbehave" in cli("show", 2).stdout


FUSSY = """
    import arena

    class Fussy:
        def __init__(self):
            raise arena.exceptions.ParameterError("not today")

        def predict(self): ...
        def observe(self, prediction, outcome): ...
"""


def test_submissions_that_fail_count_as_failed_and_stop_nobody(caplog):
    """One does not load and one refuses to be built; neither could be compiled."""
    write("in/broken.py", "def")
    write("in/fussy.py", FUSSY)
    summary = run(submissions="in", engine="compiled")
    assert (summary.played, summary.failed, summary.absent) == (2, 2, 1)
    assert "broken could not enter" in caplog.text and "not today" in caplog.text


def test_every_refused_parameter_is_told_at_once():
    """Before anything is played."""
    with pytest.raises(ParameterError, match=r"(?s)hart\(grid=0\).*ramp\(steps=1\)"):
        run(forecasters=["hart(grid=0)"], adversaries=["ramp(steps=1)"])
