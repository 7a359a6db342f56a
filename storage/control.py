"""What an operator does to whole batches: cancel, retry and purge."""

from collections.abc import Iterator
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, Engine, case, exists, func, literal, select

from ..models.stages import SPLIT, STAGE_NAMES
from .artifacts import SOURCE
from .batches import Batch, add_counts, get_batch
from .pages import fail_pages
from .review_tables import reviews
from .sql import Clock, constant
from .tables import artifacts, batches, duties, files, option_sets, pages, results, stages

CANCELLED = "cancelled before it was finished"
LIVE = stages.c.state.in_([constant(state) for state in ("waiting", "ready", "running")])


def cancel_batch(database: Engine, batch_id: str) -> int:
    """Fail every pending page, and return how many. What a worker is still computing is thrown away."""
    live = LIVE & stages.c.page_id.in_(select(pages.c.id).where(pages.c.batch_id == batch_id))
    with database.begin() as connection:
        # A stage that finishes at this moment adds its successor, which only the next statement can see.
        while connection.scalar(select(exists().where(live))):
            connection.execute(stages.update().where(live).values(state="failed", token=None, error=CANCELLED))
        return fail_pages(connection, batch_id, CANCELLED)


def retry_batch(database: Engine, batch_id: str, everything: bool = False) -> int:
    """Queue the failed and cancelled pages again, or with `everything` the done ones too. Returns how many.

    Pages keep their ids, so whatever refers to them survives. A file that was refused unread cannot be retried.
    """
    with database.begin() as connection:
        # Also makes a second retry wait for the first.
        locking = batches.update().where(batches.c.id == batch_id).values(name=batches.c.name)
        urgent = connection.scalar(locking.returning(batches.c.urgent))
        if urgent is None:
            return 0
        stored = pages.c.file_id.in_(select(files.c.id).where(files.c.batch_id == batch_id, files.c.sha256 != ""))
        chosen = (pages.c.batch_id == batch_id) & stored
        chosen &= pages.c.status.in_(["failed", "done"] if everything else ["failed"])
        clear_pages(connection, chosen)
        _queue_again(connection, chosen, urgent)
        done = connection.execute(select(func.count()).where(chosen, pages.c.status == "done")).scalar_one()
        reopened = reopen_pages(connection, chosen)
        add_counts(connection, batch_id, done=-done, failed=done - reopened)
        return reopened


def purge_batches(database: Engine, before: datetime, dry_run: bool = False) -> Iterator[Batch]:
    """Remove the batches that ended before a time, each in its own transaction, and yield them.

    One whose hot-folder export is still owed stays, as does one that is retried meanwhile.
    """
    owed = exists().where(duties.c.batch_id == batches.c.id, duties.c.name == "export", duties.c.due_at.is_not(None))
    old = (batches.c.finished_at < before) & ~owed
    with database.connect() as connection:
        batch_ids = connection.scalars(select(batches.c.id).where(old).order_by(batches.c.finished_at)).all()
    for batch_id in batch_ids:
        batch = get_batch(database, batch_id)
        with database.begin() as connection:
            gone = dry_run or connection.execute(batches.delete().where(batches.c.id == batch_id, old)).rowcount
        if batch and gone:
            yield batch
    if not dry_run:
        unused = select(option_sets.c.sha256).where(~exists().where(batches.c.option_set == option_sets.c.sha256))
        unused = unused.with_for_update(skip_locked=True).correlate(None)
        with database.begin() as connection:
            connection.execute(option_sets.delete().where(option_sets.c.sha256.in_(unused)))


def clear_pages(connection: Connection, chosen: ColumnElement[bool]) -> None:
    """Remove all that was computed for these pages."""
    page_ids = select(pages.c.id).where(chosen)
    connection.execute(stages.delete().where(stages.c.page_id.in_(page_ids)))
    connection.execute(reviews.delete().where(reviews.c.page_id.in_(page_ids)))  # corrections stay
    connection.execute(results.delete().where(results.c.page_id.in_(page_ids)))
    connection.execute(artifacts.delete().where(artifacts.c.page_id.in_(page_ids), artifacts.c.name != SOURCE))


def reopen_pages(connection: Connection, chosen: ColumnElement[bool]) -> int:
    blank = {"status": "pending", "error": None, "blank": False, "separator": False, "finished_at": None}
    return connection.execute(pages.update().where(chosen).values(blank)).rowcount


def _queue_again(connection: Connection, chosen: ColumnElement[bool], urgent: bool) -> None:
    """A first page splits its file again, and the file's other pages wait for that."""
    first = pages.c.number == 1
    split_again = pages.c.file_id.in_(select(pages.c.file_id).where(chosen, first).correlate(None))
    rows = select(
        pages.c.id,
        case((first, SPLIT), else_=STAGE_NAMES[0]),
        case((~first & split_again, "waiting"), else_="ready"),
        literal(urgent),
        Clock(),
    ).where(chosen)
    connection.execute(stages.insert().from_select(["page_id", "name", "state", "urgent", "queued_at"], rows))
