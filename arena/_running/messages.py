"""What passes between a worker, its supervisor and the run."""

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from arena.exceptions import InputError

if TYPE_CHECKING:
    from arena._results.codec import StoredBlock
    from arena._running.tasks import Task

# A worker's first line. What comes before it was printed while Python started.
GREETING = b"arena worker\n"


class Order(NamedTuple):
    """To a worker: carry these out, in order."""

    tasks: "list[Task]"
    dropped_metrics: frozenset[int]


class Returned(NamedTuple):
    """From a worker: it is ready, or the first of its unfinished tasks is done."""

    value: Any


class Refused(NamedTuple):
    """From a worker: the run cannot go on."""

    error: InputError


class Notice(NamedTuple):
    """Something that the user should be told once."""

    text: str


class Progress(NamedTuple):
    key: int
    rounds: int


class Streamed(NamedTuple):
    """A block of one attempt at a task. A task is tried again when a machine is lost."""

    attempt: str
    block: "StoredBlock"


class Withdrawn(NamedTuple):
    """The blocks streamed so far are void, since the task starts again."""

    attempt: str = ""


class Fault(NamedTuple):
    """A task's value when it hung or its process died. `side` is None where it cannot be known."""

    timed_out: bool
    message: str
    side: int | None = None
    round: int | None = None
    rounds_played: int = 0
    traceback: str | None = None
    compiled: bool = False


class Finished(NamedTuple):
    key: int
    attempt: str
    value: Any


Event: TypeAlias = Notice | Progress | Streamed | Withdrawn | Finished


class Report(NamedTuple):
    """Events of the job with this ticket."""

    ticket: int
    events: list[Event]
