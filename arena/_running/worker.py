"""The worker process: it carries out orders, and goes when its parent does."""

import ctypes
import faulthandler
import gc
import mmap
import os
import pickle
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn

from arena._running.messages import GREETING, Notice, Refused, Returned, Withdrawn
from arena.exceptions import ArenaError, CompileError, InputError

_PR_SET_PDEATHSIG = 1
_PARCEL_SECONDS = 0.02
_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000


def main(tape_path: str) -> None:
    orders, answers = _take_over_standard_streams()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    if sys.platform == "linux":
        # The listener cannot act while a plugin's C code holds the interpreter.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if not os.getenv("PYTHONBREAKPOINT"):  # it may name a debugger that needs no terminal
        sys.breakpointhook = _refuse_breakpoint
    outbox = _Outbox(answers)
    with Path(tape_path).open("a+b") as shared:
        answers.write(GREETING)
        answers.flush()
        # Tracebacks of a crash or a hang are appended to the tape's file.
        faulthandler.enable(shared, all_threads=False)
        if sys.platform != "win32":
            faulthandler.register(signal.SIGUSR1, shared, all_threads=True)
        _serve(mmap.mmap(shared.fileno(), 0), inbox, outbox)


class _Outbox:
    """Sends messages in parcels, since waking the parent for each costs more than a short match."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._process = pipe, os.getpid()
        self._held: list[Any] = []
        self._sent_at = 0.0
        self._told: set[str] = set()

    def hold(self, message: Any) -> None:
        if os.getpid() != self._process:  # a plugin has forked
            os._exit(0)
        self._held.append(message)

    def send(self, message: Any) -> None:
        self.hold(message)
        self.flush()

    def notice(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self.send(Notice(text))

    def flush(self, unless_within: float = 0.0) -> None:
        if self._held and time.monotonic() - self._sent_at >= unless_within:
            parcel, self._held = self._held, []
            try:
                self._pipe.write(pickle.dumps(parcel, pickle.HIGHEST_PROTOCOL))
                self._pipe.flush()
            except OSError:
                _leave()
            self._sent_at = time.monotonic()


def _serve(buffer: mmap.mmap, inbox: "queue.SimpleQueue[Any]", outbox: _Outbox) -> None:
    from arena._games.columns import BLOCK_ROUNDS
    from arena._games.tape import TASK_IN_PLAY, Tape
    from arena._running.match import Table
    from arena._running.tasks import Workshop
    from arena._text import describe_error

    def stream(block: Any) -> None:
        is_whole_match = block.first_round == 1 and block.rounds < BLOCK_ROUNDS
        outbox.hold(block) if is_whole_match else outbox.send(block)

    try:
        table = Table(Tape(buffer), outbox.notice, interruptions=())
        players, metrics = pickle.loads(inbox.get()).unpack()
        workshop = Workshop(players, metrics, table, stream, lambda: outbox.send(Withdrawn()))
        gc.freeze()  # what is loaded stays, and searching it for garbage slows every match
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        outbox.send(Returned(None))
        while True:
            tasks, workshop.dropped_metrics = pickle.loads(inbox.get())
            for place, task in enumerate(tasks):
                table.tape.status[TASK_IN_PLAY] = place
                value = task.run(workshop)
                table.tape.reset()
                outbox.hold(Returned(value))
                outbox.flush(unless_within=_PARCEL_SECONDS)
            outbox.flush()
    except Exception as error:
        reason = str(error) if isinstance(error, ArenaError) else describe_error(error)
        kind = CompileError if isinstance(error, CompileError) else InputError
        outbox.send(Refused(kind(reason)))


def _take_over_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the two pipes, so that a plugin that prints or reads cannot disturb them."""
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return orders, answers


def _refuse_breakpoint(*_arguments: Any, **_keywords: Any) -> NoReturn:
    raise RuntimeError("breakpoint() needs --debug, since a worker process has no terminal")


def _listen(orders: IO[bytes], inbox: "queue.SimpleQueue[Any]") -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(orders))  # bytes, which the main thread unpickles
    _leave()


def _leave() -> NoReturn:
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)  # with whatever a plugin has started
    os._exit(1)
