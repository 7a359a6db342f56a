"""The main job on one machine. The pool's processes decode, compute and record; the parent only hands out pages."""

import fcntl
import hashlib
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Engine

from ..models.errors import CannotStart, UnreadableScan
from ..models.options import Options
from ..models.stages import STAGE_NAMES
from ..storage import queue
from ..storage.batches import Batch, get_batch
from ..storage.database import explained, open_folder
from ..storage.dispatch import next_ready
from ..storage.pages import PageRow, list_pages
from ..storage.progress import read_backlog
from ..storage.runs import RunFile, RunPage, pending_pages, plan_run, record_failure, record_page
from ..workers.decode import PastLimit, count_pages, decode_page
from ..workers.whole_page import OUT_OF_MEMORY, PageFailed, blamed, run_page
from .intake import open_scan
from .output import check_writable, export_pages, export_spreadsheets, writing
from .pool import Lost, Pool, announce
from .settings import FAILURES_SHOWN, STAGE_SECONDS, importing, release

if TYPE_CHECKING:
    from ..workers.runner import Runner

LOCK = ".lock"
FOLDER_LEASE_SECONDS = 10

Progress = Callable[[str, int, int], None]  # what is being done, how much of it is, and of how much


@dataclass(frozen=True)
class Summary:
    batch: Batch
    kept: int  # pages that an earlier run had done
    failures: list[PageRow]  # the first few


def run_files(
    files: Sequence[str],
    folder: Path,
    options: Options,
    workers: int,
    stage_seconds: float = STAGE_SECONDS,
    progress: Progress = lambda *_: None,
) -> Summary:
    """Do every page of these files that the folder lacks, and export them all."""
    check_writable(folder)
    with _locked(folder), explained(database := _database(folder)):
        # SQLite's connections must not cross a fork.
        pool = partial(Pool, size=workers, step_seconds=stage_seconds, before_start=database.dispose)
        try:
            with pool(_survey) as surveyors:
                surveyed = _survey_all(surveyors, files, progress)
            as_json = options.model_dump_json()
            batch = _batch(database, plan_run(database, surveyed, as_json, _recipe(as_json)))
            del surveyed
            if batch.pending:
                with importing():  # before the fork, so that the processes share the stages
                    import_module("..workers.graph", __package__)
            with pool(partial(_do_page, folder, batch.id, options)) as processes:
                _do_all(processes, database, batch, files, progress)
            progress("Writing", 0, 0)
            with pool(partial(_export, folder, batch.id), step_seconds=None) as exporters:
                for _, answer in exporters.run([export_pages, export_spreadsheets]):
                    if isinstance(answer, Lost):
                        raise CannotStart(f"Cannot write to {folder}: {answer.cause}. Run the command again.")
            return Summary(
                _batch(database, batch.id), batch.done, list_pages(database, batch.id, "failed", FAILURES_SHOWN)
            )
        finally:
            database.dispose()
            _database.cache_clear()


