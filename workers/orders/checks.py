"""Passes an order, or flags it with its reasons. It needs only the order, so it can run again after a correction."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from ...models.order import AMOUNT_PARTS, CUSTOMER_PARTS, LINE_PARTS, PAYMENT_PARTS, Order, OrderLine, PriceList, Value
from .money import figure_text
from .sums import line_amount, number, product, totals_due

ALLOWED_DOUBT = 0.05  # over all references and figures of a passed order, the summed chance of a misreading


@dataclass(frozen=True)
class Reason:
    text: str
    values: tuple[Value | None, ...] = ()


def check_order(order: Order, prices: PriceList | None) -> Order:
    """The order with its status, its reasons and its doubtful values marked. No value's text is changed."""
    reasons = list(_unreadable(order))
    for line in order.lines:
        reasons += [*_check_line(line, order.lines), *_check_listed(line, prices)]
    reasons += [*_check_sums(order), *_check_whole(order)]
    reasons += _doubts(order, _keys(reasons))
    doubtful = _keys(reasons)
    marked = with_values(order, lambda value: value.model_copy(update={"doubtful": value.key in doubtful}))
    verdict = {"status": "flagged" if reasons else "passed", "reasons": tuple(reason.text for reason in reasons)}
    return marked.model_copy(update=verdict)


def with_values(order: Order, change: Callable[[Value], Value]) -> Order:
    def changed(owner: Order | OrderLine, parts: tuple[str, ...]) -> dict[str, Value]:
        return {part: change(value) for part in parts if (value := getattr(owner, part))}

    lines = tuple(line.model_copy(update=changed(line, LINE_PARTS)) for line in order.lines)
    parts = changed(order, CUSTOMER_PARTS + AMOUNT_PARTS + PAYMENT_PARTS)
    return order.model_copy(update={**parts, "lines": lines, "unplaced": tuple(map(change, order.unplaced))})


def _keys(reasons: Iterable[Reason]) -> set[str]:
    return {value.key for reason in reasons for value in reason.values if value}


def _text(value: Value | None) -> str | None:
    return value.text if value else None


def _figures(order: Order) -> Iterator[Value]:
    return (value for value in order.values() if value.part in ("quantity", "unit_price", "line_total", *AMOUNT_PARTS))


def _unreadable(order: Order) -> Iterator[Reason]:
    for value in _figures(order):
        if figure_text(value.part, value.text) != value.text:
            yield Reason(f"{value.label} cannot be read as a figure.", (value,))


def _check_line(line: OrderLine, lines: tuple[OrderLine, ...]) -> Iterator[Reason]:
    present = tuple(line.values())
    if line.struck_out:
        yield Reason(f"Line {line.number} seems to be struck out.", present)
    if not (line.reference or line.description):
        yield Reason(f"Line {line.number} names no item.", present)
    elif not line.reference and sum(bool(other.reference) for other in lines) * 2 >= len(lines):
        yield Reason(f"Line {line.number} has no reference.", present)
    if not line.quantity or number(line.quantity.text) == 0:
        yield Reason(f"Line {line.number} has no quantity.", present)
    for part in ("unit_price", "line_total"):
        if not getattr(line, part) and any(getattr(other, part) for other in lines):
            yield Reason(f"Line {line.number} has no {part.replace('_', ' ')}, though other lines have.", present)
    due, written = product(_text(line.quantity), _text(line.unit_price)), number(_text(line.line_total))
    if due is not None and written is not None and due != written:
        yield Reason(
            f"Line {line.number}: {_text(line.quantity)} × {_text(line.unit_price)} is {due}, not {written}.",
            (line.quantity, line.unit_price, line.line_total),
        )


def _check_listed(line: OrderLine, prices: PriceList | None) -> Iterator[Reason]:
    if not prices or not line.reference:
        return
    listed, written = prices.find(line.reference.text), number(_text(line.unit_price))
    if not listed:
        yield Reason(f"Line {line.number}: {line.reference.text} is not in the price list.", (line.reference,))
    elif listed.price is None:
        if not (line.unit_price and line.unit_price.origin == "operator"):
            yield Reason(f"Line {line.number}: the price list has no price for {listed.reference}.", (line.unit_price,))
    elif written is not None and written != listed.price:
        yield Reason(
            f"Line {line.number}: {listed.reference} costs {listed.price} in the price list, not {written}.",
            (line.reference, line.unit_price),
        )


def _check_sums(order: Order) -> Iterator[Reason]:
    amounts = [line_amount(*map(_text, (line.quantity, line.unit_price, line.line_total))) for line in order.lines]
    known = [amount for amount in amounts if amount is not None]
    goods = sum(known, Decimal(0)) if known and len(known) == len(amounts) else None
    added = tuple(line.line_total or line.unit_price for line in order.lines)
    if order.subtotal:
        written = number(order.subtotal.text)
        if goods is not None and written is not None and written != goods:
            yield Reason(f"The lines add up to {goods}, but the subtotal is {written}.", (*added, order.subtotal))
        goods, added = written, (order.subtotal,)
    extras, total = (order.discount, order.postage, None if order.tax_included else order.tax), _text(order.total)
    due = totals_due(goods, *map(_text, extras)) if goods is not None else []
    if due and number(total) not in (None, *due):
        yield Reason(f"The amounts add up to {due[0]}, but the total is {total}.", (*added, *extras, order.total))
    if not order.total and (any(extras) or order.subtotal or any(line.line_total for line in order.lines)):
        yield Reason("No total was found.")


def _check_whole(order: Order) -> Iterator[Reason]:
    if not order.lines:
        yield Reason("No item lines were found.")
    if not (order.customer or order.address):
        yield Reason("Neither the customer's name nor an address was found.")
    if order.card_number and order.card_valid is False:
        yield Reason("The card number fails its check digit.", (order.card_number,))
    if order.unplaced:
        yield Reason("Some writing among the items or amounts fits no line.", order.unplaced)


def _doubts(order: Order, flagged: set[str]) -> Iterator[Reason]:
    """The least certain values, until the doubt left may pass. A description counts where it alone names the item."""
    names = (line.reference or line.description for line in order.lines)
    values = [value for value in (*names, *_figures(order)) if value and value.key not in flagged]
    values.sort(key=lambda value: value.confidence)
    doubt = sum(1 - value.confidence for value in values)
    for value in values:
        if doubt <= ALLOWED_DOUBT:
            return
        yield Reason(f"{value.label} may be misread.", (value,))
        doubt -= 1 - value.confidence
