"""How scores grow with size: a line through the logarithms of means from separate matches."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from arena._analysis import scores as states
from arena._analysis.intervals import TAIL, Sample, worst_case
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import COMPLETE, counted_opponents, sign_of, some_of, status_of
from arena._games.protocols import Floats
from arena._games.roles import Role
from arena._results.row import Row

FEWEST_SIZES = 3
ZERO = 1e-9  # a score below this is rounding error
# A score is the less certain the more it was corrected for the choice of opponent. This share of
# the correction counts as a further error; simulation shows that it keeps 95% covered.
_DOUBT_IN_CORRECTION = 0.6


class Family(NamedTuple):
    """Tables of one division whose sizes differ in one way, and that way's values."""

    over: str
    division: str
    tables: dict[int, ScoreTable]


class Curve(NamedTuple):
    """At each size, scores by opponent and repetition. `opponent` is None for a worst case.

    Sizes with and without an attack never share a line: `apart` holds those of the other kind.
    """

    role: Role
    entrant: str
    opponent: str | None
    points: Mapping[int, Floats]
    note: str = ""
    attacked: bool = False
    apart: Mapping[int, Floats] = {}

    def fitted(self) -> "Fit":
        return fit(self.points, sign_of(self.role))


def families(scores: Scores) -> list[Family]:
    found: dict[tuple[str, str], dict[int, ScoreTable]] = defaultdict(dict)
    for table in scores.tables:
        cells, rounds, _ = table.size
        if cells is None:
            found["horizon", table.division][rounds] = table
            continue
        ratio = Fraction(rounds, cells)
        times = "" if ratio == 1 else f"{ratio} x "
        found[f"cells, with rounds = {times}cells", table.division][cells] = table
        found[f"cells, with {rounds} rounds", table.division][cells] = table
        found[f"rounds, with {cells} cells", table.division][rounds] = table
    every = [Family(*key, dict(sorted(tables.items()))) for key, tables in sorted(found.items())]
    large = [f for f in every if f.over == "horizon" or len(f.tables) >= FEWEST_SIZES]
    return large or [max(every, key=lambda family: len(family.tables))]


def longest_family(scores: Scores, division: str) -> Family:
    fitting = [family for family in families(scores) if family.division == division]
    return max(fitting, key=lambda family: len(family.tables))


def worst_case_curves(scores: Scores, family: Family) -> Iterator[Curve]:
    """For each entrant but those that a search found, which are made for one size."""
    for side, role in scores.sides:
        statuses = {x: status_of(table, side) for x, table in family.tables.items()}
        for label in scores.rosters[side]:
            places = {
                x: table.labels[side].index(label)
                for x, table in family.tables.items()
                if label in table.labels[side]
            }
            if not places or (label in scores.found and not role.minimises):
                continue
            met = {
                x: _pairings(family.tables[x], side, place)
                for x, place in places.items()
                if statuses[x][place] == COMPLETE
            }
            curve = _worst_case_curve(scores, family, role, label, met)
            if len(met) < len(places):
                note = _joined(curve.note, "without sizes at which it failed or is incomplete")
                curve = curve._replace(note=note)
            yield curve


def _worst_case_curve(
    scores: Scores, family: Family, role: Role, label: str, met: dict[int, dict[str, Floats]]
) -> Curve:
    """Against the opponents that it meets at every size, so that one dropping out bends no line.

    Those that a search found differ from size to size. They count if enough sizes were attacked.
    """
    found = scores.found if role.minimises else frozenset()
    attacked = [x for x in met if found and family.tables[x].size in scores.attacked]
    under_attack = len(attacked) >= max(1, min(FEWEST_SIZES, len(met)))
    sizes = attacked if under_attack else list(met)
    anywhere = list(dict.fromkeys(opponent for x in sizes for opponent in met[x]))
    gaps = {o for x in sizes for o, values in met[x].items() if np.isnan(values).any()}
    gaps |= {o for o in anywhere if o not in found and any(o not in met[x] for x in sizes)}
    counted = [o for o in anywhere if o not in gaps and (under_attack or o not in found)]
    points = {x: np.array([met[x][o] for o in counted if o in met[x]]) for x in sizes}
    notes = []
    if dropped := [o for o in anywhere if o in gaps]:
        notes.append(f"without {some_of(dropped)} among the opponents, for lack of some scores")
    if under_attack:
        notes.append("under attack" + ", without the sizes not attacked" * (len(sizes) < len(met)))
    elif attacked:
        notes.append("without the opponents found by attack, which cover too few sizes")
    others = [x for x in met if (x in attacked) != under_attack]
    apart = {x: np.array(list(met[x].values())) for x in others}
    points = {x: values for x, values in points.items() if len(values)}
    return Curve(role, label, None, points, _joined(*notes), under_attack, apart)


