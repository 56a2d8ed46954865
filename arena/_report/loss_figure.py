"""Why a forecaster lost a match: what was played when, and where the error ended up."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import lines, patches, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arena._games.buckets import Buckets
from arena._games.columns import BLOCK_ROUNDS
from arena._games.protocols import Floats
from arena._report import style
from arena._report.sections import number
from arena._results.match_result import MatchResult
from arena._results.transcript import Transcript

_MOST_ROUNDS_DRAWN, _MOST_BLOCKS_READ, _MOST_BARS = 4000, 256, 120
_MEAN, _PREDICTION, _TOO_HIGH, _TOO_LOW = "#000000", *(style.COLOURS[i] for i in (5, 1, 2))
_BIAS: dict[str, Any] = {"color": "black", "marker": "|", "markersize": 4, "linestyle": ""}


class Loss(NamedTuple):
    """A finished match. Its buckets are None if it kept neither them nor a transcript."""

    match: MatchResult
    buckets: Buckets | None


def loss_figure(title: str, losses: Sequence[Loss]) -> Figure:
    figure = style.new_figure(title, 1.2 + 2.5 * max(1, len(losses)))
    if not losses:
        style.say_nothing_to_show(figure.subplots(), "No match has finished.")
        return figure
    grid = figure.subplots(len(losses), 2, squeeze=False, width_ratios=(5, 3))
    for (course, ending), (match, buckets) in zip(grid, losses, strict=True):
        forecaster, adversary = (style.short(label, 48) for label in match.labels)
        course.set_title(f"{forecaster}\nagainst {adversary}", loc="left", size=8.5)
        if buckets is None:
            style.say_nothing_to_show(ending, "It kept no buckets.")
        else:
            _draw_errors(ending, buckets)
        if match.has_transcript:
            _draw_rounds(course, match.transcript)
            (a, b), (c, d) = course.get_ylim(), ending.get_ylim()
            for axes in (course, ending):
                axes.set_ylim(min(a, c), max(b, d))
            ending.set_ylabel("")
        else:
            _draw_checkpoints(course, match.checkpoints)
    _add_key(figure, any(loss.match.has_transcript for loss in losses))
    return figure


def _add_key(figure: Figure, with_rounds: bool) -> None:
    dots = {"adversary's mean": _MEAN, "prediction": _PREDICTION} if with_rounds else {}
    bars = {"predicted too high": _TOO_HIGH, "predicted too low": _TOO_LOW}
    keys = [
        *(lines.Line2D([], [], color=c, marker=".", ls="", label=k) for k, c in dots.items()),
        *(patches.Patch(color=colour, label=name) for name, colour in bars.items()),
        lines.Line2D([], [], label="bias: the error without the coin's luck", **_BIAS),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, fontsize=8.5)


def sampled_rounds(transcript: Transcript) -> Floats:
    """Rows of round, mean and prediction. They are picked at random, so no period can hide."""
    stride = BLOCK_ROUNDS * math.ceil(len(transcript) / BLOCK_ROUNDS / _MOST_BLOCKS_READ)
    parts = [transcript]
    if stride > BLOCK_ROUNDS:
        parts = [transcript[at : at + BLOCK_ROUNDS] for at in range(0, len(transcript), stride)]
    share = min(1.0, _MOST_ROUNDS_DRAWN / sum(map(len, parts)))
    rng, found = np.random.default_rng(0), []
    for chunk in (chunk for part in parts for chunk in part.chunks()):
        count = len(chunk["round"])
        picked = rng.choice(count, math.ceil(share * count), replace=False)
        found.append([chunk[name][picked] for name in ("round", "mean", "prediction")])
    return np.concatenate(found, axis=1)


def _draw_rounds(axes: Axes, transcript: Transcript) -> None:
    rounds, means, predictions = sampled_rounds(transcript)
    area = float(np.clip(2500 / len(rounds), 5, 30))
    axes.scatter(rounds, predictions, area, _PREDICTION, linewidths=0, rasterized=True)
    axes.scatter(rounds, means, area / 4, _MEAN, linewidths=0, rasterized=True)
    sampled = f" (a sample of {len(rounds):,})" * (len(rounds) < len(transcript))
    axes.set(xlabel=f"round{sampled}", ylabel="probability")
    _count_rounds(axes)


def _draw_checkpoints(axes: Axes, checkpoints: dict[int, float]) -> None:
    axes.plot(list(checkpoints), list(checkpoints.values()), color=_MEAN, marker=".")
    axes.set(xlabel="round (no transcript was kept)", ylabel="calibration error so far")
    _count_rounds(axes)


def _count_rounds(axes: Axes) -> None:
    axes.xaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
    axes.xaxis.set_major_formatter(lambda value, _: style.tick_text(value))


def _draw_errors(axes: Axes, buckets: Buckets) -> None:
    """In a pool of predictions, errors of opposite signs stay apart, so the bars still add up."""
    prediction, rounds, ones, mean_sum = buckets
    errors, biases = rounds * prediction - ones, rounds * prediction - mean_sum
    total, bias = (number(float(np.abs(part).sum()), 3) for part in (errors, biases))
    span = max(float(np.ptp(prediction)), 1e-9)
    heights, places = prediction, np.arange(len(prediction))
    if pooled := len(prediction) > _MOST_BARS:
        bands = np.minimum((prediction - prediction[0]) / span * _MOST_BARS, _MOST_BARS - 1)
        used, places = np.unique(bands.astype(int), return_inverse=True)
        heights = prediction[0] + (used + 0.5) * span / _MOST_BARS
    thickness = float(np.clip(70 / len(heights), 1, 4))
    for colour, part in ((_TOO_HIGH, np.maximum(errors, 0)), (_TOO_LOW, np.minimum(errors, 0))):
        axes.hlines(heights, 0, np.bincount(places, part), colour, linewidth=thickness)
    axes.plot(np.bincount(places, biases), heights, **{**_BIAS, "markersize": thickness + 1})
    axes.axvline(0, color="#999999", linewidth=0.6, zorder=0)
    axes.set_title(f"error {total}; bias alone {bias}", size=8.5)
    axes.set(xlabel="final error, " + ("pooled" if pooled else "by prediction"))
    axes.set_ylabel("prediction")
    axes.xaxis.set_major_locator(ticker.MaxNLocator(3))
    axes.xaxis.set_major_formatter(lambda value, _: style.tick_text(value))
