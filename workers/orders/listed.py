"""What a price list adds to an order."""

from ...models.order import Order, OrderLine, PriceList, Value


def with_listed_prices(order: Order, prices: PriceList | None) -> Order:
    """Lines without a written unit price get the listed one, so that their totals can be checked."""
    if not prices:
        return order
    return order.model_copy(update={"lines": tuple(_priced(line, prices) for line in order.lines)})


def _priced(line: OrderLine, prices: PriceList) -> OrderLine:
    if line.unit_price and line.unit_price.origin != "price_list":
        return line
    listed = line.reference and prices.find(line.reference.text)
    key = f"lines.{line.number}.unit_price"
    known = listed and listed.price is not None
    price = Value(key=key, text=str(listed.price), confidence=1.0, origin="price_list") if listed and known else None
    return line.model_copy(update={"unit_price": price})
