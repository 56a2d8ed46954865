"""Where a parameter may be searched."""

import math
import numbers
import re
from typing import Any

import attrs

from arena._entrants.syntax import Word
from arena._input import whole_number
from arena._text import brief
from arena.exceptions import ParameterError


@attrs.frozen
class Range:
    """Goes in an annotation: `steps: Annotated[int, arena.Range(2, 4096, log=True)] = 100`.

    It guides `arena attack` and `arena tune`, and forbids no value. Both ends are included. `log`
    searches evenly over the logarithm, and `length` is the number of items to try in a list.
    """

    low: float
    high: float
    log: bool = False
    length: int | None = None

    def __str__(self) -> str:
        return f"{self.low}..{self.high}"

    def __attrs_post_init__(self) -> None:
        for end in (self.low, self.high):
            if not isinstance(end, numbers.Real) or not math.isfinite(end):
                raise ParameterError(f"a range needs two finite numbers, got {brief(end)}")
        if self.low > self.high:
            raise ParameterError(f"the range {self} is reversed; write {self.high}..{self.low}")
        if self.low == self.high:
            raise ParameterError(f"the range {self} is empty: it leaves nothing to search")
        if self.log and self.low <= 0:
            raise ParameterError(f"the range {self} is logarithmic, so it must start above 0")
        if self.length is not None and not (isinstance(self.length, int) and self.length >= 1):
            raise ParameterError(f"the range {self} has the length {brief(self.length)}, below 1")


_END = r"[+-]?(?:\d+(?:\^|\*\*)\d+|(?:\d[\d_]*(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?)"


def range_written(value: Any) -> Range | None:
    """The Range that a parameter's value stands for, if it is one or the word `low..high`."""
    if isinstance(value, Word) and (ends := re.fullmatch(rf"({_END})\.\.({_END})", value)):
        low, high = (
            whole_number(end) if re.fullmatch(r"[+-]?[\d_^*]+", end) else float(end)
            for end in ends.groups()
        )
        return Range(low, high, log=0 < 100 * low <= high)
    return value if isinstance(value, Range) else None
