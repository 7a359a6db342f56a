"""Entries that stand on no line and in no box of their own."""

from ...models.geometry import outline, px, union
from .blank import NOTHING, Blank
from .captions import caption_near
from .kinds import asks_for_signature
from .texts import Said, Texts, joined, rows_of, split_at_colon

WORD_GAP = 3  # heights, between the words of one entry
TYPED_GAP = px(35)
_SIGNS = frozenset(" \n.,:;/\\|()[]-_*'")  # alone, these are print or dirt that looks like the pen
SIGNING_ROOM = (px(60), px(14))


def loose_blanks(texts: Texts) -> list[Blank]:
    """Handwriting is never lost for want of a label. Print is an entry only after a colon."""
    blanks = []
    for entries in _entries([said for said in texts.where() if said.written]):
        box = union(said.box for said in entries)
        texts.take(entries)
        label, entry = texts.label(caption_near(box, texts)), joined(entries)
        if asks_for_signature(label) or ((label or len(entry.text) > 2) and not set(entry.text or "?") <= _SIGNS):
            blanks.append(Blank(label, entry, outline(box)))
    for said in texts.where():
        if said in texts.captions or said.phrase.turn or (blank := _printed(said, texts)) is None:
            continue
        blanks.append(blank)
    return blanks


def _entries(written: list[Said]) -> list[list[Said]]:
    entries: list[list[Said]] = []
    for row in rows_of([said for said in written if not said.phrase.turn]):
        for before, said in zip([None, *row], row, strict=False):
            if before and said.box[0] - before.box[2] <= WORD_GAP * max(said.height, before.height):
                entries[-1].append(said)
            else:
                entries.append([said])
    return entries + [[said] for said in written if said.phrase.turn]


def _printed(said: Said, texts: Texts) -> Blank | None:
    left, top, right, bottom = said.box
    if asks_for_signature(said.text) and len(said.text.split()) <= 4:
        room = (left, top, right + SIGNING_ROOM[0], bottom + SIGNING_ROOM[1])
        return Blank(texts.label(said), NOTHING, outline(room))
    if said.announces and said.phrase.cell and len(said.text.split()) <= 5:
        room = (right, top - px(1), right + TYPED_GAP, bottom + px(1))
        if not texts.right_of(said.box) and not texts.below(said.box) and _shares_its_cell(said, texts):
            return Blank(texts.label(said), NOTHING, outline(room))
    if texts.filled_by_hand:
        return None
    if typed := split_at_colon(said):
        under = texts.below(said.box, said.height * 2 // 3)
        sentence = typed[1].text[0].islower() or (under is not None and under.text[:1].islower())
        return None if sentence and "@" not in typed[1].text else Blank(*typed, outline(said.box))
    if said.announces and len(said.text.split()) <= 5 and (value := texts.right_of(said.box, TYPED_GAP)):
        plain = value not in texts.captions and not value.announces and not split_at_colon(value)
        if plain and len(value.text.split()) <= 8 and value.phrase.cell == said.phrase.cell:
            texts.take([value])
            return Blank(texts.label(said), joined([value]), outline(value.box))
    return None


def _shares_its_cell(caption: Said, texts: Texts) -> bool:
    """With another caption. On its own in a cell it was judged with that cell."""
    return any(other.announces and other is not caption for other in texts.in_cell(caption.phrase.cell))
