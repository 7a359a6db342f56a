"""Which files have stopped changing. Only our own clock counts: a share's may be wrong, and copies keep old times."""

import logging
import os
import stat
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

log = logging.getLogger(__name__)

QUICK_SECONDS = 3.0  # for files whose end cannot be mistaken
# One picture with an end mark. In other formats a pause between two pages, or in room set aside, looks like the end.
SURE_ENDINGS = (b"\x89PNG", b"\xff\xd8\xff")
UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".lock")
SYSTEM_NAMES = ("thumbs.db", "desktop.ini", "@eadir", "#recycle", "$recycle.bin", "lost+found")


class Version(NamedTuple):
    size: int
    written_ns: int
    touched_ns: int  # copying can set the former, but not this


@dataclass
class Arrival:
    path: Path
    version: Version
    first_seen: float
    changed: float  # when this version was first seen
    quiet_seconds: float  # that it must stay the same for
    measured: bool = False  # against the limits
    whole: bool = False
    fault: str | None = None  # why this version could not be taken
    next_try: float = 0.0
    left_to_another: bool = False  # it is stored, and whoever stored it was given time to move it

    def is_settled(self, now: float) -> bool:
        return now - self.changed >= self.quiet_seconds and now >= self.next_try

    def is_unchanged(self) -> bool:
        return version_of(self.path) == self.version


class Arrivals:
    """Every file is looked at again on every pass, so none is forgotten."""

    def __init__(self, folder: Path, ignored: Collection[Path], settle_seconds: float) -> None:
        self._folder, self._ignored, self._settle_seconds = folder, ignored, settle_seconds
        self._known: dict[Path, Arrival] = {}
        self._unlisted: set[str] = set()

    def look(self, now: float) -> list[Arrival]:
        """The files that are there now."""
        earlier, self._known = self._known, {}
        for path in self._files():
            version, known = version_of(path), earlier.get(path)
            if known and known.version == version:
                self._known[path] = known
            elif version:
                first_seen = known.first_seen if known else now
                self._known[path] = Arrival(path, version, first_seen, now, self._quiet_seconds(path))
        return list(self._known.values())

    def forget(self, arrival: Arrival) -> None:
        self._known.pop(arrival.path, None)

    def _files(self) -> Iterator[Path]:
        faults: list[OSError] = []
        for parent, folders, names in os.walk(self._folder, onerror=faults.append):
            folders[:] = [name for name in folders if _is_meant(name) and Path(parent, name) not in self._ignored]
            yield from (Path(parent, name) for name in names if _is_meant(name))
        told, self._unlisted = (
            self._unlisted,
            {f"{fault.filename} cannot be listed: {fault.strerror}" for fault in faults},
        )
        for fault in self._unlisted - told:
            log.warning("%s. It is tried again on every pass.", fault)

    def _quiet_seconds(self, path: Path) -> float:
        try:
            with path.open("rb") as file:
                sure = file.read(4).startswith(SURE_ENDINGS)
        except OSError:
            sure = False
        return min(QUICK_SECONDS, self._settle_seconds) if sure else self._settle_seconds


def version_of(path: Path) -> Version | None:
    """None for what is gone, or is no ordinary file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return Version(status.st_size, status.st_mtime_ns, status.st_ctime_ns) if stat.S_ISREG(status.st_mode) else None


def _is_meant(name: str) -> bool:
    name = name.lower()
    return not (name.startswith((".", "~$")) or name.endswith(UNFINISHED_SUFFIXES) or name in SYSTEM_NAMES)
