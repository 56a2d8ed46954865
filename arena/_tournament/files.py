"""Finding and reading tournament files."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from arena._entrants.fingerprint import Fingerprinter
from arena._input import Problems, by_known_name, located
from arena._text import fold, suggest
from arena._textfile import decode_unicode, read_bytes
from arena._tournament.definition import Origin, Tournament
from arena._tournament.keys import KEYS, checked
from arena._tournament.rosters import enter
from arena.exceptions import InputError

_PACKAGE = Path(__file__).parent.parent
_HINTS = {
    r"[“”‘’]": "use straight quotes, not typographic ones",  # noqa: RUF001
    r'"[^"]*\\': "in a path write / for \\, or put the path in 'single quotes'",
    r"\d\s*(\^|\*\*)\s*\d": 'put a power in quotes, as in "2^20"',
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"^\s*[\w-]+\s*:": "write key = value",
    r"[=\[,]\s*(?!true|false)[A-Za-z]\w*\s*([(,\]]|$)": "put names and entrants in quotes",
    r"[\u00a0\u200b\u3000]": "the line holds an invisible or non-breaking space",
}


def shipped() -> dict[str, Path]:
    """The ready-made tournaments: inside the package, or beside it in a checkout."""
    folders = [_PACKAGE / "_shipped", _PACKAGE.parent / "tournaments"]
    folder = next((folder for folder in folders if folder.is_dir()), folders[0])
    return {fold(path.stem): path for path in sorted(folder.glob("*.toml"))}


def find(name: str | os.PathLike[str]) -> Path:
    """A file that exists, with or without its .toml, before a shipped tournament of that name."""
    text = os.fspath(name)
    for path in (Path(text), Path(f"{text}.toml")):
        if os.path.exists(path) and not path.is_dir():  # noqa: PTH110 (it never raises)
            return path
    if fold(text) in shipped():
        return shipped()[fold(text)]
    nearby = [path.name for path in Path().glob("*.toml")]
    choices = suggest(Path(text).name, [*shipped(), *nearby])
    raise InputError(f"there is no tournament file or shipped tournament {text!r}. {choices}")


def load(name: str | os.PathLike[str]) -> Tournament:
    path = find(name)
    text = decode_unicode(read_bytes(path), path)
    with located(str(path)):
        if text is None:
            raise InputError("this is not Unicode text; save it as UTF-8")
        written = _parse(re.sub(r"\r\n?", "\n", text))
        keys: dict[str, Any] = {}
        with Problems() as problems:
            for key, value in written.items():
                with problems.at():
                    keys = by_known_name({**keys, key: value}, KEYS, "key")
            keys = checked({"name": path.stem, **keys}, problems)
            if problems:  # then look at the entrants now, so that one error tells all
                enter(keys, path.parent, Fingerprinter(), problems)
        return Tournament(**keys, origin=Origin(path, text))


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        hints = [f"; {hint}" for sign, hint in _HINTS.items() if re.search(sign, line[:1000])]
        raise InputError(f"this is not valid TOML: {error}{''.join(hints[:1])}") from error
