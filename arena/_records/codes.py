"""The cells that the user has explained with `na` and `read_as`."""

import shlex
from typing import Any, NamedTuple

from arena._records import cells
from arena._records.spec import RecordSpec, option
from arena._records.table import spelt
from arena._text import brief
from arena.exceptions import ParameterError


class Code(NamedTuple):
    text: str
    value: str | None  # None leaves the row out


class Codes:
    """A word matches in any letter case, and a number in any spelling, so -9999 is -9999.0."""

    def __init__(self, spec: RecordSpec) -> None:
        self.all = [Code(spelt(text), None) for text in spec.na]
        self.all += [Code(*str(pair).rsplit("=", 1)) for pair in spec.read_as]
        self.met: set[Code] = set()
        self._by_key: dict[str | float, Code] = {}
        for code in self.all:
            key = next(iter(cells.amounts_by_mark(code.text).values()), cells.label_of(code.text))
            if self._by_key.setdefault(key, code).value != code.value:
                raise ParameterError(f"na and read_as give {brief(code.text)} two meanings")
        self.numbers = [key for key in self._by_key if isinstance(key, float)]

    def find(self, cell: str) -> Code | None:
        if not self.all:
            return None
        keys: list[Any] = [cells.label_of(cell), *cells.amounts_by_mark(cell).values()]
        for key in keys:
            if code := self._by_key.get(key):
                self.met.add(code)
                return code
        return None

    def doubts(self) -> list[str]:
        """A code that matched nothing may be misspelt."""
        unmet = [brief(code.text) for code in self._by_key.values() if code not in self.met]
        return [f"no cell is {' or '.join(unmet)}, which na or read_as names."] if unmet else []


def typed(cell: str) -> str:
    """The cell as it is typed in an option."""
    return shlex.quote(cell.strip()) if len(cell) <= 30 and cell.isprintable() else "TEXT"


def code_advice(cell: str) -> str:
    return (
        f"If it stands for no value, pass {option('na', typed(cell))}; if for some value, "
        f"{option('read_as', typed(cell) + '=VALUE')}"
    )
