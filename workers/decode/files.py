"""Counts, decodes and cuts out the pages of a file in any format."""

import io
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from PIL import Image

from ...models.errors import UnreadableScan
from ...models.scan import Scan
from .limits import check_size
from .pdf import copy_page, draw_page, has_content, opened_pdf, pdf_ends
from .picture import check_picture, decode_picture
from .source import File, cut_short, format_of, length, opened, read_at
from .tiff import Tiff


def count_pages(file: File) -> int:
    """From headers alone. In a file that was cut short, the last page counted is one that fails to decode."""
    with opened(file) as stream:
        kind = format_of(stream)
        if kind == "TIFF":
            return len(_tiff_pages(file, stream))
        if kind == "PDF":
            with opened_pdf(stream) as document:
                return len(document)
        check_picture(stream, kind)
        return 1


def decode_page(file: File, number: int = 1) -> Scan:
    """Pages count from 1. `UnreadableScan` speaks for this page only: the others may be good."""
    with opened(file) as stream:
        kind = format_of(stream)
        if kind == "TIFF":
            return decode_picture(io.BytesIO(_tiff_page(stream, _tiff_pages(file, stream), number)), kind)
        if kind == "PDF":
            with opened_pdf(stream) as document:
                _check_number(number, len(document))
                if not pdf_ends(stream) and (number == len(document) or not has_content(document, number - 1)):
                    raise cut_short()
                return draw_page(document, number - 1)
        _check_number(number, 1)
        return decode_picture(stream, kind)


def split_pages(file: File) -> Iterator[bytes | UnreadableScan]:
    """Each page as a small file that decodes to the same scan, or its fault. Raises as `count_pages` does."""
    count = count_pages(file)
    with opened(file) as stream:
        kind = format_of(stream)
        directories = _tiff_pages(file, stream) if kind == "TIFF" else ()
        for number in range(1, count + 1):
            try:
                if count == 1:
                    yield read_at(stream, 0, length(stream))
                else:
                    yield _tiff_page(stream, directories, number) if directories else _pdf_page(file, stream, number)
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
            with opened_pdf(stream):
                if not pdf_ends(stream):
                    raise cut_short()
        else:
            decode_picture(stream, kind)


def _tiff_pages(file: File, stream: BinaryIO) -> tuple[int, ...]:
    if isinstance(file, bytes):
        return Tiff(stream).pages()
    status = file.stat()
    return _remembered_pages(file, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=4)
def _remembered_pages(path: Path, version: tuple[int, ...]) -> tuple[int, ...]:
    """Without this, decoding every page of a file would take time by the square of their number."""
    with opened(path) as stream:
        return Tiff(stream).pages()


def _tiff_page(stream: BinaryIO, directories: tuple[int, ...], number: int) -> bytes:
    _check_number(number, len(directories))
    tiff = Tiff(stream)
    check_size(*tiff.size(directories[number - 1]))
    return tiff.copy(directories[number - 1])


def _pdf_page(file: File, stream: BinaryIO, number: int) -> bytes:
    with opened_pdf(stream) as document:
        if pdf_ends(stream) and not document.formenv:
            return copy_page(document, number - 1)
    scan = decode_page(file, number)
    Image.fromarray(scan.grey).save(buffer := io.BytesIO(), "PNG", dpi=scan.dpi, compress_level=1)
    return buffer.getvalue()


def _check_number(number: int, count: int) -> None:
    if not 1 <= number <= count:
        raise UnreadableScan(f"the file has no page {number}: it has {count}")
