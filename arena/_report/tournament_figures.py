"""Figures of a whole tournament: standings, the matrix, and growth."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps, colors, patches
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arena._analysis.growth import ZERO, Curve, Family, pairing_curves, worst_case_curves
from arena._analysis.intervals import worst_case
from arena._analysis.matrix import pairings
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import ranking, sign_of
from arena._games.protocols import Floats
from arena._games.roles import CALIBRATION, Role
from arena._report import style
from arena._report.matrix_tables import matrix_cell
from arena._report.paths import without_folders
from arena._report.sections import division_name, in_words, place_name
from arena._report.terminal import one_line

REFERENCE_SLOPES = {"1/2": 1 / 2, "0.54389": 0.54389, "2/3": 2 / 3}
_MOST_ANNOTATED = 900
_UNCROWDED = 7  # lines in one figure


def standings_figure(scores: Scores, table: ScoreTable, role: Role) -> Figure:
    rows = ranking(scores, table, scores.game.roles.index(role), role)
    title = f"{place_name(scores, table)}: each {role.name} and its hardest opponent"
    names = [
        style.name_of(scores, role, row.entrant)
        + ("" if row.status == "ok" else f" ({row.status})")
        for row in rows
    ]
    opponents = [style.short(row.opponent or "", 48) for row in rows]
    width = 3.2 + 0.075 * max(map(len, names)) + 0.06 * max(map(len, opponents))
    figure = style.new_figure(title, min(1.3 + 0.27 * len(rows), 60), max(style.WIDTH, width))
    axes = figure.subplots()
    for place, row in enumerate(rows):
        if row.score is not None and math.isinf(row.score):
            edge = axes.get_yaxis_transform()
            axes.text(
                1, place, "infinite \N{RIGHTWARDS ARROW}", ha="right", va="center", transform=edge
            )
        elif row.score is not None:
            look = style.look_of(scores, role, row.entrant)
            if row.low is not None:
                axes.hlines(place, row.low, row.high, color=look["color"], linewidth=1.3)
            axes.plot(row.score, place, **look)
    axes.set_yticks(range(len(rows)), names)
    beside = axes.secondary_yaxis("right")
    beside.set_ticks(range(len(rows)), opponents, size=8, color="#444444")
    beside.tick_params(length=0)
    beside.spines[:].set_visible(False)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    known = [row.score for row in rows if row.score is not None and math.isfinite(row.score)]
    if known and min(known) > 0 and max(known) > 20 * min(known):
        style.logarithmic(axes.xaxis)
    axes.set_xlabel(style.score_title(scores, any(row.low is not None for row in rows)))
    axes.grid()
    return figure


def matrix_figure(scores: Scores, table: ScoreTable) -> Figure:
    first, second = scores.game.roles
    cells = {(row[first.name], row[second.name]): row for row in pairings(scores, table)}
    firsts, seconds = (list(dict.fromkeys(side)) for side in zip(*cells, strict=True))
    mean_of = {pairing: row.mean for pairing, row in cells.items()}
    means = np.array([[mean_of.get((a, b)) for b in seconds] for a in firsts], np.float64)
    rows, columns = (
        [style.name_of(scores, role, label) for label in labels]
        for role, labels in ((first, firsts), (second, seconds))
    )
    figure = style.new_figure(
        f"{place_name(scores, table)}: mean {in_words(scores.measure)}"
        + f"; each {scores.sides[0][1].name}'s largest is outlined" * (min(means.shape) > 1),
        min(1.3 + 0.3 * len(rows) + 0.05 * max(map(len, columns)), 40),
        min(max(style.WIDTH, 1.3 + 0.5 * len(columns) + 0.075 * max(map(len, rows))), 40),
    )
    axes = figure.subplots()
    known = means[np.isfinite(means)] if np.isfinite(means).any() else np.zeros(1)
    wide = known.min() > 0 and known.max() > 10 * known.min()
    scale = (colors.LogNorm if wide else colors.Normalize)(known.min(), known.max())
    palette = colormaps["cividis"].with_extremes(bad="#eeeeee")
    edges = np.arange(len(seconds) + 1) - 0.5, np.arange(len(firsts) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, means, cmap=palette, norm=scale, edgecolors="white", lw=0.5)
    axes.invert_yaxis()
    annotated = means.size <= _MOST_ANNOTATED
    for (a, b), row in cells.items():
        infinite = row.mean is not None and math.isinf(row.mean)
        if annotated or infinite:
            dark = row.mean is not None and not infinite and scale(row.mean) < 0.55
            shade = style.COLOURS[1] if infinite else "white" if dark else "black"
            place = seconds.index(b), firsts.index(a)
            axes.text(*place, matrix_cell(row, 3), ha="center", va="center", size=7.5, color=shade)
    _outline_worst_cases(axes, means, scores.sides[0][0])
    if not annotated and known.max() > known.min():
        figure.colorbar(mesh, format=lambda value, _: style.tick_text(value)).minorticks_off()
    axes.set_yticks(range(len(rows)), rows)
    axes.set_xticks(range(len(columns)), columns, rotation=40, ha="right", rotation_mode="anchor")
    axes.set(xlabel=second.name, ylabel=first.name)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    return figure


def _outline_worst_cases(axes: Axes, means: Floats, side: int) -> None:
    """Each forecaster's or labeler's largest mean."""
    for place, own in enumerate(means.T if side else means):
        if min(means.shape) > 1 and not np.isnan(own).all():
            corner = np.array((place, np.nanargmax(own)))[:: 1 if side else -1] - 0.47
            outline = patches.Rectangle(tuple(corner), 0.94, 0.94, fill=False, lw=1.3)
            axes.add_patch(outline).set_edgecolor(style.COLOURS[1])


def growth_figure(scores: Scores, family: Family, role: Role, against: str | None) -> Figure:
    curves = _curves(scores, family, role, against)
    place = division_name(family.division)
    subject = f"against {style.short(against)}" if against else "against its hardest opponent"
    title = f"{place.capitalize()}: each {role.name} {subject}"
    crowding = max(1.0, len(curves) / _UNCROWDED)
    figure = style.new_figure(title, 4.2 * min(crowding, 1.5) + style.legend_height(len(curves)))
    axes = figure.subplots()
    estimates = [(_estimates(scores, c, c.points), _estimates(scores, c, c.apart)) for c in curves]
    everything = np.hstack([np.empty((4, 0)), *(part for pair in estimates for part in pair)])
    if np.isnan(everything[1]).all():
        style.say_nothing_to_show(axes, "Not enough data: no mean score is finite and above zero.")
        return figure
    floor, lines = np.nanmin(everything[1]) / 4, []  # a band to zero has no end on this scale
    for curve, ((sizes, means, lows, highs), apart) in zip(curves, estimates, strict=True):
        look = style.look_of(scores, role, curve.entrant)
        lines += axes.plot(sizes, means, **look)
        style.add_band(axes, sizes, np.maximum(lows, floor), highs, look, crowding)
        if curve.apart:
            hollow: dict[str, Any] = {"linestyle": "", "markersize": 7, "fillstyle": "none"}
            axes.plot(*apart[:2], **look | hollow)
    if scores.measure == CALIBRATION.score and len(family.tables) > 1:
        start = np.nanmin(everything[1] / np.sqrt(everything[0] / min(family.tables))) / 2
        _add_reference_slopes(axes, min(family.tables), max(family.tables), start)
    style.logarithmic(axes.xaxis, powers_of_two=True)
    style.logarithmic(axes.yaxis)
    exponents = [curve.fitted().exponent for curve in curves]
    fitted = "; the legend gives fitted exponents" * any(e is not None for e in exponents)
    banded = not np.isnan(everything[2]).all()
    axes.set(xlabel=family.over + fitted, ylabel=style.score_title(scores, banded))
    axes.grid()
    style.add_remark(axes, _remark(curves))
    names = [
        style.name_of(scores, role, curve.entrant) + _growth_in_brief(curve, exponent, own[1])
        for curve, exponent, (own, _) in zip(curves, exponents, estimates, strict=True)
    ]
    order = sorted(range(len(curves)), key=lambda i: _reach(estimates[i][0]))
    style.add_legend(figure, [lines[i] for i in order], [names[i] for i in order])
    return figure


def _estimates(scores: Scores, curve: Curve, points: Mapping[int, Floats]) -> Floats:
    """Rows of size, score, low and high; NaN for a score that a log scale cannot show."""
    cases = {x: worst_case(v, sign_of(curve.role), scores.least) for x, v in points.items()}
    found = np.array([(x, c.score, c.low, c.high) for x, c in cases.items()], float).reshape(-1, 4)
    found[~((found[:, 1] > ZERO) & np.isfinite(found[:, 1])), 1:] = np.nan
    return found.T


def _reach(estimates: Floats) -> tuple[float, float]:
    """Sorts a legend as its lines end: the longest first, and among those the highest."""
    size, score = np.nan_to_num(estimates[:2, -1])
    return -size, -score


def _growth_in_brief(curve: Curve, exponent: float | None, shown: Floats) -> str:
    if exponent is not None or not np.isnan(shown).any():
        return "" if exponent is None else f" ({exponent:z.2f})"
    hidden = (v for v, height in zip(curve.points.values(), shown, strict=True) if np.isnan(height))
    reason = "infinite" if any(np.isinf(values).any() for values in hidden) else "not above 0"
    return f" ({reason}{'' if np.isnan(shown).all() else ' at times'})"


def _remark(curves: list[Curve]) -> str:
    """What the lines leave out, and what the hollow marks are."""
    notes = "; ".join(dict.fromkeys(note for c in curves for note in c.note.split("; ") if note))
    hollow = {"not attacked" if c.attacked else "under attack" for c in curves if c.apart}
    remark = f"Lines: {without_folders(one_line(notes))}. " * bool(notes)
    return remark + f"Hollow marks: {' or '.join(sorted(hollow))}." * bool(hollow)


def _curves(scores: Scores, family: Family, role: Role, against: str | None) -> list[Curve]:
    if against is None:
        curves = list(worst_case_curves(scores, family))
    else:
        curves = list(pairing_curves(scores, family))
        curves += [
            Curve(scores.game.roles[1], str(c.opponent), c.entrant, c.points) for c in curves
        ]
    return [c for c in curves if c.role == role and c.opponent == against and c.points]


def _add_reference_slopes(axes: Axes, first: int, last: int, start: float) -> None:
    for (name, slope), offset in zip(REFERENCE_SLOPES.items(), (-4, 2, 8), strict=True):
        end = start * (last / first) ** slope
        axes.plot([first, last], [start, end], color="#777777", linestyle=":", linewidth=1)
        axes.annotate(
            f"slope {name}",
            (last, end),
            (5, offset),
            textcoords="offset points",
            va="center",
            size=8,
            color="#555555",
        )
