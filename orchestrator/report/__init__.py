"""`report.html`, and the page viewer that it shares with the review screen."""

from .write import write_report

__all__ = ["write_report"]
