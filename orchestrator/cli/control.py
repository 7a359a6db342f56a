"""`retry`, `cancel` and `purge`: changing the course of batches."""

import re
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ...models.errors import CannotStart
from .connections import cluster_database, find_batch
from .flags import BatchId, DatabaseUrl
from .terminal import counted, printable

if TYPE_CHECKING:
    pass

AGE_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}


def retry(
    batch: BatchId,
    everything: Annotated[bool, Option("--all", help="Do the finished pages again too.")] = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Queue a batch's failed and cancelled pages again."""
    from ...storage.control import retry_batch

    with cluster_database(database_url) as database:
        print(f"Queued {counted(retry_batch(database, find_batch(database, batch).id, everything), 'page')} again.")


def cancel(batch: BatchId, database_url: DatabaseUrl = None) -> None:
    """Stop a batch. Finished pages are kept, and `retry` takes up the rest."""
    from ...storage.control import cancel_batch

    with cluster_database(database_url) as database:
        print(f"Cancelled {counted(cancel_batch(database, find_batch(database, batch).id), 'page')}.")


def purge(
    older_than: Annotated[str, Option(metavar="AGE", help="Since the batch ended: 90m, 12h, 30d, 8w.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what would go.")] = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Remove finished batches. Their scans, artifacts, results and corrections go with them."""
    from ...storage.control import purge_batches

    before = _ago(older_than)
    batches = pages = 0
    with cluster_database(database_url) as database:
        for batch in purge_batches(database, before, dry_run):
            print(f"{batch.id}  {counted(batch.pages, 'page')}  {printable(batch.name)}")
            batches, pages = batches + 1, pages + batch.pages
    print(f"{'Would remove' if dry_run else 'Removed'} {counted(batches, 'batch')} of {counted(pages, 'page')}.")


def _ago(age: str) -> datetime:
    found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([smhdw])", age.strip())
    if not found:
        raise CannotStart(f"--older-than takes a number and a unit (s, m, h, d or w), such as 30d, not {age!r}.")
    try:
        return datetime.now(UTC) - timedelta(**{AGE_UNITS[found[2]]: float(found[1])})
    except OverflowError:
        return datetime.fromtimestamp(0, UTC)
