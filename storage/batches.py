"""Batches and their counts. The counts change in the same transaction as the pages, so reading them is instant."""

import hashlib
import secrets
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, Engine, func, select

from .sql import storable, upsert
from .tables import batches, duties, now, option_sets

Origin = Literal["run", "submit", "api", "watch"]


@dataclass(frozen=True)
class Batch:
    id: str
    name: str
    origin: Origin
    urgent: bool
    created_at: datetime
    finished_at: datetime | None
    pages: int  # a file counts as one until it has been split
    done: int
    failed: int

    @property
    def pending(self) -> int:
        return self.pages - self.done - self.failed

    @property
    def counts(self) -> dict[str, int]:
        return {"pages": self.pages, "pending": self.pending, "done": self.done, "failed": self.failed}


_BATCHES = select(*(batches.c[field.name] for field in fields(Batch)))


def get_batch(database: Engine, batch_id: str) -> Batch | None:
    with database.connect() as connection:
        row = connection.execute(_BATCHES.where(batches.c.id == storable(batch_id))).first()
    return Batch(*row) if row else None


def list_batches(database: Engine, limit: int = 50, offset: int = 0) -> list[Batch]:
    """The newest first."""
    newest = _BATCHES.order_by(batches.c.created_at.desc(), batches.c.id.desc())
    with database.connect() as connection:
        return [Batch(*row) for row in connection.execute(newest.limit(limit).offset(offset))]


def count_batches(database: Engine) -> int:
    with database.connect() as connection:
        return connection.execute(select(func.count()).select_from(batches)).scalar_one()


def load_options(database: Engine, batch_id: str) -> str:
    """The batch's `Options`, as JSON."""
    chosen = select(option_sets.c.options).join(batches).where(batches.c.id == batch_id)
    with database.begin() as connection:
        return connection.execute(chosen).scalar_one()


def get_option_set(database: Engine, batch_id: str) -> str:
    """A name that batches with the same options share."""
    with database.begin() as connection:
        return connection.execute(select(batches.c.option_set).where(batches.c.id == batch_id)).scalar_one()


def store_options(connection: Connection, options: str) -> str:
    """Returns the name of their set, which is locked against a purge until the transaction ends."""
    sha256 = hashlib.sha256(options.encode()).hexdigest()
    stored = select(option_sets.c.sha256).where(option_sets.c.sha256 == sha256)
    if not connection.scalar(stored.with_for_update(read=True, key_share=True)):
        adding = upsert(connection.dialect.name, option_sets).on_conflict_do_nothing()
        connection.execute(adding, {"sha256": sha256, "options": options})
    return sha256


def add_batch(
    connection: Connection, options: str, name: str, origin: Origin, urgent: bool = False, key: str | None = None
) -> str | None:
    """The id of a new, empty batch, or None if there is one with this key."""
    row = {"id": secrets.token_hex(6), "name": storable(name), "origin": origin, "urgent": urgent, "key": key}
    row |= {"option_set": store_options(connection, options), "created_at": now(), "pages": 0, "done": 0, "failed": 0}
    adding = upsert(connection.dialect.name, batches).on_conflict_do_nothing(index_elements=["key"])
    return connection.scalar(adding.returning(batches.c.id), row)


def add_counts(connection: Connection, batch_id: str, pages: int = 0, done: int = 0, failed: int = 0) -> None:
    """Change the counts, and end or reopen the batch as they ask. The row's lock lets only one page be the last."""
    this = batches.update().where(batches.c.id == batch_id)
    counted = this.values(pages=batches.c.pages + pages, done=batches.c.done + done, failed=batches.c.failed + failed)
    pending, finished_at = connection.execute(
        counted.returning(batches.c.pages - batches.c.done - batches.c.failed, batches.c.finished_at)
    ).one()
    if bool(pending) == bool(finished_at):
        end = None if pending else now()
        connection.execute(this.values(finished_at=end))
        connection.execute(duties.update().where(duties.c.batch_id == batch_id).values(due_at=end, attempts=0))
