"""A worker process, seen from outside."""

import json
import mmap
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from arena._games.tape import TAPE_BYTES, Tape
from arena._running.messages import GREETING
from arena._running.stopwatch import Usage
from arena._text import printable
from arena.exceptions import ArenaError

# A fresh interpreter that finds what this one finds, and never imports the user's script again.
_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from arena._running.worker import main; main(sys.argv[2])"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Or glibc gives each block's scratch arrays back to the system, and faults them in again.
_KEEP_SCRATCH = {"MALLOC_MMAP_THRESHOLD_": str(2**23), "MALLOC_TRIM_THRESHOLD_": str(2**25)}
# Or a set of strings would be gone through in another order in each worker.
_SAME_HASHES = {"PYTHONHASHSEED": "0"}
_PARCELS_IN_FLIGHT = 32


class WorkerProcess:
    """Its tape is shared memory, which outlives it. What it prints goes to standard error."""

    def __init__(self) -> None:
        try:
            descriptor, name = tempfile.mkstemp(prefix="arena-tape-")
            self._path, self._file = Path(name), os.fdopen(descriptor, "r+b", buffering=0)
            try:
                self._start()
            except OSError:
                self._remove_file()
                raise
        except (OSError, ValueError) as error:
            raise ArenaError(f"a worker process cannot be started: {error}") from error
        self._observed = psutil.Process(self._process.pid)
        self._parcels: queue.Queue[list[Any]] = queue.Queue(_PARCELS_IN_FLIGHT)
        self._reader = threading.Thread(target=self._read_messages, daemon=True)
        self._printer = threading.Thread(target=self._pass_on_prints, daemon=True)
        self._reader.start()
        self._printer.start()

    def _start(self) -> None:
        # Real zeros, since a write to a sparse mapping on a full disk would kill the worker.
        if self._file.write(bytes(TAPE_BYTES)) != TAPE_BYTES:
            raise OSError(f"there is no space left in {self._path.parent}")
        self.tape = Tape(mmap.mmap(self._file.fileno(), TAPE_BYTES))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, json.dumps([*map(str, sys.path)]), self._path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=_ONE_THREAD | _KEEP_SCRATCH | _SAME_HASHES | dict(os.environ),
            start_new_session=True,  # so Ctrl-C reaches only the parent
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, pickled: bytes) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # a dead worker is noticed through `alive`
            pickle.dump(pickled, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, timeout: float) -> list[Any]:
        """The next few messages, or none."""
        try:
            return self._parcels.get(timeout=timeout)
        except queue.Empty:
            return []

    def usage(self) -> Usage:
        """Only Linux tells waiting for a core from sleeping. Elsewhere both count as waiting."""
        try:
            with self._observed.oneshot():
                seconds = sum(self._observed.cpu_times()[:4])  # with its finished children's
                is_running = self._observed.status() == psutil.STATUS_RUNNING
        except psutil.Error:
            return Usage(0.0, waits=True)
        return Usage(seconds, waits=not (is_running and sys.platform == "linux"))

    def ask_for_traceback(self) -> None:
        if sys.platform != "win32":
            self._process.send_signal(signal.SIGUSR1)
            for _ in range(20):
                time.sleep(0.025)
                if self.traceback():
                    break

    def traceback(self) -> str | None:
        """Where the main thread was when the process crashed or was asked."""
        self._file.seek(TAPE_BYTES)
        paragraphs = printable(self._file.read().decode(errors="replace")).split("\n\n")
        stacks = [text for text in paragraphs if "most recent call first" in text]
        return next(
            (text for text in stacks if "in _serve" in text), stacks[-1] if stacks else None
        )

    def kill(self) -> Iterator[Any]:
        """End it, with all that it started, and give the messages that it had still sent."""
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        patience = 50  # a child in a session of its own may hold the pipe open for ever
        while patience and (self._reader.is_alive() or not self._parcels.empty()):
            yield from (messages := self.receive(0.01))
            patience -= not messages

    def how_it_ended(self) -> str:
        code = self._process.wait()
        with suppress(ValueError):
            return f"was killed by {signal.Signals(-code).name}"
        return f"exited with status {code}"

    def close(self) -> None:
        for _ in self.kill():
            pass
        self._printer.join(0.5)
        with suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()
        self._file.close()
        self._remove_file()

    def _remove_file(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def _read_messages(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(Exception):  # the last may be cut short
            next(line for line in pipe if line.endswith(GREETING))
            self._remove_file()  # the worker has opened it, so even kill -9 leaves nothing
            while True:
                self._parcels.put(pickle.load(pipe))

    def _pass_on_prints(self) -> None:
        assert self._process.stderr is not None
        with self._process.stderr as pipe:
            while line := pipe.readline(2**16):
                with suppress(Exception):
                    sys.stderr.write(printable(line.decode(errors="replace").rstrip("\r\n")) + "\n")
