"""A seed merchant's mail-order form, filled in by hand, whose figures add up."""

from dataclasses import dataclass
from decimal import Decimal

from .hand import Hand
from .sheet import Sheet

CATALOGUE = (
    ("1042", "Sweet peas", "2.45"),
    ("2317", "Runner beans", "3.20"),
    ("3508", "Red onions", "1.95"),
    ("4126", "Sunflowers", "2.75"),
    ("5230", "Garden twine", "4.50"),
    ("6874", "Plant labels", "1.60"),
    ("7951", "Tulip bulbs", "6.80"),
    ("8063", "Hand trowel", "12.50"),
)
POSTAGE = Decimal("3.50")
BOLD = "Helvetica-Bold"


@dataclass(frozen=True)
class Item:
    reference: str
    description: str
    quantity: int
    unit_price: Decimal

    @property
    def total(self) -> Decimal:
        return self.quantity * self.unit_price


@dataclass(frozen=True)
class OrderForm:
    sheet: Sheet
    items: tuple[Item, ...]
    postage: Decimal
    total: Decimal


def order_form(seed: int = 0, hand: Hand | None = None) -> OrderForm:
    """The seed picks the writer and what they order."""
    sheet = Sheet(seed=seed, hand=hand)
    chosen = sorted(sheet.rng.choice(len(CATALOGUE), 5, replace=False))
    items = tuple(
        Item(reference, description, int(sheet.rng.integers(2, 7)), Decimal(price))
        for reference, description, price in (CATALOGUE[number] for number in chosen)
    )
    subtotal = sum((item.total for item in items), Decimal())

    sheet.print("Example Seeds", (15, 26), 26, "Times-Bold")
    sheet.print("Flowers, vegetables and sundries by post", (15, 33), 11, "Times-Italic")
    sheet.print("ORDER FORM", (195, 26), 18, BOLD, "right")
    sheet.print("Spring catalogue", (195, 33), 10, align="right")
    _addresses(sheet)
    _items(sheet, items)
    _amounts(sheet, subtotal)
    _payment(sheet)
    sheet.print(
        "Thank you for your order. Please allow ten days for delivery.", (105, 278), 9, "Times-Italic", "centre"
    )
    return OrderForm(sheet, items, POSTAGE, subtotal + POSTAGE)


def _addresses(sheet: Sheet) -> None:
    sheet.print("Your name and address", (15, 46), 10, BOLD)
    rows = sheet.table((15, 48), [68, 44], [12] * 4, merged=[(0, 0, 1, 2), (1, 0, 1, 2), (3, 0, 1, 2)])
    for slot, caption, value in (
        (rows[0][0], "Name", "A. SAMPLE"),
        (rows[1][0], "Address", "12 SPECIMEN ROAD"),
        (rows[2][0], "Town", "ANYTOWN"),
        (rows[2][1], "Postcode", "40725"),
        (rows[3][0], "Telephone", "555 0142"),
    ):
        sheet.caption(caption, slot)
        sheet.write(value, slot, 4.4, shift=(sheet.rng.uniform(3, 9), sheet.rng.uniform(1.6, 3.6)))
    sheet.regions["customer_address"] = (15, 43, 127, 96)

    sheet.print("Please return this form to:", (138, 52), 10, BOLD)
    for line, text in enumerate(("Example Seeds Ltd", "1 Nursery Lane", "Exampleton 10001", "Tel. 555 0100")):
        sheet.print(text, (138, 58.5 + 5.2 * line), 11)
    sheet.regions["return_address"] = (137, 48, 184, 76)


def _items(sheet: Sheet, items: tuple[Item, ...]) -> None:
    heading, *rows = sheet.table((15, 105), [28, 74, 22, 26, 30], [8] + [9] * 8)
    for slot, title in zip(heading, ("Item no.", "Description", "Quantity", "Unit price", "Total"), strict=True):
        sheet.tint(slot.area, 220)
        sheet.print(title, slot, 9.5, BOLD, "centre")
    for row, item in zip(rows[: len(items)], items, strict=True):
        values = item.reference, item.description, item.quantity, item.unit_price, item.total
        for slot, value, align in zip(row, values, ("centre", "left", "centre", "right", "right"), strict=True):
            shift = sheet.rng.uniform(-1.5, 1.5), sheet.rng.uniform(0, 2.8)
            sheet.write(str(value), slot, 4.5, align, shift, rise=sheet.rng.normal(0, 0.8))
    sheet.regions["items"] = (15, 105, 195, 185)


def _amounts(sheet: Sheet, subtotal: Decimal) -> None:
    amounts = {"Subtotal": subtotal, "Postage": POSTAGE, "Total to pay": subtotal + POSTAGE}
    for (label, slot), (name, amount) in zip(sheet.table((139, 185), [26, 30], [9] * 3), amounts.items(), strict=True):
        sheet.print(name, label, 9.5, BOLD, "right")
        sheet.write(str(amount), slot, 4.5, "right", (sheet.rng.uniform(-1.5, 1), sheet.rng.uniform(0, 2.2)))
    sheet.regions["amounts"] = (139, 185, 195, 212)


def _payment(sheet: Sheet) -> None:
    sheet.print("Method of payment", (15, 224), 10, BOLD)
    sheet.check_box((15, 228), "Cheque enclosed")
    sheet.tick(sheet.check_box((58, 228), "Visa"), size=1.4)
    sheet.check_box((83, 228), "Mastercard")
    sheet.print("Card number", (15, 243), 9)
    sheet.write_comb("4242424242424242", sheet.comb((38, 238), 16))  # the number that card schemes keep for tests
    sheet.print("Expiry date", (142, 243), 9)
    sheet.write_comb("0931", sheet.comb((162, 238), 4))
    sheet.print("Signature", (15, 261), 9)
    sheet.rule((32, 261.5), (110, 261.5))
    sheet.sign((62, 260.5))
    sheet.regions["payment"] = (15, 221, 186, 264)
