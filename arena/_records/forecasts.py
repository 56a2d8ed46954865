"""Reading a column of forecasts: probabilities, percentages or odds."""

import re
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from arena._games.protocols import Floats
from arena._records import cells
from arena._records.cells import MISSING, CellError
from arena._records.codes import Code, Codes, code_advice, typed
from arena._records.spec import RecordSpec, option
from arena._records.table import Table
from arena._text import count_of

_OVERSHOOT = 1e-6  # what a sum of single-precision probabilities can pass 0 or 1 by
_NOISE = 1e-15
_SIMPLE_DENOMINATOR = 10**5
_SAMPLE_ROWS = 10_000
_RATIO = re.compile(r"(\d+(?:\.\d+)?) ?(?:[/:\u2044-]|to) ?(\d+(?:\.\d+)?)")
_EVENS = {"evens", "even", "evs", "ev"}
_ODDS = {
    "decimal": "decimal odds such as 2.5, which are at least 1",
    "fractional": "fractional odds such as 5/2",
    "american": "American odds such as +150 or -200",
}


class _OffScaleError(CellError):
    """A number, but no probability. What to advise depends on the rest of its column."""


def read_forecasts(
    table: Table, column: str, spec: RecordSpec, codes: Codes, of_outcomes: set[Code]
) -> Floats:
    """A code that occurs among the outcomes belongs to them: it changes no readable forecast."""

    def read_cell(cell: str) -> float:
        code = codes.find(cell)
        if code and code not in of_outcomes:
            return MISSING if code.value is None else _read_cell(code.value, spec)
        try:
            return _read_cell(cell, spec)
        except CellError as problem:
            if code and code.value is None:
                return MISSING
            if isinstance(problem, _OffScaleError):
                raise CellError(_scale_advice(cell, column, _sample(table, column), spec)) from None
            raise

    values = np.concatenate([_quickly(chunk, spec) for chunk in table.columns[column].chunks])
    values[~((values >= 0) & (values <= 1))] = np.nan
    for code in codes.all:
        with suppress(CellError):
            values[values == _read_cell(code.text, spec)] = np.nan
    values = table.read(column, read_cell, values)
    values += 0.0  # no -0.0
    table.notes += _without_noise(values, column)
    if spec.percent:
        table.notes += _doubts_about_percent(values, column, _sample(table, column))
    if spec.odds:
        table.notes.append(f"the odds in {column!r} still hold any bookmaker's margin.")
    return values


def _quickly(texts: Any, spec: RecordSpec) -> Floats:
    """What `_read_cell` gives for the plainest cells, and NaN for the others."""
    if spec.odds:
        return np.full(len(texts), np.nan)
    if not spec.percent:
        with suppress(pa.ArrowInvalid):
            return np.asarray(texts.cast(pa.float64()))
    texts = pc.replace_substring(pc.ascii_trim_whitespace(texts), ",", ".")
    exponents = "e-2" if spec.percent else pc.if_else(pc.ends_with(texts, "%"), "e-2", "")
    numbers = pc.binary_join_element_wise(pc.ascii_rtrim(texts, " %"), exponents, "")
    is_plain = pc.match_substring_regex(texts, r"^[0-9]*\.?[0-9]+ ?%?$")
    return np.asarray(pc.if_else(is_plain, numbers, "nan").cast(pa.float64()))


def _read_cell(cell: str, spec: RecordSpec) -> float:
    text = cells.label_of(cell).replace(",", ".")
    if cells.is_empty(text):
        return cells.missing(spec)
    marked = text.startswith("%") != text.endswith("%")
    if spec.odds and not marked:
        return _from_odds(cell, text, spec.odds)
    digits = (text.removesuffix("%").removeprefix("%") if marked else text).strip()
    if not cells.NUMBER.fullmatch(digits):
        if _RATIO.fullmatch(text):
            raise CellError(f"is not a probability. For odds, pass {option('odds', 'fractional')}")
        raise CellError(f"is not a probability such as 0.7 or 70%. {code_advice(cell)}")
    value = float(digits)
    if marked or spec.percent:
        # Moving the exponent makes 7% the very float that 0.07 is; dividing need not.
        value = value / 100 if "e" in digits else float(digits + "e-2")
    if not -_OVERSHOOT <= value <= 1 + _OVERSHOOT:
        raise _OffScaleError("is read as a number that is not a probability")
    return value


def _from_odds(cell: str, text: str, kind: str) -> float:
    number = cells.small_number(text)
    if text in _EVENS:
        return 0.5
    if kind == "decimal" and 1 <= number < np.inf:
        return 1 / number
    if kind == "american":
        number = (
            float(text.replace(".", "")) if re.fullmatch(r"[+-]?\d\d?\.\d{3}", text) else number
        )
        if 100 <= abs(number) < np.inf:
            return (100 if number > 0 else -number) / (abs(number) + 100)
    if kind == "fractional" and (ratio := _RATIO.fullmatch(text + "/1" * text.isdigit())):
        against, stake = float(ratio[1]), float(ratio[2])
        if 0 < stake < np.inf:
            return stake / (against + stake)
    raise CellError(f"is not {_ODDS[kind]}. {code_advice(cell)}")


