"""Figures of single matches: reliability, error over time, and signs coming and going."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colors, lines, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arena._games.buckets import Buckets
from arena._games.columns import MoveBlock
from arena._games.protocols import Ints
from arena._report import style
from arena._results.transcript import Transcript
from arena._text import count_of

_MOST_POINTS, _BINS = 200, 20
_MOST_LINES, _PIXELS = 1500, 400
_FAINTEST = 0.15
_PLUS, _MINUS = style.COLOURS[:2]


class Panel(NamedTuple):
    title: str
    colour: str
    buckets: Buckets


def reliability_figure(title: str, panels: Sequence[Panel]) -> Figure:
    columns = max(1, min(3, len(panels)))
    rows = max(1, math.ceil(len(panels) / columns))
    width = 4.8 if columns == 1 else style.WIDTH
    figure = style.new_figure(title, 0.7 + rows * (width / columns + 0.1), width)
    grid = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes in grid[len(panels) :]:
        style.say_nothing_to_show(axes, "" if panels else "No finished match has buckets to show.")
    for axes, panel in zip(grid, panels, strict=False):
        _draw_reliability(axes, panel)
    figure.supxlabel("prediction (a point's area shows its rounds)", size=9.5)
    figure.supylabel("frequency of ones", size=9.5)
    return figure


def _draw_reliability(axes: Axes, panel: Panel) -> None:
    prediction, rounds, ones, _ = (column.astype(float) for column in panel.buckets)
    title = panel.title
    if len(prediction) > _MOST_POINTS:
        bins = np.unique(
            np.minimum(prediction * _BINS, _BINS - 1).astype(int), return_inverse=True
        )[1]
        total, rounds, ones = (np.bincount(bins, c) for c in (prediction * rounds, rounds, ones))
        prediction, title = total / rounds, f"{title}\n(pooled in {_BINS} equal bins)"
    axes.plot([0, 1], [0, 1], color="#999999", linewidth=0.8, zorder=1)
    areas = 2 + 70 * rounds / rounds.max()
    axes.scatter(prediction, ones / rounds, areas, color=panel.colour, alpha=0.7, linewidths=0)
    axes.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    axes.set_title(title, size=8.5)
    axes.grid()


class Course(NamedTuple):
    name: str
    look: dict[str, Any]
    errors: dict[int, float]


def error_figure(title: str, courses: Sequence[Course]) -> Figure:
    figure = style.new_figure(title, 4 + 2 * style.legend_height(len(courses)))
    axes = figure.subplots()
    if not courses:
        style.say_nothing_to_show(axes, "No match has finished.")
        return figure
    positive = any(error > 1e-9 for course in courses for error in course.errors.values())
    drawn = []
    for _, look, errors in courses:
        heights = [error if error > 1e-9 or not positive else math.nan for error in errors.values()]
        drawn += axes.plot(list(errors), heights, **look)
    style.logarithmic(axes.xaxis, powers_of_two=True)
    if positive:
        style.logarithmic(axes.yaxis)
    axes.set(xlabel="round", ylabel="calibration error so far")
    axes.grid()
    style.add_legend(figure, drawn, [course.name for course in courses])
    return figure


def _lives(transcript: Transcript) -> Iterator[Ints]:
    """Rows of cell, sign, round of placing and round of erasing (one past the last, if never)."""
    alive: dict[int, tuple[int, int, int]] = {}
    now = 0
    for block in transcript.blocks():
        assert isinstance(block, MoveBlock)
        ended = []
        moves = zip(
            block.cells.tolist(), block.signs.tolist(), block.removed_by_move(), strict=True
        )
        for cell, sign, removed in moves:
            now += 1
            ended += [(*alive.pop(erased), now) for erased in removed]
            alive[cell] = cell, sign, now
        yield np.array(ended, np.int64).reshape(-1, 4)
    yield np.array([(*sign, now + 1) for sign in alive.values()], np.int64).reshape(-1, 4)


def signs_figure(title: str, cells: int, transcript: Transcript) -> Figure:
    figure = style.new_figure(title, 4)
    axes, rounds = figure.subplots(), len(transcript)
    if not rounds:
        style.say_nothing_to_show(axes, "No sign was placed.")
        return figure
    keys = [lines.Line2D([], [], color=colour, linewidth=3) for colour in (_PLUS, _MINUS)]
    names = ["plus", "minus"]
    if rounds <= _MOST_LINES:
        cell, sign, placed, erased = np.concatenate(list(_lives(transcript))).T
        shades, thickness = np.where(sign > 0, _PLUS, _MINUS), float(np.clip(150 / cells, 1.2, 5))
        axes.hlines(cell, placed, erased, colors=list(shades), linewidth=thickness)
        gone, area = erased <= rounds, float(np.clip(1500 / rounds, 3, 30))
        axes.scatter(placed, cell, area, color=list(shades), linewidths=0, zorder=3)
        stroke = float(np.clip(100 / rounds, 0.15, 0.9))
        axes.scatter(erased[gone], cell[gone], area, "black", marker="x", lw=stroke, zorder=3)
        keys.append(lines.Line2D([], [], color="black", marker="x", linestyle=""))
        names.append("erased")
    else:
        _draw_sign_density(axes, cells, transcript)
    margin = rounds / 50
    axes.set(xlabel="round", ylabel="cell", xlim=(1 - margin, rounds + 1))
    axes.set_ylim(0.5 - cells / 50, cells + 0.5 + cells / 50)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    figure.legend(keys, names, loc="outside lower center", ncols=3)
    return figure


def _draw_sign_density(axes: Axes, cells: int, transcript: Transcript) -> None:
    rounds, height = len(transcript), min(cells, _PIXELS // 2)
    changes = np.zeros((2, height, _PIXELS + 1), np.int64)
    for lives in _lives(transcript):
        cell, sign, placed, erased = lives.T
        place = (sign < 0).astype(int), (cell - 1) * height // cells
        np.add.at(changes, (*place, (placed - 1) * _PIXELS // rounds), 1)
        np.add.at(changes, (*place, (erased - 2) * _PIXELS // rounds + 1), -1)
    pluses, minuses = changes.cumsum(axis=2)[..., :-1]
    picture = colors.to_rgba_array([_MINUS, _PLUS])[(pluses >= minuses).astype(int)]
    filled = np.minimum((pluses + minuses) * height / cells, 1)
    picture[..., 3] = np.where(filled > 0, _FAINTEST + (1 - _FAINTEST) * filled, 0)
    axes.set_title(
        f"A pixel pools about {count_of(round(cells / height), 'cell')} and "
        f"{round(rounds / _PIXELS):,} rounds: the commoner sign, paler if signs are few.",
        size=8.5,
    )
    axes.imshow(
        picture,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(1, rounds + 1, 0.5, cells + 0.5),
    )
