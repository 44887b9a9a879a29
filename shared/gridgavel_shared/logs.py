"""A service's log, as lines for people or as JSON for a collector. It holds no token and no bid."""

import json
import logging
from datetime import UTC, datetime
from typing import Literal

LogFormat = Literal["text", "json"]
LogLevel = Literal["info", "warning", "error"]


def facts(**named: object) -> dict[str, object]:
    """Named values for a logging call's `extra`."""
    return {"facts": named}


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        # As JSON, a name that holds a line break or a terminal's escape stays on its line.
        named = "".join(f" {key}={json.dumps(value)}" for key, value in getattr(record, "facts", {}).items())
        return f"{self.formatTime(record)} {record.levelname} {record.message}{named}"


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {"time": time, "level": record.levelname.lower(), "message": record.getMessage()}
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line | getattr(record, "facts", {}))


def start_logging(style: LogFormat, level: LogLevel) -> None:
    """Set up a service's log. Libraries stay at warnings: below that, some log every URL."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if style == "json" else _Text())
    logging.basicConfig(handlers=[handler], level=logging.ERROR if level == "error" else logging.WARNING)
    for package in ("gridgavel", "gridgavel_auctioneer", "gridgavel_bidder"):
        logging.getLogger(package).setLevel(level.upper())
