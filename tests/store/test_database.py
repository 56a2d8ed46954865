import re
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import arena
from arena._store import schema
from arena.exceptions import StoreError
from tests.store.helpers import execute
from tests.support import ROOT, cli, run, write_tournament


def test_the_migrations_build_the_schema_that_the_code_uses():
    """And stamp the file with its format."""
    run()
    with sa.create_engine("sqlite:///arena.db").connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
    assert execute("PRAGMA user_version") == [(schema.FORMAT_VERSION,)]
    assert execute("SELECT * FROM alembic_version") == [(str(schema.FORMAT_VERSION),)]


def test_the_docs_list_every_table_and_column():
    """The decoded tables included."""
    run()
    rows = re.findall(r"^\| `(\w+)` \| ([\w, ]+) \|", (ROOT / "docs/schema.md").read_text(), re.M)
    names = [name for (name,) in execute("SELECT name FROM sqlite_master WHERE type != 'index'")]
    real = {
        name: [
            column.name
            for column in arena.Store().sql("SELECT name FROM pragma_table_info(?)", [name])
        ]
        for name in (*names, "rounds", "moves")
    }
    assert {name: columns.split(", ") for name, columns in rows} == real


def test_the_views_show_each_tournament_as_last_run():
    """To any client, with entrants by label."""
    run(name="cup", forecasters=["constant"])
    run(name="cup", forecasters=[{"use": "hart", "label": "H'); DROP TABLE runs; --"}])
    run(name="s", boards=[[7, 3]], pointers="bisect", labelers="greedy", reuse=False)
    (row,) = execute("SELECT * FROM calibration_results")
    assert row[:10] == (
        2,
        "cup",
        "H'); DROP TABLE runs; --",
        "ramp",
        "informed",
        50,
        0,
        1,
        "ok",
        None,
    )
    (row,) = execute("SELECT * FROM sign_results")
    assert row[:12] == (3, "s", "bisect", "greedy", 7, 3, 0, 0, 1, "ok", None, 3)


@pytest.mark.parametrize("kind", ["text", "one byte", "foreign", "newer"])
def test_a_file_that_cannot_be_used_is_refused_and_left_untouched(kind):
    """By writers and readers alike."""
    path, message = Path("arena.db"), "not an arena database"
    if kind == "foreign":
        execute("CREATE TABLE theirs (x)")
    elif kind == "newer":
        run()
        execute("PRAGMA user_version = 99")
        message = "has format 99.*upgrade calibration-arena"
    else:
        path.write_text("x" if kind == "one byte" else "date,outcome\n" * 500)
    before = path.read_bytes()
    assert re.search(message, cli("run", write_tournament(seed=9), status=2).stderr)
    with pytest.raises(StoreError, match=message):
        arena.Store()
    assert path.read_bytes() == before


def test_reading_creates_no_file_and_a_missing_folder_is_named():
    """A folder is no database either."""
    assert "no results in arena.db" in cli("standings", status=2).stderr
    assert not list(Path().iterdir())
    with pytest.raises(StoreError, match="there is no folder"):
        run("missing/a.db")
    with pytest.raises(StoreError, match="not a file"):
        run(".")


def test_odd_characters_in_the_path():
    """They mean nothing to SQLite's URIs."""
    run("a b?mode=ro#%41é.db")
    assert arena.Store("a b?mode=ro#%41é.db").sql("SELECT count(*) AS n FROM rounds")[0].n == 50
