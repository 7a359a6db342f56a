"""Finds the whole pages in a PDF that was cut short, and writes a new index for them.

A PDF's index comes last, and often its list of pages too, so PDFium cannot open what is left. But scanners write each
page's objects together and in order. A page is whole if every object that it leads to is there.
"""

import io
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

from .limits import check_pages
from .source import HEAD_BYTES, cut_short, read_at

_LEAST_WINDOW_BYTES, _MOST_WINDOW_BYTES, _OVERLAP_BYTES = 1 << 10, 1 << 20, 64
_MOST_PACKED_BYTES = 1 << 24  # of one object stream, unpacked
_START = re.compile(rb"\b\d{1,9}\s+\d{1,5}\s+obj")
_BODY_END = re.compile(rb">>\s*stream(?:\r?\n|\r(?=[^\n]))|endobj")
_STREAM_END = re.compile(rb"endstream\s*endobj")
_REFERENCE = rb"(\d{1,9})\s+\d+\s+R\b"
_BACK_LINKS = re.compile(rb"/(?:Parent|P)\s+" + _REFERENCE)
_FONTS = re.compile(rb"/Font\s*(?:<<[^<>]*>>|" + _REFERENCE + rb")")


@dataclass(frozen=True)
class Remains:
    """The first `kept` bytes of the file and then `index` are a whole PDF of its first `pages` pages."""

    kept: int
    index: bytes
    pages: int
    fontless: frozenset[int]  # the numbers of pages whose fonts are lost, as those of a hidden OCR text often are

    def mend(self, stream: BinaryIO) -> BinaryIO:
        return io.BufferedReader(_Joined(stream, self.kept, self.index))


@dataclass(frozen=True)
class _Object:
    body: bytes  # without its stream
    offset: int | None = None  # None if it was packed in an object stream
    generation: int = 0


_Objects = dict[int, _Object]


def find_remains(stream: BinaryIO) -> Remains:
    """Pages up to the first that is not whole, so that each keeps its number. `UnreadableScan` if there are none."""
    objects, kept = _whole_objects(stream)
    listed = _listed_pages(objects)
    check_pages(len(listed))
    pages, fontless = [], set()
    for number, page in enumerate(listed, 1):
        if not (body := _page_body(objects, page)) or not _has_all(objects, body, fonts=False):
            break
        pages.append(page)
        if not _has_all(objects, body, fonts=True):
            fontless.add(number)
    if not pages:
        raise cut_short()
    origin = read_at(stream, 0, HEAD_BYTES).find(b"%PDF")  # offsets count from here
    return Remains(kept, _write_index(objects, pages, kept, origin), len(pages), frozenset(fontless))


def _whole_objects(stream: BinaryIO) -> tuple[_Objects, int]:
    """By their numbers, and where the last one ends."""
    objects, at = {}, 0
    while (start := _search(stream, _START, at)) and (end := _search(stream, _BODY_END, start.stop)):
        head = read_at(stream, start.start, end.stop - start.start)
        name, _, body = head.removesuffix(b"endobj").partition(b"obj")
        number, generation = map(int, name.split())
        if not head.endswith(b"endobj"):
            data = end.stop
            if not (end := _stream_end(stream, body, data)):
                break
            if _is_a(b"ObjStm", body):
                objects |= _unpack(body, read_at(stream, data, end.start - data))
        objects[number], at = _Object(body, start.start, generation), end.stop
    return objects, at


def _stream_end(stream: BinaryIO, body: bytes, data: int) -> range | None:
    stated = re.search(rb"/Length\s+(\d{1,12})\s*[/>]", body)
    if stated and b"endstream" in read_at(stream, data + int(stated[1]) - 1, 16):
        data += int(stated[1]) - 1
    return _search(stream, _STREAM_END, data)


def _unpack(body: bytes, data: bytes) -> _Objects:
    """An object stream begins with pairs of an object's number and its offset from /First."""
    with suppress(zlib.error, ValueError):
        data = zlib.decompressobj().decompress(data, _MOST_PACKED_BYTES) if b"/Filter" in body else data
        first = int(b"".join(re.findall(rb"/First\s+(\d+)", body)))
        pairs = [int(word) for word in data[:first].split()]
        starts = [first + offset for offset in pairs[1::2]]
        spans = zip(pairs[::2], starts, [*starts[1:], len(data)], strict=True)
        return {number: _Object(data[start:stop]) for number, start, stop in spans}
    return {}


