"""Rows as the library hands them out."""

from typing import Any


class Row(dict[str, Any]):
    """A dict whose keys are also attributes. A list of them goes straight into a data frame."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"this row has no {name!r}; it has {', '.join(self)}") from None
