"""A forecaster's verdict in words and tables, for the terminal and for a notebook."""

import base64
import html
import math
from collections.abc import Sequence

from arena._analysis.assessment import Assessment, Line
from arena._analysis.chance import Usual
from arena._analysis.paired import Comparison
from arena._analysis.recalibration import AS_GIVEN
from arena._analysis.reliability import in_bins
from arena._analysis.verdict import SIGNIFICANCE, Stretch, Upsets, Verdict
from arena._report import formats, terminal
from arena._report.sections import Section, interval, number
from arena._text import count_of

Part = str | Section  # a paragraph, or a table
ASSUMPTION = (
    "The test assumes that outcomes are independent given the forecasts, and that no forecast "
    "was made knowing its outcome."
)
_FINDINGS = {"consistent": "consistent", "miscalibrated": "not calibrated"}
_FINDINGS |= {"too_few_rows": "too few rows"}
_SMALLEST_P = 1e-4  # that is spelt out
_PARTS_OF_BRIER = {"miscalibration": "+", "discrimination": "-", "uncertainty": "+"}


def percent(share: float, digits: int = 2) -> str:
    """With enough digits to tell it from 0% and from 100%."""
    nearest = min(share, 1 - share)
    if nearest <= 0:
        return f"{share:.0%}"
    places = max(digits - 2, digits - 3 - math.floor(math.log10(nearest)))
    if places > 6 and share < 0.5:
        return f"{100 * share:.1e}%"
    text = f"{100 * share:.{min(places, 14)}f}"
    return (text.rstrip("0").rstrip(".") if places else text) + "%"


def _p(p_value: float) -> str:
    if p_value < _SMALLEST_P:
        return f"< {_SMALLEST_P:g}"
    return f"{p_value:.3g}" if abs(p_value - SIGNIFICANCE) < 0.001 else f"{p_value:.2g}"


def sentence(verdict: Verdict) -> str:
    whole, p = verdict.whole, _p(verdict.p_value)
    p = f"(p {p})" if p.startswith("<") else f"(p = {p})"
    if verdict.finding == "miscalibrated":
        stretches = sorted(verdict.stretches)
        clauses = [_stretch_clause(stretch, whole) for stretch in stretches]
        if verdict.upsets and (not clauses or verdict.upsets.within == 0):
            clauses.append(_upsets_clause(verdict.upsets))
        return f"Not calibrated{_pattern(stretches)} {p}: {'; '.join(clauses)}."
    rows = count_of(whole.rows, "row")
    if verdict.finding == "too_few_rows":
        happened = round(whole.frequency * whole.rows)
        return (
            f"Too few rows to tell {p}: in {rows} the event happened {count_of(happened, 'time')}"
            f", and the forecasts expected {number(whole.mean_forecast * whole.rows, 2)}."
        )
    if verdict.margin < 1e-9:
        return f"Consistent with calibration {p}: all {rows} were forecast with certainty, rightly."
    return (
        f"Consistent with calibration {p}: {rows} would probably have shown a bias of "
        f"{number(100 * verdict.margin, 2)} percentage points or more in all forecasts."
    )


def _pattern(stretches: Sequence[Stretch]) -> str:
    if len(stretches) < 2 or stretches[0].highest >= stretches[1].lowest:
        return ""
    if not stretches[0].mean_forecast < 0.5 < stretches[1].mean_forecast:
        return ""
    return ", overconfident" if stretches[1].too_high else ", underconfident"


def _stretch_clause(stretch: Stretch, whole: Stretch) -> str:
    direction = "too high" if stretch.too_high else "too low"
    apart = (d for d in range(2, 8) if len({percent(x, d) for x in stretch[3:]}) == 2)
    digits = max(3, next(apart, 8))
    happened = f"the event happened {percent(stretch.frequency, digits)} of the time"
    mean = percent(stretch.mean_forecast, digits)
    if stretch.lowest == stretch.highest:
        return f"forecasts of {mean} are {direction}, as {happened}"
    ends = " to ".join(dict.fromkeys(map(percent, stretch[:2])))
    which = f"forecasts from {ends}" if " to " in ends else f"forecasts near {ends}"
    which = f"the {which}" if stretch.rows == whole.rows else which
    return f"{which} are {direction}, averaging {mean} where {happened}"


def _upsets_clause(upsets: Upsets) -> str:
    wrong = f"{upsets.wrong:,} of {count_of(upsets.rows, 'forecast')}"
    proved = "was wrong" if upsets.wrong == 1 else "were wrong"
    if upsets.within == 0:
        return f"{wrong} of exactly 0% or 100% {proved}"
    return (
        f"the surest forecasts are overconfident, as {wrong} within {percent(upsets.within)} of "
        f"certainty {proved}, where {number(upsets.expected, 2)} would be expected"
    )


