"""From what the user names to the files that are meant."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from ..models.errors import CannotStart, UnreadableScan
from ..storage.database import FOLDER_DATABASE
from ..storage.uploads import Upload
from ..workers.decode import check_bytes, looks_like_scan
from .inspector import Inspector

OWN_IMAGE = re.compile(r".*-\d+\.(clean|fields)\.png")
_OWN_REPORT_FILE = re.compile(r"\d+\.(jpg|js)")


@dataclass
class Inputs:
    files: list[str] = field(default_factory=list)  # as the user would write them
    skipped: int = 0  # files in folders that are plainly not scans


def find_inputs(paths: Sequence[Path]) -> Inputs:
    """Files in the order given, and each folder's in natural order, subfolders included. None comes twice."""
    for path in paths:
        if not os.path.lexists(path):
            raise CannotStart(f"{path} does not exist.")
    found, seen = Inputs(), set()
    for path in paths:
        folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises where a parent may not be searched)
        for file in _walk(path, set()) if folder else [path]:
            if (absolute := os.path.abspath(file)) in seen:  # noqa: PTH100 (a link is a file of its own)
                continue
            seen.add(absolute)
            if not folder or _meant(file):
                found.files.append(str(file))
            else:
                found.skipped += 1
    if not found.files:
        others = f" ({found.skipped} other files were skipped)" if found.skipped else ""
        raise CannotStart(f"There are no scans in {', '.join(map(str, paths))}{others}.")
    return found


def open_scan(path: Path) -> BinaryIO:
    """A file that is within the size limit, or `UnreadableScan`."""
    try:
        if path.is_dir():
            raise UnreadableScan("the folder cannot be listed")
        if path.exists() and not path.is_file():
            raise UnreadableScan("it is a pipe or a device, not a file")
        check_bytes(path.stat().st_size)
        return path.open("rb")
    except OSError as error:
        raise UnreadableScan(f"the file cannot be opened: {(error.strerror or str(error)).lower()}") from error


def upload_files(files: Iterable[str], inspector: Inspector | None = None) -> Iterator[Upload]:
    """Each is open until the next is asked for. Without an inspector, a worker checks the pages and pixels."""
    for file in files:
        try:
            content = open_scan(Path(file))
        except UnreadableScan as error:
            yield Upload(file, None, str(error))
        else:
            with content:
                fault = inspector.limit_passed(Path(file)) if inspector else None
                yield Upload(file, None, fault.cause) if fault else Upload(file, content)


def _meant(file: Path) -> bool:
    """What cannot be looked into counts as a scan, so that it fails aloud."""
    try:
        return file.is_dir() or ((file.is_file() or not file.exists()) and looks_like_scan(file))
    except OSError:
        return True


def _walk(folder: Path, above: set[Path]) -> Iterator[Path]:
    """Yields a folder itself only if it cannot be listed."""
    if (real := folder.resolve()) in above:  # a link back up the tree
        return
    try:
        with os.scandir(folder) as listing:
            entries = sorted((_natural(entry.name), entry.name, entry.is_dir()) for entry in listing)
    except OSError:
        yield folder
        return
    for _, name, is_folder in entries:
        if is_folder:
            yield from _walk(folder / name, above | {real})
        elif not _written_by_us(folder, name):
            yield folder / name


def _written_by_us(folder: Path, name: str) -> bool:
    """An output folder may lie among the scans."""
    own = {"pages": OWN_IMAGE, "report": _OWN_REPORT_FILE}.get(folder.name)
    marks = (folder.parent / mark for mark in (FOLDER_DATABASE, "results.jsonl"))
    return bool(own and own.fullmatch(name) and any(mark.exists() for mark in marks))


def _natural(name: str) -> str:
    """Sorts scan2 before scan10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(24), name.casefold())
