"""Does one stage of one page from the database's queue, under a lease."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from ..models.options import Options
from ..models.scan import Scan
from ..models.stages import SPLIT, STAGE_NAMES, stage_names
from ..storage import queue
from ..storage.artifacts import SOURCE, get_artifacts
from ..storage.batches import get_option_set, load_options
from ..storage.database import Database, DatabaseError, patiently
from ..storage.dispatch import Broker, dispatch
from ..storage.queue import Claim, Ticket
from ..storage.uploads import whole_file
from ..storage.values import pack, unpack
from .decode import count_pages, decode_page, split_pages
from .graph import STAGES, Values, pictures_among
from .whole_page import OUT_OF_MEMORY, PageFailed, blamed

CUT_PAGES, CUT_BYTES = 20, 16 << 20  # a split commits when it has this many of either
OPTIONS_KEPT = 4

log = logging.getLogger(__name__)


class Runner:
    """Does stages from the database's queue. It may be made before a fork, if each child then calls `forked`."""

    def __init__(self, database: Database, worker: str, lease_seconds: float) -> None:
        self.database, self.worker, self.lease_seconds = database, worker, lease_seconds
        self._options = lru_cache(OPTIONS_KEPT)(self._load_options)
        self._parsed: dict[str, Options] = {}  # by option set: with many profiles they are slow to parse
        self._last: tuple[tuple[int, float] | None, Values] = (None, {})

    def forked(self) -> None:
        self.database.dispose(close=False)  # the connections are the parent's

    def run_stage(self, page_id: int, stage: str, task: str) -> Ticket | None:
        """Do one stage if it is still to be done. Returns the ticket for the page's next one."""
        claim = patiently(
            lambda: queue.claim_stage(self.database, page_id, stage, self.worker, task, self.lease_seconds)
        )
        if claim is None:
            return None
        with self._renewing(claim):
            try:
                with blamed(stage, DatabaseError):
                    return patiently(lambda: self._split(claim)) if stage == SPLIT else self._compute(claim)
            except PageFailed as failure:
                cause = str(failure)
                log.warning("Page %s failed: %s", page_id, cause)
                patiently(lambda: queue.fail(self.database, claim, cause))
            except MemoryError:  # Celery would shut the whole worker down
                self.abandon(page_id, task, OUT_OF_MEMORY)
        return None

    def abandon(self, page_id: int, task: str, cause: str) -> None:
        """Spare a dead task's page the wait for its lease to run out."""
        with suppress(DatabaseError):
            queue.abandon_task(self.database, page_id, task, cause)

    def reconcile(self, broker: Broker) -> None:
        queue.expire_leases(self.database)
        dispatch(self.database, broker)

    def _compute(self, claim: Claim) -> Ticket | None:
        start = time.process_time()
        values = self._recall(claim)
        patiently(lambda: self._load(claim, values))
        gave = STAGES[claim.stage].run(values)
        if outcome := gave.get("outcome"):
            found = (outcome.result, outcome.pictures, outcome.to_source.tolist())
            return patiently(lambda: queue.finish(self.database, claim, time.process_time() - start, *found))
        names = stage_names(values["options"].read)
        pictures = pictures_among(gave)
        packed = {name: pack(value) for name, value in gave.items() if name not in pictures} | pictures
        values.pop("scan", None)
        return self._advance(claim, start, packed, names[names.index(claim.stage) + 1], values | gave)

    def _advance(
        self, claim: Claim, start: float, packed: dict[str, bytes], successor: str, values: Values
    ) -> Ticket | None:
        seconds = time.process_time() - start
        if ticket := patiently(lambda: queue.advance(self.database, claim, seconds, packed, successor)):
            self._last = ((claim.page_id, claim.queued_at), values)
        return ticket

    def _recall(self, claim: Claim) -> Values:
        """Under a backlog the next stage mostly comes to the process that is free, which still has the page's values.

        Only values that were committed are kept, and those never change until a retry queues the page anew.
        """
        (page, values), self._last = self._last, (None, {})
        return values if page == (claim.page_id, claim.queued_at) else {}

    def _load(self, claim: Claim, values: Values) -> None:
        """Add what the stage needs and `values` lacks."""
        values["options"] = self._options(claim.batch_id)
        if claim.stage == STAGE_NAMES[0]:
            values["scan"] = self._decode(claim, values.pop(SOURCE, None))
        elif lacking := set(STAGES[claim.stage].needs) - values.keys():
            values |= {
                name: unpack(data) for name, data in get_artifacts(self.database, claim.page_id, lacking).items()
            }

    def _decode(self, claim: Claim, one_page: bytes | None) -> Scan:
        if one_page := one_page or get_artifacts(self.database, claim.page_id, [SOURCE]).get(SOURCE):
            return decode_page(one_page, 1)
        with whole_file(self.database, claim.file_id) as file:
            return decode_page(file, claim.number)

    def _load_options(self, batch_id: str) -> Options:
        option_set = get_option_set(self.database, batch_id)
        options = self._parsed.pop(option_set, None) or Options.model_validate_json(
            load_options(self.database, batch_id)
        )
        self._parsed = dict([*self._parsed.items(), (option_set, options)][-OPTIONS_KEPT:])
        return options

    def _split(self, claim: Claim) -> Ticket | None:
        """A file's other pages start as they are cut, and a second attempt leaves those alone."""
        start = time.process_time()
        with whole_file(self.database, claim.file_id) as file:
            if (count := count_pages(file)) > 1:
                uncut = {1: claim.page_id} | queue.list_uncut(self.database, claim, count)
                # If cutting is what kills the process, only the page at fault should fail: leave them all uncut.
                cuts = _cut(file, uncut) if claim.attempt < queue.MAX_ATTEMPTS else [dict.fromkeys(uncut.values())]
                for some in cuts:
                    if not queue.release_cut(self.database, claim, some):
                        return None
        return self._advance(
            claim, start, {}, STAGE_NAMES[0], {SOURCE: file} if count == 1 and isinstance(file, bytes) else {}
        )

    @contextmanager
    def _renewing(self, claim: Claim) -> Iterator[None]:
        """While this process lives, so does its lease: a short lease need not fear a slow page."""
        finished = threading.Event()

        def renew() -> None:
            while not finished.wait(self.lease_seconds / 3):
                with suppress(DatabaseError):
                    queue.renew_lease(self.database, claim, self.lease_seconds)

        threading.Thread(target=renew, daemon=True).start()
        try:
            yield
        finally:
            finished.set()


def _cut(file: Path | bytes, page_ids: dict[int, int]) -> Iterator[dict[int, bytes | None]]:
    """One-page files by page id, a few at a time. A page that cannot be cut tells its fault when it is decoded."""
    some: dict[int, bytes | None] = {}
    for number, page in enumerate(split_pages(file), 1):
        if number in page_ids:
            some[page_ids[number]] = page if isinstance(page, bytes) else None
        if len(some) >= CUT_PAGES or sum(len(data or b"") for data in some.values()) >= CUT_BYTES:
            yield some
            some = {}
    yield some