def name_of(one: Assessment) -> str:
    return one.forecast if one.group is None else f"{one.forecast}, {one.group or '(empty)'}"


def _score(value: float | None, digits: int = 4) -> str:
    if value is not None and math.isinf(value):
        return "infinite"
    return number(value if value is None or abs(value) > 1e-13 else 0, digits)


def _label(line: Line, one: Assessment) -> str:
    if line.name == "binned_error":
        return f"binned_error, {count_of(one.bins, 'bin')}"
    return (
        f"{_PARTS_OF_BRIER[line.name]} {line.name}" if line.name in _PARTS_OF_BRIER else line.name
    )


def _range(usual: Usual) -> str:
    digits = 3 if usual.high > 1.1 * usual.low else 4
    return " to ".join(dict.fromkeys(_score(end, digits) for end in usual[1:]))


def scores_section(one: Assessment) -> Section:
    rows = []
    for line in one.lines:
        usual = [_score(line.usual.mean), _range(line.usual)] if line.usual else ["", ""]
        rows.append([_label(line, one), _score(line.value), *usual])
    title = f"{name_of(one)}: {count_of(one.rounds, 'row')}, {count_of(one.ones, 'event')}"
    notes = ["'if calibrated' is the score with outcomes drawn from these same forecasts."]
    if grid := one.settings.grid:
        notes.append(
            f"The scores are of forecasts rounded to multiples of 1/{grid}. The verdict, "
            "binned_error and recalibration use the forecasts as given."
        )
    header = ["score", "value", "if calibrated", "90% range"]
    return Section(title, header, rows, frozenset({1, 2, 3}), notes)


def bins_section(one: Assessment) -> Section:
    pools = in_bins(one.given_buckets, one.bins)
    rows = [
        [
            " to ".join(dict.fromkeys([_score(low, 3), _score(high, 3)])),
            *(f"{count:,}", _score(mean), _score(ones / count)),
        ]
        for low, high, mean, count, ones, _ in zip(*pools[1:], *pools.buckets, strict=True)
    ]
    title = f"{name_of(one)}, in {count_of(one.bins, 'bin')} of equal width"
    header = ["forecasts", "rows", "mean forecast", "frequency"]
    return Section(title, header, rows, frozenset({1, 2, 3}))


def _signed(value: float) -> str:
    return "+" * (value > 1e-13) + _score(value, 2)


def _difference(comparison: Comparison) -> list[str]:
    return [_signed(comparison.difference), interval(comparison.low, comparison.high, _signed)]


def recalibration_section(one: Assessment) -> Part:
    if not one.recalibration:
        return (
            "Recalibrating was not tried: the rows are sorted by outcome, which would give each "
            "outcome away. Pass --order-by to put them in order of time."
        )
    rows = []
    for method, _, brier, comparison in one.recalibration:
        effect = {method: "helps", AS_GIVEN: "hurts", None: "within noise"}[comparison.better]
        rows.append([method, _score(brier), *_difference(comparison), effect])
    notes = ["Each row is corrected from those before it, so they must be in order of time."]
    title = _advice(one)
    if (tried := one.recalibration[0].rows) < one.rounds:
        title = f"On a sample of {tried:,} rows, {title[0].lower()}{title[1:]}"
        notes.append("All rows would teach more: --recalibrated FILE tries them all.")
    header = ["method", "brier", "change", "95% interval", "effect"]
    return Section(title, header, rows, frozenset({1, 2, 3}), notes)


def _advice(one: Assessment) -> str:
    if helpful := [trial for trial in one.recalibration if trial.comparison.better == trial.method]:
        best = min(helpful, key=lambda trial: trial.brier)
        return f"Recalibrating online would have helped, most with {best.method}."
    if all(trial.comparison.better == AS_GIVEN for trial in one.recalibration):
        return "Recalibrating online would have hurt."
    return "There is no sign that recalibrating online would have helped."


def comparisons_section(comparisons: Sequence[tuple[str | None, Comparison]]) -> Section:
    """Each with its group, if there are groups."""
    skip = comparisons[0][0] is None
    header = ["group", "pair", "difference", "95% interval", "better"]
    rows = [
        [group or "(empty)", f"{c.first} - {c.second}", *_difference(c), c.better or "within noise"]
        for group, c in comparisons
    ]
    title = "Brier scores compared row by row; lower is better"
    notes = ["Each interval stands alone: 1 in 20 misses by chance."] * (len(rows) > 1)
    numeric = frozenset({2 - skip, 3 - skip})
    return Section(title, header[skip:], [row[skip:] for row in rows], numeric, notes)


