"""Puts an export in place of the one before it, and leaves every other file alone."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

MANIFEST = ".exports"  # the files of the last export, one a line
STAGING = ".exports.partial"
MAX_STEM_BYTES = 120  # file systems allow 255, and Windows 260 characters for the whole path
EXPORTED = re.compile(r"(tables/)?[\w-]+\.(csv|xlsx)")


class Staging:
    """A folder in which an export grows."""

    def __init__(self, folder: Path, manifest: TextIO) -> None:
        self.scratch = folder
        self._manifest = manifest

    def file(self, name: str) -> Path:
        """Where to write the file that will have this name in the output folder."""
        self._manifest.write(f"{name}\n")
        (self.scratch / name).parent.mkdir(exist_ok=True)
        return self.scratch / name


@contextmanager
def staged(folder: Path) -> Iterator[Staging]:
    scratch = folder / STAGING
    shutil.rmtree(scratch, ignore_errors=True)  # left by an export that was killed
    scratch.mkdir(parents=True)
    try:
        with (scratch / MANIFEST).open("w", encoding="utf-8") as manifest:
            yield Staging(scratch, manifest)
        _publish(scratch, folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def safe_stem(name: str) -> str:
    """A part of a file's name that every file system takes."""
    stem = re.sub(r"[^\w-]+", "_", name).strip("_")
    return stem.encode()[:MAX_STEM_BYTES].decode(errors="ignore") or "_"


def _publish(scratch: Path, folder: Path) -> None:
    """In this order, so that wherever it is cut short the manifest still lists every file of ours."""
    for name in _listed(folder):
        if not (scratch / name).exists():
            (folder / name).unlink(missing_ok=True)
    with suppress(OSError):
        (folder / "tables").rmdir()
    (scratch / MANIFEST).replace(folder / MANIFEST)
    for name in _listed(folder):
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.move(scratch / name, folder / name)


def _listed(folder: Path) -> Iterator[str]:
    with suppress(FileNotFoundError), (folder / MANIFEST).open(encoding="utf-8", errors="replace") as manifest:
        yield from filter(EXPORTED.fullmatch, map(str.strip, manifest))
