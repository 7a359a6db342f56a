"""Mends the header of a JPEG from a sheet feeder, which did not know how long the sheet was when it wrote it."""

import io
import re
from typing import BinaryIO

from .source import length, read_at, read_tail

_FRAME_MARKERS = {*range(0xC0, 0xD0)} - {0xC4, 0xC8, 0xCC}
_LINE_COUNT = re.compile(rb"\xff\xdc\x00\x04(..)\xff\xd9", re.DOTALL)  # a DNL marker, and then the end


def with_true_height(stream: BinaryIO) -> BinaryIO:
    """Such a file states its height after its pixels, where libjpeg does not look. Any other comes back as it is."""
    if not (stated := _LINE_COUNT.search(read_tail(stream, 64))):
        return stream
    content, offset = read_at(stream, 0, length(stream)), 2
    while content[offset + 1] not in _FRAME_MARKERS:
        offset += 2 + int.from_bytes(content[offset + 2 : offset + 4])
    return io.BytesIO(content[: offset + 5] + stated[1] + content[offset + 7 :])
