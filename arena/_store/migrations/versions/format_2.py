"""Format 2: parameters, absentees, a tournament's metric, each match's versions, and trials."""

revision = "2"
down_revision = "1"

_SCRIPT = """
CREATE TABLE environments (
    environment_id INTEGER NOT NULL PRIMARY KEY,
    versions TEXT NOT NULL
);
CREATE TABLE settings (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    role TEXT NOT NULL,
    label TEXT NOT NULL,
    name TEXT NOT NULL,
    value,
    PRIMARY KEY (run_id, role, label, name)
);
CREATE TABLE absentees (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    label TEXT NOT NULL,
    reason TEXT NOT NULL
);
CREATE TABLE trials (
    identity TEXT NOT NULL,
    metric TEXT NOT NULL,
    metric_fingerprint TEXT NOT NULL,
    game TEXT NOT NULL,
    first_entrant TEXT NOT NULL,
    second_entrant TEXT NOT NULL,
    cells INTEGER,
    rounds INTEGER NOT NULL,
    reuse BOOLEAN,
    seed INTEGER NOT NULL,
    repetition INTEGER NOT NULL,
    status TEXT NOT NULL,
    at_fault TEXT,
    score FLOAT,
    message TEXT,
    landmarks TEXT,
    PRIMARY KEY (identity, metric)
);
CREATE VIEW parameters_by_role AS
    SELECT t.tournament, s.role, s.label AS entrant, s.name, s.value
    FROM tournaments AS t
    JOIN settings AS s ON s.run_id = t.run_id;
CREATE VIEW parameters AS
    SELECT DISTINCT tournament, entrant, name, value FROM parameters_by_role;
CREATE VIEW provenance AS
    SELECT r.match_id, r.engine, r.seconds, e.versions
    FROM results AS r
    JOIN environments AS e ON e.environment_id = r.environment_id
"""
TABLES_AND_VIEWS = _SCRIPT.split(";")

# Format 1 began a new run whenever a version changed, so a result's run has its versions.
FILL_ENVIRONMENTS = "INSERT INTO environments SELECT run_id, versions FROM runs"
READS_A_RECORD = "(entrant GLOB '*[[= ]record(file=*')"

STATEMENTS = [
    "ALTER TABLE runs ADD COLUMN metric TEXT",
    "ALTER TABLE results ADD COLUMN environment_id INTEGER "
    "REFERENCES environments (environment_id)",
    "ALTER TABLE entrants ADD COLUMN found BOOLEAN NOT NULL DEFAULT 0",
    "ALTER TABLE entrants ADD COLUMN shadows TEXT",
    "ALTER TABLE entrants ADD COLUMN records BOOLEAN NOT NULL DEFAULT 0",
    *TABLES_AND_VIEWS,
    FILL_ENVIRONMENTS,
    "UPDATE results SET environment_id = run_id",
    f"UPDATE entrants SET records = {READS_A_RECORD}",
]


def upgrade() -> None:
    from alembic import op

    from arena._store.older import fill_settings

    for statement in STATEMENTS:
        op.execute(statement.strip())
    fill_settings(op.get_bind().connection.driver_connection)
