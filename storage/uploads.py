"""Takes files into the cluster's database, in chunks, so that none is ever whole in memory."""

import hashlib
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from sqlalchemy import Connection, Engine, bindparam, select

from ..models.errors import UnreadableScan
from ..models.stages import SPLIT
from .batches import Origin, add_batch, add_counts, store_options
from .pages import add_total
from .sql import Clock, storable, upsert
from .tables import batches, chunks, duties, files, now, pages, stages

CHUNK_BYTES = 4 << 20

_CHUNK = select(chunks.c.data).where(chunks.c.file_id == bindparam("file"), chunks.c.number == bindparam("number"))
_FILE = (
    select(files.c.size, files.c.sha256, files.c.path, chunks.c.data)
    .outerjoin(chunks, (chunks.c.file_id == files.c.id) & (chunks.c.number == 0))
    .where(files.c.id == bindparam("file"))
)


@dataclass(frozen=True)
class Upload:
    source: str  # the name that its results will carry
    content: BinaryIO | None  # seekable
    error: str | None = None  # why there is no content; the file gets a failed page that says so


@dataclass(frozen=True)
class Repeat:
    """An upload whose bytes were there already."""

    index: int  # among the uploads
    batch_id: str  # that has them
    source: str  # their name there


@dataclass(frozen=True)
class Receipt:
    batch_id: str | None  # None if no file was new
    created: bool  # False if the key was known: `batch_id` is then the earlier batch
    repeats: tuple[Repeat, ...] = ()


class FileChanged(OSError):
    """A file was written to while it was being stored."""


def store_batch(
    database: Engine,
    uploads: Iterable[Upload],
    options: str,
    *,
    name: str,
    origin: Origin,
    urgent: bool = False,
    key: str | None = None,
    once: bool = False,
    export: bool = False,
) -> Receipt:
    """Store and queue a batch, wholly or not at all. The workers find it by themselves.

    `options` is `Options` as JSON. With `once`, bytes that were stored with `once` before are left out as repeats.
    With `export`, the batch's end makes the duty of that name due.
    """
    key = key and hashlib.sha256(storable(key).encode()).hexdigest()  # of any length, it then fits an index
    with database.begin() as connection:  # apart, or another upload with the same new options would wait for this one
        store_options(connection, options)
    with database.connect() as connection:
        batch_id = add_batch(connection, options, name, origin, urgent, key)
        if batch_id is None:
            return Receipt(connection.scalar(select(batches.c.id).where(batches.c.key == key)), created=False)
        repeats, stored, refused = [], 0, 0
        for index, upload in enumerate(uploads):
            if repeat := _store_file(connection, batch_id, index, upload, once, urgent):
                repeats.append(repeat)
            else:
                stored += 1
                refused += upload.content is None
        if not stored:
            return Receipt(None, created=False, repeats=tuple(repeats))
        owed = ("webhook", "export") if export else ("webhook",)
        connection.execute(duties.insert(), [{"batch_id": batch_id, "name": duty, "attempts": 0} for duty in owed])
        add_counts(connection, batch_id, pages=stored, failed=refused)
        add_total(connection, "failed", refused)
        connection.commit()
    return Receipt(batch_id, created=True, repeats=tuple(repeats))


@contextmanager
def whole_file(database: Engine, file_id: int) -> Iterator[Path | bytes]:
    """A stored file for decoding: its bytes if it is small, or else a temporary copy."""
    with ExitStack() as stack:
        with database.begin() as connection:
            size, sha256, path, first = connection.execute(_FILE, {"file": file_id}).one()
            if path is not None:
                file = _unchanged(Path(os.fsdecode(path)), sha256)
            elif size <= CHUNK_BYTES:
                file = first or b""
            else:
                file = Path(stack.enter_context(TemporaryDirectory(prefix="formmill-"))) / "scan"
                with file.open("wb") as copy:
                    for number in range(math.ceil(size / CHUNK_BYTES)):
                        copy.write(connection.execute(_CHUNK, {"file": file_id, "number": number}).scalar_one())
        yield file


def _unchanged(path: Path, sha256: str) -> Path:
    with suppress(OSError), path.open("rb") as content:
        if _digest(_read_chunks(content))[0] == sha256:
            return path
    raise UnreadableScan("the file has been moved or changed since the run: run the command again")


def _store_file(
    connection: Connection, batch_id: str, index: int, upload: Upload, once: bool, urgent: bool
) -> Repeat | None:
    content = upload.content
    sha256, size = _digest(_read_chunks(content)) if content else ("", 0)
    row = {"source": storable(upload.source), "size": size, "sha256": sha256, "once": once and content is not None}
    adding = upsert(connection.dialect.name, files).values(batch_id=batch_id, **row).on_conflict_do_nothing()
    file_id = connection.scalar(adding.returning(files.c.id))
    if file_id is None:
        first = select(files.c.batch_id, files.c.source).where(files.c.sha256 == sha256, files.c.once)
        return Repeat(index, *connection.execute(first).one())
    page = pages.insert().values(batch_id=batch_id, file_id=file_id, position=index, number=1)
    if content is None:
        connection.execute(page.values(status="failed", error=storable(upload.error or ""), finished_at=now()))
        return None
    if _digest(_store_chunks(connection, file_id, content)) != (sha256, size):
        raise FileChanged(f"{upload.source} changed while it was being stored")
    page_id = connection.scalar(page.values(status="pending").returning(pages.c.id))
    connection.execute(
        stages.insert().values(page_id=page_id, name=SPLIT, state="ready", urgent=urgent, queued_at=Clock())
    )
    return None


def _read_chunks(content: BinaryIO) -> Iterator[bytes]:
    content.seek(0)
    while data := content.read(CHUNK_BYTES):
        while len(data) < CHUNK_BYTES and (more := content.read(CHUNK_BYTES - len(data))):
            data += more  # only the last chunk may be short
        yield data


def _store_chunks(connection: Connection, file_id: int, content: BinaryIO) -> Iterator[bytes]:
    for number, data in enumerate(_read_chunks(content)):
        connection.execute(chunks.insert(), {"file_id": file_id, "number": number, "data": data})
        yield data


def _digest(parts: Iterable[bytes]) -> tuple[str, int]:
    digest, size = hashlib.sha256(), 0
    for data in parts:
        digest.update(data)
        size += len(data)
    return digest.hexdigest(), size
