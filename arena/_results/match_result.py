"""One match as the library hands it out."""

from collections.abc import Iterable
from typing import Any

import attrs

from arena._games.buckets import Buckets
from arena._games.protocols import Floats, Ints
from arena._games.roles import Size
from arena._results.bucket_columns import as_columns
from arena._results.row import Row
from arena._results.transcript import Transcript
from arena.exceptions import InputError


@attrs.frozen(kw_only=True, eq=False, repr=False)
class MatchResult:
    """The columns of the result views, and more. Those of the other game are None."""

    match_id: int | None = None
    tournament: str | None = None
    game: str
    forecaster: str | None = None
    adversary: str | None = None
    pointer: str | None = None
    labeler: str | None = None
    division: str
    horizon: int | None = None
    cells: int | None = None
    rounds: int | None = None
    reuse: bool | None = None
    seed: int
    repetition: int
    status: str
    at_fault: str | None
    calibration_error: float | None
    brier: float | None
    preserved: int | None
    rounds_played: int
    distinct_predictions: int | None
    engine: str | None
    seconds: float | None
    failure_round: int | None
    message: str | None
    traceback: str | None
    metrics: dict[str, float | None]
    checkpoints: dict[int, float]
    buckets: Buckets | None = attrs.field(converter=as_columns)  # None if too many
    _transcript: Transcript | None

    def __repr__(self) -> str:
        shown = {k: v for k, v in self.row().items() if k not in ("traceback", "game", "seconds")}
        return f"MatchResult({', '.join(f'{k}={v!r}' for k, v in shown.items() if v is not None)})"

    def _repr_html_(self) -> str:
        return Row(self.row() | self.metrics | {"traceback": None})._repr_html_()

    @property
    def size(self) -> Size:
        return Size(self.cells, self.horizon or self.rounds or 0, self.reuse)

    @property
    def labels(self) -> tuple[str, str]:
        """Forecaster and adversary, or pointer and labeler."""
        first, second = (getattr(self, role.name) for role in self.size.game.roles)
        return first, second

    def row(self) -> Row:
        """Its plain fields, less those of the other game."""
        foreign = {"forecaster", "adversary", "horizon", "calibration_error", "brier"}
        foreign |= {"distinct_predictions"}
        if self.cells is None:
            foreign = {"pointer", "labeler", "cells", "rounds", "reuse", "preserved"}
        foreign |= {"metrics", "checkpoints", "buckets", "_transcript"}
        names = [field.name for field in attrs.fields(MatchResult) if field.name not in foreign]
        return Row({name: getattr(self, name) for name in names})

    @property
    def has_transcript(self) -> bool:
        return self._transcript is not None

    @property
    def transcript(self) -> Transcript:
        if self._transcript is None:
            raise InputError("this match has no transcript: its tournament set transcripts = false")
        return self._transcript

    @property
    def means(self) -> Floats:
        return self.transcript.means

    @property
    def predictions(self) -> Floats:
        return self.transcript.predictions

    @property
    def outcomes(self) -> Ints:
        return self.transcript.outcomes


def result_from(labels: Iterable[str], size: Size, *sources: Any, **fields: Any) -> MatchResult:
    """Fields that are not given are taken from the first source that has them."""
    fields |= zip((role.name for role in size.game.roles), labels, strict=True)
    fields |= {"game": size.game.name, **size.by_name()}
    for field in attrs.fields(MatchResult):
        if field.default is attrs.NOTHING and field.alias not in fields:
            source = next(source for source in sources if hasattr(source, field.name))
            fields[field.name] = getattr(source, field.name)
    return MatchResult(**fields)
