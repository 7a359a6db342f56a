"""Pages: how one ends, and listings that read no large value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import TYPE_CHECKING, Literal

from sqlalchemy import ColumnElement, Connection, Engine, Insert, func, select

from .artifacts import put_artifacts
from .batches import add_counts
from .review_queue import queue_page
from .sql import constant, storable, upsert
from .tables import files, now, pages, results, totals

if TYPE_CHECKING:
    from ..models.result import PageResult

Status = Literal["pending", "done", "failed"]


@dataclass(frozen=True)
class PageRow:
    id: int
    batch_id: str
    source: str
    position: int  # of its file in the batch
    number: int  # in its file, from 1
    status: Status
    error: str | None
    blank: bool
    separator: bool
    finished_at: datetime | None


PAGE_ROWS = select(
    *pages.c["id", "batch_id"],
    files.c.source,
    *pages.c["position", "number", "status", "error", "blank", "separator", "finished_at"],
).join_from(pages, files)


def get_page(database: Engine, page_id: int) -> PageRow | None:
    if not 0 < page_id < 1 << 63:
        return None
    with database.connect() as connection:
        row = connection.execute(PAGE_ROWS.where(pages.c.id == page_id)).first()
    return PageRow(*row) if row else None


def list_pages(
    database: Engine, batch_id: str, status: Status | None = None, limit: int = 100, offset: int = 0
) -> list[PageRow]:
    """In input order."""
    order = pages.c["position", "number"]
    chosen = select(pages.c.id).where(pages.c.batch_id == storable(batch_id)).order_by(*order)
    if status:
        chosen = chosen.where(pages.c.status == (constant("failed") if status == "failed" else status))
    listing = PAGE_ROWS.where(pages.c.id.in_(chosen.limit(limit).offset(offset).correlate(None))).order_by(*order)
    with database.connect() as connection:
        return [PageRow(*row) for row in connection.execute(listing)]


def count_finished_since(database: Engine, moment: datetime) -> int:
    """Pages of all batches, for a measure of throughput."""
    with database.connect() as connection:
        return connection.execute(select(func.count()).where(pages.c.finished_at >= moment)).scalar_one()


def finish_page(
    connection: Connection,
    page_id: int,
    result: "PageResult",
    pictures: Mapping[str, bytes],
    to_source: Sequence[Sequence[float]],
) -> bool:
    """Record the one result of a pending page. False if the page was no longer pending."""
    ending = pages.update().where(pages.c.id == page_id, pages.c.status == "pending")
    ending = ending.values(status="done", blank=result.blank, separator=result.separator, finished_at=now())
    batch_id = connection.scalar(ending.returning(pages.c.batch_id))
    if batch_id is None:
        return False
    connection.execute(
        results.insert(), {"page_id": page_id, "result": result.model_dump_json(), "to_source": to_source}
    )
    put_artifacts(connection, page_id, pictures)
    queue_page(connection, page_id, result)
    add_counts(connection, batch_id, done=1)
    add_total(connection, "done")
    return True


def fail_pages(connection: Connection, batch_id: str, error: str, *which: ColumnElement[bool]) -> int:
    """Fail a batch's pending pages, or those of them that `which` picks. Returns how many."""
    ending = pages.update().where(pages.c.batch_id == batch_id, pages.c.status == "pending", *which)
    failed = connection.execute(ending.values(status="failed", error=storable(error), finished_at=now())).rowcount
    if failed:
        add_counts(connection, batch_id, failed=failed)
        add_total(connection, "failed", failed)
    return failed


def add_total(connection: Connection, name: str, count: int = 1, seconds: float = 0.0) -> None:
    """Every worker shares these rows, so call this last in a transaction."""
    if count:
        connection.execute(_adding(connection.dialect.name), {"name": name, "count": count, "seconds": seconds})


@cache
def _adding(dialect: str) -> Insert:
    adding = upsert(dialect, totals).inline()
    sums = {name: totals.c[name] + adding.excluded[name] for name in ("count", "seconds")}
    return adding.on_conflict_do_update(index_elements=["name"], set_=sums)
