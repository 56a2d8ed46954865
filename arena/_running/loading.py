"""Trying out other people's files in a worker, before the main process dares to load them."""

import re
from collections.abc import Iterable
from pathlib import Path

import attrs

from arena._entrants.fingerprint import Fingerprinter
from arena._limits import MAX_LOADING_SECONDS
from arena._plugins.registry import Registry
from arena._running.cargo import pack
from arena._running.messages import Fault
from arena._running.pool import Pool
from arena._running.tasks import Task, Workshop
from arena.exceptions import InputError


@attrs.frozen
class LoadTask(Task):
    """Loads a loose file, and returns the reason if that fails."""

    path: Path

    @property
    def waiting_limit(self) -> float:
        return self.timeout

    def run(self, workshop: Workshop) -> str | None:
        try:
            Registry([self.path], installed=(), patient=True)
        except InputError as error:
            return str(error)
        except BaseException as error:
            return f"{self.path} failed to load: it raised {type(error).__name__}"
        return None


def faults_on_loading(
    paths: Iterable[Path], workers: int | None, seconds: float = MAX_LOADING_SECONDS
) -> dict[Path, str]:
    """Why each file that fails, hangs or kills its process while it loads cannot be used."""
    tasks = [LoadTask(key, seconds, path) for key, path in enumerate(paths)]
    with Pool(pack([], [], Fingerprinter()), workers) as pool:
        ended = [done for done in pool.results([[[task]] for task in tasks]) if done.value]
    return {
        tasks[key].path: _told(value, tasks[key]) if isinstance(value, Fault) else value
        for key, value, _ in ended
    }


def _told(fault: Fault, task: LoadTask) -> str:
    lines = re.findall(rf'File "{re.escape(str(task.path))}", line (\d+)', fault.traceback or "")
    place = f"{task.path}, line {lines[0]}" if lines else str(task.path)
    if not fault.timed_out:
        return f"{place} failed to load: {fault.message}"
    return (
        f"{place} failed to load: it timed out after {task.timeout:g} s. Put code that "
        'should not run on import under if __name__ == "__main__":'
    )
