import attrs
import numpy as np
import pytest

import arena
from arena.exceptions import InputError
from arena_followups.hedged import Hedged
from tests.support import build

INNERS = ["hart", "spr", "dai_fishelson"]


def rounds_of(hedged, adversary, horizon, seed):
    """Each round's mix with the residuals before it, then the committed mean and prediction."""
    rng = np.random.default_rng(seed)
    informed = type(adversary).choose.__code__.co_argcount == 2
    for _ in range(horizon):
        mix, before = hedged.predict(), dict(hedged.residuals)
        outcome = int(rng.random() < (adversary.choose(mix) if informed else adversary.choose()))
        prediction = arena.draw(mix, rng.random())
        hedged.observe(prediction, outcome)
        adversary.observe(prediction, outcome)
        mean = hedged.residuals[prediction] - before.get(prediction, 0.0) + outcome
        yield mix, before, mean, prediction


@pytest.mark.parametrize("inner", INNERS)
@pytest.mark.parametrize("adversary", ["ramp", "greedy"])
def test_each_round(inner, adversary):
    """Where it mixes the expected g is zero; and a twin that is never asked twice agrees."""
    hedged, twin = (build("forecaster", f, horizon=1024) for f in (f"hedged({inner})", inner))
    mixed = 0
    for mix, residuals, mean, prediction in rounds_of(
        hedged, build("adversary", adversary, horizon=1024), 1024, 1
    ):
        g = np.array([residuals.get(point, 0.0) for point in mix.points])
        if mix.points[0] != mix.points[1]:
            mixed += 1
            assert g[0] < 0 <= g[1] and g @ mix.weights == pytest.approx(0, abs=1e-9)
            assert hedged.high_mean - hedged.low_mean == 1 / 128
        else:
            assert (mean == 0 and g[0] >= 0) or (mean == 1 and g[0] <= 0)
        assert twin.predict(mean) == prediction
        twin.observe(prediction, 0)
    assert mixed > 500


@pytest.mark.parametrize("inner", INNERS)
@pytest.mark.parametrize("adversary", ["bernoulli", "ramp", "contrarian", "greedy"])
def test_the_squared_residuals_stay_under_the_horizon(inner, adversary):
    """On average over seeds."""
    sums = []
    for seed in range(4):
        hedged = build("forecaster", f"hedged({inner})", horizon=1000)
        for _ in rounds_of(hedged, build("adversary", adversary, seed, horizon=1000), 1000, seed):
            pass
        sums.append(sum(residual**2 for residual in hedged.residuals.values()))
    assert np.mean(sums) < 1000


@attrs.define
class Thirds:
    def predict(self, mean):
        return round(3 * mean) / 3

    def observe(self, prediction, outcome):
        pass


class Mixing(Thirds):
    def predict(self, mean):
        return arena.Mix((0, 1), (1 - mean, mean))


def test_a_third_partys_forecaster_plays_blind():
    """Against an informed adversary too."""
    match = arena.play(arena.Factory(Hedged, inner=Thirds), "contrarian", horizon=3000)
    assert (match.status, match.division) == ("ok", "blind")
    assert match.calibration_error < 3000 / 4


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("hedged(spr(labeler=random))", "deterministic"),
        (arena.Factory(Hedged, inner=Mixing), "deterministic"),
        ("hedged(foster_hart)", "expected an informed forecaster"),
    ],
)
def test_an_unfit_inner_is_refused(written, message):
    """One that randomises, or is blind already."""
    with pytest.raises(InputError, match=message):
        arena.play(written, "ramp", horizon=100)
