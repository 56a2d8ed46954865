import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import arena
from arena._games.columns import BLOCK_ROUNDS
from arena.exceptions import DamagedTranscriptError, InputError
from tests.store.helpers import execute
from tests.support import COMMAND, cli, cli_json, run

LONG = 2 * BLOCK_ROUNDS + 10


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Matches 1 and 2 span three blocks; 3 is of the sign game."""
    path = tmp_path_factory.mktemp("store") / "arena.db"
    run(path, name="long", horizons=[LONG], adversaries=["uniform", "ramp"])
    run(path, name="signs", boards=[[9, 30]], pointers="random", labelers="random")
    return path.read_bytes()


@pytest.fixture
def store(saved):
    Path("arena.db").write_bytes(saved)
    return arena.Store()


@pytest.mark.parametrize(
    ("condition", "rounds"),
    [
        ("round = 65537", [65537]),
        ("round BETWEEN 65535 AND 65538", [65535, 65536, 65537, 65538]),
        ("round > 2 AND round < 5", [3, 4]),
        ("round >= 1.5 AND round <= 3.5", [2, 3]),
        ("round IN (7, 131073)", [7, 131073]),
        ("round = '9'", [9]),
        ("round > 131080 AND round < 1e300", [131081, 131082]),
        ("round = 0 OR round = NULL OR round = 2.5", []),
    ],
)
def test_bounds_on_the_round(store, condition, rounds):
    """They select what they would in an ordinary table."""
    found = store.sql(f"SELECT * FROM rounds WHERE match_id = 1 AND ({condition}) ORDER BY round")
    means = store.transcript(1).means
    assert [(row["round"], row["mean"]) for row in found] == [(r, means[r - 1]) for r in rounds]


def test_filters_decode_only_what_they_need(store):
    """Damage elsewhere goes unnoticed; damage in what is read never does."""
    execute("UPDATE blocks SET data = x'00' WHERE (match_id, first_round) != (2, 65537)")
    middle = "SELECT count(*) AS n FROM calibration_results JOIN rounds USING (match_id) "
    middle += "WHERE adversary = ? AND round > 65536 AND round <= 131072"
    assert store.sql(middle, ["ramp"])[0].n == BLOCK_ROUNDS
    assert len(store.transcript(2)[BLOCK_ROUNDS : BLOCK_ROUNDS + 5].outcomes) == 5
    assert store.standings("long")[0].score > 0
    with pytest.raises(DamagedTranscriptError, match="match 1"):
        store.sql(middle, ["uniform"])


def test_moves_hold_json_lists(store):
    """Signs placed, less signs erased, is the score."""
    erased = store.sql("SELECT count(*) AS n FROM moves, json_each(removed_cells)")[0].n
    assert 30 - erased == store.match(3).preserved


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM results",
        "WITH x AS (SELECT 1) UPDATE results SET brier = 0",
        "DROP VIEW tournaments",
        "PRAGMA user_version = 5",
        "ATTACH 'other.db' AS other",
        "VACUUM INTO 'other.db'",
        "SELECT 1; DELETE FROM results",
        "",
    ],
)
def test_sql_only_reads(store, saved, query):
    """No file is changed or made."""
    with pytest.raises(InputError):
        store.sql(query)
    assert [path.read_bytes() for path in Path().iterdir()] == [saved]


def test_sql_on_the_command_line(store):
    """As a table, CSV or JSON, with errors that help; a closed pipe is no error."""
    query = "SELECT round, round, '=1' AS t FROM moves LIMIT 1; -- the first"
    assert cli_json("sql", query) == [{"round": 1, "round_": 1, "t": "=1"}]
    assert cli("sql", query, "--format", "csv").stdout == "round,round_,t\n1,1,'=1\n"
    assert cli("sql", query).stdout.splitlines()[2].split() == ["1", "1", "=1"]
    assert "Did you mean 'rounds'" in cli("sql", "SELECT * FROM round", status=2).stderr
    process = subprocess.Popen(
        [*COMMAND, "sql", "SELECT * FROM rounds"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    assert b"prediction" in process.stdout.readline()
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)


READERS = {
    "csv": pl.read_csv,
    "jsonl": lambda path: pd.DataFrame(map(json.loads, path.read_text().splitlines())),
    "npz": np.load,
    "parquet": pl.read_parquet,
}


@pytest.mark.parametrize("format", READERS)
def test_exports_read_back_exactly(store, format):
    """For both games."""
    for match_id in (1, 3):
        cli("export", match_id, "-o", path := Path(f"out.{format}"))
        found, columns = READERS[format](path), store.transcript(match_id).columns()
        for name in columns.keys() - {"removed_cells"}:
            assert np.array_equal(np.asarray(found[name]), columns[name])
    if format == "npz":
        removed = [
            part.tolist()
            for part in np.split(found["removed_cells"], found["removed_counts"].cumsum())[:-1]
        ]
    else:
        removed = [
            json.loads(cells) if isinstance(cells, str) else cells
            for cells in found["removed_cells"]
        ]
    assert removed == store.transcript(3).removed_cells


def test_a_failed_export_destroys_nothing(store, saved):
    """Neither an earlier export nor the database."""
    assert "is a database" in cli("export", 1, "--format", "csv", "-o", "arena.db", status=2).stderr
    assert Path("arena.db").read_bytes() == saved
    Path("out.csv").write_text("earlier")
    execute("DELETE FROM blocks WHERE first_round = 65537")
    assert "round 65537 is missing" in cli("export", 1, "-o", "out.csv", status=2).stderr
    assert sorted(p.name for p in Path().iterdir()) == ["arena.db", "out.csv"]
    assert Path("out.csv").read_text() == "earlier"


def test_slices_and_data_frames(store):
    """A transcript slices as a list does, and rows go straight into pandas and Polars."""
    whole = store.transcript(1)
    for part in (slice(65_530, 65_540), slice(-3, None), slice(5, 5), slice(10**9, None)):
        assert np.array_equal(whole[part].means, whole.means[part])
    assert whole[10:20][2:4].columns()["round"].tolist() == [13, 14]
    for frame in (pd.DataFrame, pl.DataFrame):
        assert list(frame(store.matches())["match_id"]) == [1, 2, 3]
        assert len(frame(store.standings("long"))) == 3
        assert frame(store.transcript(3).columns()).shape == (30, 5)


def test_listing_and_showing(store):
    """Filters narrow the list, and a mistake in one gets a suggestion."""
    assert [
        row["match_id"] for row in cli_json("matches", "--adversary", "ramp", "--horizon", LONG)
    ] == [2]
    assert [row.match_id for row in store.matches(game="signs", cells=9, reuse=True)] == [3]
    assert "Did you mean 'hart'" in cli("matches", "--forecaster", "hrt").stderr
    with pytest.raises(InputError, match="Did you mean 'adversary'"):
        store.matches(adversry="ramp")
    assert "holds no match 9" in cli("show", 9, status=2).stderr
    (shown,) = cli_json("show", 2, "--limit", 1000)
    assert sum(abs(bucket["error"]) for bucket in shown["buckets"]) == pytest.approx(
        shown["calibration_error"]
    )
    last_board = cli("show", 3).stdout.split()[-1]
    assert len(last_board) == 9 and sum(map(last_board.count, "+-")) == store.match(3).preserved


def test_numpy_numbers_bind_as_numbers(store):
    """As a data frame hands them out. What is no single value is refused, here and in a filter."""
    count = "SELECT count(*) AS n FROM rounds WHERE match_id = :id AND round <= :last"
    assert store.sql(count, np.array([1, 5]))[0].n == 5
    assert store.sql(count, {"id": np.int64(1), "last": np.float32(7)})[0].n == 7
    with pytest.raises(InputError, match="one number"):
        store.sql(count, [1, np.array([5])])
    with pytest.raises(InputError, match="one label"):
        store.matches(forecaster=["hart", "spr"])


def test_a_missing_column_is_sought_in_the_tables_of_the_query(store):
    """Other tables have names that are nearer in spelling."""
    with pytest.raises(InputError, match="Did you mean 'calibration_error'"):
        store.sql("SELECT error FROM calibration_results")


def test_a_size_picks_a_board():
    """By its cells, or by its rounds too."""
    run(boards=[[16, 8], [16, 32], [4, 4]], pointers="sweep", labelers="greedy")
    assert {row["rounds"] for row in cli_json("standings", "--size", 16)} == {8, 32}
    assert {row["rounds"] for row in cli_json("standings", "--size", "16x8")} == {8}
    assert "4x4, 16x8, 16x32" in cli("plot", "matrix", "--size", 5, status=2).stderr
