"""Small helpers for names and messages."""

import difflib
import re
from collections.abc import Iterable

_NEAR, _MOST_LISTED = 0.66, 40  # two letters of three must match
_CONTROL_CHARACTERS = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def fold(name: str) -> str:
    """The form in which names are compared: letter case, hyphens and spacing do not count."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that lists the choices, after one that offers the nearest if it is near."""
    by_folded = {fold(choice): choice for choice in sorted(choices)}
    if not by_folded:
        return "There are none to choose from."
    wanted = fold(word)[:200]
    near = difflib.get_close_matches(wanted, by_folded, n=1, cutoff=_NEAR)
    near += [name for name in by_folded if len(wanted) > 2 and f"_{wanted}" in f"_{name}"]
    near += [name for name in by_folded if name.startswith(wanted) and len(name) <= 4 * len(wanted)]
    names = list(by_folded.values())
    listed = ", ".join(names[:_MOST_LISTED] + ["..."] * (len(names) > _MOST_LISTED))
    return (
        "".join(f"Did you mean {by_folded[name]!r}? " for name in near[:1]) + f"Choices: {listed}."
    )


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot drive a terminal."""
    return _CONTROL_CHARACTERS.sub(lambda found: ascii(found[0])[1:-1], text)


def brief(value: object, limit: int = 60) -> str:
    """A repr short enough for a message."""
    try:
        text = repr(value)
    except Exception:
        text = f"a value of type {type(value).__name__}"
    return text if len(text) <= limit else text[: limit - 3] + "..."


def describe_error(error: BaseException) -> str:
    """An exception's type and message, even when its own __str__ is broken."""
    try:
        message = str(error)
    except Exception:
        message = ""
    return printable(type(error).__name__ + (f": {message[:2000]}" if message else ""))


def count_of(number: int, singular: str, plural: str | None = None) -> str:
    """For instance '1 match' or '1,200 matches'."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"