def work_off(folder: Path, stage_seconds: float = STAGE_SECONDS) -> None:
    """Finish what was uploaded to a run's folder or retried there, stage by stage as the cluster would."""
    database = open_folder(folder)
    try:
        with Pool(partial(_do_stage, folder), 1, stage_seconds, fork=False) as pool:
            while read_backlog(database):
                queue.expire_leases(database)
                if ticket := next_ready(database):
                    for (_, task), answer in pool.run([(ticket, f"{os.getpid()}-{time.time_ns()}")]):
                        if isinstance(answer, Lost):
                            queue.abandon_task(database, ticket.page_id, task, answer.cause)
                else:
                    time.sleep(0.5)  # another process has it, or had it and its lease is running out
    finally:
        database.dispose()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system lifts this lock when the process ends, however it ends."""
    with writing(folder):
        file = (folder / LOCK).open("w")
    with file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise CannotStart(f"Another run is using {folder}: wait for it to end, or choose another --out.") from None
        yield


@cache
def _database(folder: Path) -> Engine:
    return open_folder(folder, create=True)


def _batch(database: Engine, batch_id: str) -> Batch:
    if batch := get_batch(database, batch_id):
        return batch
    raise CannotStart("The run's batch was purged while it ran: run the command again.")


def _recipe(options: str) -> str:
    return hashlib.sha256(f"{release()} {options}".encode()).hexdigest()[:32]


def _survey_all(pool: Pool[str, RunFile], files: Sequence[str], progress: Progress) -> list[RunFile]:
    surveyed: dict[str, RunFile] = {}
    for file, answer in pool.run(files):
        if isinstance(answer, Lost):
            answer = RunFile(file, _absolute(file), error=f"the file could not be opened: {answer.cause}")
        surveyed[file] = answer
        progress("Opening", len(surveyed), len(files))
    return [surveyed[file] for file in files]


def _survey(file: str) -> RunFile:
    """A file that is past a limit is not even read for its digest."""
    found = RunFile(file, _absolute(file))
    try:
        with blamed(STAGE_NAMES[0]), open_scan(Path(file)) as content:
            try:
                found = replace(found, pages=count_pages(Path(file)))
            except PastLimit:
                raise
            except UnreadableScan as error:
                found = replace(found, error=str(error))
            try:
                sha256 = hashlib.file_digest(content, "sha256").hexdigest()  # pyright: ignore[reportArgumentType]
            except OSError as error:
                raise UnreadableScan(f"the file cannot be read: {str(error.strerror).lower()}") from error
            return replace(found, sha256=sha256, size=content.tell())
    except (PageFailed, MemoryError) as error:
        return RunFile(file, _absolute(file), error=str(error) or OUT_OF_MEMORY)


def _absolute(file: str) -> bytes:
    return os.fsencode(Path(file).absolute())


def _do_all(
    pool: Pool[tuple[RunPage, str], None], database: Engine, batch: Batch, files: Sequence[str], progress: Progress
) -> None:
    """A page whose process died gets a second try at the end, alone, in case it was only memory that ran short."""
    finished, again = batch.done + batch.failed, []
    progress("Reading", finished, batch.pages)
    for job, answer in pool.run((page, files[page.position]) for page in pending_pages(database, batch.id)):
        if isinstance(answer, Lost):
            again.append(job)
        else:
            progress("Reading", finished := finished + 1, batch.pages)
    for job in again:
        for (page, _), answer in pool.run([job]):
            if isinstance(answer, Lost):
                error = f"the {answer.step or STAGE_NAMES[0]} stage failed 2 times: {answer.cause}"
                record_failure(database, batch.id, page.id, error)
            progress("Reading", finished := finished + 1, batch.pages)


def _do_page(folder: Path, batch_id: str, options: Options, job: tuple[RunPage, str]) -> None:
    page, file = job
    with explained(database := _database(folder)):
        try:
            outcome, seconds = run_page(lambda: decode_page(Path(file), page.number), options, announce)
        except (PageFailed, MemoryError) as error:
            record_failure(database, batch_id, page.id, str(error) if isinstance(error, PageFailed) else OUT_OF_MEMORY)
        else:
            record_page(database, page.id, seconds, outcome.result, outcome.pictures, outcome.to_source.tolist())


def _export(folder: Path, batch_id: str, part: Callable[[Engine, str, Path], None]) -> None:
    with explained(database := _database(folder)):
        part(database, batch_id, folder)


@cache
def _runner(folder: Path) -> "Runner":
    from ..workers.runner import Runner

    return Runner(_database(folder), "serve", FOLDER_LEASE_SECONDS)


def _do_stage(folder: Path, job: tuple[queue.Ticket, str]) -> None:
    ticket, task = job
    _runner(folder).run_stage(ticket.page_id, ticket.stage, task)
