"""Orders: one flat CSV file with a row for each item line, and a workbook with a sheet of orders and one of lines."""

import re
from contextlib import ExitStack, closing
from decimal import Decimal

from ...models.order import AMOUNT_PARTS, CUSTOMER_PARTS, LINE_PARTS, PAYMENT_PARTS, Order, OrderLine, Value
from ...models.result import PageResult
from .fields import PAGE_COLUMNS, page_entries
from .sheets import CsvFile, Entry, Listing, workbook
from .staging import Staging

ORDER_PARTS = (*CUSTOMER_PARTS, *AMOUNT_PARTS, *PAYMENT_PARTS)
MONEY_PARTS = ("unit_price", "line_total", *AMOUNT_PARTS)
HEAD_COLUMNS = ("order", *PAGE_COLUMNS, "status")
ORDER_COLUMNS = (*ORDER_PARTS, "profile", "reasons", "notes")
LINE_COLUMNS = ("line", *LINE_PARTS, "line_confidence")


class OrdersExport:
    def __init__(self, staging: Staging, files: ExitStack) -> None:
        self._csv = files.enter_context(closing(CsvFile(staging.file("orders.csv"))))
        self._csv.add((*HEAD_COLUMNS, *LINE_COLUMNS, *ORDER_COLUMNS))
        book = files.enter_context(workbook(staging.file("orders.xlsx"), staging.scratch))
        self._orders = Listing(book, "Orders", (*HEAD_COLUMNS, *ORDER_COLUMNS))
        self._lines = Listing(book, "Lines", (*HEAD_COLUMNS, *LINE_COLUMNS))
        self._count = 0

    def add(self, result: PageResult) -> None:
        if not (order := result.order):
            return
        self._count += 1
        head = (self._count, *page_entries(result), order.status)
        whole = (*_entries(order, ORDER_PARTS), result.profile, " ".join(order.reasons), " ".join(order.notes))
        lines = [_line_entries(line) for line in order.lines]
        self._orders.add((*head, *whole))
        for line in lines:
            self._lines.add((*head, *line))
        for line in lines or [(None,) * len(LINE_COLUMNS)]:
            self._csv.add((*head, *line, *whole))


def _line_entries(line: OrderLine) -> tuple[Entry, ...]:
    confidences = [value.confidence for value in line.values() if value is not line.description]
    return line.number, *_entries(line, LINE_PARTS), min(confidences, default=None)


def _entries(owner: Order | OrderLine, parts: tuple[str, ...]) -> list[Entry]:
    return [_entry(part, getattr(owner, part)) for part in parts]


def _entry(part: str, value: Value | None) -> Entry:
    """Quantities and money become numbers, which a spreadsheet can add up."""
    if not value:
        return None
    if part == "quantity" and re.fullmatch(r"[0-9]{1,9}", value.text):
        return int(value.text)
    if (part == "quantity" or part in MONEY_PARTS) and re.fullmatch(r"[0-9]+(\.[0-9]+)?", value.text):
        return Decimal(value.text)
    return value.text
