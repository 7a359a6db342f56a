"""Fields: a row for each, and a row a page for the fields that a profile names."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ...models.result import PageResult
from .sheets import CsvFile, Listing, workbook
from .staging import Staging, safe_stem

PAGE_COLUMNS = ("source", "page", "document")


def page_entries(result: PageResult) -> tuple[str, int, int | None]:
    return result.source, result.page, result.document


class FieldsExport:
    def __init__(self, staging: Staging, files: ExitStack) -> None:
        self._csv = files.enter_context(closing(CsvFile(staging.file("fields.csv"))))
        self._csv.add((*PAGE_COLUMNS, "field", "name", "label", "value", "kind", "confidence"))

    def add(self, result: PageResult) -> None:
        for one in result.fields:
            self._csv.add((*page_entries(result), one.id, one.name, one.label, one.value, one.kind, one.confidence))


@dataclass
class _Spool:
    path: Path
    stem: str
    names: dict[str, None] = field(default_factory=dict)  # in the order of first sight


class ProfilesExport:
    """Rows wait on disk until the end, as a batch may hold more profiles than a process may have open files."""

    def __init__(self, staging: Staging, files: ExitStack) -> None:
        self._staging = staging
        self._spools: dict[str, _Spool] = {}
        files.enter_context(self._written_at_end())

    def add(self, result: PageResult) -> None:
        named = [one for one in result.fields if one.name]
        if not (result.profile and named):
            return
        values = {one.name or "": one.value for one in named}
        spool = self._spools.get(result.profile) or self._start(result.profile)
        spool.names |= dict.fromkeys(values)
        with spool.path.open("a") as file:
            print(json.dumps([page_entries(result), values, min(one.confidence for one in named)]), file=file)

    def _start(self, profile: str) -> _Spool:
        stem, count = f"profile-{safe_stem(profile)}", len(self._spools) + 1
        while any(spool.stem.casefold() == stem.casefold() for spool in self._spools.values()):
            stem += f"-{count}"
        self._spools[profile] = _Spool(self._staging.scratch / f"{count}.jsonl", stem)
        return self._spools[profile]

    @contextmanager
    def _written_at_end(self) -> Iterator[None]:
        yield
        for spool in self._spools.values():
            self._write(spool)

    def _write(self, spool: _Spool) -> None:
        taken = {name.casefold() for name in spool.names}
        *before, after = (f"scan_{name}" if name in taken else name for name in (*PAGE_COLUMNS, "lowest_confidence"))
        header = (*before, *spool.names, after)
        with (
            spool.path.open() as lines,
            closing(CsvFile(self._staging.file(f"{spool.stem}.csv"))) as csv,
            workbook(self._staging.file(f"{spool.stem}.xlsx"), self._staging.scratch) as book,
        ):
            csv.add(header)
            sheet = Listing(book, "Pages", header)
            for page, values, confidence in map(json.loads, lines):
                row = (*page, *map(values.get, spool.names), confidence)
                csv.add(row)
                sheet.add(row)
