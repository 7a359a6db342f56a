"""The return address: a printed street or post box, and a town with its postcode."""

import re
from dataclasses import replace

from ...models.geometry import Box, px, union
from .anchors import CUSTOMER, MOST_ANCHORS, Anchor, meanings
from .boxes import clusters, gap_across, gap_down, height, holds, middle, same_row, width
from .consistency import Arc
from .form import Form, Line
from .signatures import Candidate, Signature

_TOWN = r"[A-ZÀ-Þ][^\W\d_]"
_UNIT = "[ABD-HJLNP-UW-Z]{2}"  # the letters that end a British postcode
POSTCODE = re.compile(
    "|".join(
        [
            r"(?:[^\W\d_]{2}|[A-Z]\.[A-Z])\.?,? ?\d{5}(?:-\d{4})?(?![\d-])",  # United States: Dayton, OH 45402
            rf"\b[A-Z]{{1,2}}(?:\d[A-Z\d]? ?[\dIlO]|[IlO][A-Z\d]? \d){_UNIT}\b",  # United Kingdom: CV37 7XR
            r"\b[A-Z]\d[A-Z] ?\d[A-Z]\d\b",  # Canada: K1A 0B1
            r"(?:NSW|VIC|Vic|QLD|Qld|TAS|Tas|ACT|SA|WA|NT)\.?,? ?\d{4}\b",  # Australia
            rf"(?<![\d.,/])\d{{2}} ?\d{{3}}[ ,–-]*{_TOWN}",  # France, Germany, Spain, Italy: 75004 Paris
            rf"(?<![\d.,/])\d{{4}} ?[A-Z]{{2}}(?:,? {_TOWN}|[A-Z][a-z])",  # Netherlands: 1012 AB Amsterdam
            rf"(?<![\d-])\d\d-\d{{3}} {_TOWN}",  # Poland: 00-950 Warszawa
            r"〒 ?\d{3}|\b\d{3}-\d{4} ?[\u4e00-\u9fff]",  # Japan
        ]
    )
)
SHORT_POSTCODE = re.compile(
    rf"(?<![\d.,/])\d{{4}}(?:-\d{{3}})? {_TOWN}|{_TOWN}+,? \d{{4}}\b|\b[A-Z]{{1,2}}\d\d? ?\w{{3}}$"
    r"|^\d{5}(?:-\d{4})?$"
)
COMPOUND_STREET = re.compile(
    r"(?i)[^\W\d_]{3}(?:str\.|weg|platz|gasse|allee|ring|damm|straat|laan|plein|gracht|kade) ?\d"
)
NUMBERED_STREET = re.compile(rf"^\d{{1,5}}[A-Za-z]?,? ?{_TOWN}|{_TOWN}+\.?,? \d{{1,3}} ?[a-z]?(?:$|,| [-–·•|])")
HOUSE = re.compile(rf"(?:^|[,:·•|–-] ?)\d{{1,5}}(?:-\d+)?[A-Za-z]?,? ?{_TOWN}")
YEAR = re.compile(r"\b20[0-3]\d\b(?<!NSW \d{4})")
CONTACT = meanings("phone email")


def _follows(street: Anchor, town: Anchor) -> bool:
    """The town is on the street's line, or a line or two beneath it."""
    first, second = street.line.box, town.line.box
    if same_row(first, second):
        return gap_across(first, second) <= px(45) and first[0] <= second[0]
    return first[1] < second[1] and gap_down(first, second) <= 4.5 * height(second) and gap_across(first, second) < 0


def _pair(worth: float, street: str, town: str) -> Signature:
    nodes = (lambda anchor: street in anchor.meanings, lambda anchor: town in anchor.meanings)
    return Signature(worth, nodes, (Arc(0, 1, _follows),))


def _alone(worth: float, meaning: str) -> Signature:
    return Signature(worth, (lambda anchor: meaning in anchor.meanings,))


SIGNATURES = (
    _pair(1.0, "street", "postcode"),
    _pair(0.8, "street", "short postcode"),
    _pair(0.8, "maybe street", "postcode"),
    _alone(0.5, "post box"),
    _alone(0.4, "town"),
    _pair(0.35, "maybe street", "short postcode"),
    _alone(0.3, "house"),
)


def find_senders(form: Form) -> list[Candidate]:
    anchors = [Anchor(found, line, line.box) for line in form.lines if (found := postal_parts(form, line))]
    candidates = []
    for group in clusters(
        anchors[:MOST_ANCHORS], lambda first, second: _follows(first, second) or _follows(second, first)
    ):
        for signature in SIGNATURES:
            if chosen := signature.select(group):
                candidates.append(_delimit(form, chosen, signature.worth))
                break
    cues = [line for line in form.lines if "send_to" in line.meanings and not line.handwritten][:MOST_ANCHORS]
    return candidates + [Candidate(box, 0.33) for cue in cues if (box := _block_after(form, cue))]


