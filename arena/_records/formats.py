"""Telling a file's format by its content, and getting a table out of it."""

import bz2
import gzip
import io
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from arena._records import delimited, frames, json_rows, workbook
from arena._records.codes import Codes
from arena._records.spec import RecordSpec, Supplied, option
from arena._records.table import Table, name_key
from arena._textfile import WINDOWS_CODE_PAGES, wide_encoding
from arena.exceptions import InputError

_SAMPLE_BYTES = 2**20
_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda packed: pa.CompressedInputStream(packed, "zstd"),
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_OTHER_KINDS = {
    b"SQLite format 3": "a database",
    b"%PDF": "a PDF file",
    b"\x80\x04\x95": "a pickle",
}
# The last is for UTF-8 with a few stray bytes in it.
_CODE_PAGES = (*WINDOWS_CODE_PAGES, "cp850", "cp866", "mac-roman", "koi8-r", "euc-jp", "utf-8")


def read_table(spec: RecordSpec, wanted: Sequence[str], progress: Callable[[float], None]) -> Table:
    """`progress` is told the share of the file that has been read."""
    source = spec.file
    with ExitStack() as files:
        if isinstance(source, Supplied) and isinstance(source.content, Path):
            source = source.content
        if isinstance(source, Supplied) and not hasattr(source.content, "read"):
            table = frames.read_frame(source.name, source.content, wanted)
        else:
            try:
                file = _unpacked(_opened(source, files), str(source), files)
                table = _read_file(file, spec, wanted, progress)
            except _DAMAGE as error:
                reason = getattr(error, "strerror", None) or error
                raise InputError(f"{source} cannot be read: {reason}") from error
    if not len(table.lines):
        raise InputError(f"{table.name}: there are no rows under the header")
    return table


def _opened(source: Supplied | Path, files: ExitStack) -> IO[bytes]:
    if isinstance(source, Path):
        file = files.enter_context(source.open("rb"))
        return file if file.seekable() else _copied(file, files)
    if isinstance(source.content, io.TextIOBase):
        return io.BytesIO(source.content.read().encode(errors="replace"))
    return _copied(source.content, files)


def _copied(stream: IO[bytes], files: ExitStack) -> IO[bytes]:
    """To a file that can be read twice, and that takes no memory."""
    copy = files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    return copy


def _head(file: IO[bytes], size: int = 512) -> bytes:
    file.seek(0)
    head = file.read(size)
    file.seek(0)
    return head


def _unpacked(file: IO[bytes], name: str, files: ExitStack) -> IO[bytes]:
    head = _head(file)
    for mark, unpack in _UNPACKERS.items():
        if head.startswith(mark):
            return _copied(unpack(file), files)
    if not head.startswith(_ZIP) or not zipfile.is_zipfile(file):
        return file
    archive = zipfile.ZipFile(file)
    members = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
    if {"[Content_Types].xml", "content.xml"} & {*members}:
        return file
    if len(members) != 1:
        raise InputError(f"{name} is an archive of {len(members)} files: unpack the one to read")
    return _copied(archive.open(members[0]), files)


def _read_file(
    file: IO[bytes], spec: RecordSpec, wanted: Sequence[str], progress: Callable[[float], None]
) -> Table:
    name, head = str(spec.file), _head(file)
    if head.startswith((_ZIP, _OLD_WORKBOOK)):
        return workbook.read_workbook(name, file, wanted, spec.sheet)
    if spec.sheet is not None:
        raise InputError(f"{name} is no workbook, so it has no sheet {spec.sheet!r}")
    if head.startswith((b"PAR1", b"ARROW1")):
        return frames.read_columnar(name, file, head.startswith(b"PAR1"), wanted)
    kinds = [kind for mark, kind in _OTHER_KINDS.items() if head.startswith(mark)]
    if kinds or head[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(f"{name} is {(kinds or ['a tar archive'])[0]}: save its table as CSV")
    known = spec.encoding or wide_encoding(head)
    try:
        return _read_text(name, file, known or "utf-8", "strict", wanted, progress)
    except (UnicodeError, LookupError) as error:
        if isinstance(error, KeyError | IndexError):
            raise
        if spec.encoding:
            raise InputError(f"{name} cannot be read as {known}: {error}") from error
        if known:
            raise InputError(f"{name} is not text, or is damaged {known}") from error
    words = [*wanted, spec.positive or "", *(code.text for code in Codes(spec).all)]
    page = _code_page(_head(file, _SAMPLE_BYTES), words)
    note = f"it is not Unicode and was read as {page}; {option('encoding', 'NAME')} picks another."
    try:
        table = _read_text(name, file, page, "replace", wanted, progress)
    except InputError as error:
        raise InputError(f"{str(error).rstrip('.')}. Note that {note}") from error
    table.notes.insert(0, note)
    return table


def _code_page(sample: bytes, words: Sequence[str]) -> str:
    """The first in which the most of the user's column names and labels appear."""
    telling = [name_key(word) for word in words if not word.isascii()]

    def found(page: str) -> int:
        text = name_key(sample.decode(page, "replace"))
        return sum(word in text for word in telling)

    return max(_CODE_PAGES, key=found) if telling else _CODE_PAGES[0]


def _read_text(
    name: str,
    file: IO[bytes],
    encoding: str,
    errors: str,
    wanted: Sequence[str],
    progress: Callable[[float], None],
) -> Table:
    size = max(file.seek(0, io.SEEK_END), 1)
    start = 3 * _head(file).startswith(b"\xef\xbb\xbf")
    file.seek(start)
    text = io.TextIOWrapper(file, encoding, errors)  # type: ignore[type-var, unused-ignore]
    try:
        is_json = json_rows.starts_as_json(text.read(4096))
        text.seek(start)
        read = json_rows.read_json if is_json else delimited.read_delimited
        return read(name, text, wanted, lambda: progress(file.tell() / size))
    finally:
        text.detach()
