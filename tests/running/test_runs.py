import csv
import io
import json
import os
import pickle
import pty
import sqlite3
import subprocess
from collections import defaultdict
from fractions import Fraction

import calibration
import numpy as np
import pytest

import arena
from tests.support import (
    COMMAND,
    FAULTY,
    cli,
    cli_json,
    contents,
    run,
    same_rounds,
    write,
    write_tournament,
)

ROSTER = {
    "horizons": [3, 300],
    "repetitions": 2,
    "seed": 7,
    "forecasters": ["foster_hart", "foster_vohra", "spr", "hedged(hart)"],
    "adversaries": ["epochs", "sidestepping", "greedy"],
}


def test_one_worker_and_two_give_identical_transcripts():
    """And a second run plays nothing."""
    assert run("one.db", **ROSTER).played == run("two.db", workers=2, **ROSTER).played == 44
    assert contents("one.db") == contents("two.db")
    again = run("one.db", **ROSTER)
    assert (again.played, again.reused) == (0, 44)


def test_adding_or_reordering_entrants_changes_no_other_match():
    """Only the newcomer's matches are played."""
    larger = ROSTER | {"forecasters": ["frequency", *ROSTER["forecasters"][::-1]]}
    larger["adversaries"] = ROSTER["adversaries"][::-1]
    run("small.db", **ROSTER)
    run("large.db", **larger)
    assert contents("small.db").items() < contents("large.db").items()
    assert run("small.db", **larger).played == 12


def test_a_single_match_is_the_tournaments_match():
    """From the library and from the command line."""
    run(**ROSTER)
    store, which = arena.Store(), {"horizon": 300, "repetition": 2}
    (row,) = store.matches(forecaster="foster_hart", adversary="epochs", **which)
    assert same_rounds(
        store.transcript(row.match_id), arena.play("foster_hart", "epochs", seed=7, **which)
    )
    words = ("match", "foster_hart", "epochs", "--horizon", 300, "--seed", 7, "--repetition", 2)
    assert cli_json(*words)[0]["calibration_error"] == row.calibration_error
    assert cli_json(*words, "--db", "arena.db")[0]["match_id"] == row.match_id


def test_stored_errors_agree_with_separate_code_and_an_outside_library():
    """Exact fractions over the exported rounds, and uncertainty-calibration."""
    run(**ROSTER)
    store = arena.Store()
    for row in store.matches():
        store.export(row.match_id, "rounds.csv")
        with open("rounds.csv", newline="") as stream:  # noqa: PTH123
            rounds = [(float(r["prediction"]), int(r["outcome"])) for r in csv.DictReader(stream)]
        errors = defaultdict(Fraction)
        for prediction, outcome in rounds:
            errors[prediction] += Fraction(prediction) - outcome
        assert row.calibration_error == pytest.approx(
            float(sum(map(abs, errors.values()))), abs=1e-10
        )
        predictions, outcomes = map(np.array, zip(*rounds, strict=True))
        if row.horizon == 300 and len(set(outcomes)) == 2:
            outside = calibration.get_binning_ce(predictions, outcomes, p=1, debias=False)
            assert row.calibration_error == pytest.approx(300 * outside)


def test_transcripts_can_be_left_out_and_fetched_later():
    """Scores, buckets and checkpoints are kept either way."""
    run(transcripts=False)
    before = arena.Store().match(1)
    assert before.buckets.rounds.sum() == 50 and 50 in before.checkpoints
    assert "transcripts = true" in cli("export", 1, status=2).stderr
    assert [run().played, run().played, run(transcripts=False).played] == [1, 0, 0]
    after = arena.Store().match(1)
    assert (len(after.outcomes), after.metrics) == (50, before.metrics)


def test_a_new_prediction_every_round_keeps_metrics_but_no_bucket_rows(caplog):
    """And says so; the buckets can still be had from the transcript."""
    run(horizons=[100_001], forecasters=["truthful"], adversaries=["uniform"])
    store = arena.Store()
    assert "no bucket rows" in caplog.text
    assert store.sql("SELECT count(*) AS n FROM buckets")[0].n == 0
    assert store.match(1).metrics["smooth_calibration_error"] > 0
    assert len(store.buckets(1).prediction) == 100_001


def test_a_long_transcript_waits_on_disk_and_arrives_whole():
    """Past a few megabytes, blocks are spooled."""
    run(horizons=[700_000], adversaries=["uniform"])
    assert same_rounds(arena.Store().transcript(1), arena.play("hart", "uniform", horizon=700_000))


