"""The arithmetic of an order, on figures in the form that `figure_text` gives them."""

import re
from decimal import Decimal
from functools import lru_cache

from .money import to_cents


@lru_cache(maxsize=4096)
def number(text: str | None) -> Decimal | None:
    """None for a figure that is absent or unreadable."""
    return Decimal(text) if text and re.fullmatch(r"[0-9]{1,12}(\.[0-9]{1,4})?", text) else None


def product(quantity: str | None, unit_price: str | None) -> Decimal | None:
    count, price = number(quantity), number(unit_price)
    return None if count is None or price is None else to_cents(count * price)


def line_amount(quantity: str | None, unit_price: str | None, line_total: str | None) -> Decimal | None:
    """What the customer carried into the sum: a slip in one line is then reported once."""
    return number(line_total) if line_total else product(quantity, unit_price)


def totals_due(goods: Decimal, discount: str | None, postage: str | None, tax: str | None) -> list[Decimal]:
    """Each total that would be right: a rate of tax may or may not cover the postage. Empty if a part is unreadable."""
    off, carriage = _amount(discount, goods), _amount(postage, goods)
    if off is None or carriage is None:
        return []
    taxes = dict.fromkeys(_amount(tax, base) for base in (goods - off, goods - off + carriage))
    return [goods - off + carriage + levy for levy in taxes if levy is not None]


def _amount(text: str | None, base: Decimal) -> Decimal | None:
    if not text:
        return Decimal(0)
    rate = number(text[:-1]) if text.endswith("%") else None
    return number(text) if rate is None else to_cents(base * rate / 100)
