"""The ways in which an order's references may be read. No sum vouches for them: only their form, or a price list."""

import re
import string
from collections.abc import Mapping, Sequence
from itertools import islice, product

from ...models.order import PriceList, plain_reference
from .choices import SURE, Readings, Reread, boxes_of, gathered, read_entry
from .reconcile import Choices
from .snippets import Entry, joined

ALPHABET = string.digits + string.ascii_uppercase + " -./"
LOOKALIKES = ("0OD", "1IL", "2Z", "5S", "6G", "8B", "UV")
LOOKALIKE = 0.2  # the chance that one of them was written for another
# How likely a form of reference is, with 9 for a digit and A for a letter, beside the commonest: letters, then digits.
USUAL_FORMS = ((r"A*[-.]?9+(-9+)*", 1.0), (r"A*[-.]?9[-.9]*-?A+|A+", 0.15))
ODD_FORM = 0.04
MIXED = 2.3  # by how much the reader marks down each change between letters and digits
NOT_IN_LINE = 0.002  # the probability of a reading that the line as a whole did not offer
SURE_OF_PRINT = 0.995
OWN_FORM = 0.1  # how likely a form is that no other line of the order has, beside one that all have
UNSEEN_FIT = 0.4  # how well the readings that were not offered fit, beside the best fit of those that were


def reference_choices(entries: Mapping[str, Entry], reread: Reread, prices: PriceList | None) -> dict[str, Choices]:
    """By key, for all the lines together, since one seller's references mostly look alike."""
    readings = {key: _read(entry, reread) for key, entry in entries.items()}
    if prices:
        readings = {key: [pair for one in read for pair in _listed(*one, prices)] for key, read in readings.items()}
    else:
        alone = {key: _weighed(read, []) for key, read in readings.items()}
        readings = {
            key: _weighed(read, [other for name, other in alone.items() if name != key][:12])
            for key, read in readings.items()
        }
    return {key: gathered(read) or {joined(entries[key]).text or "?": 0.0} for key, read in readings.items()}


def _read(entry: Entry, reread: Reread) -> Readings:
    whole = joined(entry)
    if not whole.handwritten and not whole.cut and whole.confidence >= SURE:
        text, confidence = whole.text if len(boxes_of(entry)) < 3 else whole.text.replace(" ", ""), whole.confidence
        if confidence < SURE_OF_PRINT:  # it keeps its spelling, but a second look may confirm it
            again = read_entry(entry, ALPHABET, reread)
            confidence = max(confidence, sum(p for one, p in again if plain_reference(one) == plain_reference(text)))
        return [(text, confidence)]
    readings = ((text.replace(" ", "").strip(".-"), p) for text, p in read_entry(entry, ALPHABET, reread))
    readings = [(text, probability) for text, probability in readings if text]
    if len(boxes_of(entry)) == 1:
        # The reader marks down a letter beside a digit, and so prefers 2326 to Z326. In a reference it is nothing odd.
        return _shifted(readings, [MIXED ** len(re.findall("A(?=9)|9(?=A)", _form(text))) for text, _ in readings])
    # A ring alone in its box is as much an O as a 0. The boxes read as one line count half, being the same ink.
    line = gathered(((plain_reference(one.text), one.confidence) for one in reread(whole.pieces, ALPHABET)), 20)
    return _shifted(readings, [(line.get(plain_reference(text), 0) + NOT_IN_LINE) ** 0.5 for text, _ in readings])


def _shifted(readings: Readings, factors: Sequence[float]) -> Readings:
    """The same probability in all, shared out anew."""
    weights = [probability * factor for (_, probability), factor in zip(readings, factors, strict=True)]
    scale = sum(probability for _, probability in readings) / max(sum(weights), 1e-12)
    return [(text, weight * scale) for (text, _), weight in zip(readings, weights, strict=True)]


def _form(text: str) -> str:
    return re.sub(r"[^\W\d]", "A", re.sub(r"\d", "9", text))


def _weighed(readings: Readings, others: Sequence[Readings]) -> Readings:
    """Each reading's probability, given how usual its form is and how many of the other lines share it."""
    fits = []
    for text, _ in readings:
        form = _form(text)
        shared = sum(p for other in others for one, p in other if _form(one) == form) / max(len(others), 1)
        usual = next((weight for pattern, weight in USUAL_FORMS if re.fullmatch(pattern, form)), ODD_FORM)
        fits.append(OWN_FORM * usual + shared)
    weights = [probability * fit for (_, probability), fit in zip(readings, fits, strict=True)]
    unseen = max(1 - sum(probability for _, probability in readings), 0) * UNSEEN_FIT * max(fits, default=0)
    whole = max(sum(weights) + unseen, 1e-12)
    return [(text, weight / whole) for (text, _), weight in zip(readings, weights, strict=True)]


def _listed(text: str, probability: float, prices: PriceList) -> Readings:
    """A reference as the price list spells it, or else with the listed ones that look like it."""
    if listed := prices.find(text):
        return [(listed.reference, probability)]
    alike = [next((group for group in LOOKALIKES if character in group), character) for character in text.upper()]
    found = [listed for spelling in islice(product(*alike), 256) if (listed := prices.find("".join(spelling)))]
    share = LOOKALIKE if found else 0
    return [(text, probability * (1 - share)), *((one.reference, probability * share / len(found)) for one in found)]
