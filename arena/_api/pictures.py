"""Figures and the report, from stored results. Matplotlib is imported only to draw."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from arena._input import one_of
from arena.exceptions import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from arena._analysis.scores import Scores
    from arena._store.archive import Archive

# Each kind of figure, with the options that choose what it shows.
KINDS = {
    "standings": ("size", "division", "role", "metric"),
    "matrix": ("size", "division", "metric"),
    "growth": ("division", "role", "against", "metric"),
    "sweep": ("parameter", "size", "division", "role", "against", "metric"),
    "measures": ("size", "division", "metric"),
    "loss": ("size", "division", "entrant", "against", "match", "metric"),
    "reliability": ("size", "division", "entrant", "against", "match", "metric"),
    "error": ("size", "division", "entrant", "against", "match", "metric"),
    "signs": ("size", "entrant", "against", "match"),
}
# With the tournament's own, these are compared where `measures` is given no metric.
_USUAL_MEASURES = (
    "calibration_error",
    "l2_calibration_error",
    "kl_calibration_error",
    "smooth_calibration_error",
    "step_calibration_error",
    "u_calibration",
    "decision_loss",
)


def draw(
    store: "Archive",
    load: Callable[[str | None, str | None], "Scores"],
    kind: str,
    tournament: str | None,
    metrics: Sequence[str],
    **chosen: Any,
) -> "Figure":
    """`load` gives a tournament's scores under a metric. `chosen` has every other option."""
    from arena._report.gallery import Gallery

    _check_options(one_of(kind, KINDS, "figure"), metrics, chosen)
    size, division, role, entrant, against = (
        chosen[name] for name in ("size", "division", "role", "entrant", "against")
    )
    if chosen["match"] is not None:
        match = store.match(chosen["match"])
        return Gallery(store, load(match.tournament, match.size.game.score)).of_match(kind, match)
    gallery = Gallery(store, load(tournament, metrics[0] if metrics else None))
    if kind == "sweep":
        return gallery.sweep(chosen["parameter"], division, size, role, against)
    table = gallery.table(division, size, entrant)
    if kind == "measures":
        gallery.require_calibration()
        others = (name for name in metrics[1:] or _USUAL_MEASURES * (not metrics))
        return gallery.measures(table, [load(tournament, name) for name in others])
    drawings = {
        "standings": lambda: gallery.standings(table, gallery.role(role)),
        "matrix": lambda: gallery.matrix(table),
        "growth": lambda: gallery.growth(table.division, gallery.role(role), against),
        "loss": lambda: gallery.loss(table, against, entrant),
        "reliability": lambda: gallery.reliability(table, against, entrant),
        "error": lambda: gallery.error(table, against, entrant),
        "signs": lambda: gallery.signs(table, against, entrant),
    }
    return drawings[kind]()


def _check_options(kind: str, metrics: Sequence[str], chosen: dict[str, Any]) -> None:
    given = [name for name, value in chosen.items() if value is not None]
    for name in given + ["metric"] * len(metrics):
        if name not in KINDS[kind]:
            raise InputError(
                f"the figure {kind!r} takes --{', --'.join(KINDS[kind])}; not --{name}"
            )
    if len(metrics) > 1 and kind != "measures":
        raise InputError(f"the figure {kind!r} takes one --metric; 'measures' compares several")
