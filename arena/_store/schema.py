"""The tables as they are now. docs/schema.md describes them; migrations/ creates them."""

from typing import Any

import sqlalchemy as sa

FORMAT_VERSION = 2  # the number of the newest migration, kept in the header's user_version

metadata = sa.MetaData()


def _required(name: str, kind: Any, *arguments: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *arguments, nullable=False, **options)


def _part_of(table: str, key: str) -> sa.Column[Any]:
    return _required(key, sa.Integer, sa.ForeignKey(f"{table}.{key}"), primary_key=True)


runs = sa.Table(
    "runs",
    metadata,
    _required("run_id", sa.Integer, primary_key=True),
    _required("tournament", sa.Text, index=True),
    _required("game", sa.Text),
    _required("definition", sa.Text),
    _required("versions", sa.Text),
    _required("digest", sa.Text),
    _required("started_at", sa.Text),
    sa.Column("finished_at", sa.Text),
    sa.Column("metric", sa.Text),
)
environments = sa.Table(
    "environments",
    metadata,
    _required("environment_id", sa.Integer, primary_key=True),
    _required("versions", sa.Text),
)
entrants = sa.Table(
    "entrants",
    metadata,
    _part_of("runs", "run_id"),
    _required("role", sa.Text, primary_key=True),
    _required("label", sa.Text, primary_key=True),
    _required("position", sa.Integer),
    _required("entrant", sa.Text),
    _required("informed", sa.Boolean),
    _required("found", sa.Boolean),
    sa.Column("shadows", sa.Text),
    _required("records", sa.Boolean),
)
settings = sa.Table(
    "settings",
    metadata,
    _part_of("runs", "run_id"),
    _required("role", sa.Text, primary_key=True),
    _required("label", sa.Text, primary_key=True),
    _required("name", sa.Text, primary_key=True),
    sa.Column("value"),  # of no type, so that a number stays a number and text stays text
)
absentees = sa.Table(
    "absentees",
    metadata,
    _required("run_id", sa.Integer, sa.ForeignKey("runs.run_id")),
    _required("label", sa.Text),
    _required("reason", sa.Text),
)
exclusions = sa.Table(
    "exclusions",
    metadata,
    _part_of("runs", "run_id"),
    _required("first_label", sa.Text, primary_key=True),
    _required("second_label", sa.Text, primary_key=True),
    _required("reason", sa.Text),
)
matches = sa.Table(
    "matches",
    metadata,
    _required("match_id", sa.Integer, primary_key=True),
    _required("identity", sa.Text, unique=True),
    _required("fingerprint", sa.Text),
    _required("game", sa.Text),
    _required("first_entrant", sa.Text),
    _required("second_entrant", sa.Text),
    _required("division", sa.Text),
    sa.Column("cells", sa.Integer),
    _required("rounds", sa.Integer),
    sa.Column("reuse", sa.Boolean),
    _required("seed", sa.Integer),
    _required("repetition", sa.Integer),
)
entries = sa.Table(
    "entries",
    metadata,
    _part_of("runs", "run_id"),
    _part_of("matches", "match_id"),
    _required("first_label", sa.Text, primary_key=True),
    _required("second_label", sa.Text, primary_key=True),
    sa.Index("ix_entries_match_id", "match_id"),
    sqlite_with_rowid=False,
)
results = sa.Table(
    "results",
    metadata,
    _part_of("matches", "match_id"),
    _required("run_id", sa.Integer, sa.ForeignKey("runs.run_id")),
    _required("status", sa.Text),
    sa.Column("at_fault", sa.Text),
    sa.Column("calibration_error", sa.Float),
    sa.Column("brier", sa.Float),
    sa.Column("preserved", sa.Integer),
    _required("rounds_played", sa.Integer),
    sa.Column("distinct_predictions", sa.Integer),
    _required("has_transcript", sa.Boolean),
    _required("has_buckets", sa.Boolean),
    sa.Column("engine", sa.Text),
    sa.Column("seconds", sa.Float),
    sa.Column("failure_round", sa.Integer),
    sa.Column("message", sa.Text),
    sa.Column("traceback", sa.Text),
    sa.Column("environment_id", sa.Integer, sa.ForeignKey("environments.environment_id")),
)
blocks = sa.Table(
    "blocks",
    metadata,
    _part_of("results", "match_id"),
    _required("first_round", sa.Integer, primary_key=True),
    _required("rounds", sa.Integer),
    _required("data", sa.LargeBinary),
)
buckets = sa.Table(
    "buckets",
    metadata,
    _part_of("results", "match_id"),
    _required("prediction", sa.Float, primary_key=True),
    _required("rounds", sa.Integer),
    _required("ones", sa.Integer),
    _required("mean_sum", sa.Float),
    sqlite_with_rowid=False,
)
metrics = sa.Table(
    "metrics",
    metadata,
    _part_of("results", "match_id"),
    _required("name", sa.Text, primary_key=True),
    sa.Column("value", sa.Float),
    _required("fingerprint", sa.Text),
    sqlite_with_rowid=False,
)
checkpoints = sa.Table(
    "checkpoints",
    metadata,
    _part_of("results", "match_id"),
    _required("round", sa.Integer, primary_key=True),
    _required("calibration_error", sa.Float),
    sqlite_with_rowid=False,
)
trials = sa.Table(
    "trials",
    metadata,
    _required("identity", sa.Text, primary_key=True),
    _required("metric", sa.Text, primary_key=True),
    _required("metric_fingerprint", sa.Text),
    _required("game", sa.Text),
    _required("first_entrant", sa.Text),
    _required("second_entrant", sa.Text),
    sa.Column("cells", sa.Integer),
    _required("rounds", sa.Integer),
    sa.Column("reuse", sa.Boolean),
    _required("seed", sa.Integer),
    _required("repetition", sa.Integer),
    _required("status", sa.Text),
    sa.Column("at_fault", sa.Text),
    sa.Column("score", sa.Float),
    sa.Column("message", sa.Text),
    sa.Column("landmarks", sa.Text),
)

PARTS_OF_RUN = (entrants, settings, absentees, exclusions, entries)
PARTS_OF_RESULT = (blocks, buckets, metrics, checkpoints)
