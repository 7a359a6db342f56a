"""Draws a PDF's pages as a viewer does, on the pixel grid of the scan that they hold."""

import io
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from ...models.errors import UnreadableScan
from ...models.geometry import PAGE_DPI
from ...models.scan import Scan
from .limits import check_pages, check_size
from .salvage import Remains
from .source import cut_short, read_tail

POINTS_PER_INCH = 72
MAX_DPI = 600
MAX_RASTER_PIXELS = 40_000_000  # a page that would take more is drawn coarser
_TAIL_BYTES = 1 << 20
_ONE_AT_A_TIME = threading.RLock()  # PDFium is not thread-safe, even across documents


@contextmanager
def opened_pdf(stream: BinaryIO, remains: Remains | None = None) -> Iterator[pdfium.PdfDocument]:
    """A whole file, or the remains of one that was cut short."""
    with _ONE_AT_A_TIME:
        try:
            document = pdfium.PdfDocument(remains.mend(stream) if remains else stream)
        except pdfium.PdfiumError as error:
            if remains:
                raise cut_short() from error
            if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
                raise UnreadableScan("the PDF is protected by a password") from error
            raise UnreadableScan("the PDF is damaged, or has no pages") from error
        with document:
            check_pages(len(document))
            document.init_forms()  # before any page is loaded, or filled-in fields are not drawn
            try:
                yield document
            except pdfium.PdfiumError as error:
                raise UnreadableScan("the PDF is damaged at this page") from error


def pdf_ends(stream: BinaryIO) -> bool:
    """PDFium mends a file that was cut short and says nothing. Padding may follow the end mark, but no object."""
    _, mark, rest = read_tail(stream, _TAIL_BYTES).rpartition(b"%%EOF")
    return bool(mark) and b" obj" not in rest and b"xref" not in rest


def draw_page(document: pdfium.PdfDocument, index: int) -> Scan:
    page = document[index]
    dpi = _raster_dpi(page)
    width, height = (max(1, round(side * dpi / POINTS_PER_INCH)) for side in page.get_size())
    # PdfPage.render rounds the size up, and one pixel too many blurs the whole scan.
    bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_Gray)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
    view = (bitmap, page, 0, 0, width, height, 0, raw.FPDF_ANNOT)
    raw.FPDF_RenderPageBitmap(*view)
    if document.formenv:
        raw.FPDF_FFLDraw(document.formenv, *view)
    grey = bitmap.to_numpy().reshape(height, width).copy()
    if grey.min() == grey.max():
        _check_pictures(page)
    return Scan(grey, (round(dpi, 1), round(dpi, 1)))


def copy_page(document: pdfium.PdfDocument, index: int) -> bytes:
    """One page as a PDF of its own. A form's fields belong to the whole document and do not come along."""
    with pdfium.PdfDocument.new() as single:
        single.import_pages(document, [index])
        single.save(buffer := io.BytesIO())
    return buffer.getvalue()


def check_page_size(document: pdfium.PdfDocument, index: int) -> None:
    _raster_dpi(document[index])


def check_salvaged(document: pdfium.PdfDocument, index: int, fontless: bool) -> None:
    """A page with nothing on it was encrypted, with a key that is lost. Text without its font would be misread."""
    parts = list(document[index].get_objects())
    shows_text = any(isinstance(part, pdfium.PdfTextObj) and not _is_hidden_text(part) for part in parts)
    if not parts or (fontless and shows_text):
        raise cut_short("a part of this page is missing")


def _raster_dpi(page: pdfium.PdfPage) -> float:
    """A page that is one picture keeps that picture's resolution; any other gets at least `PAGE_DPI`."""
    page_area = max(page.get_width() * page.get_height(), 1)
    finest, covered, drawn = 0.0, 0.0, raw.FPDFPage_GetAnnotCount(page)
    for part in page.get_objects():
        drawn += raw.FPDFPageObj_GetType(part) != raw.FPDF_PAGEOBJ_FORM and not _is_hidden_text(part)
        if isinstance(part, pdfium.PdfImage):
            pixels, points = part.get_px_size(), _drawn_size(part)
            check_size(max(pixels[0], 1), max(pixels[1], 1))
            share = points[0] * points[1] / page_area
            covered += share
            if share > 0.01:
                finest = max(finest, *(n / side * POINTS_PER_INCH for n, side in zip(pixels, points, strict=True)))
    dpi = finest if drawn == 1 and covered > 0.5 else max(finest if covered > 0.5 else 0, PAGE_DPI)
    if abs(dpi - round(dpi)) < 0.03:
        dpi = round(dpi)
    roomy = POINTS_PER_INCH * math.sqrt(MAX_RASTER_PIXELS / page_area)
    return max(min(dpi, MAX_DPI, roomy), 1e-3)


def _is_hidden_text(part: pdfium.PdfObject) -> bool:
    """What OCR lays over a scan."""
    return (
        isinstance(part, pdfium.PdfTextObj)
        and raw.FPDFTextObj_GetTextRenderMode(part) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
    )


def _drawn_size(picture: pdfium.PdfObject) -> tuple[float, float]:
    """In points, along the picture's own width and height."""
    matrix, holder = picture.get_matrix(), picture.container
    while holder is not None:
        matrix, holder = matrix.multiply(holder.get_matrix()), holder.container
    return math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)


def _check_pictures(page: pdfium.PdfPage) -> None:
    """PDFium leaves out a picture that it cannot decode, so a damaged page would pass for a blank one."""
    for part in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        if isinstance(part, pdfium.PdfImage):
            part.get_bitmap()
