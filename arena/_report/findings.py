"""What `arena attack` and `arena tune` print."""

import textwrap
from collections.abc import Sequence

from arena._games.roles import CALIBRATION, ROLES, Size
from arena._report.sections import number
from arena._results.outcome import OK
from arena._results.row import Row
from arena._text import count_of, printable

_WIDTH, _INDENT = 80, "   "


def findings_text(rows: Sequence[Row], tuned: bool) -> str:
    """Entrants and commands are never broken, so that they can be pasted."""
    first = rows[0]
    size = Size(first.get("cells"), first.get("horizon") or first.rounds, first.get("reuse", True))
    subject = f"the {first.role}" if tuned else f"the {first.role} {first.entrant}"
    lines = _wrapped(f"{'Tuning' if tuned else 'Attacking'} {subject} at {size} ({first.division})")
    for place, row in enumerate(rows, start=1):
        lines += ["", f"{place}. {row.entrant if tuned else row.opponent}"]
        lines += [f"{_INDENT}against {row.opponent}"] * tuned
        lines += _scored(row, size) if row.status == OK else _failed(row)
    if scored := [row for row in rows if row.status == OK]:
        lines += ["", *_wrapped(_reading(scored[0], tuned))]
        if tuned and len(met := scored[0].opponents) > 1:
            lines += ["", "Its opponents were:", *(_INDENT + opponent for opponent in met)]
        lines += ["", "To see one of these matches:", scored[0].command]
        if size.game == CALIBRATION:
            lines += ["Add --db loss.db to it for a picture of why it lost, from:"]
            lines += ["arena plot loss --db loss.db -o loss.png"]
    return printable("\n".join(lines))


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_long_words=False
    )


def _scored(row: Row, size: Size) -> list[str]:
    text = f"{row.metric} {number(row.score)}"
    if row.metric == CALIBRATION.score:
        text += f" = {row.score / size.rounds ** (2 / 3):.3f} T^(2/3)"
    if row.low is not None and row.low != row.high:
        text += f", 95% interval {number(row.low)} to {number(row.high)}"
    return _wrapped(f"{text}, n = {row.repetitions}", _INDENT)


def _failed(row: Row) -> list[str]:
    what = f"{row.entrant} FAILS, with a {row.status} {row.message}"
    advice = "This repeats it; add --debug to play it in one process and raise:"
    return [*_wrapped(what, _INDENT), _INDENT + advice, row.command]


def _reading(row: Row, tuned: bool) -> str:
    text = "Each score is a mean over n seeds that the search never saw, and the order was fixed "
    text += "before they were played. "
    if ROLES[row.role].minimises:
        text += "It is a lower bound on the worst case: some other opponent may force more."
    else:
        text += (
            "The harm is a lower bound on the worst case: some other opponent may hold the "
            f"{row.role} to less."
        )
    if tuned:
        met = count_of(len(row.opponents), "opponent")
        text += f" Each is shown against the hardest of {met}; `arena attack` looks further."
    return text
