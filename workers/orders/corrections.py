"""An operator's corrections, applied to an order."""

import re

from ...models.order import (
    AMOUNT_PARTS,
    CUSTOMER_PARTS,
    LINE_PARTS,
    PAYMENT_PARTS,
    Order,
    OrderLine,
    PriceList,
    Value,
)
from .cards import MASK, is_card_number
from .checks import check_order
from .listed import with_listed_prices
from .money import figure_text

FIGURE_EXAMPLES = {"quantity": "3", **dict.fromkeys(("unit_price", "line_total", *AMOUNT_PARTS), "12.50")}


def correct_order(order: Order, corrections: dict[str, str], prices: PriceList | None) -> Order:
    """The order with each value that a key names set to its text, and checked again.

    A key that the order lacks adds the value, and its line; an empty text removes it. The same text confirms a value.
    `{"status": "passed"}` releases an order whose checks still fail, and keeps its reasons as notes. Raises
    `ValueError`, in words for the operator, for an unknown key or a text that cannot be that value.
    """
    for key, text in corrections.items():
        if key != "status":
            order = _correct(order, key, " ".join(text.split()))
    order = check_order(with_listed_prices(order, prices), prices)
    if corrections.get("status", "passed") != "passed":
        raise ValueError('An order\'s status can only be set to "passed".')
    if "status" in corrections and order.reasons:
        notes = (*order.notes, *(f"Released by an operator: {reason}" for reason in order.reasons))
        return order.model_copy(update={"status": "passed", "reasons": (), "notes": notes})
    return order


def _correct(order: Order, key: str, text: str) -> Order:
    old = next((value for value in order.values() if value.key == key), None)
    if key == "card_number":
        valid = is_card_number(text) if text and MASK not in text else order.card_valid if text else None
        return order.model_copy(update={key: _value(key, text, old), "card_valid": valid})
    if key in CUSTOMER_PARTS + AMOUNT_PARTS + PAYMENT_PARTS:
        return order.model_copy(update={key: _value(key, text, old)})
    if re.fullmatch(r"unplaced\.[0-9]+", key):
        kept = (f"Other writing, seen by an operator: {text}",) if old and text else ()
        rest = tuple(value for value in order.unplaced if value is not old)
        return order.model_copy(update={"unplaced": rest, "notes": order.notes + kept})
    place = re.fullmatch(r"lines\.([1-9][0-9]{0,3})\.(\w+)", key)
    if not place or place[2] not in LINE_PARTS:
        raise ValueError(f'An order has no value "{key}".')
    lines, number = {line.number: line for line in order.lines}, int(place[1])
    lines[number] = lines.get(number, OrderLine(number=number)).model_copy(update={place[2]: _value(key, text, old)})
    kept_lines = (line for _, line in sorted(lines.items()) if any(one.origin != "price_list" for one in line.values()))
    return order.model_copy(update={"lines": tuple(kept_lines)})


def _value(key: str, text: str, old: Value | None) -> Value | None:
    if not text:
        return None
    value = old or Value(key=key, text="", confidence=1)
    if example := FIGURE_EXAMPLES.get(value.part):
        if (figure := figure_text(value.part, text)) is None:
            raise ValueError(f"{value.label} must be a figure, such as {example}.")
        text = figure
    return value.model_copy(update={"text": text, "confidence": 1.0, "origin": "operator"})