def _listed_pages(objects: _Objects) -> list[int]:
    """In the order of the tree of pages, or of the file if the tree is lost."""
    pages, seen = [], set()
    waiting = [number for number, one in objects.items() if _is_a(b"Pages", one.body) and b"/Parent" not in one.body]
    del waiting[:-1]
    while waiting:
        kids = re.search(rb"/Kids\s*\[(.*?)\]", _body(objects, number := waiting.pop()), re.DOTALL)
        if not kids:
            pages.append(number)
        elif number not in seen:
            seen.add(number)
            waiting += reversed(_references(kids[1]))
    if pages and pages[0] in objects:
        return pages
    return [number for number, one in objects.items() if _is_a(b"Page", one.body)]


def _page_body(objects: _Objects, number: int) -> bytes | None:
    """With the ancestors that it takes its size or its resources from. None if one of them is lost."""
    body = node = _body(objects, number)
    if not _is_a(b"Page", body):
        return None
    seen = set()
    while b"/MediaBox" not in body or b"/Resources" not in body:
        parent = re.search(rb"/Parent\s+" + _REFERENCE, node)
        if not parent or parent[1] in seen:
            return body
        seen.add(parent[1])
        if not (node := _body(objects, int(parent[1]))):
            return None
        body += re.sub(rb"/Kids\s*\[.*?\]", b"", node, flags=re.DOTALL)
    return body


def _has_all(objects: _Objects, body: bytes, fonts: bool) -> bool:
    waiting, seen = [body], set()
    while waiting:
        needs = _BACK_LINKS.sub(b"", waiting.pop())
        for number in set(_references(needs if fonts else _FONTS.sub(b"", needs))) - seen:
            seen.add(number)
            if number not in objects:
                return False
            if not _is_a(b"Page", objects[number].body):  # which a link may lead to
                waiting.append(objects[number].body)
    return True


def _write_index(objects: _Objects, pages: list[int], kept: int, origin: int) -> bytes:
    """A new tree of pages and a catalogue, under numbers that nothing refers to, and a table of all objects."""
    tree = max(number for own, one in objects.items() for number in (own, *_references(one.body))) + 1
    kids = b" ".join(b"%d %d R" % (page, objects[page].generation) for page in pages)
    added = {number: one.body for number, one in objects.items() if one.offset is None}
    added[tree] = b"<< /Type /Pages /Kids [%s] /Count %d >>" % (kids, len(pages))
    added[tree + 1] = b"<< /Type /Catalog /Pages %d 0 R >>" % tree
    places = {number: (one.offset, one.generation) for number, one in objects.items() if one.offset is not None}
    index = bytearray(b"\n")
    for number, body in added.items():
        places[number] = (kept + len(index), 0)
        index += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    table = kept + len(index) - origin
    index += b"xref\n0 1\n0000000000 65535 f \n"
    for number, (offset, generation) in sorted(places.items()):
        index += b"%d 1\n%010d %05d n \n" % (number, offset - origin, generation)
    index += b"trailer\n<< /Size %d /Root %d 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (tree + 2, tree + 1, table)
    return bytes(index)


def _body(objects: _Objects, number: int) -> bytes:
    return objects[number].body if number in objects else b""


def _is_a(kind: bytes, body: bytes) -> bool:
    return bool(re.search(rb"/Type\s*/" + kind + rb"\b", body))


def _references(body: bytes) -> list[int]:
    return [int(number) for number in re.findall(_REFERENCE, body)]


def _search(stream: BinaryIO, pattern: re.Pattern[bytes], offset: int) -> range | None:
    """Where the next match lies."""
    size = _LEAST_WINDOW_BYTES
    while not (found := pattern.search(window := read_at(stream, offset, size))):
        if len(window) < size:
            return None
        offset, size = offset + size - _OVERLAP_BYTES, min(4 * size, _MOST_WINDOW_BYTES)
    return range(offset + found.start(), offset + found.end())


class _Joined(io.RawIOBase):
    """The start of a stream and then some bytes, as one stream, so that a large file is not copied."""

    def __init__(self, stream: BinaryIO, kept: int, tail: bytes) -> None:
        self._stream, self._kept, self._tail, self._at = stream, kept, tail, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._kept + len(self._tail))[whence]
        return self._at

    def readinto(self, buffer: Any) -> int:
        if self._at < self._kept:
            data = read_at(self._stream, self._at, min(len(buffer), self._kept - self._at))
        else:
            data = self._tail[self._at - self._kept : self._at - self._kept + len(buffer)]
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)
