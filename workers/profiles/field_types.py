"""What a value of each type looks like, and the characters that it is written with."""

import re
import string
from collections.abc import Sequence

from ...models.profile import NamedField
from ...models.reading import Text
from ..read.alphabets import LATIN

MISFIT = 0.3  # the most confidence in a value that is not of its field's type
_FIGURE = r"\d+(?:[.,' ]\d+)*"
SHAPES = {
    "number": rf"[-+]?(?:{_FIGURE}|[.,]\d+)",
    "money": r"-?[$€£]? ?-?(?:(?:\d{1,3}(?:[.,' ]\d{3})+|\d+)(?:[.,](?:\d\d?|--?))?|[.,]\d\d) ?[$€£]?",
    "postcode": r"(?=.*\d)[A-Z\d]{2,6}(?:[ -]?[A-Z\d]{2,4})?",
}
ALPHABETS = {
    "number": string.digits + "+-.,' ",
    "money": string.digits + "-.,' $€£",
    "postcode": string.digits + string.ascii_uppercase + " -",
    "date": string.digits + "./- ",
}


def alphabet_of(field: NamedField) -> str:
    return _pattern_alphabet(field.pattern) if field.pattern else ALPHABETS.get(field.type, LATIN)


def fits(text: str, field: NamedField) -> bool:
    if field.pattern:
        return bool(re.fullmatch(field.pattern, text))
    return _is_date(text) if field.type == "date" else bool(re.fullmatch(SHAPES.get(field.type, "(?s).*"), text))


def best_fitting(choices: Sequence[Text], field: NamedField) -> Text:
    """The likeliest reading of the right type. Writers do break rules, so misfits keep some weight."""
    best = next((choice for choice in choices if fits(choice.text, field)), None)
    if not best:
        return checked(choices[0], field)
    unfit = sum(choice.confidence for choice in choices if not fits(choice.text, field))
    return Text(text=best.text, confidence=min(best.confidence / max(1 - 0.8 * unfit, 1e-6), 1.0))


def checked(text: Text, field: NamedField) -> Text:
    return (
        text
        if not text.text or fits(text.text, field)
        else Text(text=text.text, confidence=min(text.confidence, MISFIT))
    )


def _is_date(text: str) -> bool:
    """Day, month and year in any usual order, or month and year. Which order it is, is not for us to say."""
    parts = re.split(r" ?[./-] ?| ", text.removesuffix("."))
    if len(parts) == 1 and len(text) in (4, 6, 8):  # from a comb
        return any(
            _is_date("/".join(filter(None, (text[:a], text[a : a + 2], text[a + 2 :]))))
            for a in {2, max(len(text) - 4, 2)}
        )
    if not all(part.isdecimal() for part in parts) or len(parts) not in (2, 3):
        return False
    orders = ("dmy", "mdy", "ymd") if len(parts) == 3 else ("my", "ym", "dm")
    return any(all(map(_is_part, order, parts)) for order in orders)


def _is_part(role: str, part: str) -> bool:
    if role == "y":
        return len(part) == 2 or (len(part) == 4 and 1800 <= int(part) <= 2199)
    return len(part) <= 2 and 1 <= int(part) <= (31 if role == "d" else 12)


def _pattern_alphabet(pattern: str) -> str:
    """The characters that some class, escape or literal of a pattern takes; all of them if that cannot be told."""
    atoms = re.findall(r"\[\^?\]?(?:\\.|[^\]])*\]|\\.|\{[\d,]*\}|\(\?(?:[:=!]|[a-z]+[:)]|P<\w+>)|.", pattern)
    atoms = [atom for atom in atoms if atom[0] not in "{()|?*+^$"]
    try:
        taken = re.compile("|".join(atoms), re.compile(pattern).flags & re.IGNORECASE)
    except re.error:
        return LATIN
    return "".join(filter(taken.fullmatch, LATIN)) or LATIN
