"""`submit` and `export`: a batch's way into the cluster and out of it."""

import time
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ...models.errors import CannotStart
from ..settings import FAILURES_SHOWN
from .connections import cluster_broker, cluster_database, find_batch
from .flags import BatchId, BrokerUrl, DatabaseUrl, Inputs, Out, PageFlags, Urgent
from .terminal import counted, describe_failures, progress_bar, say

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from ...storage.batches import Batch

POLL_SECONDS = 0.25
STALLED_SECONDS = 60


def submit(
    inputs: Inputs,
    wait: Annotated[bool, Option("--wait", help="Follow the batch to its end.")] = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="With --wait: export the batch here.")] = None,
    urgent: Urgent = False,
    *,
    flags: PageFlags,
    database_url: DatabaseUrl = None,
    broker_url: BrokerUrl = None,
) -> None:
    """Queue scans on the cluster, and print the batch's id."""
    if out and not wait:
        raise CannotStart("--out needs --wait. To export a batch later, use `formmill export`.")
    with cluster_database(database_url) as database:
        from ...storage.dispatch import dispatch
        from ...storage.uploads import store_batch
        from ..inspector import Inspector
        from ..intake import find_inputs, upload_files

        broker = cluster_broker(broker_url)
        options = flags.load_options()
        found = find_inputs(inputs)
        if out:
            from ..output import check_writable

            check_writable(out)
        name = str(inputs[0]) + (f" and {len(inputs) - 1} more" if inputs[1:] else "")
        try:
            with closing(Inspector()) as inspector:
                uploads, as_json = upload_files(found.files, inspector), options.model_dump_json()
                receipt = store_batch(database, uploads, as_json, name=name, origin="submit", urgent=urgent)
        except OSError as error:
            raise CannotStart(f"Nothing was queued: {error}. Submit the files again.") from error
        batch = find_batch(database, str(receipt.batch_id))
        print(batch.id, flush=True)
        with suppress(Exception):  # the batch is safe, and every worker's reconciler does the same
            dispatch(database, broker)
        if found.skipped:
            say(f"Skipped {counted(found.skipped, 'file')} that did not look like a scan.")
        if wait:
            batch = _follow(database, batch)
        if out:
            from ..output import export_batch

            export_batch(database, batch.id, out)
        _conclude(database, batch, out)


def export(batch: BatchId, out: Out, database_url: DatabaseUrl = None) -> None:
    """Write a batch's results, spreadsheets and report. They hold the operators' corrections."""
    with cluster_database(database_url) as database:
        from ..output import export_batch

        found = find_batch(database, batch)
        export_batch(database, found.id, out)
        if found.pending:
            say(f"The batch is not finished: the export lacks {counted(found.pending, 'pending page')}.")
        _conclude(database, found, out, whole=not found.pending)


def _follow(database: "Engine", batch: "Batch") -> "Batch":
    """Wait for a batch's end, through any outage of the database."""
    from sqlalchemy.exc import OperationalError

    first, stalled_at, away = batch, time.monotonic() + STALLED_SECONDS, False
    try:
        with progress_bar() as progress:
            while batch.pending:
                progress("Reading", batch.done + batch.failed, batch.pages)
                time.sleep(POLL_SECONDS)
                try:
                    batch, away = find_batch(database, batch.id), False
                except OperationalError:
                    if not away:
                        say("The database does not answer. Waiting for it.")
                    away = True
                if batch == first and time.monotonic() > stalled_at:
                    say("No page has finished yet. Is a `formmill worker` running, for every stage?")
                    stalled_at = float("inf")
    except KeyboardInterrupt:
        say(f"The batch goes on: follow it with `formmill status {batch.id}`.")
        raise Exit(130) from None
    return batch


def _conclude(database: "Engine", batch: "Batch", out: Path | None, whole: bool = True) -> None:
    from ...storage.pages import list_pages

    for line in describe_failures(batch, list_pages(database, batch.id, "failed", FAILURES_SHOWN)):
        say(line)
    if out:
        say(
            f"{counted(batch.pages, 'page')}: {batch.done:,} done, {batch.failed:,} failed. Open {out / 'report.html'}."
        )
    raise Exit(0 if whole and not batch.failed else 1)
