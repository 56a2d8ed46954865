"""The worker process: it carries out orders, and goes when its parent does."""

import ctypes
import faulthandler
import mmap
import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn

from arena._running.messages import GREETING, Notice, Refused, Returned

_PR_SET_PDEATHSIG = 1


def main(tape_path: str) -> None:
    orders, answers = _take_over_standard_streams()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    if sys.platform == "linux":
        # The listener cannot act while a plugin's C code holds the interpreter.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    own_process = os.getpid()

    def send(message: Any) -> None:
        if os.getpid() != own_process:  # a plugin has forked
            os._exit(0)
        try:
            answers.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            answers.flush()
        except OSError:
            _leave()

    with Path(tape_path).open("a+b") as shared:
        answers.write(GREETING)
        answers.flush()
        # Tracebacks of a crash or a hang are appended to the tape's file.
        faulthandler.enable(shared, all_threads=False)
        if sys.platform != "win32":
            faulthandler.register(signal.SIGUSR1, shared, all_threads=True)
        _serve(mmap.mmap(shared.fileno(), 0), inbox, send)


def _serve(buffer: mmap.mmap, inbox: "queue.SimpleQueue[Any]", send: Any) -> None:
    from arena._games.tape import Tape
    from arena._running.match import Table
    from arena._running.tasks import Workshop
    from arena._text import describe_error
    from arena.exceptions import ArenaError

    told: set[str] = set()

    def notice(text: str) -> None:
        if text not in told:
            told.add(text)
            send(Notice(text))

    try:
        table = Table(Tape(buffer), notice, interruptions=())
        players, metrics = pickle.loads(inbox.get()).unpack()
        workshop = Workshop(players, metrics, table, send)
        send(Returned(None))
        while True:
            tasks, workshop.dropped_metrics = pickle.loads(inbox.get())
            for task in tasks:
                value = task.run(workshop)
                table.tape.reset()
                send(Returned(value))
    except Exception as error:
        send(Refused(str(error) if isinstance(error, ArenaError) else describe_error(error)))


def _take_over_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the two pipes, so that a plugin that prints or reads cannot disturb them."""
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return orders, answers


def _listen(orders: IO[bytes], inbox: "queue.SimpleQueue[Any]") -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(orders))  # bytes, which the main thread unpickles
    _leave()


def _leave() -> NoReturn:
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)  # with whatever a plugin has started
    os._exit(1)