def _sample(table: Table, column: str) -> Floats:
    """The bare numbers in rows spread over the column."""
    texts = table.columns[column]
    rows = np.arange(0, len(texts), 1 + len(texts) // _SAMPLE_ROWS)
    numbers = np.array([cells.small_number(cells.plain(t)) for t in texts.take(rows).to_pylist()])
    return np.asarray(numbers[np.isfinite(numbers)])


def _look_like_decimal_odds(column: str, numbers: Floats) -> bool:
    if not len(numbers) or np.mean(numbers >= 1) < 0.9 or re.search(r"(?i)%|pct|percent", column):
        return False
    named = re.search(r"(?i)odds|quote|cote|cuota", column)
    return bool(np.median(numbers) < 20 if named else np.median(numbers) < 6 and any(numbers % 1))


def _scale_advice(cell: str, column: str, numbers: Floats, spec: RecordSpec) -> str:
    """Advise an option only if it suits the whole column."""
    value = cells.small_number(cells.plain(cell))
    problem = "is not a probability between 0 and 1"
    others = numbers[numbers != value]
    if len(numbers) and np.mean(np.abs(numbers) >= 100) > 0.9 and not np.isnan(value):
        return f"{problem}. The column looks like odds: pass {option('odds', 'american')}"
    if spec.percent or np.isnan(value):
        return f"is not a probability between 0% and 100%. {code_advice(cell)}"
    if value > 1 and _look_like_decimal_odds(column, numbers):
        return (
            f"is above 1, and the column looks like decimal odds: pass {option('odds', 'decimal')}"
            ". The option percent is right only if these are small percentages"
        )
    if value < 0 and len({*others[others < 0].tolist()}) > 1:
        return f"{problem}. If the column holds logits or logarithms, convert them first"
    if not 1 < value <= 100:
        return f"{problem}. {code_advice(cell)}"
    fractions, larger = np.sum((numbers > 0) & (numbers < 1)), np.sum(numbers > 1)
    if numbers.max(initial=value) < 2 and fractions:
        return (
            "is a little above 1, in a column of probabilities. Correct it, or pass "
            f"{option('read_as', typed(cell) + '=1')}"
        )
    if fractions > 2 * larger:
        return f"is above 1, in a column of probabilities: it may mix scales. {code_advice(cell)}"
    if 4 * fractions > larger:
        return (
            "is above 1 while others are below, so the column may mix scales. Put a % sign on "
            f"each percentage; pass {option('percent')} only if 0.5 there means 0.5%"
        )
    return f"is above 1. If the column is in percent, pass {option('percent')}"


def _doubts_about_percent(values: Floats, column: str, numbers: Floats) -> list[str]:
    if values[values != MISSING].max(initial=0) <= 0.01:
        return [f"read as percent, no forecast in {column!r} is above 1%."]
    if _look_like_decimal_odds(column, numbers):
        return [f"{column!r} looks like odds, not percent; see {option('odds', 'decimal')}."]
    # Rare events have many forecasts just above 1% too.
    fractions = numbers[(numbers > 0) & (numbers < 1)]
    if len(fractions) > 3 * np.sum((numbers >= 1) & (numbers < 5)):
        return [f"{column!r} may mix scales: {fractions[0]:g} was read as {fractions[0]:g}%."]
    return []


def _without_noise(values: Floats, column: str) -> list[str]:
    """Undo floating-point error where it would split a forecast in two, or push it past 0 or 1."""
    notes = []
    beyond = np.flatnonzero(((values < 0) | (values > 1)) & (values != MISSING))
    if len(beyond):
        notes.append(_noise_note(column, len(beyond), values[beyond[0]], values[beyond[0]] > 1))
        values[beyond] = values[beyond].clip(0, 1)
    noisy = _noisy_twins(np.unique(values[values != MISSING]))
    if noisy:
        wrong, right = np.array(sorted(noisy.items())).T
        rows = np.flatnonzero(np.isin(values, wrong))
        values[rows] = right[wrong.searchsorted(values[rows])]
        notes.append(_noise_note(column, len(rows), wrong[0], right[0]))
    return notes


def _noisy_twins(distinct: Floats) -> dict[float, float]:
    """Neighbours that are one simple fraction, but for the last bits or for single precision."""
    lower, upper = distinct[:-1], distinct[1:]
    close = np.flatnonzero(upper - lower <= _NOISE)
    singles = distinct.astype(np.float32)
    alike = np.flatnonzero(singles[:-1] == singles[1:])
    widened = alike[(singles[alike] == lower[alike]) | (singles[alike] == upper[alike])]
    twins: dict[Any, Any] = {}
    for place in np.union1d(close, widened).tolist():
        pair = distinct[place : place + 2].tolist()
        for value in pair:
            simple = float(Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR))
            exact = [abs(own - simple) <= _NOISE for own in pair]
            if 0 < simple < 1 and (all(exact) or (simple in pair and simple == round(simple, 4))):
                twins |= {own: simple for own in pair if own != simple}
    return twins


def _noise_note(column: str, rows: int, wrong: float, right: float) -> str:
    return (
        f"floating-point noise was removed from {count_of(rows, 'forecast')} in {column!r}: "
        f"{float(wrong)!r} was read as {float(right):.12g}."
    )
