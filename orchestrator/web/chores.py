"""What the server does between requests."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from threading import Event, Thread

from sqlalchemy import Engine

from ...models.errors import CannotStart
from ...storage.database import explained
from ...storage.progress import read_backlog
from ..corrections import count_redone_pages
from .service import Service
from .webhook import send_webhooks

log = logging.getLogger(__name__)

PAUSE_SECONDS = 0.5
PAUSE_AFTER_FAULT_SECONDS = 5


@contextmanager
def doing_chores(service: Service) -> Iterator[None]:
    """Each has a thread, so that a slow webhook holds nothing else up. Any may be cut short without loss."""
    chores = [partial(count_redone_pages, service.database)]
    if webhook := service.settings.webhook:
        chores.append(partial(send_webhooks, service.database, webhook))
    if folder := service.settings.folder:
        chores.append(partial(_do_pages, service.database, folder))
    stop = Event()
    for chore in chores:
        Thread(target=_repeat, args=(chore, service, stop), daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def _repeat(chore: Callable[[], None], service: Service, stop: Event) -> None:
    pause, told = 0.0, ""
    while not stop.wait(pause):
        try:
            with explained(service.database):
                chore()
            pause, told = PAUSE_SECONDS, ""
        except Exception as error:  # the thread must outlive whatever one round meets
            if str(error) != told and not stop.is_set():
                log.warning("%s", error, exc_info=not isinstance(error, CannotStart))
            pause, told = PAUSE_AFTER_FAULT_SECONDS, str(error)


def _do_pages(database: Engine, folder: Path) -> None:
    """A run's folder has no workers, so uploads and retries are done here."""
    if read_backlog(database):
        from ..local import work_off  # loads every stage, which a server that only shows results never needs

        work_off(folder)
