"""Takes whole files into the database, and only then moves them out of the way.

The database knows each file by its bytes, so whatever is stored twice, by two watchers or after a crash, counts once.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from threading import Event
from time import monotonic

from sqlalchemy import Engine

from ...models.errors import CannotStart
from ...storage.database import explained
from ...storage.sql import storable
from ...storage.uploads import FileChanged, Repeat, Upload, store_batch
from ..inspector import Fault, Inspector
from .arrivals import Arrival, Arrivals
from .latecomers import Latecomers
from .plan import Plan
from .shelves import DONE, FAILED, REPEATS, SHELVES, shelve

log = logging.getLogger(__name__)

STACK_GAP_SECONDS = 3.0  # files that come closer together than this are one stack, and so one batch
LONGEST_STACK_SECONDS = 300.0
LONGEST_STACK_FILES = 1000
RETRY_SECONDS = 5.0  # for a file that could not be read or moved


class Watcher:
    def __init__(self, database: Engine, plan: Plan, inspector: Inspector) -> None:
        self._database, self._plan, self._inspector = database, plan, inspector
        ignored = {plan.folder / shelf for shelf in SHELVES} | ({plan.out} if plan.out else set())
        self._arrivals = Arrivals(plan.folder, ignored, plan.settle_seconds)
        self._latecomers = Latecomers()

    def run(self, stop: Event) -> None:
        outage = False
        while not stop.is_set():
            try:
                with explained(self._database):
                    self.poll(monotonic())
                outage = False
            except CannotStart as error:
                if not outage:
                    log.warning("%s Files wait where they are.", error)
                outage = True
            stop.wait(self._plan.poll_seconds)

    def poll(self, now: float) -> None:
        """One pass. Each subfolder, such as one for each scanner, makes batches of its own."""
        self._latecomers.bring_back(now)
        stacks: dict[Path, list[Arrival]] = defaultdict(list)
        for arrival in self._arrivals.look(now):
            if not self._is_refused(arrival, now):
                stacks[arrival.path.parent].append(arrival)
        for arrivals in stacks.values():
            ready = [one for one in arrivals if one.is_settled(now) and self._is_whole(one, now)]
            if ready and not _is_growing(arrivals, ready, now):
                self._take(sorted(ready, key=lambda one: _natural(one.path.name))[:LONGEST_STACK_FILES], now)

    def _is_refused(self, arrival: Arrival, now: float) -> bool:
        """Once a file has stood still for one pass, its headers tell whether it is past a limit."""
        if arrival.measured or now == arrival.changed or arrival.path.is_symlink():
            return False
        arrival.measured = True
        fault = self._inspector.limit_passed(arrival.path)
        if fault and fault.final:
            self._move(arrival, FAILED, now, f"could not be read: {fault.cause}", noted=True)
        elif fault:
            log.warning("%s: %s. It is set aside unless it gets more pages.", self._source(arrival), fault.cause)
        return bool(fault and fault.final)

    def _is_whole(self, arrival: Arrival, now: float) -> bool:
        if arrival.whole:
            return True
        fault = self._fault_of(arrival)
        arrival.whole, arrival.fault = fault is None, fault and fault.cause
        if fault:
            arrival.next_try = now + min(RETRY_SECONDS, self._plan.patience_seconds)
            if fault.past_limit or now - arrival.changed >= self._plan.patience_seconds:
                self._move(arrival, FAILED, now, f"could not be read: {fault.cause}", noted=True)
        return arrival.whole

    def _fault_of(self, arrival: Arrival) -> Fault | None:
        if arrival.path.is_symlink():
            return Fault("it is a link, and only files are taken")
        return self._inspector.fault_of(arrival.path) or (_read_fault(arrival) if arrival.fault else None)

    def _take(self, stack: list[Arrival], now: float) -> None:
        plan, reading = self._plan, []

        def uploads() -> Iterator[Upload]:
            for arrival in stack:
                reading.append(arrival)
                with arrival.path.open("rb") as content:
                    yield Upload(self._source(arrival), content)
                if not arrival.is_unchanged():  # since it was found whole
                    raise FileChanged

        try:
            receipt = store_batch(
                self._database,
                uploads(),
                plan.options,
                name=str(plan.folder),
                origin="watch",
                urgent=plan.urgent,
                once=True,
                export=plan.out is not None,
            )
        except OSError as error:  # nothing was stored, and the next pass goes on without that file
            reading[-1].whole, reading[-1].fault, reading[-1].next_try = False, error.strerror, now + RETRY_SECONDS
            return
        repeats = {repeat.index: repeat for repeat in receipt.repeats}
        for index, arrival in enumerate(stack):
            if index in repeats:
                self._move_repeat(arrival, repeats[index], now)
            else:
                log.info("%s: taken into batch %s", self._source(arrival), receipt.batch_id)
                self._move(arrival, f"{DONE}/{receipt.batch_id}", now)

    def _move_repeat(self, arrival: Arrival, repeat: Repeat, now: float) -> None:
        """If its place among the done files is empty, whoever stored it did not get as far as moving it."""
        shelf, source = f"{DONE}/{repeat.batch_id}", self._source(arrival)
        unmoved = repeat.source == storable(source) and not (self._plan.folder / shelf / source).exists()
        if unmoved and not arrival.left_to_another:  # which may be a live watcher, about to
            arrival.left_to_another, arrival.next_try = True, now + RETRY_SECONDS
            return
        news = f"is a repeat of {repeat.source} in batch {repeat.batch_id}, and was not queued again"
        self._move(arrival, shelf if unmoved else REPEATS, now, news, noted=not unmoved)

    def _move(self, arrival: Arrival, shelf: str, now: float, news: str = "", noted: bool = False) -> None:
        """A file that has changed since it was judged stays, and is judged anew."""
        source = self._source(arrival)
        if not arrival.is_unchanged():
            return
        try:
            moved = shelve(arrival.path, self._plan.folder / shelf / source, f"{source} {news}." if noted else None)
        except OSError as error:
            log.warning("%s: cannot be moved to %s: %s", source, shelf, error.strerror)
            arrival.next_try = now + self._plan.patience_seconds
            return
        self._arrivals.forget(arrival)
        if moved:
            self._latecomers.remember(arrival.path, moved, arrival.version.size, now)
        if moved and news:
            log.warning("%s %s. Moved to %s.", source, news, shelf)

    def _source(self, arrival: Arrival) -> str:
        return arrival.path.relative_to(self._plan.folder).as_posix()


def _read_fault(arrival: Arrival) -> Fault | None:
    """A file that could not be stored must read to its end before it joins a batch again."""
    try:
        with arrival.path.open("rb") as file:
            while file.read(1 << 20):
                pass
    except OSError as error:
        return Fault(str(error.strerror))
    return None


def _is_growing(arrivals: list[Arrival], ready: list[Arrival], now: float) -> bool:
    """Whether the next sheet of the stack is about to be ready. A file that is slow to be written holds up no other."""
    waited = max(now - one.changed - one.quiet_seconds for one in ready)
    if len(ready) >= LONGEST_STACK_FILES or waited >= LONGEST_STACK_SECONDS:
        return False
    return any(
        not one.is_settled(now) and abs(one.first_seen + one.quiet_seconds - now) <= STACK_GAP_SECONDS
        for one in arrivals
        if not one.fault
    )


def _natural(name: str) -> list[tuple[str, int]]:
    """Puts scan2 before scan10."""
    return [(text.casefold(), int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]*)", name)]
