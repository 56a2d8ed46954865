"""Writing a transcript out, a block at a time, with floats that read back exactly."""

import secrets
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from arena._games.columns import MoveBlock, factorize
from arena._input import one_of
from arena._results.transcript import Transcript
from arena._sqlite_files import database_of
from arena.exceptions import InputError

TEXT_FORMATS = ("csv", "jsonl")


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write beside the file and move into place, so that a failure destroys nothing."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device; opening a folder fails
            with path.open("wb") as stream:
                yield stream
            return
        if database_of(path) is not None:
            raise InputError(f"{path} is a database, or part of one, so it is not overwritten")
        real = path.resolve()
        draft = real.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as stream:
                yield stream
            draft.replace(real)
        finally:
            with suppress(OSError):
                draft.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from error


def format_for(path: Path | None, asked: str | None) -> str:
    """What was asked for, else what the suffix says, else csv."""
    chosen = (asked or (path.suffix[1:] if path else "") or "csv").lower()
    return one_of(chosen, WRITERS, "export format")


def export_transcript(transcript: Transcript, path: Path, asked: str | None) -> None:
    write = WRITERS[format_for(path, asked)]
    with replacing(path) as stream:
        write(transcript, stream)


def _texts(column: NDArray[Any]) -> list[str]:
    if column.dtype.kind != "f":
        return list(map(str, column.tolist()))
    values, codes = factorize(column)  # spelling a float is slow, and most recur
    return np.array(list(map(repr, values.tolist())), object)[codes].tolist()  # type: ignore[no-any-return]


def _write_lines(transcript: Transcript, stream: IO[bytes], template: str) -> None:
    for chunk in transcript.chunks():
        rows = zip(*map(_texts, chunk.values()), strict=True)
        stream.write("".join([template % row for row in rows]).encode())


def _write_csv(transcript: Transcript, stream: IO[bytes]) -> None:
    types = transcript.column_types
    stream.write(f"{','.join(types)}\n".encode())
    cells = ['"%s"' if kind == "O" else "%s" for kind in types.values()]
    _write_lines(transcript, stream, ",".join(cells) + "\n")


def _write_json_lines(transcript: Transcript, stream: IO[bytes]) -> None:
    members = [f'"{name}": %s' for name in transcript.column_types]
    _write_lines(transcript, stream, f"{{{', '.join(members)}}}\n")


def _write_npz(transcript: Transcript, stream: IO[bytes]) -> None:
    """Without pickles, lists do not fit: the erased cells lie end to end, beside their counts."""
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def add(name: str, kind: str, length: int, parts: Iterator[NDArray[Any]]) -> None:
            header = {"descr": f"<{kind}", "fortran_order": False, "shape": (length,)}
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, header)
                for part in parts:
                    member.write(part.astype(f"<{kind}").tobytes())

        def moves() -> Iterator[MoveBlock]:
            return (block for block in transcript.blocks() if isinstance(block, MoveBlock))

        for name, kind in transcript.column_types.items():
            if kind == "O":
                add("removed_counts", "i8", len(transcript), (m.removed_counts for m in moves()))
                add(name, "i8", sum(len(m.removed) for m in moves()), (m.removed for m in moves()))
            else:
                add(name, kind, len(transcript), (chunk[name] for chunk in transcript.chunks()))


def _write_parquet(transcript: Transcript, stream: IO[bytes]) -> None:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError as error:
        raise InputError("Parquet needs PyArrow: pip install pyarrow") from error
    kinds = {"i8": pyarrow.int64(), "f8": pyarrow.float64(), "O": pyarrow.string()}
    schema = pyarrow.schema([(name, kinds[kind]) for name, kind in transcript.column_types.items()])
    with parquet.ParquetWriter(stream, schema, compression="zstd") as writer:
        for chunk in transcript.chunks():
            writer.write_table(pyarrow.table(chunk, schema))


WRITERS: dict[str, Callable[[Transcript, IO[bytes]], None]] = {
    "csv": _write_csv,
    "jsonl": _write_json_lines,
    "npz": _write_npz,
    "parquet": _write_parquet,
}
