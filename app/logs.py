"""Logs as one JSON object a line. Callers pass ids and figures, never keys, labels or specs."""

import logging
import sys
from contextlib import suppress
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

import orjson

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
_logger = logging.getLogger("nashgrid")
_is_configured = False


def log(event: str, level: int = logging.INFO, *, error: BaseException | None = None, **facts: Any) -> None:
    if error or not _is_configured:
        _logger.log(level, event, exc_info=error, extra={"facts": facts})
    elif _logger.isEnabledFor(level):
        # The same line without a record and its handlers, which would cost a tenth of a small solve.
        with suppress(OSError, ValueError):
            sys.stderr.write(_line(datetime.now(UTC), level, event, facts) + "\n")


def _line(time: datetime, level: int, event: str, facts: dict[str, Any]) -> str:
    line = {
        "time": time,
        "level": logging.getLevelName(level).lower(),
        "event": event,
        "request_id": request_id.get(),
        **facts,
    }
    known = {name: value for name, value in line.items() if value is not None}
    return orjson.dumps(known, default=str, option=orjson.OPT_UTC_Z).decode()


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        facts = getattr(record, "facts", {"logger": record.name})
        facts = {**facts, "traceback": self.formatException(record.exc_info)} if record.exc_info else facts
        return _line(datetime.fromtimestamp(record.created, UTC), record.levelno, record.getMessage(), facts)


def configure_logs(level: str) -> None:
    global _is_configured
    _is_configured = True
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    # Libraries stay at WARNING: below it httpx logs callback URLs, which may hold secrets.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    _logger.setLevel(level.upper())
