"""The report: one HTML file with no script and nothing to fetch."""

import base64
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure

from arena._analysis import growth
from arena._analysis.failures import Failure
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import ranking, some_of
from arena._analysis.sweeps import sweeps, swept_parameters
from arena._games.roles import CALIBRATION
from arena._report import sections, style
from arena._report.gallery import MOST_PANELS, Gallery
from arena._report.matrix_tables import matrix_section
from arena._report.paths import without_folders
from arena._report.sections import Section
from arena._report.standings_tables import LEGEND, standings_sections, verdict
from arena._report.tournament_figures import growth_figure
from arena._text import printable

_MOST_HEAT_MAPS, _MOST_SWEEPS = 32, 8
_PIXELS_AN_INCH = 96


class Picture(NamedTuple):
    """An SVG inside an image element, where it can run nothing and fetch nothing."""

    description: str
    source: str
    width: int  # in pixels, at which its text has the size that it was drawn for


def _picture(description: str, draw: Callable[[], Figure]) -> Picture:
    figure = style.drawn(draw)
    encoded = base64.b64encode(style.render(lambda: figure, "svg")).decode()
    width = round(figure.get_figwidth() * _PIXELS_AN_INCH)
    return Picture(description, f"data:image/svg+xml;base64,{encoded}", width)


def _fit_to_share(value: object) -> object:
    """Every text on the page passes through here. Markup was made of texts that already have."""
    return without_folders(value) if type(value) is str else value


def report_html(gallery: Gallery, failures: Sequence[Failure]) -> str:
    store, scores = gallery.store, gallery.scores
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("arena._report", "templates"),
        autoescape=True,
        finalize=_fit_to_share,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("report.html").render(
        run=next(run for run in store.tournaments() if run.tournament == scores.tournament),
        measure=sections.in_words(scores.measure),
        played=len(store.matches(scores.tournament)),
        failed=sum(len(failure.match_ids) for failure in failures),
        absent=len(scores.absentees),
        attacked=bool(scores.attacked),
        failures=_failures(scores, failures),
        legend=LEGEND,
        divisions=[_division(gallery, division) for division in scores.divisions],
    )
    return printable(page)


def _division(gallery: Gallery, division: str) -> dict[str, Any]:
    scores, headlines = gallery.scores, gallery.scores.headlines(division)
    tables = [table for table in reversed(scores.tables) if table.division == division]
    exponents = [row for row in growth.exponents(scores) if row.division == division]
    return {
        "name": sections.division_name(division).capitalize(),
        "key": division,
        "verdicts": [
            (sections.place_name(scores, table), verdict(ranking(scores, table, *scores.sides[0])))
            for table in headlines
        ],
        "sizes": [
            _size(gallery, t, t in headlines, i < _MOST_HEAT_MAPS) for i, t in enumerate(tables)
        ],
        "sweeps": _sweeps(gallery, tables),
        "growth": [
            _picture(
                f"Growth of each {role.name}'s worst case in {family.over}",
                partial(growth_figure, scores, family, role, None),
            )
            for family in growth.families(scores)
            if family.division == division and len(family.tables) > 1
            for _, role in scores.sides
        ],
        "worst_cases": sections.exponent_sections([r for r in exponents if r.opponent is None]),
        "pairings": sections.exponent_sections([r for r in exponents if r.opponent is not None]),
        "losses": _losses(gallery, gallery.table(division)),
        "matches": _match_pictures(gallery, gallery.table(division)),
    }


def _size(gallery: Gallery, table: ScoreTable, featured: bool, mapped: bool) -> dict[str, Any]:
    scores = gallery.scores
    pictures = [("The standings", partial(gallery.standings, table, gallery.role(None)))] * featured
    pictures += [("A heat map of all pairings", partial(gallery.matrix, table))] * mapped
    return {
        "name": f"{table.size}{sections.attack_name(scores, table)}",
        "featured": featured,
        "standings": standings_sections(scores, table),
        "pictures": [_picture(*picture) for picture in pictures],
        "matrix": matrix_section(scores, table),
    }


def _sweeps(gallery: Gallery, tables: Sequence[ScoreTable]) -> list[Picture]:
    """For each parameter of which the division has three values or more."""
    scores, drawings = gallery.scores, []
    for side, role in scores.sides:
        playing = {label for table in tables for label in table.labels[side]}
        for name in swept_parameters(scores, role):
            lines = sweeps(scores, role, name)
            if sum(label in playing for line in lines for label in line.labels.values()) > 2:
                draw = partial(gallery.sweep, name, tables[0].division, role=role.name)
                drawings.append((f"Each {role.name}'s worst case by {name}", draw))
    return [_picture(*drawing) for drawing in drawings[:_MOST_SWEEPS]]


def _losses(gallery: Gallery, table: ScoreTable) -> list[Picture]:
    return [
        _picture(f"How {duel.entrant} lost", partial(gallery.loss, table, None, duel.entrant))
        for duel in list(gallery.duels(table))[:MOST_PANELS]
        if gallery.scores.game == CALIBRATION or gallery.store.match(duel.typical).has_transcript
    ]


def _match_pictures(gallery: Gallery, table: ScoreTable) -> list[Picture]:
    if gallery.scores.game != CALIBRATION:
        return []
    return [
        _picture("Reliability diagrams", partial(gallery.reliability, table)),
        _picture("Error over time", partial(gallery.error, table)),
    ]


def _failures(scores: Scores, failures: Sequence[Failure]) -> Section:
    """A row for each cause."""
    header = ["entrant", "at fault", "status", "matches", "against"]
    header += ["first match", "round", "message"]
    rows = [
        [
            *(f.entrant, f.at_fault or "unknown", f.status, f"{len(f.match_ids):,}"),
            *(some_of(f.opponents), str(f.match_ids[0]), f"{f.round:,}", f.message),
        ]
        for f in failures
    ]
    rows += [
        [label, "", "failed to load", *[""] * 4, why] for label, why in scores.absentees.items()
    ]
    return Section("", header, rows, frozenset([3, 5, 6]))
