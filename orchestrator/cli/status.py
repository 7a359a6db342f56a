"""`status` and `inspect`: looking at a batch, and at one of its pages."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...models.errors import CannotStart
from ..settings import FAILURES_SHOWN
from .connections import cluster_database, find_batch
from .flags import BatchId, DatabaseUrl
from .terminal import counted, describe_failures, printable

if TYPE_CHECKING:
    pass

BATCHES_SHOWN = 20


def status(
    batch: Annotated[str | None, Argument(metavar="BATCH", help="Without one, the newest batches.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    database_url: DatabaseUrl = None,
) -> None:
    """Show how far a batch is, and why pages failed."""
    from ...storage.batches import list_batches
    from ...storage.pages import list_pages

    with cluster_database(database_url) as database:
        shown = list_batches(database, BATCHES_SHOWN) if batch is None else [find_batch(database, batch)]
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

        found = find_batch(database, batch)
        if line > found.pages:
            raise CannotStart(f"There is no page {line}: the batch has {counted(found.pages, 'page')}.")
        (page,) = list_pages(database, found.id, limit=1, offset=line - 1)
        stages = write_inspection(database, page, out)
    print(printable(f"{page.source}, page {page.number}: {page.status}" + (f": {page.error}" if page.error else "")))
    for stage in stages:
        spent = "" if stage.seconds is None else f"{stage.seconds * 1000:.0f} ms"
        print(f"{stage.name:12}{stage.state:9}{spent:>9}  {counted(stage.attempts, 'attempt'):12}{stage.worker or ''}")
