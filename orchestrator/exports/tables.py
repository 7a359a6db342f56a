"""Each table of a page as a CSV file, and as a sheet of that page's workbook with its merged cells."""

from contextlib import closing
from pathlib import PurePath

from ...models.cell import Table, TableCell
from ...models.result import PageResult
from .sheets import MAX_COLUMNS, WIDTH_CHARACTERS, CsvFile, Workbook, workbook
from .staging import Staging, safe_stem

Grid = list[list[str]]


def write_tables(result: PageResult, number: int, staging: Staging) -> None:
    """`number`, the page's line in `results.jsonl`, keeps sources of one name apart."""
    if not result.tables:
        return
    stem = f"tables/{number:05}-{safe_stem(PurePath(result.source).stem)}-p{result.page}"
    texts = {cell.id: cell.text for cell in result.cells if cell.text}
    with workbook(staging.file(f"{stem}.xlsx")) as book:
        for count, table in enumerate(result.tables, 1):
            grid = _grid(table, texts)
            with closing(CsvFile(staging.file(f"{stem}-t{count}.csv"))) as file:
                for row in grid:
                    file.add(row)
            _add_sheet(book, f"Table {count}", table, grid)


def _grid(table: Table, texts: dict[int, str]) -> Grid:
    """A merged cell's text stands in its top left place."""
    grid = [[""] * table.columns for _ in range(table.rows)]
    for cell in table.cells:
        grid[cell.row][cell.column] = f"{grid[cell.row][cell.column]} {texts.get(cell.id, '')}".strip()
    return grid


def _add_sheet(book: Workbook, name: str, table: Table, grid: Grid) -> None:
    sheet = book.book.add_worksheet(name)
    boxed = book.book.add_format({"num_format": "@", "border": 1, "text_wrap": True, "valign": "top"})
    starts = {(cell.row, cell.column) for cell in table.cells}
    merged: set[tuple[int, int]] = set()
    widths = [0] * table.columns
    for cell in table.cells:
        text, places = grid[cell.row][cell.column], _places(cell)
        # The span of an L-shaped cell covers its neighbours, and merging it would hide their text.
        if len(places) > 1 and starts.isdisjoint(places[1:]) and merged.isdisjoint(places):
            sheet.merge_range(*places[0], *places[-1], "", boxed)
            merged.update(places)
        if text:
            book.put(sheet, cell.row, cell.column, text, boxed)
            widths[cell.column] = max(widths[cell.column], len(text) // cell.column_span + 2)
        else:
            sheet.write_blank(cell.row, cell.column, None, boxed)
    least, most = WIDTH_CHARACTERS
    for column, width in enumerate(widths[:MAX_COLUMNS]):
        if width > least:
            sheet.set_column(column, column, min(width, most))


def _places(cell: TableCell) -> list[tuple[int, int]]:
    rows, columns = range(cell.row, cell.row + cell.row_span), range(cell.column, cell.column + cell.column_span)
    return [(row, column) for row in rows for column in columns]
