"""The library's logger. Importing it configures nothing."""

import logging
from typing import Any


def logger() -> Any:
    """The application's structlog set-up if it has one, else the standard logger 'arena'."""
    import structlog

    if structlog.is_configured():
        return structlog.get_logger("arena")
    return structlog.wrap_logger(
        logging.getLogger("arena"),
        processors=[structlog.stdlib.filter_by_level, _event_then_fields],
        wrapper_class=structlog.stdlib.BoundLogger,
    )


def _event_then_fields(_logger: Any, _method: str, event: Any) -> str:
    return " ".join([event.pop("event"), *(f"{key}={value!r}" for key, value in event.items())])
