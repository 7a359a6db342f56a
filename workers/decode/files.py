"""Counts, decodes and cuts out the pages of a file in any format."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from PIL import Image
from pypdfium2 import PdfDocument

from ...models.errors import UnreadableScan
from ...models.scan import Scan
from .limits import check_size
from .pdf import check_page_size, check_salvaged, copy_page, draw_page, opened_pdf, pdf_ends
from .picture import check_picture, decode_picture
from .salvage import Remains, find_remains
from .source import File, cut_short, format_of, length, opened, read_at
from .tiff import Tiff

T = TypeVar("T")


def count_pages(file: File) -> int:
    """From headers alone. In a file that was cut short, the last page counted is one that fails to decode.

    A page that is too large is refused here only if it is the file's only one.
    """
    with opened(file) as stream:
        kind = format_of(stream)
        if kind == "TIFF":
            directories = _surveyed(_find_directories, file, stream)
            if len(directories) == 1:
                check_size(*Tiff(stream).size(directories[0]))
            return len(directories)
        if kind != "PDF":
            check_picture(stream, kind)
            return 1
        if not pdf_ends(stream):
            return _surveyed(find_remains, file, stream).pages + 1
        with opened_pdf(stream) as document:
            if len(document) == 1:
                check_page_size(document, 0)
            return len(document)


def decode_page(file: File, number: int = 1) -> Scan:
    """Pages count from 1. `UnreadableScan` speaks for this page only: the others may be good."""
    with opened(file) as stream:
        kind = format_of(stream)
        if kind == "TIFF":
            directories = _surveyed(_find_directories, file, stream)
            return decode_picture(io.BytesIO(_tiff_page(stream, directories, number)), kind)
        if kind == "PDF":
            with _pdf_with_page(stream, _remains(file, stream), number) as document:
                return draw_page(document, number - 1)
        _check_number(number, 1)
        return decode_picture(stream, kind)


def split_pages(file: File) -> Iterator[bytes | UnreadableScan]:
    """Each page as a small file that decodes to the same scan, or its fault. Raises as `count_pages` does."""
    count = count_pages(file)
    with opened(file) as stream:
        kind = format_of(stream)
        directories = _surveyed(_find_directories, file, stream) if kind == "TIFF" else ()
        remains = _remains(file, stream) if kind == "PDF" else None
        for number in range(1, count + 1):
            try:
                if count == 1:
                    yield read_at(stream, 0, length(stream))
                elif directories:
                    yield _tiff_page(stream, directories, number)
                else:
                    yield _pdf_page(stream, remains, number)
            except UnreadableScan as error:
                yield error


def check_whole(file: File) -> None:
    """Raises `UnreadableScan` unless the file has been written to its end. A bad page in a whole file passes."""
    with opened(file) as stream:
        kind = format_of(stream)
        if kind == "TIFF":
            tiff = Tiff(stream)
            tiff.copy(tiff.pages()[-1])
        elif kind == "PDF":
            if not pdf_ends(stream):
                raise cut_short()
        else:
            decode_picture(stream, kind)


def holds_pages(file: File) -> bool:
    """Whether it is of a format that pages can be added to."""
    with opened(file) as stream:
        return format_of(stream) in ("TIFF", "PDF")


def _surveyed(survey: Callable[[BinaryIO], T], file: File, stream: BinaryIO) -> T:
    if isinstance(file, bytes):
        return survey(stream)
    status = file.stat()
    return _remembered(survey, file, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=4)
def _remembered(survey: Callable[[BinaryIO], Any], path: Path, version: tuple[int, ...]) -> Any:
    """Without this, decoding every page of a file would take time by the square of their number."""
    with opened(path) as stream:
        return survey(stream)


def _find_directories(stream: BinaryIO) -> tuple[int, ...]:
    return Tiff(stream).pages()


def _remains(file: File, stream: BinaryIO) -> Remains | None:
    return None if pdf_ends(stream) else _surveyed(find_remains, file, stream)


def _tiff_page(stream: BinaryIO, directories: tuple[int, ...], number: int) -> bytes:
    _check_number(number, len(directories))
    tiff = Tiff(stream)
    check_size(*tiff.size(directories[number - 1]))
    return tiff.copy(directories[number - 1])


@contextmanager
def _pdf_with_page(stream: BinaryIO, remains: Remains | None, number: int) -> Iterator[PdfDocument]:
    if remains and number > remains.pages:
        raise cut_short("any pages from here on are missing")
    with opened_pdf(stream, remains) as document:
        _check_number(number, len(document))
        if remains:
            check_salvaged(document, number - 1, number in remains.fontless)
        yield document


def _pdf_page(stream: BinaryIO, remains: Remains | None, number: int) -> bytes:
    with _pdf_with_page(stream, remains, number) as document:
        if not document.formenv:
            return copy_page(document, number - 1)
        scan = draw_page(document, number - 1)
    Image.fromarray(scan.grey).save(buffer := io.BytesIO(), "PNG", dpi=scan.dpi, compress_level=1)
    return buffer.getvalue()


def _check_number(number: int, count: int) -> None:
    if not 1 <= number <= count:
        raise UnreadableScan(f"the file has no page {number}: it has {count}")
