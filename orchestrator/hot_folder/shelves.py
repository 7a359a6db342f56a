"""Where files go from the hot folder. Nothing is deleted or written over."""

import os
from itertools import count
from pathlib import Path

DONE, REPEATS, FAILED = SHELVES = ("done", "repeats", "failed")
NOTE_SUFFIX = ".txt"
LONGEST_NAME_BYTES = 240  # file systems allow 255, and a number and the note's suffix must fit


def shelve(path: Path, place: Path, note: str | None = None) -> Path | None:
    """Move a file to `place`, or beside it if that is taken. None if another watcher has moved it first.

    The note is written first, so that a crash never leaves a file without its reason.
    """
    place.parent.mkdir(parents=True, exist_ok=True)
    place = _free_place(place)
    note_path = place.with_name(place.name + NOTE_SUFFIX)
    if not os.path.lexists(path):
        return None
    if note:
        with note_path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            print(note, file=file)
    try:
        return path.rename(place)
    except FileNotFoundError:
        return None


def _free_place(place: Path) -> Path:
    stem, suffix = (place.stem, place.suffix) if len(place.suffix) < 10 else (place.name, "")
    while len(os.fsencode(stem + suffix)) > LONGEST_NAME_BYTES:
        stem = stem[:-1]
    names = (f"{stem}-{number}{suffix}" if number > 1 else stem + suffix for number in count(1))
    taken = os.path.lexists
    return next(free for name in names if not taken(free := place.with_name(name)))
