"""The ways in which an entry of an order may be read, each with its probability."""

import re
import string
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, product

from ...models.reading import Text
from .amounts import is_free
from .cards import is_card_number
from .money import figure_text, find_prices
from .reconcile import SLIP, Choices
from .snippets import Entry, Snippet, joined

Reread = Callable[[Sequence[int], str | None], Sequence[Text]]  # pieces of ink and an alphabet, to their best readings
Readings = list[tuple[str, float]]

ALPHABETS = {
    "quantity": string.digits + ".,x",
    "money": string.digits + " .,-€£$",
}
MOST_CHOICES = 6
SURE = 0.9  # what was read with this confidence is read again only if the checks leave it in doubt
SPECK = 0.5  # the chance that the mark too many in "12,2.0" is a speck
GAP_IS_POINT = 0.8  # the chance that "12 50" is 12.50
UNUSUAL = 0.1  # how much less likely a form such as "12.5", "012" or a quantity of "1.5" is than its ink suggests
TELLING_REST = 0.12  # of the probability, left by the readings; ten times what the plainest ink leaves


def without_floor(readings: Sequence[Text]) -> list[Text]:
    """The reader keeps about 1% for "none of these" however plain the ink, so five values that no sum vouches for
    could never pass together. Within an entry's own alphabet so little means nothing, and goes to the readings."""
    claimed = sum(reading.confidence for reading in readings)
    rest = max(1 - claimed, 0)
    gain = (1 - rest * min(rest / TELLING_REST, 1)) / max(claimed, 1e-12)
    return [Text(text=reading.text, confidence=min(gain * reading.confidence, 1.0)) for reading in readings]


def figure_choices(part: str, entry: Entry, reread: Reread, lost_point: float, thorough: bool) -> Choices:
    """Readings that come to the same figure count together. If none is a figure, the bare text, at no confidence.

    `lost_point` is the chance that "1250" is 12.50 whose point went with a rule or was taken for a speck.
    """
    whole = joined(entry)
    if part != "quantity" and (is_free(whole) or _is_dash(whole)):
        return {"0.00": whole.confidence if is_free(whole) else 0.9}
    printed = not whole.handwritten and not whole.cut
    if printed and part != "quantity" and len(prices := find_prices(whole.text)) == 1 and whole.is_wording:
        return {str(prices[0]): whole.confidence}
    if len(entry) == 1 and not (thorough or whole.cut or whole.cents) and whole.confidence >= SURE:
        figures = gathered(_figures(part, whole.text, whole.confidence, lost_point))
        if figures:
            return figures
    alphabet = ALPHABETS.get(part, ALPHABETS["money"]) + "%" * (part in ("discount", "tax"))
    boxes = boxes_of(entry)
    if part != "quantity" and len(boxes) == 2:
        units, cents = (
            _read(box, string.digits + signs, reread) for box, signs in zip(boxes, (" .,€£$", "-"), strict=True)
        )
        readings = [(f"{u.rstrip('.,')}.{c}", p * q) for (u, p), (c, q) in product(units, cents)]
    elif len(boxes) == 1 and whole.cents:
        readings = [(f"0.{text}" if len(text) == 2 else text, p) for text, p in _read(whole, alphabet, reread)]
    else:
        readings = read_entry(entry, alphabet, reread)
    figures = gathered(pair for text, probability in readings for pair in _figures(part, text, probability, lost_point))
    return figures or {whole.text or "?": 0.0}


def read_card(entry: Entry, reread: Reread) -> tuple[str, float, str]:
    """The likeliest number given the Luhn check, its confidence, and the likeliest without the check."""
    readings = read_entry(entry, string.digits + " -", reread, 40)
    numbers = gathered(((re.sub(r"\D", "", text), probability) for text, probability in readings), 40)
    if not numbers:
        return "", 0.0, ""
    weights = {text: probability * (1 if is_card_number(text) else SLIP) for text, probability in numbers.items()}
    unseen = 0.1 * max(1 - sum(numbers.values()), 0)  # one number in ten passes by chance
    first, best = next(iter(numbers)), max(weights, key=weights.__getitem__)
    shares = {text: weights[text] / (sum(weights.values()) + unseen) for text in (first, best)}
    text = best if shares[best] >= 0.8 else first
    return text, shares[text], first


def _is_dash(snippet: Snippet) -> bool:
    return re.fullmatch(r"[-–—/]+", snippet.text) is not None


def boxes_of(entry: Entry) -> list[Snippet]:
    """What each box of a comb holds, or the units and the cents; one part where the entry lies in one cell."""
    return [joined(list(group)) for _, group in groupby(entry, lambda snippet: snippet.cell)]


def _read(snippet: Snippet, alphabet: str, reread: Reread) -> Readings:
    return [(read.text.strip(), read.confidence) for read in reread(snippet.pieces, alphabet)]


def read_entry(entry: Entry, alphabet: str, reread: Reread, count: int = 20) -> Readings:
    """The best readings of an entry. In a comb, each box is read alone, and as one character."""
    boxes = boxes_of(entry)
    parts = [[("-", 1.0)] if box.is_dash and len(boxes) > 2 else _read(box, alphabet, reread) for box in boxes]
    if sum(bool(part) and len(part[0][0]) == 1 for part in parts) >= max(3, len(parts) - 1):
        parts = [_single(part) for part in parts]
    strung = [("", 1.0)]
    for part in parts:
        longer = ((start + text, p * q) for (start, p), (text, q) in product(strung, part))
        strung = sorted(longer, key=lambda pair: -pair[1])[:count]
    return strung


def _single(readings: Readings) -> Readings:
    longer = sum(probability for text, probability in readings if len(text) != 1)
    return [(text, p / (1 - longer)) for text, p in readings if len(text) == 1] if longer < 0.9 else readings


def _figures(part: str, text: str, probability: float, lost_point: float) -> Readings:
    """The figures that one reading may stand for."""
    return [
        (figure, probability * share * (UNUSUAL if _is_unusual(part, variant) else 1))
        for variant, share in _variants(part, text, lost_point)
        if (figure := figure_text(part, variant))
    ]


def _variants(part: str, text: str, lost_point: float) -> Readings:
    """What was meant, given that gaps are mostly just wide spacing, and that points come and go."""
    closed = text.replace(" ", "")
    if part == "quantity":
        return [(closed, 1.0)]
    if re.fullmatch(r"[€£$]?\d{3,}[€£$]?", closed):
        gap = re.search(r"\d \d\d\D*$", text)
        pointed = 1.0 if re.match(r"\D?0", closed) else GAP_IS_POINT if gap else lost_point
        return [(closed, 1 - pointed), (re.sub(r"(\d\d\D?)$", r".\1", closed), pointed)]
    marks = [mark.start() for mark in re.finditer(r"[-.,]", closed)]
    if len(marks) > 1 and not figure_text(part, closed):
        return [(closed[:place] + closed[place + 1 :], SPECK) for place in marks[:2]]
    return [(closed, 1.0)]


def _is_unusual(part: str, text: str) -> bool:
    pattern = r"^0\d|\d[.,]\d+$" if part == "quantity" else r"^0\d|[.,]\d$|[.,]\d{4}$"
    return re.search(pattern, text.strip("€£$x")) is not None


def gathered(readings: Iterable[tuple[str, float]], count: int = MOST_CHOICES) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for text, probability in readings:
        totals[text] += probability
    return {text: min(p, 1.0) for text, p in sorted(totals.items(), key=lambda pair: -pair[1])[:count] if p > 0}