def _block_after(form: Form, cue: Line) -> Box | None:
    """Short lines with a number, set close under "Send to", are an address in any country's style."""
    left, top, right, bottom = cue.box
    size = bottom - top
    block: list[Line] = []
    for line in form.print_at((left, bottom, right + px(30), bottom + 12 * size)):
        last = block[-1] if block else cue
        if line.box[1] < last.box[3] - size / 2 or (block and gap_across(line.box, last.box) > 0):
            continue
        if gap_down(line.box, last.box) > (1 if block else 2) * size or not _plain(line) or form.slots_at(line.box):
            break
        block.append(line)
    numbered = any(re.search(r"\d", line.text) for line in block) and not any(line.priced for line in block)
    return union(line.box for line in block) if len(block) >= 3 and numbered else None


def postal_parts(form: Form, line: Line) -> frozenset[str]:
    """The parts of an address that a printed line may be."""
    text = line.text
    like_goods = (line.priced and not line.prose) or (line.meanings & {"reference", "account"} and line.letters < 25)
    if line.handwritten or not text or like_goods:
        return frozenset()

    def numbered(meaning: str, before: int, after: int) -> bool:
        hits = [hit for hit in line.hits if meaning in hit.meanings and hit.exact]
        return any(re.search(r"\d", text[max(hit.start - before, 0) : hit.stop + after]) for hit in hits)

    post_box = numbered("post_box", 0, 4) or "freepost" in text.lower()
    postcode = POSTCODE.search(re.sub(r"(?i)(?:box|\b(?:bag|bp|cs|postbus|tel|fax))\W{0,3}[\d ]+", "", text))
    found = {
        "post box": post_box,
        "street": post_box
        or numbered("street", 24, 22 * (not line.prose or bool(postcode)))
        or COMPOUND_STREET.search(text)
        or re.search(r"\b(?:Box|BOX) ?\d", text),
        "maybe street": not line.prose and ("street" in line.meanings or NUMBERED_STREET.search(text)),
        "house": (numbered("street", 24, 0) and HOUSE.search(text)) or COMPOUND_STREET.search(text),
        "postcode": postcode,
        "town": postcode
        and (text.count(",") >= 2 or not (line.meanings & CONTACT or (line.prose and "," not in text))),
        "short postcode": SHORT_POSTCODE.search(text) and not YEAR.search(text),
    }
    parts = frozenset(name for name, there in found.items() if there)
    return frozenset() if parts and _typed_in(form, line) else parts


def _typed_in(form: Form, line: Line) -> bool:
    """Whether a line stands in the slot of a caption such as "Address", and so is the customer's entry."""
    left, top, _, bottom = line.box
    captioned = any(each.share(CUSTOMER) >= 0.7 for each in form.print_at((left - px(45), top, left, bottom)))
    return captioned and any(holds(slot, line.box) for slot in form.slots_at(line.box))


def _delimit(form: Form, chosen: list[Anchor], worth: float) -> Candidate:
    lines = [anchor.line for anchor in chosen]
    box = union(line.box for line in lines)
    rows = form.print_at((box[0] - px(5), box[1], box[2], box[3]))
    box = union([box, *(line.box for line in rows if holds((0, *box[1:]), line.box) and _plain(line))])
    if width(box) < px(85):
        box = _whole_block(form, box, chosen)
    around = form.print_at((box[0] - px(25), box[1] - px(22), box[2], box[3]))
    asked = any(line.meanings & {"send_to", "payable"} for line in around)
    return Candidate(box, worth + 0.35 * asked - 0.1 * min(line.prose for line in lines) - 0.02 * box[1] / form.box[3])


def _whole_block(form: Form, box: Box, chosen: list[Anchor]) -> Box:
    """With the seller's name above and the country beneath, and with the parts of the address that were not known."""
    size, first = max(height(anchor.line.box) for anchor in chosen), replace(chosen[0].line, box=box)
    town = any(anchor.meanings & {"postcode", "short postcode"} for anchor in chosen)
    only_town = town and len({anchor.line for anchor in chosen}) == 1 and not chosen[0].meanings & {"street"}
    for upwards in [True] * (3 if only_town else 1) + [False] * (1 if town else 3):
        near = (box[0], box[1] - size, box[2], box[1]) if upwards else (box[0], box[3], box[2], box[3] + size)
        lines = [line for line in form.print_at(near) if _same_block(line, first, size)]
        box = union([box, *(line.box for line in lines if upwards or not town or _is_name(line))])
    return box


def _plain(line: Line) -> bool:
    other = line.meanings & (CONTACT | {"order", "order_form"}) or re.search(
        r":$|@|www|\d\W{1,2}\d{3}.\d{4}|^\d{3}.\d{4}", line.text
    )
    return not other and line.letters <= 32


def _is_name(line: Line) -> bool:
    return not line.meanings and len(line.text.split()) <= 3


def _same_block(line: Line, address: Line, size: int) -> bool:
    first, second = line.box, address.box
    aligned = min(abs(first[0] - second[0]), abs(first[2] - second[2]), abs(middle(first)[0] - middle(second)[0]))
    return _plain(line) and aligned <= px(1.5) and height(first) <= 1.4 * size and line.cell == address.cell
