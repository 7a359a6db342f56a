"""Money, quantities and rates, however they are written."""

import re
import unicodedata
from decimal import ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")
MAX_CHARACTERS = 24
MAX_AMOUNT = 10**12  # keeps every product and sum within the precision of `Decimal`

CURRENCY = r"(?:(?:us|au|ca|nz|[ac])?\$|[€£¥₩円]|(?:euros?|eur|usd|gbp|chf|aud|cad|nzd|jpy|s?frs?|kr)(?![a-z])\.?)"
_CURRENCY_AROUND = re.compile(rf"^\s*{CURRENCY}|{CURRENCY}\s*$")
_CURRENCY_AS_MARK = re.compile(rf"(?<=\d)\s*{CURRENCY}\s*(?=\d\d$)")
_ONLY_CENTS = re.compile(r"(\d{1,2}) ?(?:p|c|cts?|¢)\.?")
_NO_CENTS = re.compile(r"(?<=\d) ?(?:[.,:/]? ?[-=]+|[.,])$")
_PLAIN = re.compile(r"(\d*)(?: ?[.,] ?(\d{1,2}|\d{4})|(?<=\d)[-:=' ](\d\d))?")
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d{1,4})|[- ](\d\d))?")
_THOUSANDTHS = re.compile(r"(\d*)[.,](\d{3})")
_FIGURE = r"\d+(?:[.,']\d+)*(?:[.,]-+)?"
_PRICE_IN_TEXT = re.compile(
    rf"{CURRENCY} ?{_FIGURE}|{_FIGURE} ?{CURRENCY}(?:\d\d\b)?|(?<![\d.,])\d+[.,]\d\d(?![\d.,]*\d| ?%)"
)


def tidy(text: str) -> str:
    """In lower case, with one kind of space, dash and apostrophe."""
    text = unicodedata.normalize("NFKC", text).lower().translate(str.maketrans("–—−_’‘`·", "----'''."))
    return " ".join(text.split())


def parse_money(text: str, decimal_mark: str | None = None) -> Decimal | None:
    """`12,50`, `€12.50`, `12€50`, `12 50`, `1.234,50`, `12.-` or `50p`; None for anything else, a minus included.

    One mark before three digits groups thousands, as money has two decimals, unless it is the known `decimal_mark`.
    """
    text = _CURRENCY_AROUND.sub("", _CURRENCY_AS_MARK.sub(".", tidy(text))).strip()
    if not re.search(r"\d", text) or len(text) > MAX_CHARACTERS or not (text.isascii() or text.endswith("¢")):
        return None
    if cents := _ONLY_CENTS.fullmatch(text):
        return int(cents[1]) * CENT
    text = _NO_CENTS.sub("", text)
    if (grouped := _GROUPED.fullmatch(text)) and grouped[2] != decimal_mark:
        return _decimal(re.sub(r"\D", "", grouped[1]), grouped[3] or grouped[4])
    if plain := _PLAIN.fullmatch(text):
        return _decimal(plain[1], plain[2] or plain[3])
    fine = _THOUSANDTHS.fullmatch(text)
    return _decimal(fine[1], fine[2]) if fine else None


def find_prices(text: str) -> list[Decimal]:
    """The sums of money within a caption: figures with a currency or with two decimals."""
    return [price for match in _PRICE_IN_TEXT.findall(tidy(text)) if (price := parse_money(match)) is not None]


def parse_quantity(text: str) -> Decimal | None:
    """`3`, `3x`, `x3` or `1,5`."""
    match = re.fullmatch(r"[x×]? ?([0-9]{1,7})(?:[.,]([0-9]{1,2}))? ?[x×.]?", tidy(text))
    return Decimal(f"{match[1]}.{match[2]}" if match[2] else match[1]) if match else None


def parse_rate(text: str) -> Decimal | None:
    """`10%` as 10."""
    match = re.fullmatch(r"-? ?([0-9]{1,3})(?:[.,]([0-9]{1,3}))? ?%", tidy(text))
    return Decimal(f"{match[1]}.{match[2]}" if match[2] else match[1]) if match else None


def is_currency(text: str) -> bool:
    return re.fullmatch(CURRENCY, tidy(text).strip("().: ")) is not None


def to_cents(amount: Decimal) -> Decimal:
    return amount.quantize(CENT, ROUND_HALF_UP)


def figure_text(part: str, text: str) -> str | None:
    """What an order holds for a quantity or an amount that was written like this; None if it cannot be one."""
    if part == "quantity":
        quantity = parse_quantity(text)
        return None if quantity is None else f"{quantity.normalize():f}"
    if part in ("discount", "tax") and (rate := parse_rate(text)) is not None:
        return f"{rate.normalize():f}%"
    amount = parse_money(tidy(text).lstrip("-( ").rstrip(")") if part == "discount" else text)
    return None if amount is None or amount >= MAX_AMOUNT else str(amount)


def _decimal(whole: str, fraction: str | None) -> Decimal:
    return Decimal(f"{whole or 0}.{(fraction or '').rstrip('0').ljust(2, '0')}")
