import itertools
import math
import os
import shutil
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

import arena
from arena.exceptions import DamagedTranscriptError, InputError, StoreError
from tests.store.helpers import dies_at, dump, execute, failures, format_1, started
from tests.support import cli, cli_json, contents, run

CUP = {"name": "cup", "forecasters": ["hart(grid=3)", "constant"], "repetitions": 2}
TRIAL = "INSERT INTO trials VALUES ('{}', 'm', '', 'calibration', 'a', 'b', NULL, 9, NULL, 0, 1, "
TRIAL += "'ok', NULL, {}, NULL, NULL)"


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """Ann has a cup of 4 matches. Bob has 1 of signs, 2 stale, and a cup of 4 that shares 2."""
    folder = tmp_path_factory.mktemp("keeping")
    run(folder / "ann.db", **CUP)
    run(folder / "bob.db", name="signs", boards=[[9, 30]], pointers="random", labelers="random")
    run(folder / "bob.db", **CUP | {"forecasters": ["hart(grid=7)"]})
    run(folder / "bob.db", **CUP | {"forecasters": ["foster_hart", "constant"]})
    execute(TRIAL.format("one", 2.5), folder / "bob.db")
    return folder


@pytest.fixture(autouse=True)
def copies(originals, in_an_empty_folder):
    for original, copy in {"ann": "arena", "bob": "bob"}.items():
        shutil.copy(originals / f"{original}.db", f"{copy}.db")


def standings(name, path="arena.db"):
    return [(row.entrant, row.score, row.low) for row in arena.Store(path).standings(name)]


def test_two_people_pool_their_runs():
    """Each tournament stands as it did, and a match of both is kept once and never played again."""
    ours, theirs = standings("cup"), Path("bob.db").read_bytes()
    printed = cli("merge", "bob.db").stdout
    assert "added 5 matches and 1 trial; 2 known" in printed and "cup@bob" in printed
    assert standings("cup") == ours and standings("cup@bob") == standings("cup", "bob.db")
    assert standings("signs") == standings("signs", "bob.db")
    assert execute("SELECT count(*) FROM results") == [(9,)] and failures() == []
    assert Path("bob.db").read_bytes() == theirs
    everyone = ["hart(grid=3)", "hart(grid=7)", "constant", "foster_hart"]
    assert run(**CUP | {"forecasters": everyone}).played == 0


def test_a_merge_into_a_new_file_is_a_copy():
    """Of every view and every transcript."""
    arena.merge("bob.db", db="copy.db")
    assert contents("copy.db") == contents("bob.db")
    for query in (
        "SELECT tournament, definition, versions, started_at, finished_at FROM tournaments",
        "SELECT * FROM parameters",
        "SELECT * FROM trials",
        "SELECT identity, engine, seconds, versions FROM provenance JOIN matches USING (match_id)",
        "SELECT identity, name, value FROM metrics JOIN matches USING (match_id)",
    ):
        assert set(execute(query, "copy.db")) == set(execute(query, "bob.db")) != set()


def test_merging_twice_changes_nothing():
    """Nor does merging back and forth, after the first time."""
    arena.merge("bob.db")
    arena.merge("arena.db", db="bob.db")
    before = dump(), dump("bob.db")
    (row,) = cli_json("merge", "bob.db")
    assert (row["added"], row["known"], row["trials"], row["tournaments"]) == (0, 9, 0, {})
    arena.merge(["arena.db", Path("arena.db")], db="bob.db")
    assert (dump(), dump("bob.db")) == before


