"""A file on disk or in memory, and what its first bytes say that it is."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ...models.errors import UnreadableScan
from .limits import check_bytes

File = Path | bytes

HEAD_BYTES = 1024  # a PDF's signature may stand anywhere in these
SUFFIXES = frozenset(
    {".bmp", ".fax", ".gif", ".j2k", ".jfif", ".jp2", ".jpe", ".jpeg", ".jpg", ".jpx"}
    | {".pbm", ".pdf", ".pgm", ".png", ".pnm", ".ppm", ".tif", ".tiff", ".webp"}
)
# Pictures that are not read. They count as scans all the same, so that they fail aloud and are not skipped.
FOREIGN_SUFFIXES = frozenset({".avif", ".dcx", ".djvu", ".heic", ".heif", ".jb2", ".jxl", ".pcx", ".xps"})
_PADDING_STEP_BYTES = 1 << 16
_SIGNATURES = {
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "JPEG2000": rb"\x00\x00\x00\x0cjP  |\xff\x4f\xff\x51",
    "WEBP": rb"RIFF....WEBP",
    "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\x00\x00\x00",
    "GIF": rb"GIF8[79]a",
    "PPM": rb"P[1-6]\s+[#\d]",
    "PDF": rb".*?%PDF-\d",
}
_OTHER_SIGNATURES = {
    "a ZIP archive or an office document": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "a HEIC or AVIF picture": rb"....ftyp(hei|mif|avi)",
    "a web page or XML": rb"(\xef\xbb\xbf)?\s*<[!?a-zA-Z]",
    "text": rb"[^\x00-\x08\x0e-\x1f]+\Z",
}


@contextmanager
def opened(file: File) -> Iterator[BinaryIO]:
    """The file, once it is known to be neither empty nor too large."""
    try:
        stream = io.BytesIO(file) if isinstance(file, bytes) else file.open("rb")
    except OSError as error:
        raise UnreadableScan(f"the file cannot be opened: {(error.strerror or str(error)).lower()}") from error
    with stream:
        if not (size := length(stream)):
            raise UnreadableScan("the file is empty")
        check_bytes(size)
        yield stream


def length(stream: BinaryIO) -> int:
    return stream.seek(0, io.SEEK_END)


def read_at(stream: BinaryIO, offset: int, count: int) -> bytes:
    """Up to `count` bytes; a negative offset counts from the end."""
    stream.seek(offset if offset >= 0 else max(length(stream) + offset, 0))
    return stream.read(count)


def read_tail(stream: BinaryIO, count: int) -> bytes:
    """The last `count` bytes before any zeros, which are room that the writer set aside and did not need."""
    end = length(stream)
    while end:
        start = max(end - _PADDING_STEP_BYTES, 0)
        end = start + len(read_at(stream, start, end - start).rstrip(b"\0"))
        if end > start:
            break
    return read_at(stream, max(end - count, 0), min(count, end))


def format_of(stream: BinaryIO) -> str:
    """The format, under Pillow's name for it. The file's own name plays no part."""
    head = read_at(stream, 0, HEAD_BYTES)
    if name := _match(_SIGNATURES, head):
        return name
    other = _match(_OTHER_SIGNATURES, head)
    raise UnreadableScan(
        f"the file is {f'{other}, ' if other else ''}not a scan in a format that is read "
        "(PDF, TIFF, PNG, JPEG, JPEG 2000, WebP, BMP, GIF or PNM)"
    )


def looks_like_scan(path: Path) -> bool:
    """Whether a file in a folder is meant as a scan, by its name or else by its first bytes."""
    if path.name.startswith("._"):  # macOS keeps a file's attributes under this name on foreign disks
        return False
    if path.suffix.lower() in SUFFIXES | FOREIGN_SUFFIXES:
        return True
    try:
        with path.open("rb") as stream:
            head = stream.read(HEAD_BYTES)
    except OSError:
        return False
    name = _match(_SIGNATURES, head)
    return name is not None and (name != "PDF" or head.lstrip().startswith(b"%PDF"))


def cut_short(detail: str = "") -> UnreadableScan:
    return UnreadableScan(f"the file is cut short{f': {detail}' if detail else ''}")


def _match(signatures: dict[str, bytes], head: bytes) -> str | None:
    return next((name for name, pattern in signatures.items() if re.match(pattern, head, re.DOTALL)), None)
