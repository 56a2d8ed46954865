"""Putting two compiled strategies and the referee's loop together."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from numba import types

from arena._engine.callbacks import place_of
from arena._engine.kinds import kind_of
from arena._engine.machine_code import routine
from arena._engine.mirror import Mirror
from arena._engine.moves import SharedStatus, shown_as
from arena._engine.seats import Seat
from arena._games.calibration import Information, PlayBlock, round_loop
from arena._games.protocols import Floats
from arena._games.tape import Tape
from arena._text import describe_error
from arena.exceptions import CompileError, IllegalMoveError

_refusals: dict[tuple[Any, ...], str] = {}
_OWN_FOLDERS = (Path(__file__).parent.parent, Path(numba.__file__).parent)


def compiled_engine(
    forecaster: Any, adversary: Any, information: Information, tape: Tape, mirror: Mirror
) -> PlayBlock:
    """Compile what is not kept already, or raise CompileError with one line of why.

    The result raises it too, in a round that compiled code cannot play as Python would.
    """
    with _blaming(forecaster, mirror):
        shown = (types.float64,) if information.forecaster_sees_mean else ()
        first = _seat(forecaster, "predict", shown, mirror)
        shown = (shown_as(first.returns),) if information.adversary_sees_mix else ()
    with _blaming(adversary, mirror):
        second = _seat(adversary, "choose", shown, mirror)
    arguments = (
        first,
        second,
        SharedStatus(tape.status),
        tape.means,
        tape.predictions,
        tape.outcomes,
    )
    signature = (*map(kind_of, arguments), types.float64[::1], types.float64[::1])
    with _blaming(forecaster, mirror):
        # Without the GIL, a worker can notice that its parent is gone while a strategy hangs.
        loop = routine(f"loop {information}", round_loop(information), signature, nogil=True)

    def play_block(prediction_draws: Floats, outcome_draws: Floats) -> None:
        try:
            loop.call(*arguments, prediction_draws, outcome_draws)
            mirror.refuse_changes_by_helpers()
        except (IllegalMoveError, IndexError, MemoryError):
            raise
        except Exception as error:  # Python may not raise it, so it is no forfeit yet
            culprit = type(adversary if tape.side_in_play else forecaster).__name__
            is_refusal = isinstance(error, CompileError)
            reason = error if is_refusal else f"compiled code raises {describe_error(error)}"
            raise CompileError(f"{culprit} cannot be compiled: {reason}") from None

    return play_block


def _seat(strategy: object, method: str, shown: tuple[Any, ...], mirror: Mirror) -> Seat:
    struct = mirror.copy_strategy(strategy)
    attempt = kind_of(struct), method, shown
    if attempt not in _refusals:
        try:
            return Seat(struct, method, shown)
        except Exception as error:
            _refusals[attempt] = _explain(error, mirror)
    raise CompileError(_refusals[attempt])


@contextmanager
def _blaming(strategy: object, mirror: Mirror) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        reason = _explain(error, mirror)
        raise CompileError(f"{type(strategy).__name__} cannot be compiled: {reason}") from None


def _explain(error: Exception, mirror: Mirror) -> str:
    """The innermost cause and place out of Numba's many paragraphs."""
    if isinstance(error, CompileError):
        return str(error)
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    cause = re.split(r"raised a specific error:|Failed in \w+ mode pipeline.*", text)[-1]
    reason = next((line.strip() for line in cause.splitlines() if line.strip()), repr(error))
    reason = reason.removeprefix("TypingError: ")
    if function := re.search(r"function Function\(<(?:built-in )?function (\w+)", reason):
        reason = f"Numba does not support this use of {function[1]}"
    field = re.search(r"(?:Unknown attribute|Cannot resolve setattr:.*\.)\s?'?(\w+)", reason)
    if field and field[1] in mirror.left_out:
        reason = (
            f"the field {field[1]!r} holds a {mirror.left_out[field[1]]}, which compiled code "
            "cannot use (a list or dict needs an annotation that its items fit, as list[float])"
        )
    for file, line in re.findall(r'File "(.+?)", line (\d+)', cause):
        if not any(map(Path(file).resolve().is_relative_to, _OWN_FOLDERS)):
            return f"{reason[:300]} {place_of(file, line)}"
    return reason[:300]