def test_two_labels_may_share_a_match():
    """It is played once."""
    assert run(forecasters=["hart", {"use": "hart()", "label": "again"}]).played == 1
    assert [(r.match_id, r.forecaster) for r in arena.Store().matches()] == [
        (1, "again"),
        (1, "hart"),
    ]


def test_a_run_keeps_its_text_and_versions():
    """For any SQLite client."""
    file = write_tournament()
    arena.run(file)
    text, versions = (
        sqlite3.connect("arena.db")
        .execute("SELECT definition, versions FROM tournaments")
        .fetchone()
    )
    assert text == file.read_text()
    assert json.loads(versions)["calibration-arena"] == arena.__version__


def test_logs_are_quiet_verbose_or_json():
    """Always on standard error."""
    quiet = cli("run", write_tournament(repetitions=2))
    assert len(quiet.stderr.splitlines()) == 1 and "worst adversary" in quiet.stdout
    assert cli("run", "t", "-v", "--db", "v.db").stderr.count("match finished") == 2
    events = [
        json.loads(line)
        for line in io.StringIO(cli("--log-json", "run", "t", "--db", "j.db").stderr)
    ]
    assert [e["match_id"] for e in events if e["event"] == "match finished"] == [1, 2]


NOISY = """
    import os
    import arena

    print("noise on import")

    def broken(buckets):
        print("noise from a metric")
        buckets.ones[:] = 0

    def hanging(buckets):
        while True:
            pass

    @arena.hookimpl
    def arena_metrics():
        return {"broken": broken, "count": lambda buckets: len(buckets.ones)%s}

    @arena.hookimpl
    def arena_match_finished(result):
        os.write(1, b"noise from a hook\\n")
        with open("told.txt", "a") as told:
            print(result.match_id, len(result.outcomes), file=told)
        result.metrics.clear()
        raise ValueError("a bug in the hook")
"""


def test_prints_and_broken_hooks_and_metrics_spoil_nothing():
    """The JSON parses, each problem is told once, and every match is stored."""
    plugins = [FAULTY, write("noisy.py", NOISY % "")]
    done = cli(
        "run",
        write_tournament(forecasters=["saboteur(print)"], repetitions=2, plugins=plugins),
        "--json",
    )
    assert json.loads(done.stdout)[0]["status"] == "ok"
    assert "noise from a child" in done.stderr and "\x1b" not in done.stderr
    assert done.stderr.count("a bug in the hook") == done.stderr.count("metric broken raised") == 1
    assert open("told.txt").read() == "1 50\n2 50\n"  # noqa: PTH123, SIM115
    match = arena.Store().match(2)
    assert (match.metrics["broken"], match.metrics["count"]) == (None, 1)
    assert match.buckets.ones.sum() == match.outcomes.sum()


def test_a_metric_that_hangs_loses_no_match(caplog):
    """Its values are left empty."""
    plugins = [write("noisy.py", NOISY % ', "hanging": hanging')]
    assert run(plugins=plugins, timeout=1, repetitions=3).failed == 0
    assert "metric hanging hung" in caplog.text
    assert arena.Store().match(1).metrics["hanging"] is None


def test_the_progress_bar_counts_rounds_on_a_terminal():
    """What a plugin prints gets a line of its own."""
    file = write_tournament(forecasters=["saboteur(print, at=25, pause=0.03)"], plugins=[FAULTY])
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    process = subprocess.Popen(
        [*COMMAND, "run", file], stdout=terminal, stderr=terminal, env=environment
    )
    shown = b""
    while b"already in" not in shown:
        shown += os.read(screen, 4096)
    assert process.wait() == 0
    assert b"of 50 rounds" in shown and b"left" in shown
    assert b"\x1b[2Knoise from C\r\n" in shown


def test_buckets_go_into_data_frames_as_columns_and_stay_a_tuple():
    """For pandas and Polars alike."""
    import pandas
    import polars

    buckets = arena.play("hart", "ramp", horizon=1000).buckets
    wanted = {name: column.tolist() for name, column in buckets._asdict().items()}
    assert pandas.DataFrame(buckets).to_dict("list") == wanted
    assert polars.DataFrame(buckets).to_dict(as_series=False) == wanted
    _, rounds, _, _ = buckets
    assert rounds is buckets[1] is buckets.rounds is buckets["rounds"] and rounds.sum() == 1000
    assert isinstance(buckets, arena.Buckets) and not isinstance(buckets, dict)
    np.testing.assert_equal(pickle.loads(pickle.dumps(buckets)), buckets)
