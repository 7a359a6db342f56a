"""Results as spreadsheets: fields, tables, orders, and a row a page for each profile that names fields."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from ...models.result import PageResult
from .fields import FieldsExport, ProfilesExport
from .orders import OrdersExport
from .staging import staged
from .tables import write_tables

__all__ = ["write_exports"]


def write_exports(results: Iterable[PageResult], folder: Path) -> None:
    """Write every spreadsheet in one pass over the results, with one page in memory at a time.

    They replace those of an earlier export into this folder, and only once all are written.
    """
    with staged(folder) as staging, ExitStack() as files:
        exports = [FieldsExport(staging, files), OrdersExport(staging, files), ProfilesExport(staging, files)]
        for number, result in enumerate(results, 1):
            for export in exports:
                export.add(result)
            write_tables(result, number, staging)
