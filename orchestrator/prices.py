"""A seller's price list, from a CSV file or a workbook."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from ..models.errors import CannotStart
from ..models.order import PriceList, Product, plain_reference
from ..workers.orders.money import MAX_AMOUNT, parse_money
from ..workers.words import lexicon
from .typed_files import Entry, Row, TypedTable, read_tables

PLAIN_NAMES = {
    "reference": {"id", "no", "nr", "number", "ean", "itemid"},
    "unit_price": {"amount", "eur", "usd", "gbp"},
}
LONGEST_HEADING = 40
THREE_DIGITS = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")  # 1.234: a price of about one, or of over a thousand


@dataclass(frozen=True)
class Listing:
    """A row of the list, before its price is understood."""

    place: str
    reference: str
    price: Entry
    description: str


def load_prices(path: Path) -> PriceList:
    """Reads the columns headed as reference, price and, if there is one, description, in any of our languages.

    Raises `CannotStart`, naming the line, for a price that is unreadable, ambiguous or given twice over.
    """
    tables = read_tables(path, _is_header)
    if not tables:
        raise CannotStart(
            f'{path}: no row of headings names a reference and a price; add one, such as "reference,price"'
        )
    listings = [listing for table in tables for listing in _listings(table, path)]
    mark = _decimal_mark(listing.price for listing in listings)
    products: dict[str, tuple[Product, str]] = {}
    for listing in listings:
        product = Product(
            reference=listing.reference, price=_price(listing, mark, path), description=listing.description
        )
        earlier, place = products.setdefault(plain_reference(listing.reference), (product, listing.place))
        if earlier.price != product.price:
            raise CannotStart(
                f"{path}: {listing.place}: {product.reference} costs {product.price}, "
                f"but {earlier.reference} costs {earlier.price} at {place}; keep one"
            )
    if not products:
        raise CannotStart(f"{path}: there are no products under the headings")
    if all(product.price is None for product, _ in products.values()):
        raise CannotStart(f"{path}: no product has a price; if they are formulas, save the file from a spreadsheet")
    return PriceList(products=tuple(product for product, _ in products.values()))


def _columns(header: tuple[str, ...], part: str) -> list[int]:
    """The columns whose headings best name a part: "Price" wins over "Old price"."""
    scores = []
    for heading in header:
        hits = lexicon().find(heading) if len(heading) <= LONGEST_HEADING else []
        shares = [hit.share for hit in hits if part in hit.meanings and hit.exact]
        plain = plain_reference(heading).lower() in PLAIN_NAMES.get(part, ())
        scores.append(2 if shares and max(shares) > 0.95 else 1 if shares else 0.5 * plain)
    return [column for column, score in enumerate(scores) if score and score == max(scores)]


def _reference_columns(header: tuple[str, ...]) -> list[int]:
    """Where no column is headed as a reference, one headed "Item" or "Article" is it."""
    prices = _columns(header, "unit_price")
    named = [column for column in _columns(header, "reference") if column not in prices]
    return named or [column for column in _columns(header, "description") if column not in prices][:1]


def _is_header(header: tuple[str, ...]) -> bool:
    if any(re.search(r"[\t;|]", heading) for heading in header) or len(header) < 2:
        return False
    return bool(_columns(header, "unit_price") and _reference_columns(header))


def _listings(table: TypedTable, path: Path) -> Iterator[Listing]:
    header = table.header
    references, prices = _reference_columns(header), _columns(header, "unit_price")
    for name, columns in (("reference", references), ("price", prices)):
        if len(columns) > 1:
            headings = " and ".join(f'"{header[column]}"' for column in columns)
            raise CannotStart(f'{path}: {headings} could each be the {name}; head only the right one "{name}"')
    named = _columns(header, "description") + _columns(header, "name")
    described = [column for column in named if column not in (*references, *prices)]
    width = max(column for column, heading in enumerate(header) if heading) + 1
    for row in table.rows:
        reference, price = _text(row.entries[references[0]]), row.entries[prices[0]]
        filled = sum(entry != "" for entry in row.entries)
        if (filled == 1 and not re.search(r"\d", f"{reference}{price}")) or (price == "" and not reference):
            continue  # a section's title
        if filled == 2 and any("total" in hit.meanings and hit.share == 1 for hit in lexicon().find(_first(row))):
            continue  # a sum under the list
        if _text(price).casefold() == header[prices[0]].casefold():
            continue  # the headings again, at the top of a printed page
        if any(entry != "" for entry in row.entries[len(header) :]) and width == len(header):
            raise CannotStart(f"{path}: {row.place} has more entries than there are headings; quote those with a comma")
        if not plain_reference(reference):
            raise CannotStart(f"{path}: {row.place} has the price {price} but no reference")
        yield Listing(row.place, reference, price, _text(row.entries[described[0]]) if described else "")


def _first(row: Row) -> str:
    return next(_text(entry) for entry in row.entries if entry != "")


def _text(entry: Entry) -> str:
    return f"{entry:f}" if isinstance(entry, Decimal) else entry


def _decimal_mark(prices: Iterable[Entry]) -> str | None:
    """The mark that the list's plain prices use, if they agree."""
    marks = {found[1] for price in prices if isinstance(price, str) and (found := re.search(r"([.,])\d\d?\D*$", price))}
    return marks.pop() if len(marks) == 1 else None


def _price(listing: Listing, mark: str | None, path: Path) -> Decimal | None:
    written, where = listing.price, f"{path}: {listing.place}"
    if isinstance(written, str) and re.fullmatch(r"[0-9]([.,][0-9]+)?E[-+][0-9]{2}", written):
        written = Decimal(written.replace(",", "."))
    if isinstance(written, Decimal):
        written, mark = f"{written:.4f}", "."
    if not re.search(r"[\d#]", written):
        return None  # "on request"; a spreadsheet's "#REF!" is a fault, and is refused below
    if THREE_DIGITS.fullmatch(written) and not mark:
        raise CannotStart(f'{where}: in "{written}" the mark may part thousands or decimals; give it two decimals')
    price = parse_money(written, mark)
    if price is None or price >= MAX_AMOUNT:
        raise CannotStart(f'{where}: "{listing.price}" is not a price')
    return price
