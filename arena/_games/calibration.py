"""The referee of the calibration game."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from arena._games.columns import BLOCK_ROUNDS, Block
from arena._games.forecasts import as_mix, plain_draw, plain_forecast, plain_mean
from arena._games.protocols import Floats
from arena._games.roles import CALIBRATION
from arena._games.tape import FILLED, FIRST_MOVES, FIRST_SEES, SECOND_MOVES, SECOND_SEES, TURN, Tape

# Raise this whenever a change to either referee, or to the seeds, alters a transcript or a score:
# it is part of every match's identity.
REFEREE_REVISION = 1

# Plays one round on the tape for each pair of uniform draws (for predictions, for outcomes).
PlayBlock: TypeAlias = Callable[[Floats, Floats], None]


class Information(NamedTuple):
    """Who moves second. At most one of the two can."""

    forecaster_sees_mean: bool
    adversary_sees_mix: bool


@cache
def round_loop(information: Information) -> Callable[..., None]:
    """The order of a round, as it is compiled. The flags are closed over, for Numba to prune on."""
    forecaster_sees_mean, adversary_sees_mix = information

    def play_rounds(
        forecaster: Any,
        adversary: Any,
        status: Any,
        means: Any,
        predictions: Any,
        outcomes: Any,
        prediction_draws: Any,
        outcome_draws: Any,
    ) -> None:
        for index in range(len(outcome_draws)):
            if forecaster_sees_mean:
                status[TURN] = SECOND_MOVES
                mean = plain_mean(adversary.choose())
                status[TURN] = FIRST_MOVES
                forecast = plain_forecast(forecaster.predict(mean))
            else:
                status[TURN] = FIRST_MOVES
                forecast = plain_forecast(forecaster.predict())
                status[TURN] = SECOND_MOVES
                if adversary_sees_mix:
                    mean = plain_mean(adversary.choose(as_mix(forecast)))
                else:
                    mean = plain_mean(adversary.choose())
            prediction = plain_draw(forecast, prediction_draws[index])
            outcome = 1 if outcome_draws[index] < mean else 0
            means[index] = mean
            predictions[index] = prediction
            outcomes[index] = outcome
            status[FILLED] = index + 1
            status[TURN] = FIRST_SEES
            forecaster.observe(prediction, outcome)
            status[TURN] = SECOND_SEES
            adversary.observe(prediction, outcome)

    return play_rounds


def python_engine(
    forecaster: Any, adversary: Any, information: Information, tape: Tape
) -> PlayBlock:
    """The steps of `round_loop`, with no call for a plain legal float: calls took half its time.

    Memoryviews index faster than arrays, and give plain floats. Adding 0.0 turns -0.0 into 0.0.
    """
    forecaster_sees_mean, adversary_sees_mix = information

    def play_block(prediction_draws: Floats, outcome_draws: Floats) -> None:
        status, means = tape.status.data, tape.means.data
        predictions, outcomes = tape.predictions.data, tape.outcomes.data
        mix_draws, index = prediction_draws.data, 0
        for outcome_draw in outcome_draws.data:
            if forecaster_sees_mean:
                status[TURN] = SECOND_MOVES
                mean = adversary.choose()
                mean = (
                    mean + 0.0 if type(mean) is float and 0.0 <= mean <= 1.0 else plain_mean(mean)
                )
                status[TURN] = FIRST_MOVES
                forecast = forecaster.predict(mean)
            else:
                status[TURN] = FIRST_MOVES
                forecast = forecaster.predict()
            if type(forecast) is float and 0.0 <= forecast <= 1.0:
                prediction = forecast = forecast + 0.0
            else:
                forecast = plain_forecast(forecast)
                prediction = plain_draw(forecast, mix_draws[index])
            if not forecaster_sees_mean:
                status[TURN] = SECOND_MOVES
                mean = (
                    adversary.choose(as_mix(forecast)) if adversary_sees_mix else adversary.choose()
                )
                mean = (
                    mean + 0.0 if type(mean) is float and 0.0 <= mean <= 1.0 else plain_mean(mean)
                )
            outcome = 1 if outcome_draw < mean else 0
            means[index] = mean
            predictions[index] = prediction
            outcomes[index] = outcome
            status[FILLED] = index = index + 1
            status[TURN] = FIRST_SEES
            forecaster.observe(prediction, outcome)
            status[TURN] = SECOND_SEES
            adversary.observe(prediction, outcome)

    return play_block


def referee_calibration(
    play_block: PlayBlock,
    horizon: int,
    prediction_luck: np.random.Generator,
    outcome_luck: np.random.Generator,
    tape: Tape,
    consume: Callable[[Block], None],
) -> None:
    """Play a match block by block. When a strategy raises, the tape says whose turn it was.

    Every round takes one number from each stream, needed or not, so that round t has the same
    luck whoever plays.
    """
    draws = np.empty((2, min(horizon, BLOCK_ROUNDS)))
    for start in range(0, horizon, BLOCK_ROUNDS):
        prediction_draws, outcome_draws = draws[:, : horizon - start]
        prediction_luck.random(out=prediction_draws)
        outcome_luck.random(out=outcome_draws)
        play_block(prediction_draws, outcome_draws)
        tape.flush(tape.block(CALIBRATION), consume)
