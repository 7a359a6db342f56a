"""Print, set in the standard PDF fonts that pdfium carries."""

import ctypes
from functools import lru_cache

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from ...models.geometry import PAGE_DPI
from .stamp import Stamp

FONTS = (
    *("Helvetica", "Helvetica-Bold", "Helvetica-Oblique", "Helvetica-BoldOblique"),
    *("Times-Roman", "Times-Bold", "Times-Italic", "Times-BoldItalic"),
    *("Courier", "Courier-Bold", "Courier-Oblique", "Courier-BoldOblique"),
)


@lru_cache(maxsize=1024)
def typeset(text: str, points: float = 10, font: str = "Helvetica") -> Stamp:
    """One line of Western European text."""
    if font not in FONTS:
        raise ValueError(f"{font!r} is not one of {', '.join(FONTS)}")
    document = pdfium.PdfDocument.new()
    try:
        line = raw.FPDFPageObj_NewTextObj(document, font.encode(), points)
        characters = ctypes.create_string_buffer((text or " ").encode("utf-16-le") + b"\0\0")
        raw.FPDFText_SetText(line, ctypes.cast(characters, raw.FPDF_WIDESTRING))
        raw.FPDFPageObj_Transform(line, 1, 0, 0, 1, points / 2, points / 2)
        page = document.new_page((len(text) + 1) * points * 1.05, 2 * points)
        raw.FPDFPage_InsertObject(page, line)
        grey = page.render(scale=PAGE_DPI / 72, grayscale=True).to_numpy()  # pyright: ignore[reportArgumentType]
        return Stamp(255 - grey.reshape(grey.shape[:2]), round(len(grey) * 0.75)).trimmed()
    finally:
        document.close()
