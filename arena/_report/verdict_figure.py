"""The picture of a forecaster's record: where its forecasts are off, and when."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from arena._analysis import chance, reliability
from arena._analysis.assessment import FINE_POOLS, Assessment
from arena._report import style
from arena._report.terminal import one_line
from arena._report.verdict_text import name_of, sentence
from arena._text import count_of
from arena.exceptions import InputError

MOST_PANELS = 24
_WIDTH, _PANEL_HEIGHT = 8.6, 4.3
_BARS = 50
_LINE, _BAND, _GUIDE = style.COLOURS[0], "#d4d4d4", "#777777"
_BAND_NAME = f"{chance.LEVEL:.0%} range if calibrated"


def verdict_figure(title: str, panels: Sequence[Assessment]) -> Figure:
    if len(panels) > MOST_PANELS:
        raise InputError(
            f"a picture holds at most {MOST_PANELS} groups or columns, and there are "
            f"{len(panels):,}. Use a coarser column for --by, or draw one group in Python"
        )
    figure = style.new_figure(title, 0.3 + _PANEL_HEIGHT * len(panels), _WIDTH)
    for one, part in zip(panels, figure.subfigures(len(panels), squeeze=False).flat, strict=True):
        words = f"{style.short(name_of(one))}, {count_of(one.rounds, 'row')}. {sentence(one.test)}"
        part.suptitle(textwrap.fill(one_line(words), 118), size=9, x=0.01, ha="left")
        axes = part.subplot_mosaic(
            [["curve", "course"], ["spread", "course"]], height_ratios=[5, 1]
        )
        axes["spread"].sharex(axes["curve"])
        low, high = _window(one)
        _draw_curve(axes["curve"], one, low, high)
        _draw_spread(axes["spread"], one, low, high)
        _draw_course(axes["course"], one)
    return figure


def _window(one: Assessment) -> tuple[float, float]:
    """All of 0 to 1, unless the forecasts keep to one end, as those of rare events do."""
    lowest, highest = one.given_buckets.prediction[[0, -1]].tolist()
    if 0 < highest < 0.3:
        return 0.0, 1.25 * highest
    return (1 - 1.25 * (1 - lowest), 1.0) if 0.7 < lowest < 1 else (0.0, 1.0)


def _draw_curve(axes: Axes, one: Assessment, low: float, high: float) -> None:
    pools = chance.pooled(one.given_buckets, FINE_POOLS).buckets
    band = reliability.consistency_band(pools)
    forecasts, frequencies = reliability.isotonic_curve(one.given_buckets)
    few = len(pools.prediction) <= 25
    if len(pools.prediction) == 1:
        axes.vlines(pools.prediction, *band, color=_BAND, linewidth=8, label=_BAND_NAME)
    else:
        axes.fill_between(pools.prediction, *band, color=_BAND, linewidth=0, label=_BAND_NAME)
    axes.plot([low, high], [low, high], color=_GUIDE, linewidth=0.8)
    axes.plot(forecasts, frequencies, color=_LINE, linewidth=1.6, label="best rising fit")
    if few:
        fitted = np.interp(pools.prediction, forecasts, frequencies)
        axes.plot(pools.prediction, fitted, "o", color=_LINE, markersize=4)
    if one.settings.bins:
        means, rounds, ones, _ = reliability.in_bins(one.given_buckets, one.bins).buckets
        axes.plot(means, ones / rounds, "D", color=style.COLOURS[1], markersize=3.5, label="bins")
    pad = 0.03 * (high - low)
    axes.set(xlim=(low - pad, high + pad), ylabel="frequency of ones (the event)")
    axes.margins(y=0.03)
    axes.tick_params(labelbottom=False)
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.6g}%")
    axes.legend(loc="best", fontsize=8)
    axes.grid()


def _draw_spread(axes: Axes, one: Assessment, low: float, high: float) -> None:
    half = (high - low) / _BARS / 2  # so that round forecasts stand in the middle of a bar
    prediction, rounds, _, _ = one.given_buckets
    counts, edges = np.histogram(prediction, _BARS + 1, (low - half, high + half), weights=rounds)
    axes.stairs(counts, edges, fill=True, color=_LINE, alpha=0.6)
    axes.set(xlabel="forecast", ylabel="rows", yticks=[counts.max()])
    axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.6g}%")
    axes.yaxis.set_major_formatter(lambda count, _: f"{count:,.0f}")


def _draw_course(axes: Axes, one: Assessment) -> None:
    rows, surplus, deviation = reliability.course_of(one.forecasts, one.outcomes)
    reach = ndtri(chance.TAILS[1]) * deviation
    axes.fill_between(rows, -reach, reach, color=_BAND, linewidth=0)
    axes.axhline(0, color=_GUIDE, linewidth=0.8)
    axes.plot(rows, surplus, color=_LINE, linewidth=1.3)
    axes.set(xlabel="rows, in order of play", ylabel="surplus of events so far")
    axes.set_title("rising: forecasts too low; falling: too high", size=8, color="#444444")
    axes.xaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
    axes.xaxis.set_major_formatter(lambda count, _: f"{count:,.0f}")
    axes.grid()
