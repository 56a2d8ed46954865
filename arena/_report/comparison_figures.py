"""Figures that set worst cases side by side: across a parameter, and across measures."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps, colors, patches
from matplotlib.figure import Figure

from arena._analysis.growth import ZERO, longest_family, worst_case_curves
from arena._analysis.matrix import pairings
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import COMPLETE, ranking
from arena._analysis.sweeps import Sweep, spelt
from arena._games.roles import FORECASTER, Role
from arena._report import style
from arena._report.sections import attack_caveat, in_words, number, place_name
from arena._results.row import Row

_DARKEST_RATIO = 30


def sweep_figure(
    scores: Scores,
    table: ScoreTable,
    role: Role,
    parameter: str,
    sweeps: Sequence[Sweep],
    against: str | None,
) -> Figure:
    """Numbers are joined by a line with a band; named values stand side by side, with bars."""
    rows = _rows_by_entrant(scores, table, role, against)
    lines = {s.name: {v: rows[k] for v, k in s.labels.items() if k in rows} for s in sweeps}
    lines = {name: points for name, points in lines.items() if points}
    values = list(dict.fromkeys(value for points in lines.values() for value in points))
    numbers = sorted(v for v in values if isinstance(v, int | float) and math.isfinite(v))
    named = len(numbers) < len(values)
    values = [*numbers, *(value for value in values if value not in numbers)]
    subject = f"against {style.short(against)}" if against else "against its hardest opponent"
    title = f"{place_name(scores, table)}: each {role.name} {subject}"
    figure = style.new_figure(title, 3.8 + style.legend_height(len(lines)))
    axes, drawn, missing = figure.subplots(), [], []
    for place, (name, points) in enumerate(lines.items()):
        own = [value for value in values if value in points]
        xs = np.array([values.index(value) for value in own] if named else own, float)
        ends = np.array([[points[v][k] for k in ("score", "low", "high")] for v in own], float)
        ends[[points[value].status != COMPLETE for value in own]] = np.nan
        heights, lows, highs = np.where(np.isfinite(ends), ends, np.nan).T
        look: dict[str, Any] = style.look_at(place)
        look |= {"linestyle": ""} if named else {}
        if named:
            xs += (place - (len(lines) - 1) / 2) * min(0.1, 0.6 / len(lines))
            axes.vlines(xs, lows, highs, look["color"], linewidth=1.3)
        else:
            style.add_band(axes, xs, lows, highs, look)
        drawn += axes.plot(xs, heights, **look)
        for value in np.array(own, object)[np.isnan(heights)]:
            reason = "infinite" if points[value].status == COMPLETE else points[value].status
            missing.append(f"{style.short(name)} at {spelt(value)} ({reason})")
    _label_values(axes, values, named)
    banded = any(row.low is not None for points in lines.values() for row in points.values())
    axes.set(xlabel=style.short(parameter), ylabel=style.score_title(scores, banded))
    style.add_remark(axes, f"Not drawn: {', '.join(missing)}." * bool(missing))
    axes.grid()
    style.add_legend(figure, drawn, [style.short(name, 70) for name in lines])
    return figure


def _rows_by_entrant(
    scores: Scores, table: ScoreTable, role: Role, against: str | None
) -> dict[str, Row]:
    side = scores.game.roles.index(role)
    if against is None:
        return {row.entrant: row for row in ranking(scores, table, side, role)}
    rows = (r for r in pairings(scores, table) if r[scores.game.roles[1 - side].name] == against)
    return {row[role.name]: Row(row, score=row.mean) for row in rows}


def _label_values(axes: Any, values: list[Any], named: bool) -> None:
    names = [style.short(spelt(value), 28) for value in values]
    slanted = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
    if named:
        crowded = len(names) * max(map(len, names)) > 64
        axes.set_xticks(range(len(values)), names, **(slanted if crowded else {}))
        axes.set_xlim(-0.5, len(values) - 0.5)
        return
    steps = np.diff(values)
    if (
        len(values) > 2
        and values[0] > 0
        and values[-1] >= 8 * values[0]
        and steps[-1] > 2 * steps[0]
    ):
        style.logarithmic(axes.xaxis)
        steps = np.diff(np.log(values))
    if len(steps) and steps.min() * 70 > steps.sum() * max(map(len, names)):
        axes.set_xticks(values, names)


def measures_figure(measured: Sequence[tuple[Scores, ScoreTable]]) -> Figure:
    """A row for each forecaster, and a column for each measure. Each table is of the same size."""
    rankings = [ranking(scores, table, 0, FORECASTER) for scores, table in measured]
    scores, table = measured[0]
    labels = [row.entrant for row in rankings[0] if row.entrant in table.labels[0]]
    names = [style.name_of(scores, FORECASTER, label) for label in labels]
    figure = style.new_figure(
        f"{place_name(scores, table)}: each forecaster's worst case under each measure",
        min(1.9 + 0.4 * len(labels), 60),
        min(max(style.WIDTH, 0.4 + 0.075 * max(map(len, names)) + 0.92 * len(measured)), 40),
    )
    axes, headings = figure.subplots(), []
    for column, ((scores, table), rows) in enumerate(zip(measured, rankings, strict=True)):
        best = rows[0].score if rows[0].status == COMPLETE else None
        curves = worst_case_curves(scores, longest_family(scores, table.division))
        exponents = {c.entrant: c.fitted().exponent for c in curves if c.role == FORECASTER}
        for row in (row for row in rows if row.entrant in labels):
            place = column, labels.index(row.entrant)
            _draw_cell(axes, place, row, best, scores.least >= 0, exponents)
        headings.append(f"{textwrap.fill(in_words(scores.measure), 13)}\n({number(best, 3)})")
    axes.set(xlim=(-0.5, len(measured) - 0.5), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xticks(range(len(measured)), headings, size=8.5)
    axes.set_yticks(range(len(labels)), names)
    axes.xaxis.tick_top()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    key = (
        "Each cell: the worst case as a multiple of the best (in brackets), or + its excess where "
        "the best is zero or the measure has a sign; beneath it, the growth fitted over the sizes "
        f"played. {max(attack_caveat(*pair) for pair in measured)}"
    )
    figure.supxlabel(textwrap.fill(key, int(figure.get_figwidth() * 14)), size=8.5)
    return figure


def _draw_cell(
    axes: Any,
    place: tuple[int, int],
    row: Row,
    best: float | None,
    unsigned: bool,
    exponents: Mapping[str, float | None],
) -> None:
    shade: Any = "#eeeeee"
    wins, ratio = False, None
    if best is None or row.status != COMPLETE:
        text = row.status
    elif math.isinf(row.score):
        text, ratio = "infinite", math.inf
    elif row.score <= best + ZERO:
        text, ratio, wins = "best", 1.0, True
    elif unsigned and best > ZERO:
        ratio = row.score / best
        text = f"\N{MULTIPLICATION SIGN}{number(ratio, 3)}"
    else:
        text = f"+{number(row.score - best, 3)}"
    darkness = min(1.0, math.log(ratio or 1, _DARKEST_RATIO))
    if ratio is not None:
        shade = colors.to_rgba(style.COLOURS[5], 0.7) if wins else colormaps["Oranges"](darkness)
    x, y = place
    axes.add_patch(patches.Rectangle((x - 0.5, y - 0.5), 1, 1, fc=shade, ec="white", lw=1.5))
    ink = {"ha": "center", "va": "center", "color": "white" if darkness > 0.65 else "black"}
    exponent = exponents.get(row.entrant)
    axes.text(x, y - 0.17 * (exponent is not None), text, weight="bold" if wins else None, **ink)
    if exponent is not None:
        axes.text(x, y + 0.25, f"T^{exponent:z.2f}", size=7.5, **ink)
