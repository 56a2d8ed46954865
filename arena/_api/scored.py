"""What `arena.score` returns: the score of one column of forecasts, or several such scores."""

import io
import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from arena._analysis import recalibration
from arena._analysis.assessment import Assessment
from arena._analysis.paired import Comparison, compare
from arena._analysis.verdict import Finding, holm_adjusted
from arena._api.export import replacing
from arena._games.protocols import Floats, Ints
from arena._records.reader import Reading
from arena._report import formats, verdict_text
from arena._text import brief, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANELS_IN_A_NOTEBOOK = 6
_BLOCK_ROWS = 2**16


@attrs.define(slots=False, eq=False, repr=False)
class Score(Assessment):
    """The verdict on one column of forecasts. Print it, or show it in a notebook.

    verdict, p_value, finding: the sentence, the test's p-value, and its result in one word.
    brier = miscalibration - discrimination + uncertainty; log_loss; binned_error: means per row.
    score["kuiper"]: any metric by name. if_calibrated: what chance alone would score.
    recalibration: whether each online method would have helped; recalibrated() gives its column.
    """

    reading: Reading
    places: Ints | slice  # of its rows in the record

    @property
    def verdict(self) -> str:
        return verdict_text.sentence(self.test)

    @property
    def p_value(self) -> float:
        return self.test.p_value

    @property
    def finding(self) -> Finding:
        return self.test.finding

    @property
    def if_calibrated(self) -> dict[str, dict[str, float]]:
        """For each error, a calibrated forecaster's mean, and the low and high of its 90% range."""
        return {line.name: line.usual._asdict() for line in self.lines if line.usual}

    @property
    def notes(self) -> list[str]:
        return Scores([self]).notes

    def __getitem__(self, name: str) -> Any:
        """A key of `to_dict`, or any other metric."""
        if name in self.settings.metrics:
            return self.value(name)
        if name in (row := self.to_dict()):
            return row[name]
        return self.settings.metric(name).value(self.buckets)

    def to_dict(self) -> dict[str, Any]:
        """What `arena score --json` prints for this column."""
        row: dict[str, Any] = {"forecast": self.forecast}
        row |= {} if self.group is None else {"group": self.group}
        row |= {"rounds": self.rounds, "ones": self.ones}
        row["left_out"] = sum(self.reading.record.left_out.values())
        row |= {"distinct_forecasts": len(self.buckets.prediction), "grid": self.settings.grid}
        row |= {"bins": self.bins, "verdict": self.verdict, "finding": self.finding}
        row["p_value"] = self.p_value
        row |= {line.name: line.value for line in self.lines}
        row |= {name: self.value(name) for name in self.settings.metrics}
        row["if_calibrated"] = self.if_calibrated
        row["recalibration"] = {
            trial.method: {"rounds": trial.rows, "brier": trial.brier} | _interval(trial.comparison)
            for trial in self.recalibration
        }
        return row

    def recalibrated(
        self, method: str = "platt", progress: Callable[[float], None] = lambda _: None
    ) -> Floats:
        """Each forecast as corrected from the rows before it, by 'platt' or 'calibeat'.

        It has a value for each row of the data, in the data's own order: NaN if the row was left
        out, or is in another group.
        """
        column = np.full(self.reading.rows_read, np.nan)
        column[self.reading.rows[self.places]] = self.played(method, progress)
        return column

    def plot(self, file: str | os.PathLike[str] | None = None) -> "Figure":
        """The reliability curve and the drift. With a .png, .svg or .pdf file, it is saved too."""
        return Scores([self]).plot(file)

    def __repr__(self) -> str:
        return repr(Scores([self]))

    def _repr_html_(self) -> str:
        return Scores([self])._repr_html_()


def _interval(comparison: Comparison) -> dict[str, float]:
    return {"difference": comparison.difference, "low": comparison.low, "high": comparison.high}


