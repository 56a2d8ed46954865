"""A match's rounds, decoded only as far as they are asked for."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from arena._games.columns import Block, RoundBlock
from arena._games.protocols import Floats, Ints
from arena._games.roles import CALIBRATION, Game
from arena._results.codec import StoredBlock, decode
from arena.exceptions import DamagedTranscriptError

Columns: TypeAlias = dict[str, NDArray[Any]]
# Gives, in order, the stored blocks that overlap the rounds first..last.
BlockSource: TypeAlias = Callable[[int, int], Iterable[StoredBlock]]

ROUND_COLUMNS = {"round": "i8", "mean": "f8", "prediction": "f8", "outcome": "i8"}
MOVE_COLUMNS = {"round": "i8", "cell": "i8", "sign": "i8", "removed_cells": "O"}


@attrs.frozen(slots=False, eq=False, repr=False)
class Transcript:
    """A run of rounds. Slice it as a list, from 0: a slice decodes only the blocks it needs."""

    game: Game
    _source: BlockSource
    _rounds: range
    match_id: int | None = None

    def __len__(self) -> int:
        return len(self._rounds)

    def __repr__(self) -> str:
        return f"<Transcript: {len(self):,} rounds from round {self._rounds.start:,}>"

    def __getitem__(self, part: slice) -> "Transcript":
        if not isinstance(part, slice) or part.step not in (None, 1):
            raise TypeError("a transcript takes a slice without a step, such as [1000:2000]")
        return Transcript(self.game, self._source, self._rounds[part], self.match_id)

    @property
    def column_types(self) -> dict[str, str]:
        """Column names and NumPy types, as in the SQL tables `rounds` and `moves`."""
        columns = ROUND_COLUMNS if self.game == CALIBRATION else MOVE_COLUMNS
        return dict(columns) if self.match_id is None else {"match_id": "i8", **columns}

    def blocks(self) -> Iterator[Block]:
        """The decoded blocks, trimmed to this slice."""
        expected, stop = self._rounds.start, self._rounds.stop
        if expected >= stop:
            return
        try:
            for stored in self._source(expected, stop - 1):
                end = stored.first_round + stored.rounds
                if end <= expected:
                    continue
                if stored.first_round > expected or expected >= stop:
                    break
                yield decode(stored).part(expected - stored.first_round, stop - stored.first_round)
                expected = end
            if expected < stop:
                raise DamagedTranscriptError(f"the block that holds round {expected} is missing")
        except DamagedTranscriptError as error:
            raise DamagedTranscriptError(f"match {self.match_id}: {error}") from error

    def chunks(self) -> Iterator[Columns]:
        """The columns, one block at a time, for transcripts too long to hold."""
        first = self._rounds.start
        for block in self.blocks():
            arrays = [np.arange(first, first + len(block)), *_arrays_of(block)]
            if self.match_id is not None:
                arrays.insert(0, np.full(len(block), self.match_id))
            yield dict(zip(self.column_types, arrays, strict=True))
            first += len(block)

    def columns(self) -> Columns:
        """Every column, whole: what `pandas.DataFrame` and `polars.DataFrame` take."""
        return {name: self._column(name) for name in self.column_types}

    def _column(self, name: str) -> NDArray[Any]:
        if name not in self.column_types:
            raise AttributeError(f"a transcript of the {self.game.name} game has no {name} column")
        column = np.empty(len(self), self.column_types[name])
        filled = 0
        for chunk in self.chunks():
            column[filled : filled + len(chunk[name])] = chunk[name]
            filled += len(chunk[name])
        return column

    @cached_property
    def means(self) -> Floats:
        return self._column("mean")

    @cached_property
    def predictions(self) -> Floats:
        return self._column("prediction")

    @cached_property
    def outcomes(self) -> Ints:
        return self._column("outcome")

    @cached_property
    def cells(self) -> Ints:
        return self._column("cell")

    @cached_property
    def signs(self) -> Ints:
        return self._column("sign")

    @cached_property
    def removed_cells(self) -> list[list[int]]:
        return [json.loads(cells) for cells in self._column("removed_cells")]


def transcript_of(
    game: Game, blocks: Iterable[StoredBlock], rounds: int, match_id: int | None = None
) -> Transcript:
    """A transcript over all of a match's blocks, which can be gone through more than once."""
    return Transcript(game, lambda _first, _last: blocks, range(1, rounds + 1), match_id)


def _arrays_of(block: Block) -> list[NDArray[Any]]:
    if isinstance(block, RoundBlock):
        return [block.means, block.predictions, block.outcomes.astype(np.int64)]
    removed = np.array([str(cells) for cells in block.removed_by_move()], object)
    return [block.cells, block.signs.astype(np.int64), removed]