def pairing_curves(scores: Scores, family: Family) -> Iterator[Curve]:
    points: dict[tuple[str, str], dict[int, Floats]] = {}
    for x, table in family.tables.items():
        whole = (table.states == states.SCORED).all(axis=2)
        for i, j in np.argwhere(table.states.any(axis=2)):
            known = points.setdefault((table.labels[0][i], table.labels[1][j]), {})
            known |= {x: table.scores[i, j][None]} if whole[i, j] else {}
    for (first, second), known in points.items():
        yield Curve(scores.game.roles[0], first, second, known)


def _pairings(table: ScoreTable, side: int, place: int) -> dict[str, Floats]:
    """The entrant's scores against each opponent that counts and has finished a match."""
    values = table.facing(side, table.scores)[place]
    met = ~np.isnan(values).all(axis=1) & counted_opponents(table, side)
    return {table.labels[1 - side][j]: values[j] for j in np.flatnonzero(met)}


def _joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))


class Fit(NamedTuple):
    exponent: float | None = None
    low: float | None = None
    high: float | None = None
    note: str = ""


def fit(points: Mapping[int, Floats], sign: int = 1) -> Fit:
    """Least squares, with an interval from the repetitions, widened if the line fits badly."""
    if len(points) < FEWEST_SIZES:
        return Fit(note=f"not enough data: it takes {FEWEST_SIZES} sizes")
    tables = [np.atleast_2d(values) for values in points.values()]
    cases = [worst_case(values, sign) for values in tables]
    heights, plain = np.array([(case.score, case.plain_mean) for case in cases]).T
    if np.isinf(heights).any():
        return Fit(note="no exponent: a mean score is infinite")
    if (lowest := min(*heights, *plain)) <= ZERO:
        return Fit(
            note=f"not enough data: a mean score is {'zero' if lowest > -ZERO else 'negative'}"
        )
    hardest = np.array([values[case.hardest] for values, case in zip(tables, cases, strict=True)])
    errors = np.hypot(_error_of_logarithm(hardest), _DOUBT_IN_CORRECTION * np.log(plain / heights))
    x, y = np.log(np.array(list(points), float)), np.log(heights)
    x -= x.mean()
    leverage = x / (x @ x)
    slope = float(leverage @ y)
    residuals = y - y.mean() - slope * x
    scatter = np.sqrt(residuals @ residuals / (len(x) - 2) / (x @ x))
    shares = (leverage * errors) ** 2
    if shares.sum() > 1e-24:
        freedom = shares.sum() ** 2 / (shares**2).sum() * (hardest.shape[1] - 1)  # Welch
        margin = max(stdtrit(freedom, 1 - TAIL) * np.sqrt(shares.sum()), ndtri(1 - TAIL) * scatter)
    else:
        margin = stdtrit(len(x) - 2, 1 - TAIL) * scatter
    return Fit(slope, slope - float(margin), slope + float(margin))


def _error_of_logarithm(values: Floats) -> Floats:
    """The standard error of the logarithm of each row's mean; zero from one repetition.

    The jackknife allows for skew. Where one value carries the whole mean, the tangent must do.
    """
    sample, count = Sample.of(values), values.shape[1]
    with np.errstate(invalid="ignore", divide="ignore"):
        without_each = np.log(values.sum(axis=1, keepdims=True) - values)
        jackknife = without_each.std(axis=1) * np.sqrt(count - 1)
    tangent = np.nan_to_num(sample.standard_error / sample.mean)
    return np.where(np.isfinite(jackknife), jackknife, tangent)


def exponents(scores: Scores) -> list[Row]:
    rows = []
    for family in families(scores):
        pairings = [
            curve
            for curve in pairing_curves(scores, family)
            if len(curve.points) >= FEWEST_SIZES
            or (curve.opponent if curve.role.minimises else curve.entrant) not in scores.found
        ]
        for curve in (*worst_case_curves(scores, family), *pairings):
            fitted = curve.fitted()
            row = Row(tournament=scores.tournament, division=family.division, over=family.over)
            row |= {"role": curve.role.name, "entrant": curve.entrant, "opponent": curve.opponent}
            row |= {"metric": scores.measure, "sizes": len(curve.points), **fitted._asdict()}
            row |= {"note": _joined(fitted.note, curve.note), "attacked": curve.attacked}
            rows.append(row)
    return rows
