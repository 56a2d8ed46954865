"""Opening the file: what it is, which format it has, and clear errors when SQLite refuses."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from arena._sqlite_files import APPLICATION_ID
from arena._store.migrations.versions import format_1, format_2
from arena._store.opening import BUSY_SECONDS, open_for_reading
from arena._store.schema import FORMAT_VERSION
from arena.exceptions import StoreError

_ALEMBIC_STAMP = (
    "CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL, "
    "CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num))",
    f"INSERT INTO alembic_version VALUES ('{FORMAT_VERSION}')",
)
_one_migration_at_a_time = threading.Lock()  # Alembic keeps the running one in globals
_SAFE = "Whatever was stored before is safe"
_ADVICE = {
    "SQLITE_NOTADB": "is not an arena database; choose another file with --db",
    "SQLITE_FULL": f"cannot grow: the disk is full. {_SAFE}; make room and run this again",
    "SQLITE_IOERR": f"cannot be read or written; the disk may be full. {_SAFE}",
    "SQLITE_READONLY": "cannot be written: it or its folder is read-only",
    "SQLITE_CANTOPEN": "cannot be opened: it or its folder is missing, read-only or forbidden",
    "SQLITE_BUSY": "is locked by another program; close that, and try again",
    "SQLITE_CORRUPT": "is damaged",
}


def engine_for(path: Path, writing: bool) -> sa.Engine:
    """A reader never creates the file or changes a row, and holds no connection between calls."""
    real = path.resolve()

    def connect(uri: str) -> sqlite3.Connection:
        return sqlite3.connect(uri, timeout=BUSY_SECONDS, uri=True, isolation_level=None)

    def create() -> sqlite3.Connection:
        if not writing:
            return open_for_reading(real, connect)
        connection = connect(f"{real.as_uri()}?mode=rwc")
        connection.execute("PRAGMA trusted_schema = OFF")
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    engine = sa.create_engine("sqlite://", creator=create, poolclass=sa.NullPool)
    sa.event.listen(engine, "handle_error", _keep_connection)
    return engine


def _keep_connection(context: sa.engine.ExceptionContext) -> None:
    """SQLAlchemy closes a connection on Ctrl-C, but ours is sound, and must still end the log."""
    context.is_disconnect = False


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into a StoreError that names the file and the cause."""
    try:
        yield
    except (sa.exc.DBAPIError, sqlite3.Error) as error:
        cause = getattr(error, "orig", error)
        family = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
        raise StoreError(f"{path} {_ADVICE.get(family, 'cannot be used')} ({cause})") from error


@contextmanager
def transaction(connection: sa.Connection, path: Path, writing: bool) -> Iterator[sa.Connection]:
    """All or nothing, schema changes included; for a reader, one consistent view."""
    with explained(path), connection.begin():
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
        yield connection


def format_of(connection: sa.Connection, path: Path) -> int:
    """0 for a file with nothing in it yet. Raises StoreError unless this program can use it."""
    application, version, tables = connection.exec_driver_sql(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).one()
    if (application, version, tables) == (0, 0, 0):
        return 0
    if application != APPLICATION_ID or version < 1:
        raise StoreError(f"{path} is an SQLite file, but not an arena database; choose another")
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} has format {version}, and this program reads up to format {FORMAT_VERSION}. "
            "The file is untouched; upgrade calibration-arena to open it"
        )
    return int(version)


def check_is_file(path: Path) -> bool:
    """Whether there is a file to look into. Raises StoreError for what cannot be a database."""
    try:
        if not path.exists():
            return False
        if not path.is_file():
            raise StoreError(f"{path} is not a file, so it cannot be a database")
        # SQLite takes a file of one byte for an empty database, and would overwrite it.
        if path.stat().st_size == 1:
            raise StoreError(f"{path} {_ADVICE['SQLITE_NOTADB']}")
    except (OSError, ValueError) as error:
        raise StoreError(f"{path} cannot be opened: {error}") from error
    return True


def upgrade(connection: sa.Connection, version: int) -> None:
    """Bring the schema from this format to the current one, inside the caller's transaction."""
    if version:
        from alembic import command, config

        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", "arena._store:migrations")
        with _one_migration_at_a_time:
            command.upgrade(settings, str(FORMAT_VERSION))
    else:  # no rows to carry over, and importing Alembic takes longer than a short tournament
        for statement in (*format_1.STATEMENTS, *format_2.STATEMENTS, *_ALEMBIC_STAMP):
            connection.exec_driver_sql(statement.strip())
    connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.exec_driver_sql(f"PRAGMA user_version = {FORMAT_VERSION}")
