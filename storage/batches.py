"""Batches and their counts. The counts change in the same transaction as the pages, so reading them is instant."""

import secrets
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, Engine, func, select

from .sql import storable, upsert
from .tables import batch_options, batches, duties, now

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
    with database.connect() as connection:
        chosen = select(batch_options.c.options).where(batch_options.c.batch_id == batch_id)
        return connection.execute(chosen).scalar_one()


def add_batch(
    connection: Connection, options: str, name: str, origin: Origin, urgent: bool = False, key: str | None = None
) -> str | None:
    """The id of a new, empty batch, or None if there is one with this key."""
    row = {"id": secrets.token_hex(6), "name": storable(name), "origin": origin, "urgent": urgent, "key": key}
    adding = upsert(connection.dialect.name, batches).values(**row, created_at=now(), pages=0, done=0, failed=0)
    batch_id = connection.scalar(adding.on_conflict_do_nothing(index_elements=["key"]).returning(batches.c.id))
    if batch_id:
        connection.execute(batch_options.insert().values(batch_id=batch_id, options=options))
    return batch_id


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