@attrs.frozen(slots=False, eq=False, repr=False)
class Scores:
    """A Score for each column and group. Index it by place, by column, by group, or by both."""

    scores: Sequence[Score]
    by: str | None = None

    def __len__(self) -> int:
        return len(self.scores)

    def __iter__(self) -> Iterator[Score]:
        return iter(self.scores)

    def __getitem__(self, key: int | str | tuple[str, str]) -> Score:
        if isinstance(key, int):
            if not -len(self) <= key < len(self):
                raise IndexError(f"there are {len(self)} scores; a group is named as text, '{key}'")
            return self.scores[key]
        wanted = tuple(map(str, key)) if isinstance(key, tuple) else key
        found = [one for one in self if wanted in (one.group, (one.forecast, one.group))]
        found = found or [one for one in self if one.forecast == wanted]
        if len(found) > 1:
            raise KeyError(f"{brief(key)} names {len(found)} scores; write [column, group]")
        if not found:
            names = {one.forecast if one.group is None else one.group for one in self}
            raise KeyError(f"there is no score {brief(key)}. {suggest(str(key), names)}")
        return found[0]

    @cached_property
    def _pairs(self) -> list[tuple[str | None, Comparison]]:
        groups: dict[str | None, list[Score]] = {}
        for one in self:
            groups.setdefault(one.group, []).append(one)
        return [
            (group, _compared(*pair))
            for group, columns in groups.items()
            for pair in itertools.combinations(columns, 2)
        ]

    @property
    def comparisons(self) -> list[dict[str, Any]]:
        """For each pair of columns in each group: the first's Brier score less the second's."""
        return [
            ({} if group is None else {"group": group}) | pair._asdict() | {"better": pair.better}
            for group, pair in self._pairs
        ]

    @cached_property
    def _adjusted(self) -> list[float]:
        return holm_adjusted([one.p_value for one in self])

    @cached_property
    def notes(self) -> list[str]:
        """How the data was read, and which numbers to distrust."""
        notes = [one.note_on_rounding() for one in self]
        if self.by is None:
            notes += [one.note_on_repeats() for one in self]
        return [*self.scores[0].reading.record.remarks(), *dict.fromkeys(filter(None, notes))]

    def to_dicts(self) -> list[dict[str, Any]]:
        """What `arena score --json` prints."""
        rows = [one.to_dict() for one in self]
        for one, row, adjusted in zip(self, rows, self._adjusted, strict=True):
            if self.by is not None:
                row["adjusted_p_value"] = adjusted
            if self._pairs:
                pairs = [pair for group, pair in self._pairs if group == one.group]
                pairs += [pair.swapped() for pair in pairs]
                row["comparisons"] = {
                    pair.second: _interval(pair) for pair in pairs if pair.first == one.forecast
                }
        return rows

    def _parts(self) -> list[verdict_text.Part]:
        if self.by is None:
            parts = verdict_text.parts_of_columns(self.scores)
        else:
            parts = verdict_text.parts_of_groups(self.scores, self._adjusted, self.by)
        return [*parts, verdict_text.comparisons_section(self._pairs)] if self._pairs else parts

    def __repr__(self) -> str:
        return verdict_text.as_text(self._parts())

    def _repr_html_(self) -> str:
        from arena._report.style import render

        picture = render(self._draw, "png") if len(self) <= _PANELS_IN_A_NOTEBOOK else None
        return verdict_text.as_html(self._parts(), picture, self.notes)

    def _draw(self) -> "Figure":
        from arena._report.verdict_figure import verdict_figure

        spec = self.scores[0].reading.record.spec
        source = "" if spec.file.name.startswith("<") else f" in {spec.file.name}"
        title = f"Forecasts against {spec.outcome}{source}" + f", by {self.by}" * bool(self.by)
        return verdict_figure(title, self.scores)

    def plot(self, file: str | os.PathLike[str] | None = None) -> "Figure":
        """A row of panels for each score. With a .png, .svg or .pdf file, it is saved too."""
        from arena._report import style

        figure = style.drawn(self._draw)
        if file is not None:
            content = style.render(lambda: figure, Path(file).suffix[1:].lower())
            with replacing(Path(file)) as stream:
                stream.write(content)
        return figure

    def write_recalibrated(
        self, file: str | os.PathLike[str], progress: Callable[[float], None] = lambda _: None
    ) -> None:
        """A CSV file of the scored rows in the data's order, with a column for each method."""
        reading, record = self.scores[0].reading, self.scores[0].reading.record
        columns: list[tuple[str, Any]] = [(reading.line_word, reading.lines)]
        if self.by is not None:
            columns.append((self.by, np.array(reading.group_names, object)[reading.groups]))
        columns.append((record.spec.outcome, record.outcomes))
        share, done = 1 / (len(self) * len(recalibration.METHODS)), 0

        def advance(part: float) -> None:
            progress((done + part) * share)

        for name, given in record.forecasts.items():
            columns.append((name, given))
            for method in recalibration.METHODS:
                columns.append((f"{name}_{method}", corrected := np.empty(len(record))))
                for one in (one for one in self if one.forecast == name):
                    corrected[one.places] = one.played(method, advance)
                    done += 1
        order = reading.rows.argsort()
        blocks = (order[start : start + _BLOCK_ROWS] for start in range(0, len(order), _BLOCK_ROWS))
        rows = (zip(*(c[block].tolist() for _, c in columns), strict=True) for block in blocks)
        with replacing(Path(file)) as stream:
            text = io.TextIOWrapper(stream, "utf-8", newline="")  # type: ignore[type-var, unused-ignore]
            formats.write_csv(
                [name for name, _ in columns], itertools.chain.from_iterable(rows), text
            )
            text.detach()


def _compared(first: Score, second: Score) -> Comparison:
    names = first.forecast, second.forecast
    return compare(names, first.scored_forecasts, second.scored_forecasts, first.outcomes)
