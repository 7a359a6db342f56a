"""The log of the commands that run all day."""

import logging

from .terminal import printable


class _OneLine(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


def log_to_terminal() -> None:
    """Our own news and everybody's warnings, on standard error. A file's name cannot break a line."""
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("formmill").setLevel(logging.INFO)
