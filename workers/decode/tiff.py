"""Finds the pages of a TIFF and copies one out as a file of its own, without decoding it.

Pillow gives up on a whole file at its first bad directory, and takes a chain of directories that breaks off for one
that ends. Walking the chain here keeps the good pages, notices the cut, and reaches page 3,000 without parsing the
2,999 before it.
"""

import struct
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ...models.errors import UnreadableScan
from .limits import MAX_PAGES, check_pages
from .source import cut_short, length, read_at

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 16: 8}
_LONG, _LONG8 = 4, 16
_SUBFILE_TYPE, _THUMBNAIL_OR_MASK = 254, 0b101
_PIXELS = {273: 279, 324: 325}  # tags of the offsets of strips and of tiles, and of their lengths
_OLD_JPEG = (513, 519, 520, 521)  # tags of the offsets of its header and tables
_OLD_JPEG_BYTES = 2048  # more than any of those takes
_PICTURE_TAGS = {*range(256, 260), 262, 266, 273, 274, *range(277, 285), 292, 293, 296, 317, 320, *range(322, 326)}
_PICTURE_TAGS |= {332, 338, 339, 347, *range(512, 522), *range(529, 533)}


@dataclass(frozen=True)
class _Entry:
    kind: int
    count: int
    value: bytes  # the value itself where it fits, else its offset


class Tiff:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._length = stream, length(stream)
        head = self._read(0, 4)
        self._order = "<" if head[:2] == b"II" else ">"
        big = b"+" in head
        self._word = struct.Struct(self._order + ("Q" if big else "I"))
        self._count = struct.Struct(self._order + ("Q" if big else "H"))
        self._entry = struct.Struct(self._order + ("HHQ8s" if big else "HHI4s"))

    def pages(self) -> tuple[int, ...]:
        """Where each page's directory lies. If the chain breaks off, the last one is where it led."""
        pages: list[int] = []
        seen: dict[int, None] = {}
        offset = self._number(self._word, self._word.size)
        while offset and offset not in seen:
            seen[offset] = None
            try:
                entries, following = self._directory(offset)
                kinds = self._numbers(entries.get(_SUBFILE_TYPE))
            except UnreadableScan:
                return (*pages, offset)
            if not (kinds and kinds[0] & _THUMBNAIL_OR_MASK):
                pages.append(offset)
            check_pages(max(len(pages), len(seen) - 2 * MAX_PAGES))
            offset = following
        if not seen:
            raise cut_short("it has no pages yet")
        return tuple(pages or seen)

    def copy(self, offset: int) -> bytes:
        """The page whose directory lies at `offset`, with the same compressed pixels and no tags but theirs."""
        entries = {tag: entry for tag, entry in self._directory(offset)[0].items() if tag in _PICTURE_TAGS}
        body, moved = bytearray(8), {}
        for start, stop, members in self._stretches(entries):
            moved |= {member: len(body) + member - start for member in members}
            body += self._read(start, stop - start)
        directory = struct.pack(self._order + "H", len(entries))
        for tag, entry in sorted(entries.items()):
            kind, points = entry.kind, tag in _PIXELS or tag in _OLD_JPEG
            if points or kind == _LONG8:
                numbers = [moved.get(n, 0) if points else n % 2**32 for n in self._numbers(entry)]
                kind, value = _LONG, struct.pack(f"{self._order}{len(numbers)}I", *numbers)
            else:
                value = self._value(entry)
            if len(value) > 4:
                body += bytes(len(body) % 2) + value
                value = struct.pack(self._order + "I", len(body) - len(value))
            directory += struct.pack(self._order + "HHI4s", tag, kind, entry.count, value)
        body += bytes(len(body) % 2)
        body[:8] = (b"II" if self._order == "<" else b"MM") + struct.pack(self._order + "HI", 42, len(body))
        return bytes(body + directory + bytes(4))

    def size(self, offset: int) -> tuple[int, int]:
        entries = self._directory(offset)[0]
        width, height = self._numbers(entries.get(256)), self._numbers(entries.get(257))
        if not width or not height:
            raise _damaged()
        return width[0], height[0]

    def _stretches(self, entries: dict[int, _Entry]) -> list[tuple[int, int, list[int]]]:
        """The parts of the file that hold a page's pixels, each with the offsets that point into it."""
        spans = []
        for offsets, lengths in _PIXELS.items():
            starts, counts = self._numbers(entries.get(offsets)), self._numbers(entries.get(lengths))
            if len(counts) != len(starts) or not any(counts):  # some fax servers leave the lengths out
                counts = [max(self._length - start, 1) for start in starts]
            spans += [(start, start + count) for start, count in zip(starts, counts, strict=True)]
        if not spans and 513 not in entries:
            raise _damaged()
        for tag in _OLD_JPEG:
            count = max(_OLD_JPEG_BYTES, *self._numbers(entries.get(514)), 0) if tag == 513 else _OLD_JPEG_BYTES
            spans += [(at, max(at, min(at + count, self._length))) for at in self._numbers(entries.get(tag)) if at]
        stretches: list[tuple[int, int, list[int]]] = []
        for start, stop in sorted(spans):
            first, last, members = stretches.pop() if stretches and start <= stretches[-1][1] else (start, stop, [])
            members.append(start)
            stretches.append((first, max(last, stop), members))
        return stretches

    def _directory(self, offset: int) -> tuple[dict[int, _Entry], int]:
        count = self._number(self._count, offset)
        if not 0 < count < 4096:
            raise _damaged()
        table = self._read(offset + self._count.size, count * self._entry.size)
        entries = {
            tag: _Entry(kind, number, value)
            for tag, kind, number, value in self._entry.iter_unpack(table)
            if kind in _TYPE_BYTES
        }
        return entries, self._number(self._word, offset + self._count.size + len(table))

    def _value(self, entry: _Entry) -> bytes:
        size = entry.count * _TYPE_BYTES[entry.kind]
        return entry.value[:size] if size <= self._word.size else self._read(self._word.unpack(entry.value)[0], size)

    def _numbers(self, entry: _Entry | None) -> list[int]:
        return np.frombuffer(self._value(entry), f"{self._order}u{_TYPE_BYTES[entry.kind]}").tolist() if entry else []

    def _number(self, layout: struct.Struct, offset: int) -> int:
        return layout.unpack(self._read(offset, layout.size))[0]

    def _read(self, offset: int, count: int) -> bytes:
        if offset + count > self._length:
            raise cut_short("this page, and any after it, is missing")
        return read_at(self._stream, offset, count)


def _damaged() -> UnreadableScan:
    return UnreadableScan("the TIFF is damaged at this page")
