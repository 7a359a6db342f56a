"""CSV and XLSX files in which text stays text when a spreadsheet opens them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

MAX_ROWS = 1_048_576  # Excel's limits, which LibreOffice shares
MAX_COLUMNS = 16_384
MAX_CHARACTERS = 32_767
MAX_DIGITS = 15
WIDTH_CHARACTERS = (10, 45)  # of a column, least and most

Entry = str | int | float | Decimal | None

UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
FORMULA = re.compile(r"\s*[-=+@＝＋－＠]")
NEGATIVE_NUMBER = re.compile(r"-(0|[1-9]\d{0,10})(\.\d+)?")
# What a spreadsheet would change on opening: leading zeros, long numbers, 12E3 as a power, 3-4 or 12/27 as a date.
CONVERTED = re.compile(r"0\d[\d., ]*|\d{12,}|[\d.,]+[eE][-+]?\d+|\d{1,4}[-/]\d{1,4}")


def printable(text: str) -> str:
    """Without the control characters that XML forbids, or the stray bytes of a file name that is not UTF-8."""
    return UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n").replace("\r", "\n"))


def csv_entry(entry: Entry) -> Entry:
    """CSV has no types, so a would-be formula gets an apostrophe before it, and figures that would change get a tab."""
    if not entry or not isinstance(entry, str):
        return entry
    text = printable(entry)
    if FORMULA.match(text) and not NEGATIVE_NUMBER.fullmatch(text):
        return f"'{text}"
    return f"\t{text}" if CONVERTED.fullmatch(text) else text


class CsvFile:
    """UTF-8 with the byte-order mark by which Excel knows it."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("w", encoding="utf-8-sig", newline="")
        # All text is quoted, so that a spreadsheet set to split at semicolons or tabs finds no formula within it.
        self._writer = csv.writer(self._file, quoting=csv.QUOTE_NONNUMERIC)

    def add(self, row: Iterable[Entry]) -> None:
        self._writer.writerow(map(csv_entry, row))

    def close(self) -> None:
        self._file.close()


class Workbook:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.text = book.add_format({"num_format": "@", "valign": "top"})
        self.money = book.add_format({"num_format": "0.00##", "valign": "top"})
        self.heading = book.add_format({"num_format": "@", "bold": True})

    def put(self, sheet: Any, row: int, column: int, entry: Entry, text_format: Any = None) -> None:
        if isinstance(entry, Decimal) and len(entry.as_tuple().digits) > MAX_DIGITS:
            entry = str(entry)
        if isinstance(entry, str):
            if entry:
                sheet.write_string(row, column, printable(entry)[:MAX_CHARACTERS], text_format or self.text)
        elif entry is not None:
            sheet.write_number(row, column, entry, self.money if isinstance(entry, Decimal) else None)


@contextmanager
def workbook(path: Path, spool: Path | None = None) -> Iterator[Workbook]:
    """With a folder to spool rows to, memory stays flat, but rows must come in order and cells cannot be merged."""
    options = {"constant_memory": True, "tmpdir": str(spool), "use_zip64": True} if spool else {"in_memory": True}
    book = xlsxwriter.Workbook(str(path), options)
    try:
        yield Workbook(book)
    finally:
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps, such as a full disk


class Listing:
    """Rows under a header, carried on to a further sheet whenever one is full."""

    def __init__(self, book: Workbook, name: str, header: Sequence[str]) -> None:
        self._book, self._name, self._header = book, name, header
        self._sheets = 0
        self._start_sheet()

    def add(self, row: Iterable[Entry]) -> None:
        if self._row == MAX_ROWS:
            self._start_sheet()
        for column, entry in enumerate(row):
            self._book.put(self._sheet, self._row, column, entry)
        self._row += 1

    def _start_sheet(self) -> None:
        self._sheets += 1
        self._sheet = self._book.book.add_worksheet(f"{self._name} {self._sheets}" if self._sheets > 1 else self._name)
        self._sheet.freeze_panes(1, 0)
        for column, heading in enumerate(self._header):
            wide = heading in ("source", "reasons", "notes", "customer", "address", "description")
            self._sheet.set_column(column, column, 32 if wide else max(WIDTH_CHARACTERS[0], len(heading) + 3))
            self._book.put(self._sheet, 0, column, heading, self._book.heading)
        self._row = 1
