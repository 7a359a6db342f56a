"""An order, as read from one page."""

from typing import Literal

from .record import Record


class PriceList(Record):
    """A seller's references and prices."""


class Order(Record):
    status: Literal["passed", "flagged"]
    reasons: tuple[str, ...] = ()
