"""What all figures share: an entrant's look, axes, and saving."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from arena._analysis.scores import Scores
from arena._games.protocols import Floats
from arena._games.roles import Role
from arena._input import one_of
from arena._log import logger
from arena._report.paths import without_folders
from arena._report.sections import in_words, marks, number
from arena._report.terminal import one_line

FORMATS = ("pdf", "svg", "png")
WIDTH = 6.4
# Okabe and Ito's palette, less its yellow. Markers and dashes tell further entrants apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>PX*"
_DASHES = ("-", "--", "-.")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SETTINGS: Any = {
    "text.parse_math": False,  # so that a label such as $x$ stays text
    "svg.fonttype": "none",
    "svg.hashsalt": "arena",
    "pdf.fonttype": 42,
    "font.size": 9.5,
    "figure.titlesize": 10.5,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e6e6",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "legend.fontsize": 9,
}


class _Figure(Figure):
    """Keeps this style whenever it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_SETTINGS):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        saved = io.BytesIO()
        self.savefig(saved, format="png", dpi=110)
        return saved.getvalue()


def drawn(draw: Callable[[], Figure]) -> Figure:
    """The figure, in this style. The caller's own settings are left as they were."""
    with matplotlib.style.context(["default", _SETTINGS]):
        return draw()


def render(draw: Callable[[], Figure], format: str) -> bytes:
    one_of(format, FORMATS, "figure format")
    undated: Any = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(format)
    saved = io.BytesIO()
    with (
        matplotlib.style.context(["default", _SETTINGS]),
        warnings.catch_warnings(record=True) as met,
    ):
        warnings.simplefilter("always")
        draw().savefig(saved, format=format, dpi=160, metadata=undated)
    if format != "svg" and any("missing from font" in str(warning.message) for warning in met):
        logger().warning("The font lacks some characters of a label; an SVG file shows them")
    return saved.getvalue()


def new_figure(title: str, height: float, width: float = WIDTH) -> Figure:
    figure = _Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(textwrap.fill(one_line(title), int(width * 11.5), max_lines=3))
    return figure


def short(label: str, limit: int = 36) -> str:
    """The middle goes, since entrants that differ often do so at the end."""
    text = one_line(without_folders(label))
    return text if len(text) <= limit else f"{text[: limit // 2]}…{text[1 - limit // 2 :]}"


def name_of(scores: Scores, role: Role, label: str) -> str:
    return short(label) + marks(scores, role, label)


def look_of(scores: Scores, role: Role, label: str) -> dict[str, Any]:
    """Fixed by the roster, so an entrant looks the same in every figure of its tournament."""
    roster = scores.rosters[scores.game.roles.index(role)]
    ordered = sorted(roster, key=lambda name: (role.name, name) in scores.informed)
    return look_at(ordered.index(label))


def look_at(place: int) -> dict[str, Any]:
    return {
        "color": COLOURS[place % len(COLOURS)],
        "marker": _MARKERS[place % len(_MARKERS)],
        "linestyle": _DASHES[place // len(COLOURS) % len(_DASHES)],
        "markersize": 4.5,
        "linewidth": 1.3,
    }


def score_title(scores: Scores, with_intervals: bool) -> str:
    return f"mean {in_words(scores.measure)}" + ", with 95% intervals" * with_intervals


def add_band(
    axes: Axes, xs: Floats, lows: Floats, highs: Floats, look: dict[str, Any], crowding: float = 1
) -> None:
    """With a faint bar at each point, so that one without neighbours shows its interval too."""
    known = np.isfinite(lows) & np.isfinite(highs)
    if known.any():
        shade = {"color": look["color"], "alpha": 0.15 / crowding}
        axes.fill_between(xs, lows, highs, known.tolist(), lw=0, **shade)
        axes.vlines(xs[known], lows[known], highs[known], look["color"], alpha=0.4, lw=0.8)


def add_remark(axes: Axes, text: str) -> None:
    axes.set_title(textwrap.fill(text, 88, max_lines=4), size=8, color="#444444")


def legend_height(entries: int) -> float:
    return 0.2 * math.ceil(entries / 2)


def add_legend(figure: Figure, lines: Sequence[Any], names: Sequence[str]) -> None:
    if lines:
        columns = 2 if max(map(len, names)) <= 40 else 1
        figure.legend(lines, names, loc="outside lower center", ncols=columns, handlelength=3)


def logarithmic(axis: Axis, powers_of_two: bool = False) -> None:
    """A log scale whose labels need no typesetting. Call it after plotting."""
    axes: Any = axis.axes
    set_scale = axes.set_xscale if axis is axes.xaxis else axes.set_yscale
    set_scale("log", base=2 if powers_of_two else 10)
    low, high = axis.get_view_interval()
    axis.set_minor_formatter(ticker.NullFormatter())
    if powers_of_two and high > 4 * low:
        axis.set_major_formatter(
            lambda v, _: "2" + str(round(math.log2(v))).translate(_SUPERSCRIPTS)
        )
        return
    steps: Any = (1,) if high > 200 * low else (1, 2, 5) if high > 5 * low else "all"
    axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_major_formatter(lambda value, _: tick_text(value))


def tick_text(value: float) -> str:
    return number(value) if abs(value) >= 1000 else f"{value:g}"


def say_nothing_to_show(axes: Axes, reason: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, ha="center", va="center", transform=axes.transAxes)