def parts_of_columns(columns: Sequence[Assessment]) -> list[Part]:
    """The verdicts first, and then each column's tables."""
    parts: list[Part] = [
        f"{name_of(one)}: " * (len(columns) > 1 or one.group is not None) + sentence(one.test)
        for one in columns
    ]
    parts.append(ASSUMPTION)
    for one in columns:
        parts += [scores_section(one), *([bins_section(one)] if one.settings.bins else [])]
        parts.append(recalibration_section(one))
    return parts


def parts_of_groups(groups: Sequence[Assessment], adjusted: Sequence[float], by: str) -> list[Part]:
    """A line for each group, and a sentence for each that fails."""
    failed = [one for one in groups if one.test.finding == "miscalibrated"]
    surely = sum(p_value <= SIGNIFICANCE for p_value in adjusted)
    lead = f"{len(failed):,} of {count_of(len(groups), 'verdict')} by {by} "
    lead += f"{'is' if len(failed) == 1 else 'are'} 'not calibrated'"
    lead += f", and {surely:,} after allowing for the number of tests." if failed else "."
    parts: list[Part] = [lead, ASSUMPTION]
    for forecast in dict.fromkeys(one.forecast for one in groups):
        own = [
            (one, p) for one, p in zip(groups, adjusted, strict=True) if one.forecast == forecast
        ]
        parts += _group_sections(own, by)
    parts += [f"{name_of(one)}: {sentence(one.test)}" for one in failed]
    return parts + [bins_section(one) for one in groups if one.settings.bins]


def _group_sections(groups: Sequence[tuple[Assessment, float]], by: str) -> list[Section]:
    first = groups[0][0]
    names = dict.fromkeys(["miscalibration", "binned_error", *first.added_names])
    verdicts, errors = [], []
    for one, adjusted in groups:
        label, lines = one.group or "(empty)", {line.name: line for line in one.lines}
        verdicts.append([label, f"{one.rounds:,}", _score(one.brier), _score(one.log_loss)])
        verdicts[-1] += [_p(one.test.p_value), _p(adjusted), _FINDINGS[one.test.finding]]
        helped = [t.method for t in one.recalibration if t.comparison.better == t.method]
        beside = [
            _score(line.value, 3) + (f" ({_score(line.usual.mean, 3)})" if line.usual else "")
            for line in map(lines.__getitem__, names)
        ]
        errors.append([label, *beside, ", ".join(helped) or "-"])
    header = [by, "rows", "brier", "log_loss", "p", "adjusted p", "verdict"]
    rounding = f", rounded to multiples of 1/{first.settings.grid}" * bool(first.settings.grid)
    return [
        Section(f"{first.forecast}{rounding}", header, verdicts, frozenset(range(1, 6))),
        Section(
            f"{first.forecast}: errors, with a calibrated forecaster's in brackets",
            [by, *names, "helped by"],
            errors,
            frozenset(range(1, len(names) + 1)),
            ["'helped by' names the online recalibrations that beat the noise."],
        ),
    ]


def as_text(parts: Sequence[Part]) -> str:
    texts = [
        "\n".join(terminal.wrapped(part)) + "\n" if isinstance(part, str) else formats.as_text(part)
        for part in parts
    ]
    return "\n".join(texts).rstrip("\n")


def as_html(parts: Sequence[Part], picture: bytes | None, notes: Sequence[str]) -> str:
    """The first paragraph in bold, and the picture before the first table."""
    pieces = [f"<p><b>{_escaped(str(parts[0]))}</b></p>"]
    for part in parts[1:]:
        if picture and isinstance(part, Section):
            source = "data:image/png;base64," + base64.b64encode(picture).decode()
            pieces.append(f'<img alt="reliability and drift" width="760" src="{source}">')
            picture = None
        pieces.append(f"<p>{_escaped(part)}</p>" if isinstance(part, str) else _table(part))
    pieces += [f"<p><small>Note: {_escaped(note)}</small></p>" for note in notes]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(pieces)}</div>'


def _escaped(text: str) -> str:
    return html.escape(terminal.one_line(text))


def _table(section: Section) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        sides = ("right" if place in section.numeric else "left" for place in range(len(cells)))
        spelt = (
            f'<{tag} style="text-align:{side}">{_escaped(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(spelt)}</tr>"

    body = row(section.header, "th") + "".join(row(cells, "td") for cells in section.rows)
    notes = f"<p><small>{_escaped(' '.join(section.notes))}</small></p>" * bool(section.notes)
    return f"<p>{_escaped(section.title)}</p><table>{body}</table>{notes}"
