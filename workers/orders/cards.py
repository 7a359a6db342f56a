"""Knows card numbers in text, and masks them.

A number with one misread digit gives away nearly as much as the right one, so the Luhn check alone does not decide:
what has a card number's length and grouping is masked too.
"""

import re
from collections.abc import Sequence

MASK = "*"
SHOWN_DIGITS = 4
GROUPINGS = ([4, 4, 4, 4, 3], [4, 4, 4, 4], [4, 6, 5], [4, 6, 4])

_BETWEEN = r"[\s\-–—.,/|_·]"
_RUN = re.compile(rf"\d(?:{_BETWEEN}{{0,3}}(?:(?:[A-Za-z?\ufffd]){_BETWEEN}{{0,3}})?\d){{11,}}")
_GROUP = re.compile(r"[^\W_]+|[?\ufffd]")
_ISSUED = re.compile(r"(?:[3-6]\d|2[2-7])\d{13,17}|3[0689]\d{12}")  # the first digits and lengths in use
_SUMS_OR_DATES = re.compile(r"(?:[\d.,/]{1,12}[.,/]\d\d(?:\d\d)?\s[\s-]*)+[\d.,/]{1,12}")
_IBAN_START = re.compile(r"\b[A-Z]{2}(?:\d\d ?[A-Z]{4} ?)?$")


def is_card_number(text: str) -> bool:
    """Whether it has a card number's length and passes the Luhn check."""
    digits = re.sub(_BETWEEN, "", text)
    if not (digits.isdecimal() and 13 <= len(digits) <= 19):
        return False
    doubled = (sum(divmod(int(digit) * (1 + place % 2), 10)) for place, digit in enumerate(reversed(digits)))
    return sum(doubled) % 10 == 0


def is_grouped_as_card(groups: Sequence[str]) -> bool:
    """In one piece, a digit to a box, or in fours, of which one may have lost or gained a digit or a space."""
    sizes = [len(group) for group in groups]
    return max(sizes) == 1 or sizes in GROUPINGS or (len(sizes) <= 4 and sum(size % 4 > 0 for size in sizes) <= 1)


def surely_card(groups: Sequence[str]) -> bool:
    """Whether figures that follow each other hold a valid card number, perhaps with a date or a code beside it."""
    sizes = [len(group) for group in groups]
    candidates = ["".join(groups), *(group for group in groups if len(group) > 13)]
    for grouping in GROUPINGS:
        starts = (start for start in range(len(groups)) if sizes[start : start + len(grouping)] == grouping)
        candidates += ["".join(groups[start : start + len(grouping)]) for start in starts]
    if len(candidates[0]) in (20, 23) and max(sizes) == 1:  # a comb that runs on into the expiry date and the code
        candidates.append(candidates[0][:16])
    return any(_ISSUED.fullmatch(digits) and is_card_number(digits) for digits in candidates)


def perhaps_card(groups: Sequence[str]) -> bool:
    """Whether they could be a card number with a digit misread, lost or added."""
    sizes = [len(group) for group in groups]
    if len(groups) > 1 and sizes[0] >= 15:
        return perhaps_card(groups[:1])
    if sizes[:4] == [4] * 4 and sum(sizes) <= 23 and 4 not in sizes[4:5]:
        return True
    return is_grouped_as_card(groups) and (sum(sizes) == 16 or (sum(sizes) in (15, 17) and groups[0][0] in "3456"))


def mask_text(text: str, only_valid: bool = False) -> str:
    """The text with all but the last four digits of each card number in it masked."""

    def masked(run: re.Match[str]) -> str:
        groups = _GROUP.findall(run[0])
        if _SUMS_OR_DATES.fullmatch(run[0]):
            return run[0]
        other = only_valid or _IBAN_START.search(text, 0, run.start())
        return hide(run[0]) if surely_card(groups) or (not other and perhaps_card(groups)) else run[0]

    return _RUN.sub(masked, text) if len(text) >= 13 else text


def hide(text: str, shown: int = SHOWN_DIGITS) -> str:
    """All its letters and digits masked but the last few, and those too if it is too short to be a whole number."""
    places = [place for place, character in enumerate(text) if character.isalnum() or character == MASK]
    hidden = set(places[: len(places) - shown] if len(places) >= 12 else places)
    return "".join(MASK if place in hidden else character for place, character in enumerate(text))