def test_format_1_is_merged_whole_and_left_as_it_is():
    """Its parameters and its stale match too."""
    before = format_1("old.db").read_bytes()
    (row,) = arena.merge("old.db", db="new.db")
    assert row.added == 9 and contents("new.db") == contents("old.db")
    query = "SELECT * FROM parameters ORDER BY 1, 2, 3"
    assert arena.Store("new.db").sql(query) == arena.Store("old.db").sql(query) != []
    assert Path("old.db").read_bytes() == before


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("results SET calibration_error = 99", "and calibration_error 99.0 in bob.db"),
        ("results SET status = 'forfeit', calibration_error = NULL", "forfeit after 50 rounds"),
        ("blocks SET data = (SELECT data FROM blocks WHERE match_id = 2)", "has other rounds"),
    ],
)
def test_a_conflict_is_named_and_nothing_is_merged(change, named):
    """Unless conflicts are to be skipped; then our result stands."""
    execute(f"UPDATE {change} WHERE match_id = 7", "bob.db")
    before, ours = dump(), standings("cup")
    with pytest.raises(StoreError, match=r"match 4 \(.*constant against .*repetition 2\)") as error:
        arena.merge(format_1("innocent.db"), "bob.db")
    assert named in str(error.value) and dump() == before
    (row,) = arena.merge("bob.db", skip_conflicts=True)
    assert (row.added, len(row.conflicts), standings("cup"), failures()) == (5, 1, ours, [])


def test_trials_can_conflict_too():
    """On the command line, as bad input."""
    execute(TRIAL.format("one", 3.5))
    assert "1 conflict" in cli("merge", "bob.db", status=2).stderr


def test_a_merge_fills_what_we_lack():
    """A time-out, a transcript, a metric, and the end of a broken run."""
    shutil.copy("arena.db", "whole.db")
    execute("UPDATE results SET status = 'timeout', calibration_error = NULL WHERE match_id = 1")
    execute("UPDATE results SET has_transcript = 0 WHERE match_id = 2")
    execute("DELETE FROM blocks WHERE match_id = 2")
    execute("DELETE FROM metrics WHERE match_id = 3")
    for table in ("blocks", "buckets", "metrics", "checkpoints", "results"):
        execute(f"DELETE FROM {table} WHERE match_id = 4")
    execute("UPDATE runs SET finished_at = NULL")
    whole = dump("whole.db")
    arena.merge("arena.db", db="whole.db")
    assert dump("whole.db") == whole
    assert arena.merge("whole.db")[0].added == 2 and failures() == []
    assert contents("arena.db") == contents("whole.db")
    assert execute("SELECT * FROM metrics") == execute("SELECT * FROM metrics", "whole.db")


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE blocks SET data = x'00' WHERE match_id = 5",
        "DELETE FROM blocks WHERE match_id = 5",
        "DELETE FROM matches WHERE match_id = 5",
        "DELETE FROM entries WHERE match_id = 5",
    ],
)
def test_damage_does_not_spread(damage):
    """A stored result is never played again, so it would stay."""
    execute(damage, "bob.db")
    before = dump()
    with pytest.raises(StoreError, match=r"bob\.db.*Nothing was merged"):
        arena.merge("bob.db")
    assert dump() == before


def test_what_cannot_be_merged_creates_no_file():
    """The message names it."""
    Path("text.db").write_text("date,outcome\n" * 500)
    for other, message in {"no.db": "no results in no.db", "text.db": "not an arena"}.items():
        with pytest.raises(StoreError, match=message):
            arena.merge("bob.db", other, db="new.db")
    for others, message in {(): "at least one", (5,): "paths", ("arena.db",): "itself"}.items():
        with pytest.raises(InputError, match=message):
            arena.merge(*others)
    assert not Path("new.db").exists()


@pytest.mark.parametrize(
    ("action", "step"),
    [
        (partial(arena.merge, "bob.db", db="ann.db"), 60),
        (partial(arena.remove, "cup", "ann.db"), 9),
        pytest.param(partial(arena.merge, "bob.db", db="ann.db"), 3, marks=pytest.mark.exhaustive),
    ],
)
def test_an_interrupted_change_loses_nothing(action, step):
    """Killed at whichever statement, the file is as it was, and the same command finishes."""
    shutil.copy("arena.db", "ann.db")
    action()
    after = dump("ann.db")
    shutil.copy("arena.db", "ann.db")
    for moment in itertools.count(step, step):
        if not dies_at(moment, action) or dump("ann.db") == after:
            break
        assert dump("ann.db") == dump()
    assert moment > 2 * step and dump("ann.db") == after != dump()


