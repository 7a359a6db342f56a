"""Operators' corrections, kept beside the machine's results and never written into them."""

from collections.abc import Iterable

from sqlalchemy import Connection, select

from ..models.review import Correction
from .review_tables import corrections
from .tables import pages


def add_corrections(connection: Connection, page_id: int, new: Iterable[Correction]) -> None:
    connection.execute(corrections.insert(), [{"page_id": page_id, **correction.model_dump()} for correction in new])


def load_corrections(connection: Connection, page_id: int) -> list[Correction]:
    """The oldest first, with those that later ones have replaced."""
    listing = select(corrections).where(corrections.c.page_id == page_id).order_by(corrections.c.id)
    return [Correction(**row) for row in connection.execute(listing).mappings()]


def corrected_pages(connection: Connection, batch_id: str) -> set[int]:
    listing = select(corrections.c.page_id).distinct().join(pages).where(pages.c.batch_id == batch_id)
    return set(connection.scalars(listing))
