"""Decoding the text files that people save."""

import codecs
from pathlib import Path

from arena.exceptions import InputError

WINDOWS_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "cp936", "cp949", "cp950", "cp874"),
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from error


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the first bytes show it."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 8 * data[:200].count(0) > len(data[:200]):
        odd_zeros, even_zeros = data[1:200:2].count(0), data[0:200:2].count(0)
        encoding = "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return encoding


def decode_unicode(data: bytes, path: Path) -> str | None:
    """The text, if the bytes are UTF-8, UTF-16 or UTF-32; None if they are in a code page."""
    encoding = wide_encoding(data)
    try:
        # Ctrl-Z is how old Windows programs end a file.
        return data.decode(encoding or "utf-8").lstrip("\ufeff").removesuffix("\x1a")
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{path} is not text, or is damaged {encoding}") from error
        return None