def test_removing_a_tournament_spares_what_others_hold():
    """And leaves no row of it."""
    arena.merge("bob.db")
    theirs = standings("cup@bob")
    assert arena.remove("cup", dry_run=True) == {"runs": 1, "matches": 2, "shared": 2, "trials": 0}
    assert "Kept 2 matches" in cli("remove", "cup", "--yes").stdout
    assert standings("cup@bob") == theirs and failures() == []
    assert not any("grid=3" in str(line) for line in dump())
    arena.remove("cup@bob"), arena.remove("signs"), arena.remove(trials=True)
    assert [line for line in dump() if "INSERT" in line and "alembic" not in line] == []


def test_removing_stale_results_changes_no_view():
    """Trials stay too."""
    before = contents("bob.db")
    (row,) = cli_json("remove", "--stale", "--yes", "--db", "bob.db")
    assert (row["runs"], row["matches"]) == (1, 2) and contents("bob.db") == before
    assert all(row.current for row in arena.Store("bob.db").matches(stale=True))
    assert execute("SELECT count(*) FROM trials", "bob.db") == [(1,)] and dump("bob.db")
    assert "nothing to delete" in cli("remove", "--stale", "--db", "bob.db").stdout


def test_nothing_is_deleted_unasked():
    """Nor where it is unclear what is meant."""
    before = dump()
    assert "add --yes" in cli("remove", "cup", status=2).stderr
    assert "Did you mean 'cup'" in cli("remove", "cupp", "--yes", status=2).stderr
    for arguments in ({}, {"tournament": "cup", "stale": True}):
        with pytest.raises(InputError, match="one thing"):
            arena.remove(**arguments)
    assert dump() == before


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="it needs a terminal")
@pytest.mark.parametrize(("answer", "status", "left"), [(b"\n", 1, 4), (b"y\n", 0, 0)])
def test_a_terminal_is_asked(answer, status, left):
    """The question says what would go."""
    keyboard, terminal = os.openpty()
    os.write(keyboard, answer)
    with started("remove", "cup", stdin=terminal) as process:
        assert "cup with 4 matches" in process.communicate(timeout=60)[1]
    os.close(keyboard), os.close(terminal)
    assert (process.returncode, len(arena.Store().matches())) == (status, left)


def test_a_transcript_never_turns_into_another_matchs():
    """The id of a removed match may be given out again."""
    transcript = arena.Store().transcript(2)
    arena.remove("cup")
    arena.merge("bob.db")
    assert len(arena.Store().transcript(2).means) == 50
    with pytest.raises(DamagedTranscriptError, match="missing"):
        transcript.columns()


def test_compacting_shrinks_the_file_and_changes_no_row():
    """Also beside a notebook's idle connection."""
    run(name="big", horizons=[40_000], adversaries=["uniform"], forecasters=["constant"])
    arena.remove("big")
    before, size = dump(), Path("arena.db").stat().st_size
    execute("PRAGMA journal_mode = WAL")
    with closing(sqlite3.connect("arena.db")) as idle:
        idle.execute("SELECT * FROM runs").fetchall()
        (row,) = cli_json("compact")
    assert row == {"before": size, "after": Path("arena.db").stat().st_size}
    assert row["after"] < size - 200_000 and dump() == before
    assert "no results in no.db" in cli("compact", "--db", "no.db", status=2).stderr


@pytest.mark.parametrize("command", ["standings", "merge", "run"])
def test_a_second_db_is_refused(command):
    """It used to win silently."""
    errors = cli(command, "cup", "--db", "arena.db", "--db=bob.db", status=2).stderr
    assert "--db is given 2 times" in errors and "arena merge" in errors


def test_an_infinite_metric_survives():
    """In the table, a merge, a check, SQL, JSON and CSV."""
    plugin = Path("endless.py")
    plugin.write_text(
        "import arena\n@arena.hookimpl\n"
        "def arena_metrics(): return {'endless': lambda buckets: float('inf')}"
    )
    run("other.db", plugins=[plugin])
    arena.merge("other.db")
    query = "SELECT value FROM metrics WHERE name = 'endless'"
    assert execute(query) == [(math.inf,)] and failures() == []
    assert arena.Store().sql(query) == cli_json("sql", query) == [{"value": math.inf}]
    assert "Infinity" not in cli("sql", query, "--json").stdout  # which is not JSON
    assert cli("sql", query, "--format", "csv").stdout.split() == ["value", "inf"]
    assert arena.Store().match(5).metrics["endless"] == math.inf
