"""The public Python API: a path or an array in, results out, with no database and no other process."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ..models.arrays import Array
from ..models.errors import CannotStart, UnreadableScan
from ..models.options import Options
from ..models.result import PageResult
from ..models.scan import Scan
from ..storage.sql import storable
from ..workers.decode import count_pages, decode_page, scan_from_array
from ..workers.whole_page import PageFailed, run_page
from .prices import load_prices
from .profiles import load_profiles, load_words

__all__ = [
    "CannotStart",
    "Options",
    "PageResult",
    "load_prices",
    "load_profiles",
    "load_words",
    "process_array",
    "process_file",
]


def process_file(file: str | os.PathLike[str] | bytes, options: Options | None = None) -> Iterator[PageResult]:
    """The result of each page of a scan, given by its path or its content, as each is computed.

    Bad input raises nothing: as in results.jsonl, it gives a result whose `status` is "failed".
    """
    scan, source = (file, "") if isinstance(file, bytes) else (Path(file), storable(os.fspath(file)))
    try:
        count = count_pages(scan)
    except UnreadableScan as error:
        yield PageResult(source=source, status="failed", error=str(error), document=1)
        return
    document = 0
    for number in range(1, count + 1):
        result = _process(partial(decode_page, scan, number), options)
        document += result.separator or not document
        yield result.model_copy(update={"source": source, "page": number, "document": document})


def process_array(
    pixels: Array, dpi: float | tuple[float, float] | None = None, options: Options | None = None
) -> PageResult:
    """The result of one page of grey, RGB or RGBA pixels. Without `dpi`, the resolution is estimated."""
    return _process(partial(scan_from_array, pixels, dpi), options)


def _process(decode: Callable[[], Scan], options: Options | None) -> PageResult:
    try:
        return run_page(decode, options or Options())[0].result
    except PageFailed as failure:
        return PageResult(status="failed", error=str(failure))
