"""Notices a file that was written to after it was moved, because its writer paused for longer than was allowed for."""

import logging
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .shelves import shelve

log = logging.getLogger(__name__)

LOOK_SECONDS = 30.0
REMEMBER_SECONDS = 900.0


@dataclass(frozen=True)
class _Moved:
    origin: Path
    size: int
    time: float


class Latecomers:
    def __init__(self) -> None:
        self._moved: dict[Path, _Moved] = {}
        self._next_look = 0.0

    def remember(self, origin: Path, place: Path, size: int, now: float) -> None:
        self._moved[place] = _Moved(origin, size, now)

    def bring_back(self, now: float) -> None:
        """Some pages may then be done twice, which is better than losing the others unseen."""
        if now < self._next_look:
            return
        self._next_look = now + LOOK_SECONDS
        self._moved = {place: moved for place, moved in self._moved.items() if now - moved.time < REMEMBER_SECONDS}
        for place, moved in self._moved.items():
            with suppress(OSError):  # cleared away, or brought back before
                if place.stat().st_size != moved.size and shelve(place, moved.origin):
                    log.warning(
                        "%s changed in size after it was moved, and is taken again as a whole. "
                        "Its writer needs a longer --settle-seconds and --patience-seconds.",
                        place,
                    )
