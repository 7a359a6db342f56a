"""Receives a multipart upload onto disk as it arrives, and stops reading once it is past a limit."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from fastapi import HTTPException, Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.concurrency import run_in_threadpool

from ...storage.uploads import Upload
from ...workers.decode import MAX_BYTES
from ..inspector import Inspector

if TYPE_CHECKING:
    from python_multipart.multipart import MultipartCallbacks

MAX_FILES = 10_000
MAX_REQUEST_BYTES = MAX_BYTES  # with the wrapping, so that the declared length is enough to refuse it by
WRITE_BYTES = 1 << 20
ESCAPES = {"%22": '"', "%0D": "\r", "%0A": "\n"}  # how browsers and curl write these in a file's name


@dataclass
class Received:
    name: str  # the sender's; it is never used as a path
    path: Path
    digest: "hashlib._Hash" = field(default_factory=hashlib.sha256)
    refusal: str | None = None

    @property
    def stored_digest(self) -> str:
        return "" if self.refusal else self.digest.hexdigest()


async def receive_files(request: Request, folder: Path) -> list[Received]:
    """The parts named `files`, each in a file of its own in `folder`."""
    _check_size(int(request.headers.get("content-length", 0)))
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    if kind.lower() != b"multipart/form-data" or not parameters.get(b"boundary"):
        raise HTTPException(415, "Send the scans as multipart/form-data, in parts named `files`.")
    spool = _Spool(folder)
    try:
        parser = MultipartParser(parameters[b"boundary"], spool.callbacks())
        waiting, size = bytearray(), 0
        async for data in request.stream():
            _check_size(size := size + len(data))
            waiting += data
            if len(waiting) >= WRITE_BYTES or not data:  # the stream ends with an empty piece
                await run_in_threadpool(parser.write, bytes(waiting))
                waiting.clear()
    except FormParserError as error:
        raise HTTPException(400, "The upload is not well-formed multipart/form-data.") from error
    finally:
        spool.end_part()
    if not spool.whole:
        raise HTTPException(400, "The upload was cut short, and nothing of it was kept.")
    if not spool.files:
        raise HTTPException(422, "The upload has no part named `files`.")
    return spool.files


def refuse_past_limits(files: list[Received], inspector: Inspector) -> None:
    for file in files:
        if fault := inspector.limit_passed(file.path):
            file.refusal = fault.cause


def as_uploads(files: list[Received]) -> Iterator[Upload]:
    """Opens one at a time."""
    for file in files:
        with file.path.open("rb") as content:
            yield Upload(file.name, None if file.refusal else content, file.refusal)


def _check_size(size: int) -> None:
    if size > MAX_REQUEST_BYTES:
        raise HTTPException(413, f"The upload is too large: the limit is {MAX_BYTES // 1_000_000} MB.")


class _Spool:
    def __init__(self, folder: Path) -> None:
        self.files: list[Received] = []
        self.whole = False
        self._folder = folder
        self._headers: list[tuple[bytearray, bytearray]] = []
        self._open: BinaryIO | None = None

    def callbacks(self) -> "MultipartCallbacks":
        return {
            "on_header_begin": lambda: self._headers.append((bytearray(), bytearray())),
            "on_header_field": lambda data, start, end: self._headers[-1][0].extend(data[start:end]),
            "on_header_value": lambda data, start, end: self._headers[-1][1].extend(data[start:end]),
            "on_headers_finished": self._begin_part,
            "on_part_data": self._write,
            "on_part_end": self.end_part,
            "on_end": lambda: setattr(self, "whole", True),
        }

    def end_part(self) -> None:
        if self._open:
            self._open.close()
        self._open = None

    def _begin_part(self) -> None:
        headers = {bytes(name).lower(): bytes(value) for name, value in self._headers}
        self._headers.clear()
        _, parameters = parse_options_header(headers.get(b"content-disposition"))
        if parameters.get(b"name") != b"files":
            return
        if not (name := parameters.get(b"filename", b"").decode(errors="surrogateescape")):
            raise HTTPException(422, "Each part named `files` must be a file, with a file name.")
        if len(self.files) == MAX_FILES:
            raise HTTPException(413, f"The upload has too many files: the limit is {MAX_FILES:,}.")
        for escape, character in ESCAPES.items():
            name = name.replace(escape, character)
        self.files.append(Received(name, self._folder / str(len(self.files))))
        self._open = self.files[-1].path.open("wb")

    def _write(self, data: bytes, start: int, end: int) -> None:
        if self._open:
            part = memoryview(data)[start:end]
            self._open.write(part)
            self.files[-1].digest.update(part)
