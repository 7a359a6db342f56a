"""A field's kind, from the look of its value and the words of its label."""

import re
from functools import cache

from ...models.field import FieldKind
from ..words import Lexicon, lexicon

_DATE_WORDS = "date, dated, dob, datum, geburtsdatum, geboortedatum, fecha, data, 日期, 年月日, 일자, 생년월일"
_SIGNATURE_WORDS = "sign here, unterschriften, ondertekening, 签名, 簽名, 签字, 署名, 서명"
_ABOUT_A_SIGNATURE = re.compile(r"\b(date|datum|fecha|data|place|lieu|name|nom)\s*(of|de|di|der|du|van|signed)\b", re.I)
_SUMS = frozenset({"unit_price", "line_total", "subtotal", "postage", "discount", "tax", "total"})
_MONTH = r"(?:\d{1,2}|[^\W\d]{3,10}\.?)"
_DATE = re.compile(
    rf"\d{{1,2}} ?([./ -]) ?{_MONTH} ?\1 ?(?:\d{{2}}|[12]\d{{3}})|[12]\d{{3}}([./-])\d{{1,2}}\2\d{{1,2}}"
)
_NUMBER = re.compile(r"[-+(]?\d[\d .,']*[-)%]?|[-+]?[.,]\d+")
_CURRENCY = re.compile(r"[$€£¥₩]|\b(?:EUR|USD|GBP|CHF)\b")
_CENTS = re.compile(r"[.,](?:\d\d|-)\)?$")
SIGNATURE_CAPTION = 12  # words; a longer text only speaks of signing


def field_kind(label: str, value: str) -> FieldKind:
    """A value that says what it is wins over the label; an empty field goes by its label."""
    if asks_for_signature(label):
        return "signature"
    meanings = _meanings(label)
    figure = _CURRENCY.sub("", value).strip()
    numeric = bool(_NUMBER.fullmatch(figure))
    dated = _DATE.fullmatch(value) and not (numeric and " " in value)
    if dated or ("date" in meanings and (not value or sum(map(str.isdigit, value)) >= 3)):
        return "date"
    if "postcode" in meanings and (re.fullmatch(r"(?=.*\d)[\w -]{3,10}", value) or meanings == {"postcode"}):
        return "postcode"
    priced = bool(meanings & _SUMS or _CURRENCY.search(label)) and "quantity" not in meanings
    if numeric:
        return "money" if priced or figure != value or _CENTS.search(figure) else "number"
    if not value and (priced or "quantity" in meanings):
        return "money" if priced else "number"
    return "text"


def asks_for_signature(label: str) -> bool:
    return (
        len(label.split()) <= SIGNATURE_CAPTION
        and "signature" in _meanings(label)
        and not _ABOUT_A_SIGNATURE.search(label)
    )


def _meanings(label: str) -> set[str]:
    return {meaning for words in (lexicon(), _further_words()) for hit in words.find(label) for meaning in hit.meanings}


@cache
def _further_words() -> Lexicon:
    terms = {"date": _DATE_WORDS, "signature": _SIGNATURE_WORDS}
    return Lexicon((meaning, term) for meaning, listed in terms.items() for term in listed.split(", "))
