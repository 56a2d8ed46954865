"""The library's logger. Importing it configures nothing."""

import logging
from collections.abc import Callable
from typing import Any

# The command line puts its set-up here, since importing structlog takes a fifth of a second.
pending_set_up: list[Callable[[], None]] = []


def logger() -> Any:
    """The application's structlog set-up if it has one, else the standard logger 'arena'."""
    import structlog

    while pending_set_up:
        pending_set_up.pop()()
    if structlog.is_configured():
        return structlog.get_logger("arena")
    return structlog.wrap_logger(
        logging.getLogger("arena"),
        processors=[structlog.stdlib.filter_by_level, _event_then_fields],
        wrapper_class=structlog.stdlib.BoundLogger,
    )


def _event_then_fields(_logger: Any, _method: str, event: Any) -> str:
    return " ".join([event.pop("event"), *(f"{key}={value!r}" for key, value in event.items())])
