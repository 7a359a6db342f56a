"""What the review screen lists of batches and pages. Nothing here reads a result."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Engine, func, select

from .pages import Status
from .review_queue import WAITING
from .review_tables import reviews
from .sql import constant, storable
from .tables import batches, files, pages

Show = Literal["all", "doubtful", "failed"]


@dataclass(frozen=True)
class PageSummary:
    id: int
    source: str
    page: int
    status: Status
    error: str | None
    blank: bool
    separator: bool
    doubtful: int
    order: Literal["passed", "flagged"] | None


def find_pages(
    database: Engine, batch_id: str, show: Show, search: str, limit: int, offset: int
) -> tuple[int, list[PageSummary]]:
    """How many pages match, and some of them in input order. `search` is a part of the file's name."""
    found = select(pages.c.id).where(pages.c.batch_id == batch_id)
    if show == "failed":
        found = found.where(pages.c.status == constant("failed"))
    elif show == "doubtful":
        found = found.join(reviews).where(WAITING)
    if search:
        found = found.join(files).where(files.c.source.icontains(storable(search), autoescape=True))
    order = pages.c["position", "number"]
    listing = (
        select(pages.c.id, files.c.source, *pages.c["number", "status", "error", "blank", "separator"])
        .add_columns(func.coalesce(reviews.c.doubtful, 0), reviews.c.order_status)
        .select_from(pages.join(files).outerjoin(reviews))
        .where(pages.c.id.in_(found.order_by(*order).limit(limit).offset(offset).correlate(None)))
        .order_by(*order)
    )
    with database.connect() as connection:
        rows = [PageSummary(*row) for row in connection.execute(listing)]
        if len(rows) < limit and (rows or not offset):
            return offset + len(rows), rows
        return connection.execute(select(func.count()).select_from(found.subquery())).scalar_one(), rows


def waiting_in(database: Engine, batch_ids: Collection[str]) -> dict[str, int]:
    """Items to review, for those of the batches that have any."""
    summing = select(pages.c.batch_id, func.sum(reviews.c.waiting)).join_from(pages, reviews)
    summing = summing.where(WAITING, pages.c.batch_id.in_(batch_ids)).group_by(pages.c.batch_id)
    with database.connect() as connection:
        return {batch_id: items or 0 for batch_id, items in connection.execute(summing)}


def count_pending(database: Engine) -> int:
    """Pages of all batches."""
    pending = func.sum(batches.c.pages - batches.c.done - batches.c.failed)
    with database.connect() as connection:
        return connection.scalar(select(pending).where(batches.c.finished_at.is_(None))) or 0


def file_digests(database: Engine, batch_id: str) -> list[str]:
    """The SHA-256 of each of a batch's files, as they came."""
    with database.connect() as connection:
        return list(connection.scalars(select(files.c.sha256).where(files.c.batch_id == batch_id).order_by(files.c.id)))
