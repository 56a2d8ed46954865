"""The way an entrant is written, such as `hedged(spr(h=3))`. It is parsed, never evaluated."""

import re
from typing import Any, NoReturn

import attrs

from arena._limits import MAX_ENTRANT_LENGTH, MAX_NESTING
from arena._text import brief, fold
from arena.exceptions import InputError

_WORD = r"""[^\s()\[\],='"]+"""
_TOKEN = re.compile(rf"""\s*("(?:[^"]|"")*"|'(?:[^']|'')*'|{_WORD}|\S)""")


class Word(str):
    """An unquoted token. The parameter's annotation decides whether it is a number or a name."""


@attrs.frozen(repr=False)
class Call:
    """A name with arguments, each a Word, a quoted str, a list or a Call."""

    name: str
    positional: tuple[Any, ...] = ()
    keywords: dict[str, Any] = attrs.Factory(dict)

    def __repr__(self) -> str:
        return f"{self.name}(...)"


def parse_value(text: str) -> Any:
    """Anything that may follow `name=`."""
    if len(text) > MAX_ENTRANT_LENGTH:
        raise InputError(f"an entrant may have at most {MAX_ENTRANT_LENGTH:,} characters")
    parser = _Parser(text)
    value = parser.value(depth=0)
    if parser.tokens:
        parser.fail("the end")
    return value


def parse(text: str) -> Call:
    value = parse_value(text)
    if isinstance(value, Word):
        return Call(str(value))
    if not isinstance(value, Call):
        raise InputError(f"{brief(text)} must start with a strategy's name")
    return value


def quote(text: str) -> str:
    """Text as a literal. A quote is doubled and a backslash is plain, which suits Windows paths."""
    return '"' + text.replace('"', '""') + '"'


def word_or_quote(text: str) -> str:
    """Without quotes where no annotation could take the word for anything but this text."""
    is_constant = text.lower() in ("true", "false", "none", "nan", "inf", "infinity")
    return text if text.isidentifier() and not is_constant else quote(text)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self.tokens: list[str] = _TOKEN.findall(text)[::-1]

    def fail(self, expected: str) -> NoReturn:
        found = brief(self.tokens[-1]) if self.tokens else "the end"
        raise InputError(
            f"cannot read {brief(self._text, 100)}: expected {expected} but found {found}. "
            "An entrant looks like hart or hart(grid=32)"
        )

    def _take(self, token: str) -> bool:
        return self.tokens[-1:] == [token] and bool(self.tokens.pop())

    def value(self, depth: int) -> Any:
        if depth > MAX_NESTING:
            raise InputError(f"entrants may be nested at most {MAX_NESTING} deep")
        if self._take("["):
            items, keywords = self._arguments("]", depth)
            if keywords:
                raise InputError(f"cannot read {brief(self._text, 100)}: a list holds no names")
            return list(items)
        token = self.tokens[-1] if self.tokens else ""
        if len(token) > 1 and token[0] in "'\"":
            return self.tokens.pop()[1:-1].replace(token[0] * 2, token[0])
        if not re.fullmatch(_WORD, token):
            self.fail("a name or a value")
        self.tokens.pop()
        return Call(token, *self._arguments(")", depth)) if self._take("(") else Word(token)

    def _arguments(self, closer: str, depth: int) -> tuple[tuple[Any, ...], dict[str, Any]]:
        positional: list[Any] = []
        keywords: dict[str, Any] = {}
        while not self._take(closer):
            if self.tokens[-2:-1] == ["="]:
                name = self.tokens.pop()
                self.tokens.pop()
                if fold(name) in map(fold, keywords):
                    raise InputError(f"{brief(self._text, 100)} gives {name!r} twice")
                keywords[name] = self.value(depth + 1)
            elif keywords:
                self.fail("name=value")
            else:
                positional.append(self.value(depth + 1))
            if not self._take(",") and self.tokens[-1:] != [closer]:
                self.fail(f"',' or {closer!r}")
        return tuple(positional), keywords
