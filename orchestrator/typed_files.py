"""Files that people type or save from a spreadsheet: text, JSON, CSV and XLSX, in whatever form they come.

Whatever cannot be read, or could be read in two ways, raises `CannotStart` with the file's name and the cause.
"""

import codecs
import csv
import io
import json
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..models.errors import CannotStart

MAX_BYTES = 100_000_000
MAX_COLUMNS = 256  # a sheet may claim thousands of columns that hold only formatting
SEPARATORS = "\t;,|"

# The marks of UTF-32 come first: the little-endian one begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = ("cp1252", "iso8859-15", "mac-roman", "cp858")  # Windows, Unix, Mac and DOS: the commonest first
USUAL_LETTERS = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ")
USUAL_SIGNS = set("€£¥¢°ºª§®©™×½¼¾²³µ«»¿¡–—‘’“”„…•·\xa0")
SIGNS_WITHIN_WORDS = set("’–—×\xa0")

Entry = str | Decimal  # a workbook's numbers stay numbers: only text can be ambiguous about its decimal mark


@dataclass(frozen=True)
class Row:
    place: str  # for messages: "line 12", or "sheet Seeds, row 12"
    entries: tuple[Entry, ...]


@dataclass(frozen=True)
class TypedTable:
    header: tuple[str, ...]
    rows: tuple[Row, ...]  # none is empty, and none is shorter than the header


def read_text(path: Path) -> str:
    """The text of a file in any Unicode encoding or Western code page, composed (NFC), its lines ending in LF."""
    return _decode(_content(path), path)


def read_json(path: Path) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) != value:
                raise CannotStart(f'{path}: "{key}" is given twice, with different values; keep one')
        return found

    try:
        return json.loads(read_text(path), object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise CannotStart(f"{path}: not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except (RecursionError, ValueError):
        raise CannotStart(f"{path}: not usable JSON: it is nested too deeply or holds an endless number") from None


def read_tables(path: Path, is_header: Callable[[tuple[str, ...]], bool]) -> list[TypedTable]:
    """The table of a CSV file, or of each sheet of a workbook, from the first row that `is_header` accepts.

    The header also tells the separator, which counting would not: decimal commas outnumber semicolons. The list is
    empty if no row is a header.
    """
    content = _content(path)
    if content.startswith(b"PK\x03\x04"):
        return [table for rows in _sheets(content, path) if (table := _table(rows, is_header))]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise CannotStart(f"{path}: an old (.xls) or password-protected workbook; save it as plain XLSX or as CSV")
    text = _decode(content, path)
    for separator in SEPARATORS:
        if table := _table(_lines(text, separator, path), is_header):
            return [table]
    return []


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CannotStart(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise CannotStart(f"{path}: larger than the limit of {MAX_BYTES // 1_000_000} MB")
    if not content.strip():
        raise CannotStart(f"{path}: the file is empty")
    return content


def _decode(content: bytes, path: Path) -> str:
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), None) or _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise CannotStart(f"{path}: not text, or damaged at byte {error.start}; save it again as UTF-8") from None
        text = _decode_code_page(content, path)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # a doubled mark; padding, and the end-of-file sign of DOS
    if "\x00" in text:
        raise CannotStart(f"{path}: not a text file")
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text))


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, from where the zero bytes of its plain characters fall."""
    start = content[:4096].rstrip(b"\x00")
    zeros = "".join("0" if start[place::4].count(0) > len(start) / 8 else "x" for place in range(4))
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(zeros)


def _decode_code_page(content: bytes, path: Path) -> str:
    """No file names its code page, so take the one that makes Western European words of it, or refuse."""
    if b"\x00" in content.rstrip(b"\x00"):
        raise CannotStart(f"{path}: not a text file")
    readings = [content.decode(name, "replace") for name in CODE_PAGES]
    text, oddities = min(((text, list(_oddities(text))) for text in readings), key=lambda pair: len(pair[1]))
    if len(oddities) > 0.1 * sum(byte > 127 for byte in content) or "\ufffd" in text:
        line = text.count("\n", 0, oddities[0]) + 1
        raise CannotStart(f"{path}: line {line} is not UTF-8, and its code page cannot be told; save the file as UTF-8")
    return text


def _oddities(text: str) -> Iterator[int]:
    """The places of characters that Western European text would hardly have there."""
    for match in re.finditer(r"[^\x00-\x7f]", text):
        place, character = match.start(), match[0]
        before, after = text[place - 1 : place], text[place + 1 : place + 2]
        if character.lower() in USUAL_LETTERS:
            alone = not (before.isalpha() or after.isalpha()) and character not in "àÀèÈéóØø"
            crowded = not before.isascii() and not after.isascii()
            capital_within = character.isupper() and before.islower()
            usual = not (alone or crowded or capital_within)
        elif character in "‘“„«¿¡":
            usual = not before.isalnum() or character == "“"  # German closes a quotation with it
            usual &= not (before.isalpha() and after.isalpha())
        else:
            within_word = before.isalpha() and after.isalpha()
            usual = character in (SIGNS_WITHIN_WORDS if within_word else USUAL_SIGNS)
        if not usual:
            yield place


def _lines(text: str, separator: str, path: Path) -> Iterator[Row]:
    lines = list(io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for entries in reader:
            # A quotation mark that is never closed would swallow the lines after it without a word.
            if reader.line_num > line and "".join(lines[line - 1 : reader.line_num]).count('"') % 2:
                raise csv.Error
            yield Row(f"line {line}", tuple(map(_tidy, entries)))
            line = reader.line_num + 1
    except csv.Error:
        raise CannotStart(f"{path}: line {line} opens a quotation mark that is never closed, or is too long") from None


def _tidy(entry: str) -> str:
    """Without stray spaces, or the `="007"` or `'007` that keeps a spreadsheet from making a number of text."""
    entry = " ".join(re.sub("[\u200b\u200e\u200f\ufeff]", "", entry).split())
    guarded = re.fullmatch(r"=\"(.*)\"|'([-+=@\d][^']*)", entry)
    return guarded[1] or guarded[2] or "" if guarded else entry


def _sheets(content: bytes, path: Path) -> list[list[Row]]:
    import openpyxl  # slow to import, and most runs open no workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return [list(_sheet_rows(sheet)) for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise CannotStart(f"{path}: not an XLSX workbook, or a damaged one; save it as XLSX or CSV") from error


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state too small a size
    for number, cells in enumerate(sheet.iter_rows(), 1):
        yield Row(f"sheet {sheet.title}, row {number}", tuple(_entry(cell) for cell in cells[:MAX_COLUMNS]))


def _entry(cell: Any) -> Entry:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else _tidy(unicodedata.normalize("NFC", str(value)))
    if re.fullmatch("00+", cell.number_format or "") and value == int(value):
        return str(int(value)).zfill(len(cell.number_format))  # shown with leading zeros
    return Decimal(f"{value:.15g}")  # all the digits that a spreadsheet keeps


def _table(rows: Iterable[Row], is_header: Callable[[tuple[str, ...]], bool]) -> TypedTable | None:
    filled = (row for row in rows if any(entry != "" for entry in row.entries))
    for first in filled:
        header = tuple(map(str, first.entries))
        if is_header(header):
            padded = (Row(row.place, row.entries + ("",) * (len(header) - len(row.entries))) for row in filled)
            return TypedTable(header, tuple(padded))
    return None
