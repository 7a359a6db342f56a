"""The return address: a printed street or post box, and a town with its postcode."""

import re

from ...models.geometry import px, union
from .anchors import MOST_ANCHORS, Anchor, meanings
from .boxes import clusters, gap_across, gap_down, height, holds, middle, same_row, width
from .consistency import Arc
from .form import Form, Line
from .signatures import Candidate, Signature

_TOWN = r"[A-ZÀ-Þ][^\W\d_]"
POSTCODE = re.compile(
    "|".join(
        [
            r"[^\W\d_]{2}\.?,? ?\d{5}(?:-\d{4})?(?![\d-])",  # United States: Dayton, OH 45402
            r"\b[A-Z]{1,2}[\dO][A-Z\d]? ?\d[A-Z]{2}\b",  # United Kingdom: CV37 7XR
            r"\b[A-Z]\d[A-Z] ?\d[A-Z]\d\b",  # Canada: K1A 0B1
            r"(?:NSW|VIC|Vic|QLD|Qld|TAS|Tas|ACT|SA|WA|NT)\.?,? ?\d{4}\b",  # Australia
            rf"(?<![\d.,/])\d{{2}} ?\d{{3}}[ ,–-]*{_TOWN}",  # France, Germany, Spain, Italy: 75004 Paris
            rf"(?<![\d.,/])\d{{4}} ?[A-Z]{{2}},? ?{_TOWN}",  # Netherlands: 1012 AB Amsterdam
            r"〒 ?\d{3}|\b\d{3}-\d{4} ?[\u4e00-\u9fff]",  # Japan
        ]
    )
)
SHORT_POSTCODE = re.compile(
    rf"(?<![\d.,/])\d{{4}}(?:-\d{{3}})? {_TOWN}|{_TOWN}+,? \d{{4}}\b|\b[A-Z]{{1,2}}\d\d? ?\w{{3}}$"
)
COMPOUND_STREET = re.compile(
    r"(?i)[^\W\d_]{3}(?:str\.|weg|platz|gasse|allee|ring|damm|straat|laan|plein|gracht|kade) ?\d"
)
NUMBERED_STREET = re.compile(rf"^\d{{1,5}}[A-Za-z]?,? {_TOWN}|{_TOWN}+\.?,? \d{{1,3}} ?[a-z]?(?:$|,| [-–·•|])")
CONTACT = meanings("phone email")


def _follows(street: Anchor, town: Anchor) -> bool:
    """The town is on the street's line, or a line or two beneath it."""
    first, second = street.line.box, town.line.box
    if same_row(first, second):
        return gap_across(first, second) <= px(15) and first[0] <= second[0]
    return first[1] < second[1] and gap_down(first, second) <= 5.5 * height(second) and gap_across(first, second) < 0


def _pair(worth: float, street: str, town: str) -> Signature:
    nodes = (lambda anchor: street in anchor.meanings, lambda anchor: town in anchor.meanings)
    return Signature(worth, nodes, (Arc(0, 1, _follows),))


SIGNATURES = (
    _pair(1.0, "street", "postcode"),
    _pair(0.8, "street", "short postcode"),
    _pair(0.8, "maybe street", "postcode"),
    Signature(0.5, (lambda anchor: "post box" in anchor.meanings,)),
    Signature(0.4, (lambda anchor: "postcode" in anchor.meanings and not anchor.line.meanings & CONTACT,)),
    Signature(
        0.3, (lambda anchor: "street" in anchor.meanings and anchor.line.letters < 30 and "," in anchor.line.text,)
    ),
)


def find_senders(form: Form) -> list[Candidate]:
    anchors = [Anchor(found, line, line.box) for line in form.lines if (found := _postal(form, line))][:MOST_ANCHORS]
    candidates = []
    for group in clusters(anchors, lambda first, second: _follows(first, second) or _follows(second, first)):
        for signature in SIGNATURES:
            if chosen := signature.select(group):
                candidates.append(_delimit(form, [anchor.line for anchor in chosen], signature.worth))
                break
    return candidates


def _postal(form: Form, line: Line) -> frozenset[str]:
    if line.handwritten or any(
        holds(slot, line.box) and width(slot) > 1.3 * width(line.box) and line.box[3] > slot[3] - px(2)
        for slot in form.underlines.touching(line.box)
        if width(slot) < px(150)
    ):
        return frozenset()  # an entry on an underline is the customer's
    text, numbered = line.text, any(character.isdigit() for character in line.text)
    found = {
        "post box": "post_box" in line.meanings and (numbered or "freepost" in text.lower()),
        "street": (numbered and bool(line.meanings & {"street", "post_box"})) or bool(COMPOUND_STREET.search(text)),
        "maybe street": bool("street" in line.meanings or NUMBERED_STREET.search(text)) and not line.priced,
        "postcode": bool(POSTCODE.search(text)) and not line.meanings & {"reference", "account"},
        "short postcode": bool(SHORT_POSTCODE.search(text)),
    }
    return frozenset(name for name, there in found.items() if there)


def _delimit(form: Form, lines: list[Line], worth: float) -> Candidate:
    """With the lines between, and the seller's name above or the town beneath where they are set as one block."""
    box = union(line.box for line in lines)
    size = max(height(line.box) for line in lines)
    box = union([box, *(line.box for line in form.print_at(box) if holds(box, line.box) and not line.prose)])
    if width(box) < px(85):
        for near in ((box[0], box[1] - size, box[2], box[1]), (box[0], box[3], box[2], box[3] + size)):
            box = union([box, *(line.box for line in form.print_at(near) if _same_block(line, lines[0], size))])
    around = form.print_at((box[0] - px(25), box[1] - px(22), box[2], box[3]))
    asked = any(line.meanings & {"send_to", "payable"} for line in around)
    return Candidate(box, worth + 0.35 * asked - 0.1 * min(line.prose for line in lines) - 0.02 * box[1] / form.box[3])


def _same_block(line: Line, address: Line, size: int) -> bool:
    first, second = line.box, address.box
    aligned = min(abs(first[0] - second[0]), abs(first[2] - second[2]), abs(middle(first)[0] - middle(second)[0]))
    plain = not line.meanings & CONTACT and line.letters <= 30 and not line.text.endswith(":") and "@" not in line.text
    return plain and aligned <= px(1.5) and height(first) <= 1.4 * size and line.cell == address.cell
