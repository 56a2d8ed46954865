"""One place in a plugin's code, while machine code is being emitted for it."""

from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

from numba import types
from numba.core import cgutils

from arena._engine.callbacks import call_python, can_pass, can_return, place_of
from arena.exceptions import CompileError


class Value(NamedTuple):
    """Numba's type, and the LLVM value."""

    kind: Any
    code: Any


def refuse(what: str, location: Any) -> NoReturn:
    raise CompileError(f"{what} {place_of(location.filename, location.line)}")


def is_scalar(kind: Any) -> bool:
    return isinstance(kind, types.Boolean | types.Integer | types.Float)


class Site(NamedTuple):
    """The three ways out of a difference from Python: refuse, give up later, or ask Python."""

    context: Any
    builder: Any
    location: Any

    def refuse(self, what: str) -> NoReturn:
        refuse(what, self.location)

    def give_up_if(self, condition: Any, what: str) -> None:
        """Emit a check that raises CompileError in the middle of a match."""
        message = f"{what} {place_of(self.location.filename, self.location.line)}"
        with cgutils.if_unlikely(self.builder, condition):
            self.context.call_conv.return_user_exc(self.builder, CompileError, (message,))

    def give_up_unless(self, holds: Any, values: Sequence[Value], what: str) -> None:
        """The same, for a condition that is written as a Python function of these values."""
        signature = types.boolean(*(value.kind for value in values))
        codes = [value.code for value in values]
        verdict = self.context.compile_internal(self.builder, holds, signature, codes)
        self.give_up_if(self.builder.not_(verdict), what)

    def ask_python(
        self,
        name: str,
        function: Any,
        values: Sequence[Value],
        returns: Any,
        keywords: tuple[str, ...] = (),
    ) -> Any:
        if not (all(can_pass(value.kind) for value in values) and can_return(returns)):
            self.refuse(f"this use of {name} is not known to give Python's result")
        described = f"{name} gives {{}} {place_of(self.location.filename, self.location.line)}"
        return call_python(
            self.context, self.builder, function, values, returns, described, keywords
        )

    def cast(self, value: Value, kind: Any) -> Any:
        return self.context.cast(self.builder, value.code, value.kind, kind)
