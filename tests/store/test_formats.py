import itertools
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import arena
from arena._games.roles import Size
from arena._store.reader import Reader
from arena._store.writer import open_writer
from tests.store.helpers import dies_at, dump, execute, failures, format_1, read_only
from tests.support import cli, run

RELEASED = json.loads(Path(__file__).with_name("format_1.json").read_text())
OLD_VIEWS = ("tournaments", "calibration_results", "sign_results", "metrics", "buckets")


def assert_reads_as_released(path="arena.db"):
    store = arena.Store(path)
    for name, expected in RELEASED["standings"].items():
        found = {(row.role, row.entrant, row.score) for row in store.standings(name)}
        assert found == set(map(tuple, expected))
    for match_id, expected in RELEASED["transcripts"].items():
        columns = store.transcript(int(match_id)).columns()
        assert {name: columns[name].tolist() for name in expected} == expected
        assert store.versions(int(match_id))["numpy"] == "2.4.6"
    assert store.sql("SELECT count(*) AS n FROM rounds WHERE match_id < 10")[0].n == 5 * 16 + 6
    query = "SELECT entrant, name, value FROM parameters WHERE tournament = 'cup'"
    assert {tuple(row.values()) for row in store.sql(query)} == {
        ("coarse", "grid", 4),
        ("hedged(hart(grid=3))", "inner", "hart(grid=3)"),
        ("hedged(hart(grid=3))", "inner.grid", 3),
        ("bernoulli(mean=0.25)", "mean", 0.25),
    }
    assert failures(path) == []


def upgrade(path="arena.db"):
    with open_writer(Path(path)):
        pass


def test_format_1_is_read_whole_and_left_as_it_is():
    """Though no strategy's source is now what played it."""
    before = format_1().read_bytes()
    assert_reads_as_released()
    assert "clumsy" in cli("standings").stdout and "forfeit" in cli("show", 8).stdout
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


@pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's capabilities")
def test_format_1_is_read_where_nothing_can_be_written(tmp_path):
    """By the library's own queries and by the user's."""
    format_1()
    with read_only(tmp_path) as unprivileged:
        assert "coarse" in cli("standings", **unprivileged).stdout
        assert "inner.grid" in cli("sql", "SELECT * FROM parameters", **unprivileged).stdout


def test_the_first_run_upgrades_format_1_and_keeps_all_of_it():
    """The result has the schema of a new file."""
    format_1()
    before = {view: execute(f"SELECT * FROM {view}") for view in OLD_VIEWS}
    run(name="new")
    assert_reads_as_released()
    for view, rows in before.items():
        assert set(rows) <= set(execute(f"SELECT * FROM {view}"))
    upgrade("new.db")
    schema = "SELECT name, replace(replace(replace(sql, ' ', ''), char(10), ''), char(9), '') "
    schema += "FROM sqlite_master UNION SELECT * FROM alembic_version, pragma_user_version"
    assert execute(schema) == execute(schema, "new.db")


@pytest.mark.parametrize("step", [9, pytest.param(1, marks=pytest.mark.exhaustive)])
def test_an_upgrade_that_is_killed_leaves_format_1(step):
    """At whichever statement before the commit. After it, the file is wholly of format 2."""
    before = dump(format_1())
    upgrade(format_1("undisturbed.db"))
    for moment in itertools.count(step, step):
        died = dies_at(moment, upgrade)
        assert arena.Store().match(4).forecaster == "coarse"
        if not died or dump() != before:
            break
    assert dump() == dump("undisturbed.db")
    assert moment > 20 and execute("PRAGMA user_version") == [(2,)]
    assert_reads_as_released()


def test_threads_create_and_upgrade_files_at_once():
    """Alembic keeps the running migration in globals."""
    paths = [format_1(f"{n}.db") if n % 2 else Path(f"{n}.db") for n in range(8)]
    start = threading.Barrier(len(paths))

    def open_with_the_others(path):
        start.wait()
        upgrade(path)

    with ThreadPoolExecutor(len(paths)) as threads:
        list(threads.map(open_with_the_others, paths))
    for path in paths:
        assert dump(path) == dump(paths[int(path.stem) % 2]) and dump(path)[-1] == (2,)


def test_parameters_join_to_the_results_in_any_client():
    """With defaults and nested entrants, as last run, and with numbers as numbers."""
    format_1()
    run(name="cup", forecasters=["hart(grid=10)", "hedged(hart(grid=2))"], adversaries="bernoulli")
    joined = (
        "SELECT name, value, typeof(value) FROM calibration_results AS r JOIN parameters AS p "
        "ON p.tournament = r.tournament AND entrant IN (forecaster, adversary) "
        "WHERE name IN ('grid', 'inner.grid', 'mean') GROUP BY 1, 2"
    )
    expected = [("grid", 10, "integer"), ("inner.grid", 2, "integer"), ("mean", None, "null")]
    assert execute(joined) == expected


def test_trials_are_kept_apart_from_results():
    """A search finds them again, by the metric as it was then; nothing else sees them."""
    format_1()
    match = "calibration", "hart", "ramp", None, 16, None, 0, 1
    with open_writer(Path("arena.db")) as writer:
        writer.store_trials([("id", "kl", "1", *match, "ok", None, float("inf"), None, None)])
    reader, size = Reader(Path("arena.db")), Size(None, 16, None)
    assert [row.score for row in reader.trials(size, 0, "kl", "1")] == [float("inf")]
    assert reader.trials(size, 0, "kl", "2") == reader.trials(size, 1, "kl", "1") == []
    assert_reads_as_released()
