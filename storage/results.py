"""Reads finished pages back as results, with their source, number and document filled in."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Engine, Row, func, select, tuple_

from ..models.result import PageResult
from .pages import PAGE_ROWS, get_page
from .tables import pages, results

PAGES_A_QUERY = 50

_RESULTS = PAGE_ROWS.add_columns(results.c.result, results.c.to_source).outerjoin(results)
_PLACE = tuple_(pages.c.position, pages.c.number)


@dataclass(frozen=True)
class StoredPage:
    id: int
    result: PageResult  # as the machine read it, without `images`
    to_source: list[list[float]] | None  # from the pixels of its pictures; None if it failed


def stream_results(database: Engine, batch_id: str) -> Iterator[StoredPage]:
    """A batch's finished pages in input order. No connection is held while the caller works."""
    listing = _RESULTS.where(pages.c.batch_id == batch_id).order_by(*_PLACE.clauses).limit(PAGES_A_QUERY)
    after, document = (-1, 0), 0
    while True:
        with database.connect() as connection:
            rows = connection.execute(listing.where(after < _PLACE)).all()
        for row in rows:
            document += row.separator or not document  # the first page starts the first, whatever it is
            if row.status != "pending":
                yield _stored(row, document)
        if len(rows) < PAGES_A_QUERY:
            return
        after = (rows[-1].position, rows[-1].number)


def load_result(database: Engine, page_id: int) -> StoredPage | None:
    """None if there is no such page, or it is pending."""
    page = get_page(database, page_id)
    if page is None:
        return None
    separators = select(func.count()).where(
        pages.c.batch_id == page.batch_id, pages.c.separator, (page.position, page.number) >= _PLACE
    )
    first = select(pages.c.separator).where(pages.c.batch_id == page.batch_id).order_by(*_PLACE.clauses).limit(1)
    with database.connect() as connection:
        row = connection.execute(_RESULTS.where(pages.c.id == page_id, pages.c.status != "pending")).first()
        document = connection.execute(separators).scalar_one() + (not connection.scalar(first))
    return _stored(row, document) if row else None


def _stored(row: Row[*tuple[Any, ...]], document: int) -> StoredPage:
    done = row.status == "done"
    result = PageResult.model_validate_json(row.result) if done else PageResult(status="failed", error=row.error)
    place = {"source": row.source, "page": row.number, "document": document}
    return StoredPage(row.id, result.model_copy(update=place), row.to_source)
