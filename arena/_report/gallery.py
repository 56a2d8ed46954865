"""Choosing what each kind of figure shows, for the report and for `arena plot`."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np
from matplotlib.figure import Figure

from arena._analysis.growth import families
from arena._analysis.intervals import Sample
from arena._analysis.scores import SCORED, Scores, ScoreTable, sizes_named
from arena._games.roles import CALIBRATION, FORECASTER, Role
from arena._input import one_of
from arena._report import match_figures, style
from arena._report.match_figures import Course, Panel
from arena._report.sections import place_name
from arena._report.tournament_figures import growth_figure
from arena._results.match_result import MatchResult
from arena._store.archive import Archive
from arena._text import count_of
from arena.exceptions import InputError

MOST_PANELS, _MOST_REPETITIONS = 24, 100


class Duel(NamedTuple):
    """An entrant, its hardest opponent, and their finished matches."""

    entrant: str
    opponent: str
    match_ids: list[int]


@attrs.frozen
class Gallery:
    store: Archive
    scores: Scores

    @property
    def divisions(self) -> list[str]:
        return sorted({table.division for table in self.scores.tables})

    def role(self, name: str | None) -> Role:
        roles = {role.name: role for _, role in self.scores.sides}
        return roles[one_of(name, roles, "role")] if name else next(iter(roles.values()))

    def table(self, division: str | None, size: str | None = None) -> ScoreTable:
        """By default, the largest size among those at which the most entrants play."""
        division = one_of(division or self.divisions[0], self.divisions, "division")
        tables = [table for table in self.scores.tables if table.division == division]
        if size is not None:
            named = sizes_named(size, [table.size for table in tables])
            tables = [table for table in tables if table.size in named]
        return max(reversed(tables), key=lambda table: sum(map(len, table.labels)))

    def growth(self, division: str, role: Role, against: str | None) -> Figure:
        """Over the longest run of sizes in the division."""
        if against is not None:
            side = 1 - self.scores.game.roles.index(role)
            opponents, other = self.scores.rosters[side], self.scores.game.roles[side]
            if against in self.scores.rosters[1 - side] and against not in opponents:
                raise InputError(f"to draw {other.plural} against it, pass --role {other.name}")
            one_of(against, opponents, "opponent")
        fitting = [family for family in families(self.scores) if family.division == division]
        return growth_figure(self.scores, max(fitting, key=lambda f: len(f.tables)), role, against)

    def signs(self, table: ScoreTable, against: str | None) -> Figure:
        """One match of the first labeler."""
        for duel in self.duels(table, against):
            return self.of_match("signs", self.store.match(duel.match_ids[0]))
        raise InputError("no match has finished; name a failed one with --match")

    def duels(self, table: ScoreTable, against: str | None = None) -> Iterator[Duel]:
        """For each forecaster or labeler with a finished match."""
        side = self.scores.sides[0][0]
        means = Sample.of(table.facing(side, table.scores)).mean
        if against is not None:
            one_of(against, table.labels[1 - side], "opponent")
            means[:, np.array(table.labels[1 - side]) != against] = np.nan
        for place, label in enumerate(table.labels[side]):
            if not np.isnan(means[place]).all():
                index = place, int(np.nanargmax(means[place]))
                finished = table.facing(side, table.states)[index] == SCORED
                match_ids = table.facing(side, table.match_ids)[index][finished].tolist()
                yield Duel(label, table.labels[1 - side][index[1]], match_ids)

    def reliability(self, table: ScoreTable, against: str | None = None) -> Figure:
        self._require_calibration()
        duels = list(self.duels(table, against))
        panels = [
            p
            for duel in duels[:MOST_PANELS]
            for p in self._panel(self.store.match(duel.match_ids[0]), *duel[:2])
        ]
        title = f"{place_name(table.size, table.division)}: one match of each forecaster"
        title += f" (the first {MOST_PANELS})" * (len(duels) > MOST_PANELS)
        return match_figures.reliability_figure(
            title + " against its worst adversary" * (not against), panels
        )

    def error(self, table: ScoreTable, against: str | None = None) -> Figure:
        self._require_calibration()
        courses, counts = [], Counter[int]()
        for duel in self.duels(table, against):
            series = [self.store.checkpoints(i) for i in duel.match_ids[:_MOST_REPETITIONS]]
            errors = {at: float(np.mean([one[at] for one in series])) for at in series[0]}
            courses.append(self._course(duel.entrant, duel.opponent, errors))
            counts[len(series)] += 1
        most = count_of(max(counts, default=0), "match", "matches")
        title = f"{place_name(table.size, table.division)}: mean error over time, from "
        return match_figures.error_figure(title + "up to " * (len(counts) > 1) + most, courses)

    def of_match(self, kind: str, match: MatchResult) -> Figure:
        first, second = match.labels
        place = f"Match {match.match_id}: {place_name(match.size, match.division)}"
        if kind == "signs":
            if match.cells is None:
                raise InputError(
                    "the figure 'signs' needs the sign game: name such a tournament or --match"
                )
            ending = f"{match.preserved} kept" if match.status == "ok" else match.status
            title = f"{place}. {style.short(first)} against {style.short(second)}: {ending}"
            return match_figures.signs_figure(title, match.cells, match.transcript)
        self._require_calibration()
        if match.status != "ok":
            raise InputError(f"match {match.match_id} ended as a {match.status}, and has no scores")
        if kind == "error":
            return match_figures.error_figure(
                place, [self._course(first, second, match.checkpoints)]
            )
        return match_figures.reliability_figure(place, self._panel(match, first, second))

    def _look(self, forecaster: str) -> dict[str, object]:
        if forecaster not in self.scores.rosters[0]:  # a stale match
            return {"color": "#555555", "marker": "o"}
        return style.look_of(self.scores, FORECASTER, forecaster)

    def _panel(self, match: MatchResult, forecaster: str, adversary: str) -> list[Panel]:
        if match.buckets is None and not match.has_transcript:
            return []
        title = f"{style.short(forecaster, 28)}\nagainst {style.short(adversary, 20)}"
        buckets = match.buckets or self.store.buckets(match.match_id or 0)
        return [Panel(title, str(self._look(forecaster)["color"]), buckets)]

    def _course(self, forecaster: str, adversary: str, errors: dict[int, float]) -> Course:
        name = f"{style.short(forecaster)} against {style.short(adversary)}"
        return Course(name, self._look(forecaster), errors)

    def _require_calibration(self) -> None:
        if self.scores.game != CALIBRATION:
            raise InputError("this figure belongs to the calibration game; try 'signs'")
