"""What all figures share: an entrant's look, axes, and saving."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from arena._analysis.scores import Scores
from arena._games.roles import Role
from arena._input import one_of
from arena._log import logger
from arena._report.formats import one_line
from arena._report.sections import marked, number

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
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(textwrap.fill(one_line(title), int(width * 11.5), max_lines=3))
    return figure


def short(label: str, limit: int = 36) -> str:
    """The middle goes, since entrants that differ often do so at the end."""
    text = one_line(label)
    return text if len(text) <= limit else f"{text[: limit // 2]}…{text[1 - limit // 2 :]}"


def name_of(scores: Scores, role: Role, label: str) -> str:
    return marked(short(label), role.name, (role.name, label) in scores.informed)


def look_of(scores: Scores, role: Role, label: str) -> dict[str, Any]:
    """Fixed by the roster, so an entrant looks the same in every figure of its tournament."""
    roster = scores.rosters[scores.game.roles.index(role)]
    place = sorted(roster, key=lambda name: (role.name, name) in scores.informed).index(label)
    return {
        "color": COLOURS[place % len(COLOURS)],
        "marker": _MARKERS[place % len(_MARKERS)],
        "linestyle": _DASHES[place // len(COLOURS) % len(_DASHES)],
        "markersize": 4.5,
        "linewidth": 1.3,
    }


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
    return number(value) if value >= 1000 else f"{value:g}"


def say_nothing_to_show(axes: Axes, reason: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, ha="center", va="center", transform=axes.transAxes)
