import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import arena
from arena._results.outcome import Outcome
from arena._running import tasks
from arena._running.bans import NOT_PLAYED, Strikes
from arena._running.cores import usable_cores
from arena._tournament.schedule import make_schedule
from tests.support import FAULTY, run


@pytest.mark.skipif(sys.platform != "linux", reason="it pins processes to a core")
def test_a_busy_machine_loses_no_match():
    """It needs 0.25 of its 0.4 s, and shares its core with three loops."""
    cores = os.sched_getaffinity(0)
    with ExitStack() as cleanup:
        os.sched_setaffinity(0, {min(cores)})
        cleanup.callback(os.sched_setaffinity, 0, cores)
        script = "import glob, time\nwhile not glob.glob('reached-*'): time.sleep(0.02)\nwhile 1: 0"
        for _ in range(3):
            loop = subprocess.Popen([sys.executable, "-S", "-c", script], start_new_session=True)
            cleanup.enter_context(loop)
            cleanup.callback(loop.kill)
        run(forecasters=["saboteur(none, at=1, work=0.005)"], plugins=[FAULTY], timeout=0.4)
    match = arena.Store().match(1)
    assert match.status == "ok" and match.seconds > 0.4


def test_sleep_has_an_allowance_of_its_own(monkeypatch):
    """Five times the limit; here without its floor of ten seconds."""
    monkeypatch.setattr(tasks, "_LEAST_WAITING", 0)
    run(
        forecasters=["saboteur(none, pause=0.008)", "saboteur(sleep)"],
        plugins=[FAULTY],
        timeout=0.2,
    )
    dozing, asleep = map(arena.Store().match, (1, 2))
    assert (dozing.status, asleep.status, asleep.at_fault) == ("ok", "timeout", "forecaster")
    assert "1 s of sleeping or waiting" in asleep.message


@pytest.mark.parametrize(
    ("groups", "files", "variables", "cores"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000"}, {}, 64),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "250000 100000"}, {}, 3),
        ("0::/not/mounted", {"cpu.max": "50000 100000"}, {}, 1),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "400", "cpu/cpu.cfs_period_us": "100"}, {}, 4),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, {}, 64),
        ("", {}, {"SLURM_CPUS_PER_TASK": "6", "NSLOTS": "many"}, 6),
    ],
)
def test_the_cores_are_those_that_are_granted(groups, files, variables, cores, monkeypatch):
    """By either version of control groups, or by a batch system, on a machine with 64."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "getenv", variables.get)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert usable_cores(Path()) == cores


def test_an_entrant_that_keeps_timing_out_is_played_no_further(caplog):
    """The others play on, it is last, and once it is mended the next run plays the rest."""
    keys = {"forecasters": ["saboteur(loop, unless=mended)", "constant"], "plugins": [FAULTY]}
    keys |= {"adversaries": ["ramp", "epochs", "uniform"], "repetitions": 10, "timeout": 0.15}
    summary = run(**keys)
    assert (summary.played, summary.skipped, summary.failed) == (34, 26, 30)
    assert len(list(Path().glob("reached-*"))) <= 6  # the worker may have begun the next
    assert "saboteur(loop, unless=mended) keeps timing out" in caplog.text
    store = arena.Store()
    assert {row.at_fault for row in store.matches(status="timeout")} == {"forecaster"}
    assert store.match(30).message == NOT_PLAYED and len(store.match(30).outcomes) == 0
    assert summary.standings()[0].entrant == "constant"
    assert {row.result for row in store.verify()} == {"ok"}
    Path("mended").touch()
    summary = run(**keys)
    assert (summary.played, summary.skipped, summary.failed) == (30, 0, 0)


@pytest.mark.exhaustive
def test_the_next_run_starts_with_what_was_skipped():
    """And the earlier time-outs keep their tracebacks."""
    keys = {"forecasters": ["saboteur(loop)"], "repetitions": 7, "plugins": [FAULTY]}
    for tried in (3, 6):
        assert run(timeout=0.15, **keys).played == 3
        tracebacks = [arena.Store().match(n).traceback for n in range(1, 8)]
        assert [*map(bool, tracebacks)] == [n < tried for n in range(7)]


def left_after(times_out):
    """Which matches are played, the largest first, when these are the forecaster's time-outs."""
    keys = {"horizons": [1000, 100, 10], "adversaries": ["ramp", "epochs"], "repetitions": 8}
    waiting = make_schedule(arena.Tournament(forecasters=["hart"], **keys)).matches
    waiting.sort(key=lambda match: (match.second.label, -match.size.rounds))
    strikes, played = Strikes(), []
    while waiting:
        played.append(match := waiting.pop(0))
        outcome = Outcome("timeout", "forecaster") if times_out(match) else Outcome()
        for ban in strikes.bans_after(match, outcome):
            waiting = [other for other in waiting if not ban.covers(other)]
    return sum(map(times_out, played)), sum(not times_out(match) for match in played)


def test_only_hopeless_matches_are_skipped():
    """Not smaller sizes, other opponents, or what follows a time-out now and then."""
    assert left_after(lambda match: True) == (8, 0)
    assert left_after(lambda match: match.size.rounds == 1000) == (4, 32)
    assert left_after(lambda match: match.second.label == "epochs") == (5, 24)
    assert left_after(lambda match: match.repetition % 2) == (24, 24)
