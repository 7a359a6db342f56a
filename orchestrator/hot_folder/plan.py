"""What one watcher is to do."""

from dataclasses import dataclass
from pathlib import Path

POLL_SECONDS = 0.5
SETTLE_SECONDS = 25.0  # longer than a scanner pauses between two pages of one file
PATIENCE_SECONDS = 60.0


@dataclass(frozen=True)
class Plan:
    folder: Path  # absolute; it names the batches
    options: str  # `Options` as JSON
    out: Path | None = None
    urgent: bool = False
    poll_seconds: float = POLL_SECONDS
    settle_seconds: float = SETTLE_SECONDS  # that a file must stay the same for, unless its end cannot be mistaken
    patience_seconds: float = PATIENCE_SECONDS  # that an unreadable file must stay the same for, to be set aside
