"""Compiling the referee's loop for a pair of strategies."""

import re
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numba

from arena._engine.mirror import Mirror
from arena._engine.moves import SharedStatus
from arena._engine.options import bounds_checked
from arena._games.calibration import Information, PlayBlock, round_loop
from arena._games.protocols import Floats
from arena._games.tape import Tape
from arena.exceptions import CompileError

_refusals: dict[tuple[Any, ...], str] = {}
_OWN_FOLDERS = (Path(__file__).parent.parent, Path(numba.__file__).parent)


@cache
def _compiled_loop(information: Information) -> Any:
    # Without the GIL, a worker can notice that its parent is gone while a strategy hangs.
    return numba.njit(nogil=True)(round_loop(information))


def compiled_engine(
    forecaster: Any, adversary: Any, information: Information, tape: Tape, mirror: Mirror
) -> PlayBlock:
    """Compile the pairing, once for each process, or raise CompileError with one line of why."""
    loop = _compiled_loop(information)
    tape_arguments = SharedStatus(tape.status), tape.means, tape.predictions, tape.outcomes
    signature: tuple[Any, ...] = ()
    try:
        with warnings.catch_warnings(action="ignore"), bounds_checked():
            arguments = mirror.copy(forecaster), mirror.copy(adversary), *tape_arguments
            signature = (*map(numba.typeof, arguments), numba.float64[::1], numba.float64[::1])
            if signature not in _refusals:
                compiled = loop.compile(signature)
    except Exception as error:
        reason = _explain(error, mirror, forecaster, adversary)
        if signature:
            _refusals[signature] = reason
        raise CompileError(reason) from None
    if signature in _refusals:
        raise CompileError(_refusals[signature])

    def play_block(prediction_draws: Floats, outcome_draws: Floats) -> None:
        compiled(*arguments, prediction_draws, outcome_draws)

    return play_block


def _explain(error: Exception, mirror: Mirror, forecaster: Any, adversary: Any) -> str:
    """The innermost cause and place out of Numba's many paragraphs."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    text = re.sub(r"numba\.(\w+?)_\d+\(\(.*?\),?\)(?=[,)\s]|$)", r"\1", text)
    cause = re.split(r"raised a specific error:|Failed in \w+ mode pipeline.*", text)[-1]
    reason = next((line.strip() for line in cause.splitlines() if line.strip()), repr(error))
    if function := re.search(r"function Function\(<(?:built-in )?function (\w+)", reason):
        reason = f"Numba does not support this use of {function[1]}"
    if (field := re.search(r"Unknown attribute '(\w+)'", reason)) and field[1] in mirror.left_out:
        reason = (
            f"the field {field[1]!r} holds a {mirror.left_out[field[1]]}, which compiled code "
            "cannot use (a list or dict needs an annotation such as list[float])"
        )
    places = re.findall(r'File "(.+?)", line (\d+)', cause)
    for file, line in places:
        if not any(map(Path(file).resolve().is_relative_to, _OWN_FOLDERS)):
            reason += f" ({Path(file).name}, line {line})"
            break
    blames_forecaster = "predict" in text or f"{type(forecaster).__name__}" in text
    culprit = forecaster if blames_forecaster else adversary
    return f"{type(culprit).__name__} cannot be compiled: {reason[:300]}"
