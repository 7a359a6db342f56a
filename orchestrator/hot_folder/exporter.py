"""Exports each finished batch of a hot folder, so that it appears whole or not at all."""

import logging
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from threading import Event, Thread

from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from ...models.errors import CannotStart
from ...storage.batches import get_batch
from ...storage.database import explained
from ...storage.duties import Duty, keep_duty, settle_duty, take_duty
from ..output import export_batch

log = logging.getLogger(__name__)

HELD_FOR = timedelta(seconds=12)  # and renewed; after this, a killed watcher's export is taken up again
UNFINISHED = ".unfinished"  # in the output folder, since a rename works only within one file system


def run_exports(database: Engine, name: str, out: Path, stop: Event, poll_seconds: float) -> None:
    """Export the batches of this name as they end, until `stop` is set."""
    told = ""
    while not stop.wait(poll_seconds):
        try:
            with explained(database):
                while not stop.is_set() and export_next(database, name, out):
                    told = ""
        except Exception as error:  # the export stays owed, and the thread must live to do it
            if str(error) != told:
                log.warning("Exports wait: %s", error, exc_info=not isinstance(error, CannotStart | OSError))
            told = str(error)


def export_next(database: Engine, name: str, out: Path) -> bool:
    """False if none is owed."""
    duty = take_duty(database, "export", HELD_FOR, name)
    if duty is None:
        return False
    with _done_after(database, duty):
        batch = get_batch(database, duty.batch_id)
        scratch = _fresh_scratch(out, duty.batch_id)
        export_batch(database, duty.batch_id, scratch / "new")
        if batch == get_batch(database, duty.batch_id):  # else it was retried meanwhile, and is owed again
            _publish(scratch, out / duty.batch_id)
            log.info("batch %s: exported to %s", duty.batch_id, out / duty.batch_id)
        shutil.rmtree(scratch)
    with suppress(OSError):
        scratch.parent.rmdir()
    return True


@contextmanager
def _done_after(database: Engine, duty: Duty) -> Iterator[None]:
    """Holds the duty for as long as the block takes, and settles it unless the block fails."""
    ended = Event()

    def hold() -> None:
        nonlocal duty
        while not ended.wait(HELD_FOR.total_seconds() / 4):
            with suppress(DBAPIError):
                duty = keep_duty(database, duty, HELD_FOR)

    holder = Thread(target=hold, daemon=True)
    holder.start()
    try:
        yield
    finally:
        ended.set()
        holder.join()
    settle_duty(database, duty)


def _fresh_scratch(out: Path, batch_id: str) -> Path:
    """Earlier attempts are renamed before they are cleared, so that one that still runs cannot publish a part."""
    scratch = out / UNFINISHED / f"{batch_id}-{secrets.token_hex(4)}"
    earlier = list(scratch.parent.glob(f"{batch_id}-*"))
    (scratch / "new").mkdir(parents=True)
    (scratch / "ours").touch()
    for attempt in earlier:
        shutil.rmtree(attempt.rename(scratch / attempt.name))
    return scratch


def _publish(scratch: Path, place: Path) -> None:
    """An export from before a retry is replaced as a whole."""
    for path in scratch.rglob("*"):
        if path.is_file():
            with path.open("r+b") as file:
                os.fsync(file.fileno())
    (scratch / "ours").unlink()  # fails if another watcher has taken over
    with suppress(FileNotFoundError):
        place.rename(scratch / "old")
    (scratch / "new").rename(place)
