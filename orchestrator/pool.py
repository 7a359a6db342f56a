"""A pool of processes that knows which job a dead one was doing.

The standard library's pools lose every job in hand when one process dies, and cannot stop one that hangs.
"""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, Self, TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_note: Any = None  # in a pool's process: memory shared with the parent, which outlasts a crash


@dataclass(frozen=True)
class Lost:
    """A job whose process died or was stopped."""

    cause: str
    step: str  # the last that it announced


def announce(step: str) -> None:
    """Tell the parent what this process is starting on. It also starts the time limit anew."""
    _note.value = step.encode()


def count_cores() -> int:
    """Those that this process may use, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as limit:  # noqa: PTH123
        quota, period = map(int, limit.read().split())
        cores = min(cores, -(-quota // period))
    return cores


class Pool(Generic[Job, Answer]):
    """Processes start when first needed, and each does one job at a time. What `work` raises is raised here."""

    def __init__(
        self,
        work: Callable[[Job], Answer],
        size: int,
        step_seconds: float | None = None,
        before_start: Callable[[], None] = lambda: None,
        fork: bool = True,
    ) -> None:
        self._work, self._size, self._step_seconds, self._before_start = work, size, step_seconds, before_start
        # Forking shares all that is imported, but is unsafe on macOS, and in a process with threads at work.
        self._context: Any = multiprocessing.get_context("fork" if fork and os.uname().sysname == "Linux" else "spawn")
        self._processes: list[_Process] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.stop()

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Answer | Lost]]:
        """Each job with its answer, as they finish. Jobs are drawn only as processes come free."""
        waiting = iter(jobs)
        self._hand_out(waiting)
        while busy := [process for process in self._processes if process.busy]:
            ready = wait([process.pipe for process in busy], timeout=0.5)
            ended = [process for process in busy if process.pipe in ready or process.overdue(self._step_seconds)]
            answers = [(process.job, process.answer(self._step_seconds)) for process in ended]
            self._hand_out(waiting)
            yield from answers

    def _hand_out(self, jobs: Iterator[Job]) -> None:
        self._processes = [process for process in self._processes if process.busy or process.alive()]
        while sum(process.busy for process in self._processes) < self._size and (job := next(jobs, None)) is not None:
            free = next((process for process in self._processes if not process.busy), None)
            if free is None:
                self._before_start()
                self._processes.append(free := _Process(self._context, self._work))
            free.give(job)


class _Process:
    def __init__(self, context: Any, work: Callable[[Any], Any]) -> None:
        self.pipe, theirs = context.Pipe()
        self.note = context.RawArray("c", 32)
        self.process = context.Process(target=_serve, args=(work, theirs, self.note, os.getpid()), daemon=True)
        self.process.start()
        theirs.close()
        self.job: Any = None
        self.busy, self.step, self.since = False, b"", 0.0

    def give(self, job: Any) -> None:
        self.note.value = self.step = b""
        self.busy, self.job, self.since = True, job, time.monotonic()
        with suppress(OSError):  # if it has just died, the answer will say so
            self.pipe.send(job)

    def overdue(self, seconds: float | None) -> bool:
        if self.note.value != self.step:
            self.step, self.since = self.note.value, time.monotonic()
        return seconds is not None and time.monotonic() - self.since > seconds

    def answer(self, seconds: float | None) -> Any:
        self.busy = False
        if not self.pipe.poll():
            self.stop()
            return Lost(f"it took more than {seconds:g} seconds", self.note.value.decode())
        try:
            answer, error = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            code = self.process.exitcode
            how = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit code {code}"
            return Lost(f"its process crashed ({how})", self.note.value.decode())
        if error:
            raise error
        return answer

    def alive(self) -> bool:
        return self.process.is_alive()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


def _serve(work: Callable[[Any], Any], pipe: Connection, note: Any, parent: int) -> None:
    global _note
    _note = note
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and is the parent's to handle
    _die_with_parent()
    # A forked process holds the parent's end of its own pipe too, so the parent's death does not close it.
    while os.getppid() == parent:
        with suppress(EOFError, BrokenPipeError):
            if pipe.poll(1):
                job = pipe.recv()
                try:
                    pipe.send((work(job), None))
                except Exception as error:
                    pipe.send((None, error))


def _die_with_parent() -> None:
    """On Linux, a killed run leaves nothing behind that could still write to its folder."""
    import ctypes

    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
