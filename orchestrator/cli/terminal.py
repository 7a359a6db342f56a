"""The commands' ways of talking to the user."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...storage.batches import Batch
    from ...storage.pages import PageRow

LOG_EVERY_SECONDS = 10  # how often progress is told where there is no terminal to draw a bar on


def say(line: str) -> None:
    """One line for a person, on standard error."""
    print(printable(line), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """A file's name cannot break a line or steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("ch") else "s")


def describe_failures(batch: "Batch", failures: Sequence["PageRow"]) -> list[str]:
    lines = [printable(f"failed: {page.source}, page {page.number}: {page.error}") for page in failures]
    return lines + ([f"... and {batch.failed - len(failures):,} more"] if batch.failed > len(failures) else [])


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A function to call with what is being done, how much of it is, and of how much."""
    told = time.monotonic()
    if not sys.stderr.isatty():

        def log(doing: str, done: int, total: int) -> None:
            nonlocal told
            if total and time.monotonic() - told > LOG_EVERY_SECONDS:
                told = time.monotonic()
                say(f"{doing}: {done:,} of {total:,}")

        yield log
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    # Drawn by hand and not by Rich's thread, since the caller forks.
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True) as bar:

        def draw(doing: str, done: int, total: int) -> None:
            nonlocal told
            if not bar.tasks or bar.tasks[0].description != doing:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(doing, total=total or None, completed=done)
            elif time.monotonic() - told > 0.1:
                told = time.monotonic()
                bar.update(bar.task_ids[0], completed=done, total=total or None, refresh=True)

        yield draw
