"""Checks files in a process of its own, so that one that crashes or hangs a decoder cannot stop the watcher."""

import multiprocessing
import signal
from multiprocessing.connection import Connection
from pathlib import Path

from ...models.errors import UnreadableScan

TIMEOUT_SECONDS = 120


class Inspector:
    def __init__(self) -> None:
        self._start()

    def fault_of(self, path: Path) -> str | None:
        """Why a file cannot be taken as it is now, or None if it is whole and can be opened."""
        if not self._process.is_alive():
            self._restart()
        try:
            self._pipe.send(path)
            if self._pipe.poll(TIMEOUT_SECONDS):
                return self._pipe.recv()
            fault = f"opening it took more than {TIMEOUT_SECONDS} seconds"
        except (EOFError, OSError):
            fault = "the decoder crashed on it"
        self._restart()
        return fault

    def close(self) -> None:
        self._pipe.close()
        self._process.kill()
        self._process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_answer, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    def _restart(self) -> None:
        self.close()
        self._start()


def _answer(pipe: Connection) -> None:
    """Ends when the watcher's end of the pipe closes, as it does even after a kill."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        while True:
            pipe.send(_fault_of(pipe.recv()))
    except (EOFError, OSError):
        return


def _fault_of(path: Path) -> str | None:
    from ...workers.decode import check_whole, count_pages  # the watcher itself needs no decoder

    if path.is_symlink():
        return "it is a link, and only files are taken"
    try:
        count_pages(path)
        check_whole(path)
    except UnreadableScan as error:
        return str(error)
    except MemoryError:
        return "there was not enough memory to open it"
    return None
