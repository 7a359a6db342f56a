"""What in a page's words says that it is an order form."""

import re

from ...models.region import RegionKind
from .form import Form, Line
from .signatures import Candidate

ORDER_EVIDENCE = 3  # the least that makes a page an order form
POSTAGE = frozenset({"postage"})
TRADE = frozenset({"order", "order_form", "quantity", "unit_price"})
CURRENCY = re.compile(r"(?i)[$€£¥円]|eur|chf")
TRADE_SHARE = 0.015  # of the lines


def is_order_form(form: Form, chosen: dict[RegionKind, Candidate]) -> bool:
    """Tax returns have addresses, tables and totals too. An order form also speaks of ordering, prices or paying."""

    def strong(kind: RegionKind, least: float) -> bool:
        return kind in chosen and chosen[kind].worth >= least

    def says(meaning: str, share: float) -> bool:
        return any(line.share(frozenset([meaning])) >= share and not _is_code(line) for line in form.lines)

    prices = [line for line in form.print_at(chosen["items"].box) if line.priced] if "items" in chosen else []
    sums = form.print_at(chosen["amounts"].box) if strong("amounts", 0.5) else []
    titled = any("order" in line.meanings and line.letters <= 30 for line in form.lines[:5])
    evidence = [
        max(
            3.0 * (says("order_form", 0.3) and len(chosen) >= 2),
            2.0 * says("order_form", 0.1),
            1.5 * titled,
            1.0 * says("order", 0.15),
        ),
        0.5 * (sum(not line.prose for line in prices) >= 3),
        1.0 * (says("quantity", 0.4) and strong("items", 0.3)),
        1.0 * ((says("unit_price", 0.4) or sum(line.priced for line in form.lines) >= 2) and strong("items", 0.3)),
        1.0 * any(line.share(POSTAGE) >= 0.3 or (line.priced and line.meanings & POSTAGE) for line in sums),
        1.5 * strong("payment", 0.8),
        0.5 * strong("customer_address", 0.5),
        0.5 * strong("amounts", 0.5),
        0.5 * strong("items", 0.5),
    ]
    return sum(evidence) >= ORDER_EVIDENCE


def speaks_of_trade(form: Form) -> bool:
    """Whether enough of the lines give a price with its currency, or speak of ordering, quantities or prices."""
    signs = sum(
        (line.priced and bool(CURRENCY.search(line.text))) or (line.share(TRADE) >= 0.3 and not _is_code(line))
        for line in form.lines
    )
    return signs > TRADE_SHARE * len(form.lines)


def _is_code(line: Line) -> bool:
    """Official forms name their boxes by pairs of letters, one of which is bound to be "PU"."""
    return line.letters <= 2 and line.text.isascii()
