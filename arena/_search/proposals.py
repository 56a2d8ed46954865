"""What to try next in one family.

Optuna's tree-structured Parzen estimator learns from every candidate, and finds broad trends. It
takes turns with small steps from the family's best, and with landmarks, which find narrow peaks.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import optuna
from optuna import distributions

from arena._search.candidates import Candidate
from arena._search.dimensions import Choice, Number, Seat
from arena._search.family import Family, Point
from arena._search.landmarks import Landmarks

_Item = TypeVar("_Item")
_OPENING = 6  # a family's first proposals after its defaults all go to landmarks
_SHARES = {"model": 0.3, "step": 0.4, "landmark": 0.15, "random": 0.15}
_ATTEMPTS, _BLIND_ATTEMPTS = 10, 100  # at a new candidate, before the family counts as used up
_MOST_MODELLED = 300  # the model's cost for each proposal grows with what it has been told


class Proposer:
    """`strategies_for` gives what may fill a seat."""

    def __init__(
        self, family: Family, seed: int, strategies_for: Callable[[Seat], Sequence[Any]]
    ) -> None:
        self._family, self._strategies_for = family, strategies_for
        self._rng = np.random.default_rng(seed)
        self._distributions = {
            name: _distribution(dimension)
            for name, dimension in family.dimensions.items()
            if not isinstance(dimension, Seat)
        }
        self._model: optuna.Study | None = None
        self._untold: list[Candidate] = []
        self._told = self._proposed = 0

    def start(self) -> Point:
        """The family's own start, with some strategy in each seat that must be filled."""
        point = self._family.start()
        empty = [n for n in self._family.dimensions if n in self._family.required - point.keys()]
        return {**point, **{name: self._random(name) for name in empty}}

    def tell(self, candidate: Candidate) -> None:
        self._untold.append(candidate)

    def proposals(self, best: Sequence[Candidate], seen: Landmarks) -> Iterator[Point]:
        """To draw from until one is new. `best` are the family's candidates so far, ranked."""
        for _ in range(_ATTEMPTS):
            yield self._propose(best, seen)
        for _ in range(_BLIND_ATTEMPTS):
            yield self._anywhere()

    def at_weakest(self, leaders: Landmarks) -> list[Point]:
        """If the family has one number to set, the mean at which the leader did most harm.

        A leader that moves about may owe all its score to one place, where staying forces more.
        """
        if len(self._family.dimensions) != 1:
            return []
        [(name, number)] = self._family.dimensions.items()
        if not isinstance(number, Number) or number.range.high > 1:
            return []
        return [{name: number.short(mean)} for mean in leaders.means[:1] if number.holds(mean)]

    def _anywhere(self) -> Point:
        return {name: self._random(name) for name in self._family.dimensions}

    def _propose(self, best: Sequence[Candidate], seen: Landmarks) -> Point:
        self._proposed += 1
        way = self._rng.choice(list(_SHARES), p=list(_SHARES.values()))
        if self._proposed <= _OPENING or way == "landmark":
            return self._on_landmarks(seen)
        if way == "random" or not best:
            return self._anywhere()
        near = best[min(self._rng.geometric(0.6), len(best)) - 1].point
        if way == "model" and self._distributions:
            return {**near, **self._modelled()}
        return self._step_from(near, seen)

    def _pick(self, items: Sequence[_Item]) -> _Item:
        return items[int(self._rng.integers(len(items)))]

    def _random(self, name: str) -> Any:
        dimension = self._family.dimensions[name]
        if isinstance(dimension, Number):
            return dimension.at(self._rng.random())
        if isinstance(dimension, Choice):
            return self._pick(dimension.options)
        return self._pick(self._strategies_for(dimension) or [None])

    def _landmark(self, name: str, seen: Landmarks) -> Any:
        """A seen mean for a fraction; for a whole number, a grid's size or a power of two."""
        number = self._family.dimensions[name]
        if not isinstance(number, Number):
            return self._random(name)
        marks: Sequence[float] = seen.means if number.range.high <= 1 else ()
        if number.whole:
            marks = [2**power for power in range(int(number.range.high).bit_length())]
            if self._rng.random() < 0.7:
                factors = (0.25, 0.5, 0.5, 1, 1, 1, 2)
                marks = [count * factor for count in seen.counts for factor in factors] or marks
        marks = [mark for mark in marks if number.holds(mark)]
        return number.short(self._pick(marks)) if marks else self._random(name)

    def _on_landmarks(self, seen: Landmarks) -> Point:
        """Lists keep their defaults, and whole numbers mostly share one landmark."""
        point, shared = dict(self.start()), None
        parameters = self._family.parameters()
        for name in [names[0] for names in parameters if len(names) == 1] or self._distributions:
            point[name] = self._landmark(name, seen)
            number = self._family.dimensions[name]
            if isinstance(number, Number) and number.whole:
                if number.holds(shared) and self._rng.random() < 0.6:
                    point[name] = shared
                shared = point[name]
        return point

    def _step_from(self, near: Point, seen: Landmarks) -> Point:
        """Change one parameter, and now and then a second."""
        point = dict(near)
        for _ in range(1 + (self._rng.random() < 0.3)):
            names = self._pick(self._family.parameters())
            if names[0] in point:
                name = self._pick(names)
                point[name] = self._moved(name, point[name], seen)
            elif names[0] in self._family.defaults:
                point[names[0]] = self._moved(names[0], self._family.defaults[names[0]], seen)
            else:
                point |= {name: self._landmark(name, seen) for name in names}
        return point

    def _moved(self, name: str, value: Any, seen: Landmarks) -> Any:
        number, chance = self._family.dimensions[name], self._rng.random()
        if not isinstance(number, Number) or chance < 0.2:
            return self._landmark(name, seen)
        if number.whole and chance < 0.55:
            steps = (value * 2, value / 2) if number.range.log else (value + 1, value - 1)
            return number.short(self._pick(steps))
        reach = 0.25 * 10 ** -self._rng.uniform(0, 1.5 if number.range.log else 2.2)
        return number.at(number.share_of(value) + reach * self._rng.standard_normal())

    def _modelled(self) -> Point:
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        try:
            with warnings.catch_warnings(action="ignore"):
                model = self._up_to_date_model()
                trial = model.ask(self._distributions)
                model.tell(trial, state=optuna.trial.TrialState.FAIL)  # it is told once rounded
        finally:
            optuna.logging.set_verbosity(verbosity)
        point = {}
        for name, value in trial.params.items():
            dimension: Any = self._family.dimensions[name]
            is_choice = isinstance(dimension, Choice)
            point[name] = dimension.options[value] if is_choice else dimension.short(value)
        return point

    def _up_to_date_model(self) -> optuna.Study:
        if self._model is None:
            seed = int(self._rng.integers(2**31))
            sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=8, multivariate=False)
            self._model = optuna.create_study(direction="maximize", sampler=sampler)
        for candidate in self._untold[: _MOST_MODELLED - self._told]:
            known = {**self._family.defaults, **candidate.point}
            params = {name: known[name] for name in self._distributions if name in known}
            for name, value in params.items():
                if isinstance(choice := self._family.dimensions[name], Choice):
                    params[name] = choice.options.index(value)
            spaces = {name: self._distributions[name] for name in params}
            self._model.add_trial(
                optuna.create_trial(params=params, distributions=spaces, value=candidate.merit)
            )
            self._told += 1
        self._untold = []
        return self._model


def _distribution(dimension: Number | Choice) -> distributions.BaseDistribution:
    if isinstance(dimension, Choice):
        return distributions.CategoricalDistribution(range(len(dimension.options)))
    low, high, log = dimension.range.low, dimension.range.high, dimension.range.log
    if dimension.whole:
        return distributions.IntDistribution(int(low), int(high), log=log)
    return distributions.FloatDistribution(low, high, log=log)
