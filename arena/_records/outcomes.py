"""Reading the column of outcomes: codes, words, labels or amounts."""

import math
import re
from contextlib import suppress

import attrs
import numpy as np
import pyarrow as pa

from arena._games.protocols import Floats
from arena._records import cells
from arena._records.cells import MISSING, CellError
from arena._records.codes import Codes, code_advice, typed
from arena._records.spec import RecordSpec, option
from arena._records.table import Table
from arena._text import brief, suggest
from arena.exceptions import InputError

TIE = -3.0  # its row is left out
_MINUS_ONE = -1.0  # an outcome of 0 that was written as -1

# Yes and no, and what a spreadsheet writes for TRUE and FALSE, in some common languages.
_YES = "true yes t y ja oui sí si sì sim tak evet wahr vrai verdadero vero verdadeiro waar sant"
_YES += " prawda да истина はい 是 예"
_NO = "false no f n nein nee nej non não nie hayır falsch faux falso onwaar falskt"  # noqa: RUF001
_NO += " fałsz нет ложь いいえ 否 아니오"
_WORDS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
_NOTHING = ("none", "-")  # these may say that nothing happened, or that nothing is known
_SENTINEL = re.compile(r"-9{2,}|9{3,}|-?(9{2,}\.9+|[78]{4,}|6999|3276[78])|65535")
_HUGE = 1e20  # fill values such as NetCDF's start here


def read_outcomes(table: Table, spec: RecordSpec, codes: Codes) -> Floats:
    """1 for the event; MISSING and TIE for rows to leave out; anything else is 0."""
    if spec.threshold is not None:
        amounts = _read_amounts(table, spec, spec.threshold, codes)
        _check_for_sentinels(table, amounts, spec, codes)
        return np.where(amounts == MISSING, MISSING, amounts > spec.threshold)
    if spec.positive is not None:
        return _read_labels(table, spec, cells.label_of(spec.positive), codes)

    def read_cell(cell: str) -> float:
        code = codes.find(cell)
        if code and code.value is None:
            return MISSING
        return _read_code(code.value if code and code.value else cell, spec)

    outcomes = table.read(spec.outcome, read_cell)
    minus_ones, zeros = outcomes == _MINUS_ONE, outcomes == 0
    if minus_ones.any() and zeros.any() and spec.ties != "zero":
        problem = (
            "mixes the codes 0 and -1, so one of them may mean a tie or no value. To leave one "
            f"out, pass {option('na', 'CODE')}; to count both as 0, {option('positive', '1')}"
        )
        raise table.refusal(spec.outcome, int(max(minus_ones.argmax(), zeros.argmax())), problem)
    return outcomes


def _meaning(label: str) -> float:
    """What a label says by itself: 1, 0, -1 or 0.5; NaN if it says nothing."""
    value = _WORDS.get(label.removesuffix("."), cells.small_number(label))
    return value + 0.0 if value in (0, 1, _MINUS_ONE, 0.5) else math.nan


def _tie(spec: RecordSpec) -> float:
    if spec.ties is None:
        raise CellError(
            f"looks like a tie. To leave ties out, pass {option('ties', 'skip')}; "
            "'zero' or 'one' counts them as that outcome"
        )
    return {"skip": TIE, "zero": 0.0, "one": 1.0}[spec.ties]


def _read_code(cell: str, spec: RecordSpec) -> float:
    if cells.is_empty(cell):
        return _empty(cell, spec)
    value = _meaning(cells.label_of(cell))
    if math.isnan(value):
        raise CellError(
            f"is not 0/1, -1/1, true/false or yes/no. {code_advice(cell)}. Or name the label that "
            f"counts as 1 with {option('positive', 'LABEL')}, or the amount to exceed with "
            f"{option('threshold', 'X')}"
        )
    return _tie(spec) if value == 0.5 else value


def _empty(cell: str, spec: RecordSpec) -> float:
    try:
        return cells.missing(spec)
    except CellError as problem:
        as_zero = option("read_as", typed(cell) + "=0")
        raise CellError(f"{problem}; if it means that nothing happened, {as_zero}") from None


