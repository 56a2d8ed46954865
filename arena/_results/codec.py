"""The stored form of a block. docs/schema.md describes it for readers in other languages."""

import struct
import threading
from typing import Any, NamedTuple

import numpy as np
import zstandard
from numpy.typing import NDArray

from arena._games.columns import BLOCK_ROUNDS, Block, Coded, MoveBlock, RoundBlock, factorize
from arena._games.protocols import Floats
from arena._limits import MAX_CELLS
from arena.exceptions import DamagedTranscriptError

_ROUNDS, _MOVES = b"R", b"M"
_HEADER = struct.Struct("<cIII")  # kind, rounds, and two sizes that depend on the kind
_LARGEST_PAYLOAD = 4 * MAX_CELLS + 32 * BLOCK_ROUNDS
_per_thread = threading.local()


class StoredBlock(NamedTuple):
    """A row of the table `blocks`, without its match. Rounds count from 1."""

    first_round: int
    rounds: int
    data: bytes


def encode(block: Block, first_round: int) -> StoredBlock:
    if isinstance(block, RoundBlock):
        mean_count, means = _encode_floats(factorize(block.means))
        prediction_count, predictions = _encode_floats(block.coded_predictions)
        header = _HEADER.pack(_ROUNDS, len(block), mean_count, prediction_count)
        columns = [*means, *predictions, np.packbits(block.outcomes.view(np.uint8))]
    else:
        header = _HEADER.pack(_MOVES, len(block), len(block.removed), 0)
        columns = [
            np.diff(block.cells, prepend=0).astype("<i4"),
            block.signs,
            block.removed_counts.astype("<i4"),
            np.diff(block.removed, prepend=0).astype("<i4"),
        ]
    if not hasattr(_per_thread, "compressor"):
        _per_thread.compressor = zstandard.ZstdCompressor(level=1, write_checksum=True)
    payload = b"".join([header, *(column.tobytes() for column in columns)])
    return StoredBlock(first_round, len(block), _per_thread.compressor.compress(payload))


def decode(stored: StoredBlock) -> Block:
    """Raises DamagedTranscriptError unless the checksum and every length are right."""
    try:
        if not 0 <= zstandard.frame_content_size(stored.data) <= _LARGEST_PAYLOAD:
            raise ValueError("it claims an impossible size")
        block = _decode_payload(zstandard.ZstdDecompressor().decompress(stored.data))
        if len(block) != stored.rounds:
            raise ValueError(f"it holds {len(block)} rounds, not {stored.rounds}")
    except (zstandard.ZstdError, struct.error, ValueError, IndexError, TypeError) as error:
        raise DamagedTranscriptError(
            f"the block that starts at round {stored.first_round} is damaged: {error}"
        ) from error
    return block


def _code_type(distinct: int) -> str:
    return "u1" if distinct <= 256 else "<u2"


def _encode_floats(column: Coded) -> tuple[int, list[NDArray[Any]]]:
    """The dictionary's size and the arrays; size 0 where a dictionary would not pay."""
    values, codes = column
    if 2 * len(values) > len(codes):
        return 0, [values[codes].astype("<f8")]
    return len(values), [values.astype("<f8"), codes.astype(_code_type(len(values)))]


def _decode_payload(payload: bytes) -> Block:
    kind, rounds, first_size, second_size = _HEADER.unpack_from(payload)
    offset = _HEADER.size

    def take(dtype: str, count: int) -> NDArray[Any]:
        nonlocal offset
        column = np.frombuffer(payload, dtype, count, offset)
        offset += column.nbytes
        return column

    def take_floats(distinct: int) -> Floats:
        if not distinct:
            return take("<f8", rounds).astype(np.float64)
        values = take("<f8", distinct).astype(np.float64)
        return values.take(take(_code_type(distinct), rounds))

    if kind == _ROUNDS:
        means, predictions = take_floats(first_size), take_floats(second_size)
        outcomes = np.unpackbits(take("u1", (rounds + 7) // 8), count=rounds)
        return RoundBlock(means, predictions, outcomes.view(np.int8))
    if kind == _MOVES:
        cells, signs = take("<i4", rounds).cumsum(dtype=np.int64), take("i1", rounds)
        counts = take("<i4", rounds).astype(np.int64)
        return MoveBlock(cells, signs, counts, take("<i4", first_size).cumsum(dtype=np.int64))
    raise ValueError(f"its kind is {kind!r}")
