"""The queue of pages that have something to check.

An operator claims a whole page for a while, so its picture loads once, and an order and its fields never go to two
people. A claim that has run out stays good until somebody else takes the page.
"""

import secrets
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, Engine, exists, func, literal_column, select

from .review_tables import corrections, reviews
from .sql import storable
from .tables import now, pages

if TYPE_CHECKING:
    from ..models.result import PageResult

CLAIM_TIME = timedelta(minutes=3)  # the review screen renews it while its operator works
WAITING = reviews.c.waiting > literal_column("0")  # a parameter would hide the partial index


@dataclass(frozen=True)
class Claim:
    id: str
    page_id: int


class PageTaken(Exception):
    """The page is another operator's, or is no longer done."""


def queue_page(connection: Connection, page_id: int, result: "PageResult") -> None:
    """For a page that has just been done. If it was corrected before, the server counts it, with its corrections."""
    corrected = connection.scalar(select(exists().where(corrections.c.page_id == page_id)))
    counts = _counts(result) | ({"waiting": None} if corrected else {})
    connection.execute(reviews.insert(), {"page_id": page_id, "queued_at": now(), **counts})


def recount(connection: Connection, page_id: int, result: "PageResult") -> None:
    """`result` has its corrections applied."""
    connection.execute(reviews.update().where(reviews.c.page_id == page_id).values(_counts(result)))


def uncounted_pages(database: Engine, limit: int = 200) -> list[int]:
    with database.connect() as connection:
        return list(connection.scalars(select(reviews.c.page_id).where(reviews.c.waiting.is_(None)).limit(limit)))


def count_waiting(database: Engine, batch_id: str | None = None) -> tuple[int, int]:
    """Pages, and the items on them."""
    counting = select(func.count(), func.coalesce(func.sum(reviews.c.waiting), 0)).where(WAITING)
    if batch_id is not None:
        counting = counting.join_from(reviews, pages).where(pages.c.batch_id == storable(batch_id))
    with database.connect() as connection:
        page_count, items = connection.execute(counting).one()
    return page_count, items


def claim_page(database: Engine, batch_id: str | None = None) -> Claim | None:
    """The free page that has waited longest."""
    free = WAITING & (reviews.c.held_until.is_(None) | (reviews.c.held_until < now()))
    in_turn = reviews.c["queued_at", "page_id"]
    oldest = select(reviews.c.page_id).where(free).order_by(*in_turn).limit(1)
    if batch_id is not None:
        # What was begun and left comes first. That also keeps PostgreSQL from walking the whole queue to reach a batch.
        oldest = oldest.order_by(None).order_by(reviews.c.held_until.is_(None), *in_turn)
        oldest = oldest.join(pages).where(pages.c.batch_id == storable(batch_id))
    oldest = oldest.with_for_update(skip_locked=True, of=reviews).correlate(None).scalar_subquery()
    taking = reviews.update().where(reviews.c.page_id == oldest)
    taking = taking.values(claim=secrets.token_hex(12), held_until=now() + CLAIM_TIME)
    with database.begin() as connection:
        row = connection.execute(taking.returning(reviews.c.claim, reviews.c.page_id)).first()
    return Claim(*row) if row else None


def renew_claim(database: Engine, claim: str) -> bool:
    """False if the page has gone to somebody else."""
    return _change_claim(database, claim, held_until=now() + CLAIM_TIME)


def release_claim(database: Engine, claim: str, to_back: bool = False) -> bool:
    """With `to_back`, what is left on the page goes to the back of the queue."""
    return _change_claim(database, claim, claim=None, held_until=None, **({"queued_at": now()} if to_back else {}))


def lock_page(connection: Connection, page_id: int, claim: str | None) -> None:
    """Keep other changes off a page until the transaction ends. Without a claim, the page must be free."""
    locking = reviews.update().where(reviews.c.page_id == page_id)
    if claim is None:
        free = reviews.c.held_until.is_(None) | (reviews.c.held_until < now())
        locking = locking.where(free).values(claim=None, held_until=None)
    else:
        locking = locking.where(reviews.c.claim == storable(claim)).values(held_until=now() + CLAIM_TIME)
    if not connection.execute(locking).rowcount:
        raise PageTaken


def _change_claim(database: Engine, claim: str, /, **values: Any) -> bool:
    with database.begin() as connection:
        return bool(
            connection.execute(reviews.update().where(reviews.c.claim == storable(claim)).values(values)).rowcount
        )


def _counts(result: "PageResult") -> dict[str, Any]:
    from ..models.review import is_doubtful, review_items  # `formmill status` loads this module, and not Pydantic

    return {
        "doubtful": sum(map(is_doubtful, result.fields)),
        "order_status": result.order and result.order.status,
        "waiting": len(review_items(result)),
    }
