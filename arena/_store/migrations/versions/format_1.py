"""Format 1."""

revision = "1"
down_revision = None

_SCRIPT = """
CREATE TABLE runs (
    run_id INTEGER NOT NULL PRIMARY KEY,
    tournament TEXT NOT NULL,
    game TEXT NOT NULL,
    definition TEXT NOT NULL,
    versions TEXT NOT NULL,
    digest TEXT NOT NULL,
    started_at TEXT NOT NULL,
    finished_at TEXT
);
CREATE INDEX ix_runs_tournament ON runs (tournament);
CREATE TABLE entrants (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    role TEXT NOT NULL,
    label TEXT NOT NULL,
    position INTEGER NOT NULL,
    entrant TEXT NOT NULL,
    informed BOOLEAN NOT NULL,
    PRIMARY KEY (run_id, role, label)
);
CREATE TABLE exclusions (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    first_label TEXT NOT NULL,
    second_label TEXT NOT NULL,
    reason TEXT NOT NULL,
    PRIMARY KEY (run_id, first_label, second_label)
);
CREATE TABLE matches (
    match_id INTEGER NOT NULL PRIMARY KEY,
    identity TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    game TEXT NOT NULL,
    first_entrant TEXT NOT NULL,
    second_entrant TEXT NOT NULL,
    division TEXT NOT NULL,
    cells INTEGER,
    rounds INTEGER NOT NULL,
    reuse BOOLEAN,
    seed INTEGER NOT NULL,
    repetition INTEGER NOT NULL,
    UNIQUE (identity)
);
CREATE TABLE entries (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    match_id INTEGER NOT NULL REFERENCES matches (match_id),
    first_label TEXT NOT NULL,
    second_label TEXT NOT NULL,
    PRIMARY KEY (run_id, match_id, first_label, second_label)
) WITHOUT ROWID;
CREATE INDEX ix_entries_match_id ON entries (match_id);
CREATE TABLE results (
    match_id INTEGER NOT NULL PRIMARY KEY REFERENCES matches (match_id),
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    status TEXT NOT NULL,
    at_fault TEXT,
    calibration_error FLOAT,
    brier FLOAT,
    preserved INTEGER,
    rounds_played INTEGER NOT NULL,
    distinct_predictions INTEGER,
    has_transcript BOOLEAN NOT NULL,
    has_buckets BOOLEAN NOT NULL,
    engine TEXT,
    seconds FLOAT,
    failure_round INTEGER,
    message TEXT,
    traceback TEXT
);
CREATE TABLE blocks (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    first_round INTEGER NOT NULL,
    rounds INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (match_id, first_round)
);
CREATE TABLE buckets (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    prediction FLOAT NOT NULL,
    rounds INTEGER NOT NULL,
    ones INTEGER NOT NULL,
    mean_sum FLOAT NOT NULL,
    PRIMARY KEY (match_id, prediction)
) WITHOUT ROWID;
CREATE TABLE metrics (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    name TEXT NOT NULL,
    value FLOAT,
    fingerprint TEXT NOT NULL,
    PRIMARY KEY (match_id, name)
) WITHOUT ROWID;
CREATE TABLE checkpoints (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    round INTEGER NOT NULL,
    calibration_error FLOAT NOT NULL,
    PRIMARY KEY (match_id, round)
) WITHOUT ROWID;
CREATE VIEW tournaments AS
    SELECT tournament, run_id, game, definition, versions, started_at, finished_at
    FROM runs
    WHERE run_id IN (SELECT max(run_id) FROM runs GROUP BY tournament);
CREATE VIEW calibration_results AS
    SELECT e.match_id, t.tournament, e.first_label AS forecaster, e.second_label AS adversary,
        m.division, m.rounds AS horizon, m.seed, m.repetition, r.status, r.at_fault,
        r.calibration_error, r.brier, r.rounds_played, r.has_buckets, r.message
    FROM tournaments AS t
    JOIN entries AS e ON e.run_id = t.run_id
    JOIN matches AS m ON m.match_id = e.match_id
    JOIN results AS r ON r.match_id = e.match_id
    WHERE t.game = 'calibration';
CREATE VIEW sign_results AS
    SELECT e.match_id, t.tournament, e.first_label AS pointer, e.second_label AS labeler,
        m.cells, m.rounds, m.reuse, m.seed, m.repetition, r.status, r.at_fault,
        r.preserved, r.rounds_played, r.message
    FROM tournaments AS t
    JOIN entries AS e ON e.run_id = t.run_id
    JOIN matches AS m ON m.match_id = e.match_id
    JOIN results AS r ON r.match_id = e.match_id
    WHERE t.game = 'signs'
"""
STATEMENTS = _SCRIPT.split(";")


def upgrade() -> None:
    from alembic import op

    for statement in STATEMENTS:
        op.execute(statement.strip())
