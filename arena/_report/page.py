"""The report: one HTML file with no script and nothing to fetch."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure

from arena._analysis import growth, matrix, standings
from arena._analysis.scores import ScoreTable
from arena._games.roles import CALIBRATION
from arena._report import sections, style
from arena._report.gallery import MOST_PANELS, Gallery
from arena._report.sections import Section
from arena._report.tournament_figures import growth_figure, matrix_figure, standings_figure
from arena._text import printable

_MOST_HEAT_MAPS, _MOST_FAILURES = 32, 50


class Picture(NamedTuple):
    """An SVG inside an image element, where it can run nothing and fetch nothing."""

    description: str
    source: str


def _picture(description: str, draw: Callable[[], Figure]) -> Picture:
    encoded = base64.b64encode(style.render(draw, "svg")).decode()
    return Picture(description, f"data:image/svg+xml;base64,{encoded}")


def report_html(gallery: Gallery) -> str:
    store, scores = gallery.store, gallery.scores
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("arena._report", "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    played = store.matches(scores.tournament)
    failed = [row for row in played if row.status != "ok"]
    page = environment.get_template("report.html").render(
        run=next(run for run in store.tournaments() if run.tournament == scores.tournament),
        measure=sections.in_words(scores.measure),
        played=len(played),
        failed=len(failed),
        failures=_failures(gallery, failed) if failed else None,
        legend=sections.STANDINGS_LEGEND,
        divisions=[_division(gallery, division) for division in gallery.divisions],
    )
    return printable(page)


def _division(gallery: Gallery, division: str) -> dict[str, Any]:
    scores, featured = gallery.scores, gallery.table(division)
    tables = [table for table in reversed(scores.tables) if table.division == division]
    tables.sort(key=lambda table: table is not featured)
    exponents = [row for row in growth.exponents(scores) if row.division == division]
    return {
        "name": sections.division_name(division).capitalize(),
        "key": division,
        "sizes": [
            _size(gallery, t, t is featured, i < _MOST_HEAT_MAPS) for i, t in enumerate(tables)
        ],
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
        "matches": _match_pictures(gallery, featured),
    }


def _size(gallery: Gallery, table: ScoreTable, featured: bool, mapped: bool) -> dict[str, Any]:
    scores = gallery.scores
    rows = [row for side in scores.sides for row in standings.ranking(scores, table, *side)]
    (grid,) = sections.matrix_sections(
        matrix.pairings(scores, table), matrix.equilibrium(scores, table)
    )
    pictures = [
        ("The standings", partial(standings_figure, scores, table, gallery.role(None)))
    ] * featured
    pictures += [("A heat map of all pairings", partial(matrix_figure, scores, table))] * mapped
    return {
        "name": str(table.size),
        "featured": featured,
        "standings": sections.standings_sections(rows),
        "pictures": [_picture(*picture) for picture in pictures],
        "matrix": grid,
    }


def _match_pictures(gallery: Gallery, table: ScoreTable) -> list[Picture]:
    if gallery.scores.game == CALIBRATION:
        return [
            _picture("Reliability diagrams", partial(gallery.reliability, table)),
            _picture("Error over time", partial(gallery.error, table)),
        ]
    matches = [gallery.store.match(duel.match_ids[0]) for duel in gallery.duels(table)]
    return [
        _picture(f"The signs of match {match.match_id}", partial(gallery.of_match, "signs", match))
        for match in matches[:MOST_PANELS]
        if match.has_transcript
    ]


def _failures(gallery: Gallery, failed: list[Any]) -> Section:
    first, second = (role.name for role in gallery.scores.game.roles)
    rows = [
        [
            *(str(match.match_id), *match.labels, str(match.size), match.status),
            *(match.at_fault or "unknown", str(match.failure_round or 0), match.message or ""),
        ]
        for match in (gallery.store.match(row.match_id) for row in failed[:_MOST_FAILURES])
    ]
    header = ["match", first, second, "size", "status", "at fault", "round", "message"]
    notes = [f"These are the first {_MOST_FAILURES}; arena matches lists them all."]
    return Section("", header, rows, frozenset([0, 6]), notes * (len(failed) > _MOST_FAILURES))
