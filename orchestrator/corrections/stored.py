"""Reads stored pages with their corrections, and stores new ones."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from sqlalchemy import Engine

from ...models.result import PageResult
from ...storage.batches import load_options
from ...storage.corrections import add_corrections, corrected_pages, load_corrections
from ...storage.pages import get_page
from ...storage.results import StoredPage, load_result
from ...storage.review_queue import PageTaken, lock_page, recount, uncounted_pages
from ...storage.tables import now
from .apply import Terms, apply_corrections, new_corrections


def corrected(database: Engine, batch_id: str, pages: Iterable[StoredPage]) -> Iterator[StoredPage]:
    """A batch's pages as exports give them."""
    with database.connect() as connection:
        touched = corrected_pages(connection, batch_id)
    terms = cache(partial(_terms, database, batch_id))
    for page in pages:
        if page.id in touched:
            with database.connect() as connection:
                corrections = load_corrections(connection, page.id)
            page = replace(page, result=apply_corrections(page.result, corrections, terms()))
        yield page


def load_corrected(database: Engine, page_id: int) -> StoredPage | None:
    """None if there is no such page, or it is pending."""
    row, page = get_page(database, page_id), load_result(database, page_id)
    if not (row and page):
        return None
    with database.connect() as connection:
        corrections = load_corrections(connection, page_id)
    if not corrections:
        return page
    return replace(page, result=apply_corrections(page.result, corrections, _terms(database, row.batch_id)))


def correct_page(database: Engine, page_id: int, texts: dict[str, str], claim: str | None = None) -> PageResult:
    """Store a text for each key, all or none, and return the corrected result.

    Raises `BadCorrection`, or `PageTaken` unless the page is done, and either free or held under `claim`.
    """
    row, page = get_page(database, page_id), load_result(database, page_id)
    if not (row and page and row.status == "done"):
        raise PageTaken
    terms = _terms(database, row.batch_id)
    new = [one for key, text in texts.items() for one in new_corrections(page.result, key, text, terms, now())]
    with database.begin() as connection:
        lock_page(connection, page_id, claim)
        if new:
            add_corrections(connection, page_id, new)
        result = apply_corrections(page.result, load_corrections(connection, page_id), terms)
        recount(connection, page_id, result)
    return result


def count_redone_pages(database: Engine) -> None:
    """Queue what is still to check on pages that were corrected and then done again. Workers know no corrections."""
    for page_id in uncounted_pages(database):
        with suppress(PageTaken):  # retried or purged meanwhile
            correct_page(database, page_id, {})


def _terms(database: Engine, batch_id: str) -> Terms:
    return Terms.model_validate_json(load_options(database, batch_id))
