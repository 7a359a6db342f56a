"""The commands that work on the cluster's batches."""

import json
import re
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...models.errors import CannotStart
from .shared import (
    BrokerUrl,
    CardNumbers,
    DatabaseUrl,
    Images,
    Inputs,
    NoRead,
    Out,
    Prices,
    Profiles,
    Urgent,
    Words,
    build_options,
    cluster_broker,
    cluster_database,
    counted,
    describe_failures,
    printable,
    progress_bar,
    say,
)

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from ...storage.batches import Batch

POLL_SECONDS = 0.25
STALLED_SECONDS = 60
FAILURES_SHOWN = 10
BATCHES_SHOWN = 20
AGE_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}

BatchId = Annotated[str, Argument(metavar="BATCH", help="The id that `submit` printed.")]


def submit(
    inputs: Inputs,
    wait: Annotated[bool, Option("--wait", help="Follow the batch to its end.")] = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="With --wait: export the batch here.")] = None,
    urgent: Urgent = False,
    images: Images = False,
    no_read: NoRead = False,
    profiles: Profiles = None,
    prices: Prices = None,
    words: Words = None,
    card_numbers: CardNumbers = False,
    database_url: DatabaseUrl = None,
    broker_url: BrokerUrl = None,
) -> None:
    """Queue scans on the cluster, and print the batch's id."""
    if out and not wait:
        raise CannotStart("--out needs --wait. To export a batch later, use `formmill export`.")
    with cluster_database(database_url) as database:
        from ...storage.dispatch import dispatch
        from ...storage.uploads import store_batch
        from ..intake import find_inputs, upload_files
        from ..output import check_writable, export_batch

        broker = cluster_broker(broker_url)
        options = build_options(
            images=images, no_read=no_read, profiles=profiles, prices=prices, words=words, card_numbers=card_numbers
        )
        found = find_inputs(inputs)
        if out:
            check_writable(out)
        name = str(inputs[0]) + (f" and {len(inputs) - 1} more" if inputs[1:] else "")
        try:
            uploads = upload_files(found.files)
            receipt = store_batch(
                database, uploads, options.model_dump_json(), name=name, origin="submit", urgent=urgent
            )
        except OSError as error:
            raise CannotStart(f"Nothing was queued: {error}. Submit the files again.") from error
        batch = _find(database, str(receipt.batch_id))
        print(batch.id, flush=True)
        with suppress(Exception):  # the batch is safe, and every worker's reconciler does the same
            dispatch(database, broker)
        if found.skipped:
            say(f"Skipped {counted(found.skipped, 'file')} that did not look like a scan.")
        if wait:
            batch = _follow(database, batch)
        if out:
            export_batch(database, batch.id, out)
        _conclude(database, batch, out)


def status(
    batch: Annotated[str | None, Argument(metavar="BATCH", help="Without one, the newest batches.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Show how far a batch is, and why pages failed."""
    from ...storage.batches import list_batches
    from ...storage.pages import list_pages

    with cluster_database(database_url) as database:
        shown = list_batches(database, BATCHES_SHOWN) if batch is None else [_find(database, batch)]
        if as_json:
            print(json.dumps([{"id": one.id, **one.counts} for one in shown] if batch is None else shown[0].counts))
            return
        print(f"{'batch':14}{'submitted':18}{'pages':>8}{'pending':>9}{'done':>8}{'failed':>8}  name")
        for one in shown:
            counts = f"{one.pages:8}{one.pending:9}{one.done:8}{one.failed:8}"
            name = printable(one.name) + (" (urgent)" if one.urgent else "")
            print(f"{one.id:14}{one.created_at.astimezone():%Y-%m-%d %H:%M}  {counts}  {name}")
        if batch is not None:
            for line in describe_failures(shown[0], list_pages(database, batch, "failed", FAILURES_SHOWN)):
                print(line)


def export(batch: BatchId, out: Out, database_url: DatabaseUrl = None) -> None:
    """Write a batch's results, spreadsheets and report, with the operators' corrections."""
    with cluster_database(database_url) as database:
        from ..output import export_batch

        found = _find(database, batch)
        export_batch(database, found.id, out)
        if found.pending:
            say(f"The batch is not finished: the export lacks {counted(found.pending, 'pending page')}.")
        _conclude(database, found, out, whole=not found.pending)


def retry(
    batch: BatchId,
    everything: Annotated[bool, Option("--all", help="Do the finished pages again too.")] = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Queue a batch's failed and cancelled pages again."""
    from ...storage.control import retry_batch

    with cluster_database(database_url) as database:
        print(f"Queued {counted(retry_batch(database, _find(database, batch).id, everything), 'page')} again.")


def cancel(batch: BatchId, database_url: DatabaseUrl = None) -> None:
    """Stop a batch. Finished pages are kept, and `retry` takes up the rest."""
    from ...storage.control import cancel_batch

    with cluster_database(database_url) as database:
        print(f"Cancelled {counted(cancel_batch(database, _find(database, batch).id), 'page')}.")


def purge(
    older_than: Annotated[str, Option(metavar="AGE", help="Since the batch ended: 90m, 12h, 30d, 8w.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what would go.")] = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Remove finished batches, with their scans, artifacts, results and corrections."""
    from ...storage.control import purge_batches

    before = _ago(older_than)
    batches = pages = 0
    with cluster_database(database_url) as database:
        for batch in purge_batches(database, before, dry_run):
            print(f"{batch.id}  {counted(batch.pages, 'page')}  {printable(batch.name)}")
            batches, pages = batches + 1, pages + batch.pages
    print(f"{'Would remove' if dry_run else 'Removed'} {counted(batches, 'batch')} of {counted(pages, 'page')}.")


def inspect(
    batch: BatchId,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the intermediates.")],
    line: Annotated[int, Argument(metavar="PAGE", min=1, help="Its place in the batch, from 1.")] = 1,
    database_url: DatabaseUrl = None,
) -> None:
    """Write out one page's intermediates and stage timings."""
    from ...storage.pages import list_pages

    with cluster_database(database_url) as database:
        from ..inspection import write_inspection

        found = _find(database, batch)
        if line > found.pages:
            raise CannotStart(f"There is no page {line}: the batch has {counted(found.pages, 'page')}.")
        (page,) = list_pages(database, found.id, limit=1, offset=line - 1)
        stages = write_inspection(database, page, out)
    print(printable(f"{page.source}, page {page.number}: {page.status}" + (f": {page.error}" if page.error else "")))
    for stage in stages:
        spent = "" if stage.seconds is None else f"{stage.seconds * 1000:.0f} ms"
        print(f"{stage.name:12}{stage.state:9}{spent:>9}  {counted(stage.attempts, 'attempt'):12}{stage.worker or ''}")


def _find(database: "Engine", batch_id: str) -> "Batch":
    from ...storage.batches import get_batch

    if batch := get_batch(database, batch_id):
        return batch
    raise CannotStart(f"There is no batch {batch_id}: `formmill status` lists them.")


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
                    batch, away = _find(database, batch.id), False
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


def _ago(age: str) -> datetime:
    found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([smhdw])", age.strip())
    if not found:
        raise CannotStart(f"--older-than takes a number and a unit (s, m, h, d or w), such as 30d, not {age!r}.")
    try:
        return datetime.now(UTC) - timedelta(**{AGE_UNITS[found[2]]: float(found[1])})
    except OverflowError:
        return datetime.fromtimestamp(0, UTC)
