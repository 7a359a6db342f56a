"""Checks files in a process of its own, so that one that crashes or hangs a decoder cannot stop whoever takes it in."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from ..models.errors import UnreadableScan
from .pool import Lost, Pool

TIMEOUT_SECONDS = 120


@dataclass(frozen=True)
class Fault:
    cause: str
    past_limit: bool = False
    final: bool = False  # nothing that is added to the file can mend it


class Inspector:
    """Its process starts with the first file. Threads may share it."""

    def __init__(self) -> None:
        self._closing = ExitStack()
        # One thread of its own, since the process is killed when the thread that started it ends.
        self._asker = self._closing.enter_context(ThreadPoolExecutor(1))
        self._pool = self._closing.enter_context(Pool(_find_fault, 1, TIMEOUT_SECONDS, fork=False))

    def fault_of(self, path: Path) -> Fault | None:
        """Why a file cannot be taken as it is now, or None if it is whole and can be opened."""
        return self._ask(path, whole=True)

    def limit_passed(self, path: Path) -> Fault | None:
        """From its headers alone. Any other fault is left to whoever decodes it."""
        fault = self._ask(path, whole=False)
        return fault if fault and fault.past_limit else None

    def close(self) -> None:
        self._closing.close()

    def _ask(self, path: Path, whole: bool) -> Fault | None:
        ((_, answer),) = self._asker.submit(list, self._pool.run([(path, whole)])).result()
        return Fault(f"the file could not be opened: {answer.cause}") if isinstance(answer, Lost) else answer


def _find_fault(job: tuple[Path, bool]) -> Fault | None:
    # Only this process needs the decoders.
    from ..workers.decode import PageTooLarge, PastLimit, check_whole, count_pages, holds_pages

    path, whole = job
    try:
        try:
            count_pages(path)
        except PastLimit as error:
            more_may_come = isinstance(error, PageTooLarge) and holds_pages(path)
            return Fault(str(error), past_limit=True, final=not more_may_come)
        if whole:
            check_whole(path)
    except UnreadableScan as error:
        return Fault(str(error))
    except MemoryError:
        return Fault("there was not enough memory to open it")
    return None
