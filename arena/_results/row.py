"""Rows as the library hands them out."""

import html
from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex, overload

from arena._text import count_of, printable

_MOST_SHOWN = 100


class Row(dict[str, Any]):
    """A dict whose keys are also attributes. A list of them goes straight into a data frame."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"this row has no {name!r}; it has {', '.join(self)}") from None

    def _repr_html_(self) -> str:
        return html_table(("name", "value"), [item for item in self.items() if item[1] is not None])


class Rows(list[Row]):
    """A list of rows that a notebook shows as a table."""

    @overload
    def __getitem__(self, index: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> "Rows": ...
    def __getitem__(self, index: SupportsIndex | slice) -> "Row | Rows":
        if isinstance(index, slice):
            return Rows(super().__getitem__(index))
        return super().__getitem__(index)

    def columns(self) -> dict[str, list[Any]]:
        """The same values by column, from which a data frame can tell each column's type."""
        names = dict.fromkeys(name for row in self for name in row)
        return {name: [row.get(name) for row in self] for name in names}

    def _repr_html_(self) -> str:
        shown = self[:_MOST_SHOWN].columns()
        shown = {k: cells for k, cells in shown.items() if any(c not in (None, "") for c in cells)}
        caption = f"The first {_MOST_SHOWN} of " * (len(self) > _MOST_SHOWN)
        caption += count_of(len(self), "row")
        return html_table(list(shown), zip(*shown.values(), strict=True), caption)


def html_table(names: Sequence[str], rows: Iterable[Sequence[Any]], caption: str = "") -> str:
    """For a notebook. Text stays text: the classes keep dollar signs from being typeset."""

    def line(tag: str, values: Sequence[Any]) -> str:
        texts = ("" if v is None else f"{v:.7g}" if isinstance(v, float) else v for v in values)
        cells = (f"<{tag}>{html.escape(printable(str(text)))}</{tag}>" for text in texts)
        return f"<tr>{''.join(cells)}</tr>"

    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{html.escape(caption)}</caption>'
        f"<thead>{line('th', names)}</thead>"
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )
