"""Writes a batch into a folder: results.jsonl, its images, the spreadsheets and the report."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
from sqlalchemy import Engine

from ..models.errors import CannotStart
from ..models.result import Images
from ..storage.artifacts import get_pictures
from ..storage.results import stream_results
from ..workers.assemble import Outcome
from .corrections import corrected
from .exports import write_exports
from .intake import OWN_IMAGE
from .report import write_report

RESULTS = "results.jsonl"
IMAGES = "pages"
MAX_STEM_BYTES = 120  # file systems allow 255 for a name


def outcomes(database: Engine, batch_id: str, pictures: bool = True) -> Iterator[Outcome]:
    """A batch's finished pages in input order. Every export is made from these."""
    for page in corrected(database, batch_id, stream_results(database, batch_id)):
        to_source = np.eye(3) if page.to_source is None else np.array(page.to_source)
        shown = pictures and page.result.status == "done"  # a page that failed late on the cluster has its preview
        yield Outcome(page.result, get_pictures(database, page.id) if shown else {}, to_source)


def result_lines(database: Engine, batch_id: str) -> Iterator[bytes]:
    """The lines of results.jsonl, without `images`."""
    return (_line(page) for page in outcomes(database, batch_id, pictures=False))


def export_batch(database: Engine, batch_id: str, folder: Path) -> None:
    """Write everything, one page in memory at a time. Raises `CannotStart` if the folder cannot take it."""
    export_pages(database, batch_id, folder)
    export_spreadsheets(database, batch_id, folder)


def export_pages(database: Engine, batch_id: str, folder: Path) -> None:
    with writing(folder):
        write_report(_write_results(_write_images(outcomes(database, batch_id), folder), folder), folder)


def export_spreadsheets(database: Engine, batch_id: str, folder: Path) -> None:
    with writing(folder):
        write_exports((page.result for page in outcomes(database, batch_id, pictures=False)), folder)


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Make a folder, and put any failure to write there into one line."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else (error.strerror or str(error)).lower()
        raise CannotStart(f"Cannot write to {folder}: {cause}. Mend that or choose another --out.") from error


def check_writable(folder: Path) -> None:
    """Find out before the work, and not after it."""
    with writing(folder), tempfile.TemporaryFile(dir=folder):
        pass


def _line(page: Outcome) -> bytes:
    """Some readers split lines at these three characters too, which JSON allows in a string."""
    text = page.result.model_dump_json()
    if not text.isascii():
        text = re.sub("[\x85\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)
    return text.encode() + b"\n"


def _write_results(pages: Iterable[Outcome], folder: Path) -> Iterator[Outcome]:
    """Passes the pages on. The file takes the place of the last one only when it is whole."""
    unfinished = folder / f"{RESULTS}.part"
    try:
        with unfinished.open("wb") as file:
            for page in pages:
                file.write(_line(page))
                yield page
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(folder / RESULTS)
    finally:
        unfinished.unlink(missing_ok=True)


def _write_images(pages: Iterable[Outcome], folder: Path) -> Iterator[Outcome]:
    """Passes the pages on with their `images` filled in, and then removes those that only an earlier export had."""
    taken: dict[str, int] = {}
    for page in pages:
        if "clean.png" in page.pictures:
            stem = _free_stem(page.result.source, page.result.page, taken)
            (folder / IMAGES).mkdir(exist_ok=True)
            paths = {kind: f"{IMAGES}/{stem}.{kind}.png" for kind in ("clean", "fields")}
            for kind, path in paths.items():
                (folder / path).write_bytes(page.pictures[f"{kind}.png"])
            images = Images(**paths, to_source=page.to_source.tolist())
            page = replace(page, result=page.result.model_copy(update={"images": images}))
        yield page
    with suppress(FileNotFoundError, NotADirectoryError):
        for path in (folder / IMAGES).iterdir():
            if OWN_IMAGE.fullmatch(path.name) and path.name.partition(".")[0].casefold() not in taken:
                path.unlink()


def _free_stem(source: str, number: int, taken: dict[str, int]) -> str:
    """Such as 0042-1, or 0042_2-1 for a namesake. Names that differ only in case are one name on many disks."""
    name = re.sub(r"[^\w-]+", "_", PurePath(source).stem).encode()[:MAX_STEM_BYTES].decode(errors="ignore")
    stem = plain = f"{name}-{number}"
    while stem.casefold() in taken:
        taken[plain.casefold()] += 1
        stem = f"{name}_{taken[plain.casefold()]}-{number}"
    taken[stem.casefold()] = 1
    return stem
