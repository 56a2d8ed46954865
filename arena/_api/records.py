"""Reading and scoring a forecaster's own file."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import record_spec
from arena._entrants.syntax import Call
from arena._games.buckets import Buckets, calibration_error, frozen_buckets
from arena._games.columns import factorize
from arena._log import logger
from arena._plugins.output import prints_to_stderr
from arena._plugins.registry import Registry
from arena._records.reader import read
from arena._records.spec import Record
from arena._running.measuring import metrics_of

_MOSTLY_DISTINCT = 0.25  # fewer than four rows for each distinct forecast


def read_record(file: str | os.PathLike[str], **keys: Any) -> Record:
    """Read a file with the keys of a `[records.NAME]` table, such as outcome and forecasts."""
    given = {name: value for name, value in keys.items() if value is not None}
    return read(record_spec(Call("record", (), {"file": file, **given}), Path()))


def buckets_of(record: Record, column: str, grid: int | None) -> Buckets:
    """The buckets that `recorded` has against `replay`, whose mean is the outcome itself."""
    forecasts = record.forecast(column)
    values, codes = factorize(np.round(forecasts * grid) / grid if grid else forecasts)
    ones = np.bincount(codes, record.outcomes).astype(float)
    return frozen_buckets(values, np.bincount(codes).astype(float), ones, ones)


def score_row(
    record: Record, column: str, grid: int | None, buckets: Buckets, registry: Registry
) -> dict[str, Any]:
    """Every metric of one forecast column, with a notice where the exact error means little."""
    notice, distinct = logger().warning, len(buckets.prediction)
    if distinct > _MOSTLY_DISTINCT * len(record):
        advice = "Pass --grid 10 to round to tenths, or read" if distinct > 11 else "Read"
        notice(
            f"{column} has {distinct:,} distinct forecasts in {len(record):,} rows, so the exact "
            f"calibration error means little: a forecast made once is always off. {advice} "
            "smooth_calibration_error instead."
        )
    row: dict[str, Any] = {"forecast": column, "rounds": len(record)}
    row |= {"ones": int(record.outcomes.sum()), "left_out": sum(record.left_out.values())}
    row |= {"distinct_forecasts": distinct, "grid": grid}
    row["calibration_error_per_round"] = calibration_error(buckets) / len(record)
    with prints_to_stderr():
        metrics = metrics_of(registry, Fingerprinter())
        return row | {metric.name: metric.measure(buckets, notice) for metric in metrics}
