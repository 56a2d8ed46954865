"""How the command line shows the library's events: on standard error, and quietly by default."""

import json
import logging
import sys
from typing import Any

from arena._log import logger, pending_set_up
from arena._text import printable

_asked = {"verbose": False, "json": False}  # the flags may come before or after the command


class _StandardError:
    """Looks the stream up each time, since the progress bar replaces it."""

    def _write(self, line: str) -> None:
        print(line, file=sys.stderr)

    debug = info = warning = error = critical = _write


def _as_text(_logger: Any, level: str, event: Any) -> str:
    moment, message = event.pop("timestamp"), event.pop("event")
    fields = "".join(f" {key}={value!r}" for key, value in event.items() if key != "level")
    return printable(f"{moment[11:19] if level == 'info' else 'note:'} {message}{fields}")


def set_up_logging(verbose: bool, as_json: bool) -> None:
    _asked["verbose"] |= verbose
    _asked["json"] |= as_json
    pending_set_up.append(_configure)
    # It would print a traceback for a Ctrl-C that comes while a connection closes.
    logging.getLogger("sqlalchemy.pool").addHandler(logging.NullHandler())


def _configure() -> None:
    import structlog

    level = logging.INFO if any(_asked.values()) else logging.WARNING
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso", utc=_asked["json"]),
            (lambda _logger, _level, event: json.dumps(event)) if _asked["json"] else _as_text,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: _StandardError(),
    )


def tell(message: str) -> None:
    """A line for the user that is no result. With JSON logs it is an event, so all lines parse."""
    if _asked["json"]:
        logger().info(message)
    else:
        print(printable(message), file=sys.stderr)


def tell_wrapped(message: str, indent: str = "") -> None:
    """For a sentence that may be long. A command to be pasted is better left whole."""
    from arena._report.terminal import wrapped

    tell(message if _asked["json"] else "\n".join(wrapped(message, indent, indent)))


def wants_progress_bar() -> bool:
    return sys.stderr.isatty() and not _asked["json"]
