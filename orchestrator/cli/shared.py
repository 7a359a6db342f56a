"""The flags that several commands take, and their ways of talking to the user."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...models.errors import CannotStart

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from ...models.options import Options
    from ...storage.batches import Batch
    from ...storage.pages import PageRow
    from ...workers.tasks import Broker

LOG_EVERY_SECONDS = 10  # how often progress is told where there is no terminal to draw a bar on

# `readable=False` turns off Typer's own check: a file that cannot be read gets a failed line, and the rest goes on.
Inputs = Annotated[list[Path], Argument(metavar="INPUT", readable=False, help="Scans, or folders of them.")]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder for results, spreadsheets and the report.")]
Images = Annotated[bool, Option("--images", help="Also write each page's clean and fields images.")]
NoRead = Annotated[bool, Option("--no-read", help="Find the structure only, and read no text.")]
Profiles = Annotated[Path | None, Option("--profiles", metavar="DIR", help="Sellers' profiles, from `learn`.")]
Prices = Annotated[
    Path | None, Option("--prices", metavar="FILE", help="A price list, CSV or XLSX, to check orders by.")
]
Words = Annotated[
    Path | None, Option("--words", metavar="FILE", help="More printed words that mark an order's regions.")
]
CardNumbers = Annotated[bool, Option("--card-numbers", help="Give card numbers whole, not masked.")]
Urgent = Annotated[bool, Option("--urgent", help="Overtake the backlog.")]
DatabaseUrl = Annotated[
    str | None,
    Option("--database-url", metavar="URL", envvar="FORMMILL_DATABASE_URL", help="PostgreSQL, or the folder of a run."),
]
BrokerUrl = Annotated[str | None, Option("--broker-url", metavar="URL", envvar="FORMMILL_BROKER_URL", help="Redis.")]
StageSeconds = Annotated[
    float,
    Option(
        "--stage-seconds", metavar="N", min=1, envvar="FORMMILL_STAGE_SECONDS", help="Stop a stage after this long."
    ),
]


def build_options(
    *,
    images: bool = False,
    no_read: bool = False,
    profiles: Path | None = None,
    prices: Path | None = None,
    words: Path | None = None,
    card_numbers: bool = False,
) -> "Options":
    from ...models.options import Options

    loaded = {}
    if profiles or words:
        from ..profiles import load_profiles, load_words

        loaded |= {"profiles": load_profiles(profiles)} if profiles else {}
        loaded |= {"words": load_words(words)} if words else {}
    if prices:
        from ..prices import load_prices

        loaded["prices"] = load_prices(prices)
    return Options(read=not no_read, images=images, card_numbers=card_numbers, **loaded)


def require_database_url(url: str | None) -> str:
    if not url:
        raise CannotStart("No database is set: set FORMMILL_DATABASE_URL to postgresql://user:password@host/name.")
    return url


@contextmanager
def cluster_database(url: str | None, worker_idle_seconds: float | None = None) -> Iterator["Engine"]:
    """The database, checked. If it fails later on, that too becomes one line."""
    from ...storage.database import explained, open_database, open_folder

    url = require_database_url(url)
    folder = "://" not in url and os.path.isdir(url)  # noqa: PTH112 (an empty or overlong name must not raise)
    database = open_folder(Path(url)) if folder else open_database(url, worker_idle_seconds)
    try:
        with explained(database):
            yield database
    finally:
        database.dispose()


def cluster_broker(url: str | None) -> "Broker":
    if not url:
        raise CannotStart("No broker is set: set FORMMILL_BROKER_URL to redis://:password@host:6379/0.")
    from ...workers.tasks import Broker

    broker = Broker(url)
    broker.check()
    return broker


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