def _read_labels(table: Table, spec: RecordSpec, positive: str, codes: Codes) -> Floats:
    def is_positive(label: str) -> bool:
        label, wanted = label.removesuffix("."), positive.removesuffix(".")
        if label == wanted or cells.small_number(label) == cells.small_number(wanted):
            return True
        # A stored boolean is spelt true, however the user thinks of it.
        return label in ("true", "false") and _meaning(label) == _meaning(wanted)

    uncoded = [cell for cell in table.distinct(spec.outcome) if not codes.find(cell)]
    labels = list(dict.fromkeys(map(cells.label_of, uncoded)))
    others = [
        label
        for label in labels
        if not (is_positive(label) or cells.is_empty(label) or _meaning(label) == 0.5)
    ]

    def read_cell(cell: str) -> float:
        code = codes.find(cell)
        if code and code.value is None:
            return MISSING
        label = cells.label_of(code.value if code and code.value else cell)
        if is_positive(label) or (code and _meaning(label) == 1):
            return 1.0
        if cells.is_empty(label) and (label != "none" or others):
            return _empty(cell, spec)
        if not code and len(others) > 1 and _SENTINEL.fullmatch(label.removesuffix(".0")):
            raise CellError(f"looks like a code, not an outcome. {code_advice(cell)}")
        return _tie(spec) if _meaning(label) == 0.5 else 0.0

    outcomes = table.read(spec.outcome, read_cell)
    if not (outcomes == 1).any():
        _check_that_it_could_have_happened(table, spec, positive, others, uncoded)
    if len(others) > 1:
        listed = ", ".join(map(brief, sorted(others)[:10])) + ", ..." * (len(others) > 10)
        table.notes.append(
            f"{len(others):,} different labels count as 0: {listed}. To leave out one that means "
            f"no result, pass {option('na', 'LABEL')}."
        )
    for label in _NOTHING:
        if label in labels and spec.missing and not is_positive(label):
            taken = "counts as 0" if label == "none" and not others else "was taken for no value"
            table.notes.append(f"the label {label!r} {taken}. {code_advice(label)}.")
    return outcomes


def _check_that_it_could_have_happened(
    table: Table, spec: RecordSpec, positive: str, others: list[str], cells_seen: list[str]
) -> None:
    """An event that never happens is told from a misspelt label by what the other labels say."""
    if _meaning(positive) == 1 and all(_meaning(label) == 0 for label in others):
        return
    if not others:
        table.notes.append(f"the positive label {spec.positive!r} never occurs.")
        return
    choices = list(dict.fromkeys(cell.strip() for cell in cells_seen))[:200]
    raise InputError(
        f"{table.name}, column {spec.outcome!r}: the positive label {spec.positive!r} never "
        f"occurs. {suggest(str(spec.positive), choices)} If the event never happened, say so "
        f"of each label, as in {option('read_as', typed(others[0]) + '=0')}"
    )


def _read_amounts(table: Table, spec: RecordSpec, threshold: float, codes: Codes) -> Floats:
    texts = table.columns[spec.outcome]
    if spec.outcome in table.numeric:
        spec = attrs.evolve(spec, decimal="point")
    distinct = (text for chunk in texts.chunks for text in chunk.unique().to_pylist())
    spec = cells.with_decimal_settled((text for text in distinct if not codes.find(text)), spec)

    def read_cell(cell: str) -> float:
        if code := codes.find(cell):
            value = MISSING if code.value is None else cells.small_number(cells.plain(code.value))
            if math.isnan(value):
                raise CellError(f"is read as {brief(code.value)}, which is not a number")
            return value
        if cells.is_empty(cell):
            return _empty(cell, spec)
        readings = sorted(filter(math.isfinite, cells.amounts(cell, spec)))
        if not readings:
            mark = f" with a decimal {spec.decimal}" if spec.decimal else ""
            raise CellError(f"is not a number{mark}. {code_advice(cell)}")
        if readings[0] <= threshold < readings[-1]:
            raise CellError(f"reads two ways. Pass {option('decimal', 'point|comma')}")
        return readings[0]

    amounts = np.full(len(texts), np.nan)
    start = 0
    for chunk in texts.chunks if spec.decimal == "point" else ():
        with suppress(pa.ArrowInvalid):
            amounts[start : start + len(chunk)] = chunk.cast(pa.float64())
        start += len(chunk)
    amounts[np.isinf(amounts) | np.isin(amounts, codes.numbers)] = np.nan
    return table.read(spec.outcome, read_cell, amounts)


def _check_for_sentinels(table: Table, amounts: Floats, spec: RecordSpec, codes: Codes) -> None:
    """A number such as -9999 that lies far from all others is a code for no value."""
    meant = [cells.small_number(code.value) for code in codes.all if code.value]
    distinct = np.setdiff1d(amounts[amounts != MISSING], meant)
    ends = np.union1d(distinct[:3], distinct[-3:]).tolist()
    suspects = [v for v in ends if abs(v) >= _HUGE or _SENTINEL.fullmatch(f"{v:.7g}")]
    rest = distinct[~np.isin(distinct, suspects)]
    for value in suspects:
        if abs(value) > 3 * np.abs(rest[np.sign(rest) == np.sign(value)]).max(initial=0):
            row = int(np.argmax(amounts == value))
            cell = table.columns[spec.outcome][row].as_py()
            raise table.refusal(
                spec.outcome,
                row,
                f"looks like a code for no value. To leave such rows out, pass "
                f"{option('na', typed(cell))}; if it is an amount, "
                f"{option('read_as', f'{typed(cell)}={value:.10g}')}",
            )
    if len(rest) > 2 and rest[0] <= -1 and rest[0] % 1 == 0 and rest[1] >= 0:
        table.notes.append(
            f"{rest[0]:.0f} is the only negative amount in {spec.outcome!r}. If it is a code for "
            f"no value, pass {option('na', f'{rest[0]:.0f}')}."
        )
