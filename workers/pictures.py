"""What is kept of a page for people to look at.

Every page's pictures are stored, so the formats were chosen for time and bytes. The ink travels as runs and is painted
in the browser: that takes a fifth of the time of a 1-bit PNG and fewer bytes, and says whose each piece is.
"""

import math
import zlib
from collections.abc import Sequence

import cv2
import numpy as np

from ..models.arrays import Array
from ..models.classes import Classification
from ..models.field import Field
from ..models.grouping import Grouping
from ..models.ink import Ink
from ..models.reading import Reading
from ..models.ruling import Ruling
from ..models.scan import Scan

PREVIEW_PIXELS = 1240 * 1754  # A4 at 150 dpi
LONGEST_SIDE = 16_000  # pixels; browsers show no more
PREVIEW_QUALITY = 45
INK_FORMAT = 1


def draw_preview(scan: Scan) -> bytes:
    """The source page as a JPEG, reduced by a whole factor, which is ten times as quick as any other."""
    height, width = scan.grey.shape
    factor = max(round(math.sqrt(height * width / PREVIEW_PIXELS)), math.ceil(max(height, width) / LONGEST_SIDE))
    across, down = 1 / min(factor, width), 1 / min(factor, height)
    reduced = cv2.resize(scan.grey, None, fx=across, fy=down, interpolation=cv2.INTER_AREA)
    return _encode(".jpg", reduced, cv2.IMWRITE_JPEG_QUALITY, PREVIEW_QUALITY)


def draw_pictures(ruling: Ruling, grouping: Grouping, images: bool, captions: Sequence[int] = ()) -> dict[str, bytes]:
    """The viewer's ink and, with `images`, the result's two images. All are in pixels of the upright page."""
    pictures = {"ink.bin": pack_ink(grouping, ruling.restored, captions)}
    if images:
        paper = ~ruling.writing.mask()
        pictures["clean.png"] = _encode(".png", paper.view(np.uint8), cv2.IMWRITE_PNG_BILEVEL, 1)
        pictures["fields.png"] = _encode(".png", grouping.ink.paint(grouping.owners.astype(np.uint16)))
    return pictures


def caption_pieces(fields: Sequence[Field], classification: Classification, reading: Reading | None) -> list[int]:
    """The print in a field's box that is its label and no part of its value. A value is shown without it."""
    holders = {cell: field for field in fields for cell in field.cells}
    pieces = []
    for phrase, read in zip(classification.phrases, reading.phrases, strict=True) if reading else ():
        field, words = holders.get(phrase.cell), _letters(read.text)
        if field and phrase.handwritten < 0.5 and words in _letters(field.label) and words not in _letters(field.value):
            pieces += phrase.pieces
    return pieces


def pack_ink(grouping: Grouping, restored: Ink, captions: Sequence[int]) -> bytes:
    """The grouped pieces and then the restored ones, as the viewer's `ink.js` reads them.

    A zlib stream of these columns of little-endian numbers, each with all its lowest bytes first:
    six uint32 (format, width, height, grouped pieces, restored pieces, runs); uint32 runs in each piece; for each
    grouped piece its uint16 owner, and a uint8 that is 1 in a caption; for the runs, uint16 steps in y, steps in x,
    and lengths.
    """
    ink = grouping.ink
    y, start, stop = np.concatenate([ink.runs, restored.runs]).T
    columns = (
        np.array([INK_FORMAT, ink.shape[1], ink.shape[0], len(ink), len(restored), len(y)], "<u4"),
        np.concatenate([np.diff(ink.offsets), np.diff(restored.offsets)]).astype("<u4"),
        grouping.owners.astype("<u2"),
        np.isin(np.arange(len(ink)), captions).view(np.uint8),
        _steps(y),
        _steps(start),
        (stop - start).astype("<u2"),
    )
    planes = (column.view(np.uint8).reshape(-1, column.itemsize).T.tobytes() for column in columns)
    return zlib.compress(b"".join(planes), level=1)


def _steps(places: Array) -> Array:
    """Differences modulo 65,536, with the sign in the lowest bit so that small ones have a high byte of zero."""
    steps = np.diff(places, prepend=0).astype("<i2")
    return (steps << 1) ^ (steps >> 15)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _encode(extension: str, image: Array, *settings: int) -> bytes:
    return cv2.imencode(extension, image, settings)[1].tobytes()
