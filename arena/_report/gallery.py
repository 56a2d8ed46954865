"""Choosing what each kind of figure shows, for the report and for `arena plot`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from matplotlib.figure import Figure

from arena._analysis.growth import longest_family
from arena._analysis.intervals import Sample
from arena._analysis.scores import SCORED, Scores, ScoreTable, sizes_named
from arena._analysis.sweeps import sweeps, swept_parameters
from arena._games.buckets import Buckets
from arena._games.roles import CALIBRATION, FORECASTER, Role
from arena._input import one_of
from arena._report import match_figures, style
from arena._report.comparison_figures import measures_figure, sweep_figure
from arena._report.loss_figure import Loss, loss_figure
from arena._report.match_figures import Course, Panel
from arena._report.sections import place_name
from arena._report.tournament_figures import growth_figure, matrix_figure, standings_figure
from arena._results.match_result import MatchResult
from arena._store.archive import Archive
from arena._text import brief, count_of, suggest
from arena.exceptions import InputError

MOST_PANELS, _MOST_LOSSES, _MOST_REPETITIONS = 24, 12, 100


class Duel(NamedTuple):
    """An entrant, its hardest opponent, and their finished matches.

    The score of the match `typical` is the nearest to their mean.
    """

    entrant: str
    opponent: str
    match_ids: list[int]
    typical: int


@attrs.frozen
class Gallery:
    store: Archive
    scores: Scores

    def role(self, name: str | None) -> Role:
        roles = {role.name: role for _, role in self.scores.sides}
        return roles[one_of(name, roles, "role")] if name else next(iter(roles.values()))

    def table(
        self, division: str | None, size: str | None = None, entrant: str | None = None
    ) -> ScoreTable:
        """By default the first division, and the largest size, or the largest under attack."""
        side, role = self.scores.sides[0]
        if entrant is None:
            return self._table_among(self.scores.tables, division, size)
        playing = {label for table in self.scores.tables for label in table.labels[side]}
        one_of(entrant, playing, role.name)
        tables = [table for table in self.scores.tables if entrant in table.labels[side]]
        return self._table_among(tables, division, size)

    def _table_among(
        self, tables: list[ScoreTable], division: str | None, size: str | None
    ) -> ScoreTable:
        divisions = sorted({table.division for table in tables})
        division = one_of(division or divisions[0], divisions, "division")
        tables = [table for table in tables if table.division == division]
        if size is not None:
            named = sizes_named(size, [table.size for table in tables])
            tables = [table for table in tables if table.size in named]
        return max(reversed(tables), key=lambda table: table.size in self.scores.attacked)

    def standings(self, table: ScoreTable, role: Role) -> Figure:
        return standings_figure(self.scores, table, role)

    def matrix(self, table: ScoreTable) -> Figure:
        return matrix_figure(self.scores, table)

    def measures(self, table: ScoreTable, others: Sequence[Scores]) -> Figure:
        """`others` are the same tournament under further measures."""
        place = self.scores.tables.index(table)
        distinct = {scores.measure: scores for scores in (self.scores, *others)}
        return measures_figure([(scores, scores.tables[place]) for scores in distinct.values()])

    def sweep(
        self,
        parameter: str | None,
        division: str | None = None,
        size: str | None = None,
        role: str | None = None,
        against: str | None = None,
    ) -> Figure:
        """By default in the role and division of the entrants that differ in the parameter."""
        scores = self.scores
        roles = [self.role(role)] if role else [role for _, role in scores.sides]
        swept = [name for whom in roles for name in swept_parameters(scores, whom)]
        if not swept:
            raise InputError(
                f"no two {roles[0].plural if role else 'entrants'} of {brief(scores.tournament)} "
                "differ in just one parameter; the key `sweep` makes some that do"
            )
        if parameter is None and len(swept) > 1:
            raise InputError(f"name the parameter with --parameter: {', '.join(swept)}")
        parameter = parameter or swept[0]
        for whom in roles:
            side, lines = scores.game.roles.index(whom), sweeps(scores, whom, parameter)
            labels = {label for line in lines for label in line.labels.values()}
            if tables := [t for t in scores.tables if labels.intersection(t.labels[side])]:
                table = self._table_among(tables, division, size)
                if against is not None:
                    one_of(against, table.labels[1 - side], "opponent")
                return sweep_figure(scores, table, whom, parameter, lines, against)
        raise InputError(f"no sweep varies {brief(parameter)}. {suggest(parameter, swept)}")

    def growth(self, division: str, role: Role, against: str | None) -> Figure:
        """Over the longest run of sizes in the division."""
        if against is not None:
            side = 1 - self.scores.game.roles.index(role)
            opponents, other = self.scores.rosters[side], self.scores.game.roles[side]
            if against in self.scores.rosters[1 - side] and against not in opponents:
                raise InputError(f"to draw {other.plural} against it, pass --role {other.name}")
            one_of(against, opponents, "opponent")
        return growth_figure(self.scores, longest_family(self.scores, division), role, against)

    def duels(
        self, table: ScoreTable, against: str | None = None, entrant: str | None = None
    ) -> Iterator[Duel]:
        """For each forecaster or labeler with a finished match, or for the one named."""
        side = self.scores.sides[0][0]
        values = table.facing(side, table.scores)
        means = Sample.of(values).mean
        if against is not None:
            one_of(against, table.labels[1 - side], "opponent")
            means[:, np.array(table.labels[1 - side]) != against] = np.nan
        for place, label in enumerate(table.labels[side]):
            if entrant in (None, label) and not np.isnan(means[place]).all():
                index = place, int(np.nanargmax(means[place]))
                finished = table.facing(side, table.states)[index] == SCORED
                match_ids = table.facing(side, table.match_ids)[index][finished].tolist()
                own, mean = values[index][finished], means[index]
                typical = (own != mean if np.isinf(mean) else np.abs(own - mean)).argmin()
                yield Duel(label, table.labels[1 - side][index[1]], match_ids, match_ids[typical])

    def signs(self, table: ScoreTable, against: str | None, entrant: str | None) -> Figure:
        """One match of the labeler; by default, of the first."""
        for duel in self.duels(table, against, entrant):
            return self.of_match("signs", self._match_of(duel))
        raise InputError("no match has finished; name a failed one with --match")

    def loss(self, table: ScoreTable, against: str | None, entrant: str | None) -> Figure:
        if self.scores.game != CALIBRATION:
            return self.signs(table, against, entrant)
        title, matches = self._typical(table, against, entrant, _MOST_LOSSES)
        return loss_figure(title, [Loss(match, self._buckets(match)) for match in matches])

    def reliability(
        self, table: ScoreTable, against: str | None = None, entrant: str | None = None
    ) -> Figure:
        self.require_calibration()
        title, matches = self._typical(table, against, entrant, MOST_PANELS)
        return match_figures.reliability_figure(title, self._panels(matches))

    def error(
        self, table: ScoreTable, against: str | None = None, entrant: str | None = None
    ) -> Figure:
        self.require_calibration()
        courses, counts = [], Counter[int]()
        for duel in self.duels(table, against, entrant):
            series = [self.store.checkpoints(i) for i in duel.match_ids[:_MOST_REPETITIONS]]
            errors = {at: float(np.mean([one[at] for one in series])) for at in series[0]}
            courses.append(self._course(duel.entrant, duel.opponent, errors))
            counts[len(series)] += 1
        most = count_of(max(counts, default=0), "match", "matches")
        title = f"{place_name(self.scores, table)}: mean error over time, from "
        return match_figures.error_figure(title + "up to " * (len(counts) > 1) + most, courses)

    def of_match(self, kind: str, match: MatchResult) -> Figure:
        first, second = match.labels
        place = f"Match {match.match_id}: {match.size}"
        if match.cells is not None and kind in ("signs", "loss"):
            ending = f"{match.preserved} kept" if match.status == "ok" else match.status
            title = f"{place}. {style.short(first)} against {style.short(second)}: {ending}"
            return match_figures.signs_figure(title, match.cells, match.transcript)
        if kind == "signs":
            raise InputError(
                "the figure 'signs' needs the sign game: name such a tournament or --match"
            )
        self.require_calibration()
        if match.status != "ok":
            raise InputError(f"match {match.match_id} ended as a {match.status}, and has no scores")
        place += f", {match.division} division"
        if kind == "loss":
            return loss_figure(place, [Loss(match, self._buckets(match))])
        if kind == "error":
            course = self._course(first, second, match.checkpoints)
            return match_figures.error_figure(place, [course])
        return match_figures.reliability_figure(place, self._panels([match]))

    def _match_of(self, duel: Duel) -> MatchResult:
        """Under this tournament's labels, though another may hold the same match."""
        (_, role), (_, other) = self.scores.sides
        labels: dict[str, Any] = {role.name: duel.entrant, other.name: duel.opponent}
        return attrs.evolve(self.store.match(duel.typical), **labels)

    def _typical(
        self, table: ScoreTable, against: str | None, entrant: str | None, most: int
    ) -> tuple[str, list[MatchResult]]:
        duels = list(self.duels(table, against, entrant))
        title = f"{place_name(self.scores, table)}: a typical match"
        title += " of each forecaster" * (len(duels) > 1)
        title += " against its worst adversary" * (not against)
        title += f" (the first {most}; --entrant picks another)" * (len(duels) > most)
        return title, [self._match_of(duel) for duel in duels[:most]]

    def _buckets(self, match: MatchResult) -> Buckets | None:
        if match.buckets is None and match.has_transcript:
            return self.store.buckets(match.match_id or 0)
        return match.buckets

    def _look(self, forecaster: str) -> dict[str, object]:
        if forecaster not in self.scores.rosters[0]:  # a stale match
            return {"color": "#555555", "marker": "o"}
        return style.look_of(self.scores, FORECASTER, forecaster)

    def _panels(self, matches: Sequence[MatchResult]) -> list[Panel]:
        panels = []
        for match in matches:
            forecaster, adversary = match.labels
            title = f"{style.short(forecaster, 26)}\nagainst {style.short(adversary, 18)}"
            if (buckets := self._buckets(match)) is not None:
                panels.append(Panel(title, str(self._look(forecaster)["color"]), buckets))
        return panels

    def _course(self, forecaster: str, adversary: str, errors: dict[int, float]) -> Course:
        name = f"{style.short(forecaster)} against {style.short(adversary)}"
        return Course(name, self._look(forecaster), errors)

    def require_calibration(self) -> None:
        if self.scores.game != CALIBRATION:
            raise InputError("this figure belongs to the calibration game; try 'signs'")
