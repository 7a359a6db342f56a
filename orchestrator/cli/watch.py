"""`formmill watch`."""

import os
import signal
from contextlib import closing
from pathlib import Path
from threading import Event, Thread
from typing import Annotated

from typer import Argument, Option

from ...models.errors import CannotStart
from ..hot_folder.plan import PATIENCE_SECONDS, POLL_SECONDS, SETTLE_SECONDS, Plan
from .connections import cluster_database
from .flags import DatabaseUrl, PageFlags, Urgent
from .logs import log_to_terminal
from .terminal import say


def watch(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where the scanners write.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Export each finished batch to DIR/<its id>.")] = None,
    poll_seconds: Annotated[float, Option(metavar="N", min=0.01, help="The pause between looks.")] = POLL_SECONDS,
    settle_seconds: Annotated[
        float, Option(metavar="N", min=0, help="How long a PDF or TIFF must stay the same before it is taken.")
    ] = SETTLE_SECONDS,
    patience_seconds: Annotated[
        float, Option(metavar="N", min=0, help="How long an unreadable file must stay the same before it is set aside.")
    ] = PATIENCE_SECONDS,
    urgent: Urgent = False,
    *,
    flags: PageFlags,
    database_url: DatabaseUrl = None,
) -> None:
    """Feed the cluster from a hot folder, until stopped."""
    from ..hot_folder.exporter import run_exports
    from ..hot_folder.watcher import Watcher
    from ..inspector import Inspector
    from ..output import check_writable

    options = flags.load_options()
    folder, out = folder.resolve(), out and out.resolve()
    plan = Plan(folder, options.model_dump_json(), out, urgent, poll_seconds, settle_seconds, patience_seconds)
    if not folder.is_dir():
        raise CannotStart(f"{folder} is not a folder: name the one that the scanners write to.")
    if not os.access(folder, os.R_OK | os.W_OK | os.X_OK):
        raise CannotStart(f"{folder} cannot be both read and written, and files must be moved within it.")
    if out == folder:
        raise CannotStart("Exports in the hot folder itself would be taken for scans: choose another --out.")
    if out:
        check_writable(out)

    stop = Event()
    with cluster_database(database_url) as database, closing(Inspector()) as inspector:
        log_to_terminal()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: Thread(target=stop.set).start())  # its lock may be held just now
        if out:
            Thread(target=run_exports, args=(database, str(folder), out, stop, poll_seconds), daemon=True).start()
        say(f"Watching {folder}")
        Watcher(database, plan, inspector).run(stop)
