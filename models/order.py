"""An order, as read from one page, and the price list that it is checked against."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Literal

from .geometry import Polygon
from .record import Record

CUSTOMER_PARTS = ("customer", "address", "postcode", "city", "country", "phone", "email", "second_address")
LINE_PARTS = ("reference", "description", "quantity", "unit_price", "line_total")
AMOUNT_PARTS = ("subtotal", "discount", "postage", "tax", "total")
PAYMENT_PARTS = ("payment", "card_number")


def plain_reference(reference: str) -> str:
    """A reference without the case, spaces and dashes that customers add or leave out."""
    return "".join(filter(str.isalnum, reference)).upper()


class Product(Record):
    reference: str
    price: Decimal | None  # None where the list gives none, or says "on request"
    description: str = ""


class PriceList(Record):
    """A seller's references and prices."""

    products: tuple[Product, ...] = ()

    @cached_property
    def by_reference(self) -> dict[str, Product]:
        """By `plain_reference`."""
        return {plain_reference(product.reference): product for product in self.products}

    def find(self, reference: str) -> Product | None:
        return self.by_reference.get(plain_reference(reference))


class Value(Record):
    """One thing that an order says."""

    key: str  # its name in corrections: "total", "lines.2.quantity", "unplaced.1"
    text: str  # money has a point and no sign or grouping: "1234.50"
    confidence: float  # the probability that it is what the page says, given the order's other figures
    polygon: Polygon = ()  # empty for what is not on the page, such as a line that an operator added
    origin: Literal["page", "price_list", "operator"] = "page"
    first_reading: str | None = None  # the likeliest reading of the ink alone, where the checks chose another
    doubtful: bool = False  # one of the order's reasons is about this value
    field: int | None = None  # the id of the page's field that holds the same ink

    @property
    def part(self) -> str:
        """What it is: "quantity" for the key "lines.2.quantity"."""
        return self.key.rpartition(".")[2] if self.key.startswith("lines.") else self.key.partition(".")[0]

    @property
    def label(self) -> str:
        """For a person: "Unit price of line 2"."""
        name = "Other writing" if self.part == "unplaced" else self.part.replace("_", " ").capitalize()
        return f"{name} of line {self.key.split('.')[1]}" if self.key.startswith("lines.") else name


class OrderLine(Record):
    number: int  # from 1; corrections never renumber lines
    reference: Value | None = None
    description: Value | None = None
    quantity: Value | None = None
    unit_price: Value | None = None
    line_total: Value | None = None
    struck_out: bool = False  # a stroke runs through it; it is kept, and counted in the sums, until it is removed

    def values(self) -> Iterator[Value]:
        return (value for part in LINE_PARTS if (value := getattr(self, part)))


class Order(Record):
    """What the form lacks, or the customer left empty, is None."""

    status: Literal["passed", "flagged"]
    reasons: tuple[str, ...] = ()  # why it is flagged, a sentence each
    notes: tuple[str, ...] = ()  # what was done to it, such as taking a second-best reading
    customer: Value | None = None
    address: Value | None = None  # the street lines, and whatever the form does not ask for apart
    postcode: Value | None = None
    city: Value | None = None
    country: Value | None = None
    phone: Value | None = None
    email: Value | None = None
    second_address: Value | None = None  # name and all, where the form has two blocks, as for billing and delivery
    lines: tuple[OrderLine, ...] = ()
    subtotal: Value | None = None
    discount: Value | None = None  # an amount, or a rate such as "10%"
    postage: Value | None = None
    tax: Value | None = None  # an amount, or a rate
    tax_included: bool = False  # the form says that the tax is already in the other amounts
    total: Value | None = None
    payment: Value | None = None  # "card", "cheque", "transfer", "cash"..., or the ticked box's own label
    card_number: Value | None = None
    card_valid: bool | None = None  # whether the number passed the Luhn check, before it was masked
    unplaced: tuple[Value, ...] = ()  # writing among the items and amounts that fits none of the above

    def values(self) -> Iterator[Value]:
        """Every value, in the order in which a person would check them."""
        yield from (value for part in CUSTOMER_PARTS if (value := getattr(self, part)))
        for line in self.lines:
            yield from line.values()
        yield from (value for part in AMOUNT_PARTS + PAYMENT_PARTS if (value := getattr(self, part)))
        yield from self.unplaced
