"""Figures of a whole tournament: standings, the matrix, and growth."""

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arena._analysis.growth import Curve, Family, fit, pairing_curves, worst_case_curves
from arena._analysis.intervals import Sample
from arena._analysis.matrix import pairings
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import ranking
from arena._games.roles import CALIBRATION, Role
from arena._report import style
from arena._report.sections import division_name, in_words, matrix_cell, place_name

REFERENCE_SLOPES = {"1/2": 1 / 2, "0.54389": 0.54389, "2/3": 2 / 3}
_MOST_ANNOTATED = 600


def standings_figure(scores: Scores, table: ScoreTable, role: Role) -> Figure:
    rows = ranking(scores, table, scores.game.roles.index(role), role)
    title = (
        f"{place_name(table.size, table.division)}: each {role.name} against its hardest opponent"
    )
    figure = style.new_figure(title, min(1.3 + 0.27 * len(rows), 60))
    axes = figure.subplots()
    for place, row in enumerate(rows):
        if row.score is not None:
            look = style.look_of(scores, role, row.entrant)
            if row.low is not None:
                axes.hlines(place, row.low, row.high, color=look["color"], linewidth=1.3)
            axes.plot(row.score, place, **look)
    names = [
        style.name_of(scores, role, row.entrant)
        + ("" if row.status == "ok" else f" ({row.status})")
        for row in rows
    ]
    axes.set_yticks(range(len(rows)), names)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    known = [row.score for row in rows if row.score is not None]
    if known and min(known) > 0 and max(known) > 20 * min(known):
        style.logarithmic(axes.xaxis)
    intervals = ", with 95% intervals" * any(row.low is not None for row in rows)
    axes.set_xlabel(f"mean {in_words(scores.measure)}{intervals}")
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
        f"{place_name(table.size, table.division)}: mean {in_words(scores.measure)}",
        min(1.3 + 0.3 * len(rows) + 0.05 * max(map(len, columns)), 40),
        min(max(style.WIDTH, 1.3 + 0.6 * len(columns) + 0.075 * max(map(len, rows))), 40),
    )
    axes = figure.subplots()
    known = means[~np.isnan(means)] if not np.isnan(means).all() else np.zeros(1)
    wide = known.min() > 0 and known.max() > 10 * known.min()
    scale = (colors.LogNorm if wide else colors.Normalize)(known.min(), known.max())
    palette = colormaps["cividis"].with_extremes(bad="#eeeeee")
    edges = np.arange(len(seconds) + 1) - 0.5, np.arange(len(firsts) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, means, cmap=palette, norm=scale, edgecolors="white", lw=0.5)
    axes.invert_yaxis()
    if means.size <= _MOST_ANNOTATED:
        for (a, b), row in cells.items():
            shade = "white" if row.mean is not None and scale(row.mean) < 0.55 else "black"
            place = seconds.index(b), firsts.index(a)
            axes.text(*place, matrix_cell(row, 3), ha="center", va="center", size=7.5, color=shade)
    elif known.max() > known.min():
        figure.colorbar(mesh, format=lambda value, _: style.tick_text(value)).minorticks_off()
    axes.set_yticks(range(len(rows)), rows)
    axes.set_xticks(range(len(columns)), columns, rotation=40, ha="right", rotation_mode="anchor")
    axes.set(xlabel=second.name, ylabel=first.name)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    return figure


def growth_figure(scores: Scores, family: Family, role: Role, against: str | None) -> Figure:
    curves = _curves(scores, family, role, against)
    place = division_name(family.division)
    subject = f"against {style.short(against)}" if against else "against its hardest opponent"
    title = f"{place.capitalize()}: each {role.name} {subject}"
    figure = style.new_figure(title, 4.2 + style.legend_height(len(curves)))
    axes = figure.subplots()
    lines, names, heights = [], [], []
    for curve in curves:
        sample = Sample.of(np.array(list(curve.points.values())))
        shown = sample.mean > 1e-9
        if shown.any():
            sizes, means = np.array(list(curve.points))[shown], sample.mean[shown]
            lines += axes.plot(sizes, means, **style.look_of(scores, role, curve.entrant))
            exponent = fit(curve.points).exponent
            slope = "" if exponent is None else f" ({exponent:z.2f})"
            names.append(style.name_of(scores, role, curve.entrant) + slope)
            heights.append(means[0] / (sizes[0] / min(family.tables)) ** 0.5)
    if not lines:
        style.say_nothing_to_show(axes, "Not enough data: no mean score is above zero.")
        return figure
    if scores.measure == CALIBRATION.score and len(family.tables) > 1:
        _add_reference_slopes(axes, min(family.tables), max(family.tables), min(heights) / 2)
    style.logarithmic(axes.xaxis, powers_of_two=True)
    style.logarithmic(axes.yaxis)
    fitted = "; the legend gives fitted exponents" * any(
        fit(c.points).exponent is not None for c in curves
    )
    axes.set(xlabel=family.over + fitted, ylabel=f"mean {in_words(scores.measure)}")
    axes.grid()
    style.add_legend(figure, lines, names)
    return figure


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
