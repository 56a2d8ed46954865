"""Read-only SQL, with the tables `rounds` and `moves` decoded on demand.

Python's own sqlite3 has no virtual tables, so this needs APSW, which is a second copy of SQLite.
File locks belong to a process, and two copies in one undo each other's. So APSW is never loaded
here: it runs in a child process, which is kept for the next query and holds no file in between.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from arena._text import brief
from arena.exceptions import ArenaError, InputError, StoreError

GREETING = b"arena sql\n"
_START = "import sys; sys.path[:] = sys.argv[1:]; import arena._store.sql_process as s; s.serve()"
_idle: dict[int, list["_Child"]] = defaultdict(list)  # by process id, which tells a fork apart


@contextmanager
def query(
    path: Path, text: str, parameters: Any = ()
) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The column names, made distinct, and the rows as they come."""
    if not isinstance(text, str):
        raise InputError(f"a query is text, not {brief(text)}")
    if isinstance(parameters, Mapping):
        parameters = {name: _bindable(value) for name, value in parameters.items()}
    else:
        parameters = [_bindable(value) for value in parameters]
    child = _idle_child() or _Child()
    try:
        yield child.ask(str(path.resolve()), str.__str__(text), parameters), child.rows()
    finally:
        if child.is_busy:
            child.end()
        else:
            _idle[os.getpid()].append(child)


def _bindable(value: Any) -> Any:
    """APSW would bind NumPy's numbers as blobs, which compare with no number as they should."""
    plain = value.item() if isinstance(value, np.generic) else value
    if plain is None or isinstance(plain, bytes):
        return plain
    # A subclass, such as an enum of the user's, is unknown to the child.
    for kind, exact in ((int, int.__int__), (float, float.__float__), (str, str.__str__)):
        if isinstance(plain, kind):
            return exact(plain)  # type: ignore[arg-type]
    raise InputError(f"a query's parameter must be one number, text or None, not {brief(value)}")


def _idle_child() -> "_Child | None":
    with suppress(IndexError):
        while not (child := _idle[os.getpid()].pop()).is_alive():
            child.end()
        return child
    return None


@atexit.register
def _end_idle_children() -> None:
    while child := _idle_child():
        child.end()


def _import_path() -> list[str]:
    """This process's, less the current folder, where a user's file could shadow a library."""
    here, ours = Path.cwd(), Path(__file__).parents[2]
    return [folder for folder in sys.path if here / folder != here or here == ours]


class _Child:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *_import_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends it
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)
        self._has_greeted = False
        self.is_busy = False

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, *request: Any) -> list[str]:
        self.is_busy = True
        with suppress(BrokenPipeError):  # receiving says what happened
            pickle.dump(request, self._requests)
            self._requests.flush()
        while not self._has_greeted:  # Python may print as it starts
            self._has_greeted = self._answers.readline() in (b"", GREETING)
        return self._receive()

    def rows(self) -> Iterator[tuple[Any, ...]]:
        while rows := self._receive():
            yield from rows

    def _receive(self) -> list[Any]:
        try:
            answer: list[Any] | ArenaError = pickle.load(self._answers)
        except (EOFError, pickle.UnpicklingError):
            raise StoreError("the process that runs the query died, perhaps of memory") from None
        if isinstance(answer, ArenaError):
            self.is_busy = False
            raise answer
        self.is_busy = bool(answer)
        return answer

    def end(self) -> None:
        with suppress(BrokenPipeError), self._process:
            self._process.kill()
